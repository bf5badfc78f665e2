"""Documents that are read together: each by the reader for its syntax, with what the others say about it."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from urllib.parse import unquote

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document, import_key
from owlnest.graph.readers.catalog import read_catalog
from owlnest.graph.readers.json_ld import read_json_ld
from owlnest.graph.readers.owl.functional import read_functional
from owlnest.graph.readers.owl.manchester import Draft
from owlnest.graph.readers.owl.mapping import ENTITY_TYPES
from owlnest.graph.readers.owl.obo import read_obo
from owlnest.graph.readers.owl.owl_xml import read_owl_xml
from owlnest.graph.readers.rdf import read_lines, read_statements, read_turtle
from owlnest.graph.readers.rdf_xml import read_rdf_xml
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.syntax import Syntax, syntax_of

_READERS: dict[Syntax, Callable[[Source], Document]] = {
    Syntax.N_TRIPLES: partial(read_lines, width=3),
    Syntax.N_QUADS: partial(read_lines, width=4),
    Syntax.TURTLE: read_turtle,
    Syntax.STATEMENTS: read_statements,
    Syntax.RDF_XML: read_rdf_xml,
    Syntax.JSON_LD: read_json_ld,
    Syntax.OWL_XML: read_owl_xml,
    Syntax.FUNCTIONAL: read_functional,
    Syntax.OBO: read_obo,
}


class Batch:
    """Give it every catalog first, then `read` each source, then take the `rest`. Documents come out in order."""

    def __init__(self) -> None:
        self._locations: dict[str, str] = {}
        """What the catalogs say: for the `import_key` of an IRI, its file's URI without escapes."""
        self._imports: deque[str] = deque()
        self._satisfied: set[str] = set()
        self._data_entities: dict[str, str] = {}
        self._waiting: list[tuple[Document, Draft | None]] = []

    def add_catalog(self, source: Source, relocated: Callable[[str], str] = str) -> None:
        """`relocated` gives the URI here of a file that the catalog points to."""
        with blaming(source.name):
            for iri, uri in read_catalog(source).items():
                self._locations.setdefault(import_key(iri), unquote(relocated(uri)))

    def read(self, source: Source) -> Iterator[Document]:
        """The document, unless it has to wait: one in Manchester syntax does, and so do all after it."""
        with blaming(source.name):
            syntax = syntax_of(source)
            draft = Draft(source) if syntax is Syntax.MANCHESTER else None
            document = draft.document if draft else _READERS[syntax](source)
        listed = [iri for iri, uri in self._locations.items() if uri == unquote(source.base)]
        location = [source.base] if len(document.headers) else []
        if listed or location:
            document = replace(document, aliases=(*document.aliases, *listed, *location))
        self._imports += document.imports
        self._satisfied.update(map(import_key, document.names))
        for entity in ("DataProperty", "Datatype"):
            self._data_entities |= dict.fromkeys(document.declared(ENTITY_TYPES[entity]), entity)
        if draft or self._waiting:
            self._waiting.append((document, draft))
        else:
            yield document

    def wanted(self) -> Iterator[str]:
        """The unescaped URIs that the catalogs give for the imports still unmet. Reading one may add more."""
        while self._imports:
            key = import_key(self._imports.popleft())
            if key not in self._satisfied and key in self._locations:
                yield self._locations[key]

    def rest(self) -> Iterator[Document]:
        for document, draft in self._waiting:
            with blaming(document.name):
                finished = replace(draft.finished(self._data_entities), aliases=document.aliases) if draft else document
            yield finished


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Give the file's name to what goes wrong in reading it."""
    try:
        yield
    except DocumentError as error:
        raise type(error)(error.message, source=name, line=error.line, column=error.column) from None
    except OSError as error:
        raise DocumentError(f"This cannot be read: {error.strerror or error}.", source=name) from None
