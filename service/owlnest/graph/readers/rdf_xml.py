"""RDF/XML, whose elements are by turns nodes and properties.

Oxigraph's reader refuses valid documents, takes one that is cut short, and gives no place for an error; rdflib's
rewrites literals and passes over misplaced text. So this one follows the W3C's grammar directly.
"""

from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from owlnest.errors import DocumentError
from owlnest.graph.arrays import NO_TERM
from owlnest.graph.dataset import Document
from owlnest.graph.readers.lines import RDF_STAR
from owlnest.graph.readers.markup import CanonicalXml, XmlReader, declarations, expanded
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.spelling import blank, is_absolute, resolved, tagged
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import RDF, literal

_SYNTAX_NAMES = {RDF[name]: name for name in ("about", "ID", "nodeID", "resource", "datatype", "parseType")}
_RESERVED = {*_SYNTAX_NAMES, RDF.RDF, RDF.aboutEach, RDF.aboutEachPrefix, RDF.bagID}
_UNQUALIFIED = {"about", "ID", "resource", "parseType", "type"}
"""The attributes that old documents may write without RDF's namespace."""


class _Scope(NamedTuple):
    namespaces: dict[str, str]
    base: str
    language: str

    def iri(self, reference: str) -> str:
        return f"<{resolved(reference, self.base)}>"

    def name(self, name: str) -> str:
        namespace, local = expanded(name, self.namespaces)
        if not namespace:
            raise DocumentError(f"{name} is in no namespace, and RDF/XML needs one.")
        return self.iri(namespace + local)

    def string(self, text: str) -> str:
        return tagged(text, self.language) if self.language else literal(text)


@dataclass(slots=True)
class _Node:
    """An open element whose children are properties."""

    scope: _Scope
    term: str
    member_count: int = 0


@dataclass(slots=True)
class _Property:
    """An open element whose children are nodes, or that holds text. The document's root is one without a subject."""

    scope: _Scope
    subject: str = ""
    predicate: str = ""
    syntax: dict[str, str] = field(default_factory=dict)
    nodes: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


def read_rdf_xml(source: Source) -> Document:
    return _RdfXml(source).document()


