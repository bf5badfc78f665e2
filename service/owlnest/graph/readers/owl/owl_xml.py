"""OWL/XML: functional syntax, with elements for parentheses."""

from dataclasses import dataclass, field, replace

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.markup import XmlReader, local_name
from owlnest.graph.readers.owl.mapping import document_of
from owlnest.graph.readers.owl.structure import (
    ENTITIES,
    GROUP,
    Construct,
    Names,
    Part,
    cardinality,
    construct,
    owl_literal,
)
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.spelling import blank, is_absolute, resolved
from owlnest.graph.vocabulary import RDF


@dataclass
class _Element:
    kind: str
    attributes: dict[str, str]
    place: tuple[int, int]
    parts: list[Part] = field(default_factory=list)
    text: str = ""

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise DocumentError(f"{self.kind} needs the attribute {name}.")
        return self.attributes[name]


def read_owl_xml(source: Source) -> Document:
    return _OwlXml(source).document()


class _OwlXml:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._names = Names(source.base)
        self._reader = XmlReader(self._start, self._end, self._text)
        self._open = [_Element("", {}, (1, 1))]

    def document(self) -> Document:
        self._reader.read(self._source)
        (ontology,) = self._open[0].parts
        assert isinstance(ontology, Construct)
        aliases = () if self._names.base == self._source.base else (self._names.base,)
        return replace(document_of(self._source.name, ontology, self._names.prefixes), aliases=aliases)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) == 1:
            if local_name(name) != "Ontology":
                raise DocumentError(f"OWL/XML begins with Ontology, not with {name}.")
            base = attributes.get("xml:base") or attributes.get("ontologyIRI", "")
            self._names.base = resolved(base, self._source.base)
        self._open.append(_Element(local_name(name), attributes, self._reader.place))

    def _text(self, text: str) -> None:
        self._open[-1].text += text

    def _end(self, _name: str) -> None:
        element = self._open.pop()
        try:
            self._open[-1].parts += self._parts(element, self._open[-1].kind)
        except DocumentError as error:
            raise DocumentError(error.message, line=element.place[0], column=element.place[1]) from None

    def _parts(self, element: _Element, parent: str) -> list[Part]:
        """What the element adds to its parent."""
        kind, attributes, parts = element.kind, element.attributes, element.parts
        match kind:
            case "Prefix":
                self._names.bind(element.attribute("name"), element.attribute("IRI"))
                return []
            case "IRI":
                return [self._iri(element.text.strip())]
            case "AbbreviatedIRI":
                return [self._names.abbreviated(element.text.strip())]
            case "AnonymousIndividual":
                return [blank(element.attribute("nodeID"))]
            case "Literal":
                datatype = self._iri(attributes.get("datatypeIRI", RDF.PlainLiteral[1:-1]))
                # The language is in an attribute here, so an @ in a plain literal is only text.
                plain = datatype == RDF.PlainLiteral
                return [owl_literal(element.text, None if plain else datatype, attributes.get("xml:lang"))]
            case "FacetRestriction":
                return [self._iri(element.attribute("facet")), *parts]
            case _ if kind in ENTITIES and parent != "Declaration":
                return [self._named(element)]
        return [construct(kind, *self._arguments(element))]

    def _arguments(self, element: _Element) -> list[Part]:
        kind, parts = element.kind, element.parts
        if kind in (*ENTITIES, "Variable", "BuiltInAtom"):
            return [self._named(element), *parts]
        if kind == "Import":
            return [self._iri(element.text.strip())]
        if kind == "Ontology":
            names = (element.attributes.get(name) for name in ("ontologyIRI", "versionIRI"))
            return [*(self._iri(name) for name in names if name), *parts]
        if kind.endswith("Cardinality"):
            return [cardinality(element.attribute("cardinality").strip()), *parts]
        if kind == "HasKey":
            # RDF has one list for both sorts of property, so they need not be told apart.
            start = 1 + sum(isinstance(part, Construct) and part.kind == "Annotation" for part in parts)
            return [*parts[:start], construct(GROUP, *parts[start:]), construct(GROUP)]
        return parts

    def _named(self, element: _Element) -> str:
        abbreviation = element.attributes.get("abbreviatedIRI")
        return self._names.abbreviated(abbreviation) if abbreviation else self._iri(element.attribute("IRI"))

    def _iri(self, iri: str) -> str:
        # Protégé makes an IRI relative by cutting the base off its front, so that `/A` is not from the host's root.
        base = self._names.base
        was_cut = base != self._source.base and not is_absolute(iri) and (iri.startswith("/") or base.endswith("#"))
        return self._names.iri(base + iri if was_cut and not iri.startswith("#") else iri)
