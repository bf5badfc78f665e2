"""The formats for triples and quads. Oxigraph makes Turtle, TriG and JSON-LD from blocks of N-Quads."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pyoxigraph
from pyoxigraph import RdfFormat

from owlnest.errors import InputError
from owlnest.evaluation.results.layout import Layout, write_rows
from owlnest.evaluation.results.rdf_xml import write_rdf_xml
from owlnest.evaluation.results.tables import N_TRIPLES_TERMS
from owlnest.graph.arrays import Ids
from owlnest.graph.grouping import distinct_rows
from owlnest.graph.terms import Terms
from owlnest.limits import Budget

GRAPH_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "ntriples": RdfFormat.N_TRIPLES,
    "jsonld": RdfFormat.JSON_LD,
    "rdfxml": RdfFormat.RDF_XML,
}
QUAD_FORMATS = GRAPH_FORMATS | {"nquads": RdfFormat.N_QUADS, "trig": RdfFormat.TRIG}

_N_QUADS = Layout(N_TRIPLES_TERMS, between_cells=" ", row_end=" .\n")
_POSITIONS = ("subject", "predicate", "object", "graph")


def write_quads(terms: Terms, quads: Ids, format: str, prefixes: Mapping[str, str]) -> Iterator[bytes]:
    """Rows (s, p, o, g) in blocks of text. A format that has no graph names gets the union of the graphs."""
    if format not in QUAD_FORMATS:
        raise InputError(f"There is no RDF format {format!r}. Choose one of {', '.join(QUAD_FORMATS)}.")
    if not QUAD_FORMATS[format].supports_datasets:
        quads = _union_of_graphs(quads)
    return write_statements(terms, quads, QUAD_FORMATS[format], prefixes, Budget.untimed())


def write_statements(
    terms: Terms, statements: Ids, syntax: RdfFormat, prefixes: Mapping[str, str], budget: Budget
) -> Iterator[bytes]:
    """Rows of three terms or of four, in blocks of text."""
    if syntax == RdfFormat.RDF_XML:
        return write_rdf_xml(terms, statements, budget)
    by_line = syntax in (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)
    rows = statements if by_line else _grouped_by_subject(statements)
    blocks = (block.tobytes() for block in write_rows(_N_QUADS, _POSITIONS[: rows.shape[1]], rows, terms, budget))
    if by_line:
        return blocks
    return _json_ld(blocks) if syntax == RdfFormat.JSON_LD else _turtle(blocks, syntax, prefixes)


def _union_of_graphs(quads: Ids) -> Ids:
    triples = quads[:, :3]
    return triples if (quads[:, 3] == quads[:1, 3]).all() else distinct_rows(triples)


def _grouped_by_subject(statements: Ids) -> Ids:
    subject, predicate, _, *graph = statements.T
    return statements[np.lexsort([predicate, subject, *graph])]


def _converted(block: bytes, syntax: RdfFormat, prefixes: dict[str, str] | None = None) -> bytes:
    quads = pyoxigraph.parse(block, RdfFormat.N_QUADS, lenient=True)
    return pyoxigraph.serialize(quads, format=syntax, prefixes=prefixes) or b""


def _turtle(blocks: Iterable[bytes], syntax: RdfFormat, prefixes: Mapping[str, str]) -> Iterator[bytes]:
    """Turtle or TriG. Oxigraph declares the prefixes in each block, and only the first keeps them."""
    usable = {prefix: base for prefix, base in prefixes.items() if _is_declarable(prefix, base)}
    for number, block in enumerate(blocks):
        text = _converted(block, syntax, usable)
        yield text.split(b"\n", len(usable))[-1] if number else text


def _is_declarable(prefix: str, base: str) -> bool:
    """Other syntaxes allow prefixes that Turtle does not, such as `_x`, and namespaces that are no IRIs."""
    try:
        pyoxigraph.NamedNode(base)
        list(pyoxigraph.parse(f"@prefix {prefix}: <{base}> .", RdfFormat.TURTLE))
    except (SyntaxError, ValueError):
        return False
    return True


def _json_ld(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Expanded JSON-LD: one array, of the nodes of each block's array."""
    yield b"["
    for number, block in enumerate(blocks):
        yield (b",\n" if number else b"") + _converted(block, RdfFormat.JSON_LD).strip()[1:-1]
    yield b"]\n"
