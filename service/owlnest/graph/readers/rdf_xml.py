"""RDF/XML. Expat reads the XML, and Oxigraph the RDF in it.

On its own Oxigraph knows only the simplest entities, does not notice a file that is cut short, and gives no place for
an error. So it is handed plain XML, one element at a time.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace

from pyoxigraph import RdfFormat

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.iris import escaped, is_absolute, resolved
from owlnest.graph.readers.markup import XmlReader, local_name
from owlnest.graph.readers.rdf import parse
from owlnest.graph.readers.source import Source
from owlnest.graph.vocabulary import RDF

_MAX_DEPTH = 5_000  # Oxigraph's time is quadratic in the depth.
_UNQUALIFIED = {"about", "ID", "resource", "parseType", "type"}
"""The attributes that old documents may write without RDF's namespace."""
_IRI_VALUED = {"about", "resource", "datatype", "type"}
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def read_rdf_xml(source: Source) -> Document:
    plain = _PlainXml(source)
    elements = plain.elements()
    try:
        document = parse(source, elements, RdfFormat.RDF_XML)
    except DocumentError as error:
        line, column = (error.line, error.column) if error.line else plain.place
        raise DocumentError(error.message, line=line, column=column) from None
    finally:
        elements.close()
    return replace(document, prefixes=plain.prefixes, aliases=plain.aliases)


class _PlainXml:
    """Writes a document again without its DTD, entities, CDATA sections and comments."""

    def __init__(self, source: Source) -> None:
        self.prefixes: dict[str, str] = {}
        self.aliases: tuple[str, ...] = ()
        self.place: tuple[int | None, int | None] = (None, None)
        """Where the element that was last handed out begins."""
        self._source = source
        self._reader = XmlReader(self._start, self._end, self._text)
        self._bases = [source.base]
        self._literal_depth = _MAX_DEPTH + 1
        """How deep the open XML literal began. Within one, attributes are not RDF's."""
        self._elements: list[tuple[tuple[int, int], list[str]]] = []
        self._pieces: list[str] = []

    def elements(self) -> Generator[bytes]:
        """Each start tag, with all that follows up to the next."""
        with closing(self._reader.steps(self._source)) as steps:
            for _ in steps:
                elements, self._pieces = self._elements, []
                self._elements = [(elements[-1][0], self._pieces)] if elements else []
                for self.place, pieces in elements:
                    yield "".join(pieces).encode()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        depth = len(self._bases)
        if depth > _MAX_DEPTH:
            raise self._reader.error(f"The XML is nested more than {_MAX_DEPTH} levels deep. Flatten it.")
        self._bases.append(self._bases[-1])
        if attributes and depth <= self._literal_depth:
            attributes = dict(self._mended(attributes))
        written = "".join([f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in attributes.items()])
        self._pieces = [f"<{name}{written}>"]
        self._elements.append((self._reader.place, self._pieces))

    def _end(self, name: str) -> None:
        self._bases.pop()
        if len(self._bases) == self._literal_depth:
            self._literal_depth = _MAX_DEPTH + 1
        self._pieces.append(f"</{name}>")

    def _text(self, text: str) -> None:
        self._pieces.append(text.translate(_IN_TEXT))

    def _mended(self, attributes: dict[str, str]) -> Iterator[tuple[str, str]]:
        """The attributes as Oxigraph needs them. Prefixes and bases are noted on the way."""
        for key, value in attributes.items():
            name = local_name(key)
            if name == "parseType" and value not in ("Resource", "Collection"):
                self._literal_depth, value = len(self._bases) - 1, "Literal"
            if key == "xml:base":
                yield key, self._rebase(value)
            elif key == "xml:lang":
                yield key, value.replace("_", "-")
            elif key.partition(":")[0] == "xmlns":
                self._bind(key[len("xmlns:") :], value)
                yield key, value
            elif key in _UNQUALIFIED:
                yield "xmlns:unqualified", RDF.base
                yield f"unqualified:{key}", escaped(value) if name in _IRI_VALUED else value
            elif name in _IRI_VALUED and self.prefixes.get(key.partition(":")[0]) == RDF.base:
                yield key, escaped(value)
            else:
                yield key, value

    def _rebase(self, base: str) -> str:
        self._bases[-1] = resolved(base, self._bases[-1])
        if len(self._bases) == 2:
            self.aliases = (self._bases[-1],)
        return self._bases[-1]

    def _bind(self, prefix: str, namespace: str) -> None:
        if prefix != "xml" and is_absolute(namespace):
            self.prefixes.setdefault(prefix, namespace)
