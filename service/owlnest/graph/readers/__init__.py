"""Files, uploads and rdflib graphs, read into documents."""

import gzip
import io
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import pyoxigraph

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.terms import Terms

if TYPE_CHECKING:
    import rdflib

Progress = Callable[[str, int, int], None]
"""Is told a file's name, how many of its bytes on disk have been read, and how many there are."""


class UnknownSyntaxError(DocumentError):
    """A document in none of the syntaxes that Owlnest reads."""


class Upload(NamedTuple):
    name: str
    content: BinaryIO
    media_type: str | None = None


def read_paths(paths: Iterable[str | PathLike[str]], *, progress: Progress | None = None) -> Iterator[Document]:
    for path in map(Path, paths):
        for file in sorted(path.rglob("*.*")) if path.is_dir() else [path]:
            yield _read(str(file), file.read_bytes())


def read_uploads(uploads: Iterable[Upload], *, max_bytes: int) -> Iterator[Document]:
    for upload in uploads:
        yield _read(upload.name, upload.content.read())


def read_text(text: str, media_type: str = "text/turtle") -> Document:
    return next(read_uploads([Upload("text", io.BytesIO(text.encode()), media_type)], max_bytes=1 << 62))


def read_graph(graph: "rdflib.Graph") -> Document:
    return read_text(graph.serialize(format="nt"))


def _read(name: str, content: bytes) -> Document:
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    syntax = pyoxigraph.RdfFormat.RDF_XML if content.startswith(b"<?xml") else pyoxigraph.RdfFormat.TRIG
    parser, terms = pyoxigraph.parse(content, syntax, base_iri="http://owlnest.invalid/"), Terms()
    try:
        ids = terms.add_all("" if isinstance(t, pyoxigraph.DefaultGraph) else str(t) for quad in parser for t in quad)
    except SyntaxError as error:
        raise DocumentError(error.msg, source=name, line=error.lineno, column=error.offset) from None
    return Document(name, terms, ids.reshape(-1, 4), parser.prefixes)
