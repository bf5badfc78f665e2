"""Triple patterns, with their paths and tests, and the templates that are written like them."""

from lark import Token

from owlnest.graph.vocabulary import RDF, is_iri
from owlnest.sparql.algebra import QuadTemplate
from owlnest.sparql.parsing.syntax import Syntax, error_at
from owlnest.sparql.parsing.terms import TermReader
from owlnest.sparql.patterns import (
    Choice,
    Inverse,
    Is,
    IsA,
    Link,
    Node,
    OtherLink,
    Path,
    Repeat,
    Sequence,
    Test,
    TriplePattern,
)

_TYPE = Link(RDF.type)


class BlankLabels:
    """Sees to it that each blank node label is used in one place only."""

    def __init__(self, too_many: str) -> None:
        self._too_many = too_many
        self._places: dict[str, object] = {}

    def claim(self, syntax: Syntax, place: object) -> None:
        for label in syntax.tokens("BLANK_LABEL"):
            if self._places.setdefault(label, place) is not place:
                raise error_at(label, f"The blank node {label} stands in {self._too_many}. Rename one of them.")


def triple_patterns(block: Syntax, terms: TermReader) -> list[TriplePattern]:
    """The triples of a block, with those that its collections and bracketed blank nodes stand for."""
    triples: list[TriplePattern] = []

    def node(syntax: Token | Syntax) -> Node:
        match syntax:
            case Syntax("blank_node", [_, properties]):
                describe(blank := terms.fresh_blank(), properties)
                return blank
            case Syntax("collection", [_, *items]):
                cells: list[Node] = [terms.fresh_blank() for _ in items]
                for cell, item, rest in zip(cells, items, [*cells[1:], RDF.nil], strict=True):
                    triples.append(TriplePattern(cell, Link(RDF.first), node(item)))
                    triples.append(TriplePattern(cell, Link(RDF.rest), rest))
                return cells[0]
            case _:
                return terms.node(syntax)

    def describe(subject: Node, properties: Syntax) -> None:
        for verb, *objects in (entry.children for entry in properties.children):
            predicate = terms.variable(verb) if _is_variable(verb) else _path(verb, terms)
            for target in objects:
                place = len(triples)
                triples.insert(place, TriplePattern(subject, predicate, node(target)))

    for first, *properties in (statement.children for statement in block.children):
        subject = node(first)
        if properties:
            describe(subject, properties[0])
    return triples


def quad_templates(template: Syntax, terms: TermReader, graph: Node | None = None) -> list[QuadTemplate]:
    """The statements of a template, which may have GRAPH parts."""
    quads: list[QuadTemplate] = []
    for part in template.children:
        if part.rule == "graph_template":
            quads += quad_templates(part.children[1], terms, terms.node(part.children[0]))
            continue
        for entry in part.rules("property"):
            if isinstance(entry.children[0], Syntax):
                raise error_at(entry, "A template holds plain triples: a path or a test cannot stand in it.")
        quads += (QuadTemplate.of(triple, graph) for triple in triple_patterns(part, terms))
    return quads


def _is_variable(syntax: Token | Syntax) -> bool:
    return isinstance(syntax, Token) and syntax.type == "VARIABLE"


def _path(syntax: Token | Syntax, terms: TermReader) -> Path:
    if isinstance(syntax, Syntax) and (strays := syntax.tokens("VARIABLE", "BLANK_LABEL")):
        stray = strays[0]
        if any(token is stray for test in syntax.rules("test") for token in test.tokens(stray.type)):
            raise error_at(
                stray, f"A test holds no variables or blank nodes, but here is {stray}. Use a triple pattern for it."
            )
        raise error_at(stray, f"A property path holds no variables or blank nodes, but here is {stray}.")
    if isinstance(syntax, Token) and syntax.type == "BLANK_LABEL":
        raise error_at(syntax, "A blank node cannot be a predicate. Use a variable.")
    return _closed_path(syntax, terms)


def _closed_path(syntax: Token | Syntax, terms: TermReader) -> Path:
    """A path that is known to hold no variables."""
    if isinstance(syntax, Token):
        return Link(terms.constant(syntax))
    parts = syntax.children
    match syntax.rule:
        case "path":
            return Choice(tuple([_closed_path(part, terms) for part in parts]))
        case "path_sequence":
            return Sequence(tuple([_closed_path(part, terms) for part in parts]))
        case "path_inverse":
            return Inverse(_closed_path(parts[1], terms))
        case "path_repeat":
            return Repeat(_closed_path(parts[0], terms), optional=parts[1] != "+", repeated=parts[1] != "?")
        case "path_group":
            return _closed_path(parts[1], terms)
        case "path_negation":
            return _negation(parts[1:], terms)
        case _:
            return _test(syntax, terms)


def _negation(excluded: list[Syntax], terms: TermReader) -> Path:
    entries = [entry.children for entry in excluded]
    forward = OtherLink(frozenset(terms.constant(name) for caret, name in entries if not caret))
    backward = OtherLink(frozenset(terms.constant(name) for caret, name in entries if caret))
    if not backward.excluded:
        return forward
    return Choice((forward, Inverse(backward))) if forward.excluded else Inverse(backward)


def _test(syntax: Syntax, terms: TermReader) -> Path:
    tests: list[Path] = []
    for condition in syntax.children[1:]:
        first, *targets = condition.children
        if condition.rule == "identity":
            tests.append(Is(_constant(first, terms)))
            continue
        path = _closed_path(first, terms)
        for target in targets or [None]:
            match target:
                case None | Syntax("anonymous"):
                    tests.append(Test(path))
                case Syntax("test"):
                    tests.append(Test(_followed_by(path, _test(target, terms))))
                case _:
                    term = terms.constant(target)
                    tests.append(IsA(term) if path == _TYPE and is_iri(term) else Test(_followed_by(path, Is(term))))
    return tests[0] if len(tests) == 1 else Sequence(tuple(tests))


def _constant(syntax: Token | Syntax, terms: TermReader) -> str:
    if isinstance(syntax, Syntax) and syntax.rule == "anonymous":
        raise error_at(syntax, "A test holds no variables or blank nodes: '=' needs an IRI or a literal.")
    return terms.constant(syntax)


def _followed_by(path: Path, last: Path) -> Path:
    return Sequence((*path.parts, last) if isinstance(path, Sequence) else (path, last))
