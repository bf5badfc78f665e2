"""Turtle, TriG, N-Triples and N-Quads; and the way from any of Oxigraph's parsers to a document."""

from collections.abc import Iterable
from typing import IO, cast

import pyoxigraph
from pyoxigraph import RdfFormat

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.lines import QuadCollector, defused, parser_error
from owlnest.graph.readers.source import BlockFile, Source
from owlnest.graph.readers.syntax import may_hold_quads


def read_lines(source: Source, width: int) -> Document:
    """N-Triples if `width` is 3, N-Quads if it is 4."""
    collector = QuadCollector(width)
    with source.blocks() as blocks:
        for block in blocks:
            collector.write(block)
    return Document(source.name, collector.terms, collector.quads(), {})


def read_turtle(source: Source) -> Document:
    with source.blocks() as blocks:
        return parse(source, map(defused, blocks), RdfFormat.TRIG)


def read_statements(source: Source) -> Document:
    """Much that is called Turtle is N-Triples, which is read several times as fast."""
    try:
        return read_lines(source, 4 if may_hold_quads(source) else 3)
    except DocumentError as as_lines:
        try:
            return read_turtle(source)
        except DocumentError as as_turtle:
            # The reader that came further had the right syntax.
            raise max(as_turtle, as_lines, key=lambda error: error.line or 0) from None


def parse(source: Source, blocks: Iterable[bytes], syntax: RdfFormat) -> Document:
    """Have Oxigraph turn the blocks into N-Quads, so that no triple ever becomes a Python object."""
    collector = QuadCollector(numbered=False)
    try:
        parser = pyoxigraph.parse(cast(IO[bytes], BlockFile(blocks)), syntax, base_iri=source.base)
        pyoxigraph.serialize(parser, cast(IO[bytes], collector), RdfFormat.N_QUADS)
    except (SyntaxError, MemoryError) as error:
        raise parser_error(error) from None
    return Document(source.name, collector.terms, collector.quads(), parser.prefixes)