class _RdfXml:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._open: list[_Node | _Property] = [_Property(_Scope({}, source.base, ""))]
        self._markup: CanonicalXml | None = None
        """The XML literal that is open."""
        self._blanks = (f"_:m{number}" for number in count())
        self._terms: list[str] = []
        self._prefixes: dict[str, str] = {}
        self._aliases: tuple[str, ...] = ()

    def document(self) -> Document:
        terms, parts = Terms(), []
        for _ in XmlReader(self._start, self._end, self._text).steps(self._source):
            parts.append(terms.add_all(self._terms).reshape(-1, 3))
            self._terms.clear()
        quads = np.insert(np.concatenate(parts), 3, NO_TERM, axis=1)
        return Document(self._source.name, terms, quads, self._prefixes, aliases=self._aliases)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._markup:
            self._markup.start(name, attributes)
            return
        parent = self._open[-1]
        scope = self._scope(parent.scope, attributes)
        term = scope.name(name)
        if term == RDF.RDF and len(self._open) == 1:
            self._open.append(_Property(scope))
        elif term in _RESERVED or term == (RDF.Description if isinstance(parent, _Node) else RDF.li):
            raise DocumentError(f"RDF/XML does not allow the element {name} here.")
        elif isinstance(parent, _Node):
            self._open.append(self._property(parent, term, scope, *_attributes(scope, attributes)))
        else:
            self._open.append(node := self._node(term, scope, *_attributes(scope, attributes)))
            if parent.subject:
                parent.nodes.append(node.term)

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if self._markup:
            self._markup.text(text)
        elif isinstance(element, _Property) and element.subject:
            element.text.append(text)
        elif not text.isspace():
            raise DocumentError(f"The text {text.strip()[:40]!r} is not the value of any property.")

    def _end(self, name: str) -> None:
        if self._markup and self._markup.depth:
            self._markup.end(name)
            return
        element = self._open.pop()
        if isinstance(element, _Property) and element.subject:
            self._state(element, self._value(element, name))

    def _scope(self, outer: _Scope, attributes: dict[str, str]) -> _Scope:
        if not any(name.startswith("xml") for name in attributes):
            return outer
        declared = declarations(attributes)
        for prefix, namespace in declared.items():
            if prefix != "xml" and is_absolute(namespace):
                self._prefixes.setdefault(prefix, namespace)
        base = resolved(attributes["xml:base"], outer.base) if "xml:base" in attributes else outer.base
        if len(self._open) == 1 and base != outer.base:
            self._aliases = (base,)
        return _Scope(outer.namespaces | declared, base, attributes.get("xml:lang", outer.language))

    def _node(self, kind: str, scope: _Scope, syntax: dict[str, str], values: dict[str, str]) -> _Node:
        _allow(syntax, {"about"}, {"ID"}, {"nodeID"})
        term = self._identified(scope, f"#{syntax['ID']}" if "ID" in syntax else syntax.get("about"), syntax, values)
        if kind != RDF.Description:
            self._terms += (term, RDF.type, kind)
        return _Node(scope, term)

    def _property(
        self, parent: _Node, predicate: str, scope: _Scope, syntax: dict[str, str], values: dict[str, str]
    ) -> _Node | _Property:
        _allow(syntax, {"ID", "parseType"}, {"ID", "datatype", "resource"}, {"ID", "nodeID"})
        if predicate == RDF.li:
            parent.member_count += 1
            predicate = RDF[f"_{parent.member_count}"]
        element = _Property(scope, parent.term, predicate, syntax)
        match syntax.get("parseType"):
            case None if values or "resource" in syntax or "nodeID" in syntax:
                element.nodes.append(self._identified(scope, syntax.get("resource"), syntax, values))
            case "Triple":
                raise DocumentError(RDF_STAR)
            case _ if values:
                raise DocumentError("An element with rdf:parseType cannot have properties as attributes.")
            case "Resource":
                self._state(element, term := next(self._blanks))
                return _Node(scope, term)
            case str(kind) if kind != "Collection":
                self._markup = CanonicalXml(scope.namespaces)
        return element

    def _identified(self, scope: _Scope, iri: str | None, syntax: dict[str, str], values: dict[str, str]) -> str:
        """The term for a node, whose properties in attributes are stated on the way."""
        if iri is not None:
            term = scope.iri(iri)
        else:
            term = blank(syntax["nodeID"]) if "nodeID" in syntax else next(self._blanks)
        for predicate, value in values.items():
            self._terms += (term, predicate, scope.iri(value) if predicate == RDF.type else scope.string(value))
        return term

    def _value(self, element: _Property, name: str) -> str:
        if self._markup:
            markup, self._markup = self._markup, None
            return literal(str(markup), RDF.XMLLiteral)
        text, is_list = "".join(element.text), "parseType" in element.syntax
        if not element.nodes and not is_list:
            datatype = element.syntax.get("datatype")
            return element.scope.string(text) if datatype is None else literal(text, element.scope.iri(datatype))
        if text.strip() or (len(element.nodes) > 1 and not is_list):
            raise DocumentError(f"The property {name} has more than one value. Repeat the element for each.")
        return self._list(element.nodes) if is_list else element.nodes[0]

    def _list(self, members: list[str]) -> str:
        cells = [*(next(self._blanks) for _ in members), RDF.nil]
        for member, (cell, rest) in zip(members, pairwise(cells), strict=True):
            self._terms += (cell, RDF.first, member, cell, RDF.rest, rest)
        return cells[0]

    def _state(self, element: _Property, value: str) -> None:
        self._terms += (element.subject, element.predicate, value)
        if "ID" in element.syntax:
            statement = element.scope.iri(f"#{element.syntax['ID']}")
            self._terms += (statement, RDF.type, RDF.Statement, statement, RDF.subject, element.subject)
            self._terms += (statement, RDF.predicate, element.predicate, statement, RDF.object, value)


def _attributes(scope: _Scope, attributes: dict[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The attributes of RDF/XML's own syntax, by local name; and those that are properties, by term."""
    syntax, values = {}, {}
    for name, value in attributes.items():
        if name.lower().startswith("xml"):
            continue
        if ":" not in name and name not in _UNQUALIFIED:
            raise DocumentError(f"The attribute {name} has no prefix, and RDF/XML needs one.")
        term = scope.name(name) if ":" in name else RDF[name]
        if term in _SYNTAX_NAMES:
            syntax[_SYNTAX_NAMES[term]] = value
        elif term in (RDF.annotation, RDF.annotationNodeID):
            raise DocumentError(RDF_STAR)
        elif term in _RESERVED or term in (RDF.li, RDF.Description):
            raise DocumentError(f"RDF/XML does not allow the attribute {name}.")
        else:
            values[term] = value
    return syntax, values


def _allow(syntax: dict[str, str], *combinations: set[str]) -> None:
    if not any(syntax.keys() <= combination for combination in combinations):
        raise DocumentError(f"This element cannot have {' with '.join(f'rdf:{name}' for name in syntax)}.")
