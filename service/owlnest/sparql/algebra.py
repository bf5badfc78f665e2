"""What a query or update means, as immutable data.

The standard's joins, left joins and extensions nest to the left, one level for each element of a group. Here a group
is a flat list of steps, so the algebra is only as deep as the text is nested.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeVar, cast

from owlnest.sparql.expressions import Aggregate, Expression, OrderKey
from owlnest.sparql.patterns import Bgp, Link, Node, TriplePattern, Variable

MANY = 1 << 62
"""More rows than any table has."""


@dataclass(frozen=True, slots=True)
class Formula:
    """An expression, with the pattern of each EXISTS in it and the variable that stands for that one's truth."""

    expression: Expression
    exists: tuple[tuple[Variable, Pattern], ...] = ()


@dataclass(frozen=True, slots=True)
class Filter:
    formula: Formula
    scope: frozenset[Variable]
    """Those of its variables that the group it was written in can bind. It sees no others, wherever it is moved."""


@dataclass(frozen=True, slots=True)
class Bind:
    variable: Variable
    formula: Formula


@dataclass(frozen=True, slots=True)
class Optional:
    """A left join. The filters see both sides."""

    pattern: Pattern
    filters: tuple[Filter, ...] = ()


@dataclass(frozen=True, slots=True)
class Minus:
    pattern: Pattern


@dataclass(frozen=True, slots=True)
class Group:
    """Start from the empty solution, take each step in turn, and filter. A step that is a pattern is joined."""

    steps: tuple[Step, ...]
    filters: tuple[Filter, ...] = ()


@dataclass(frozen=True, slots=True)
class Union:
    branches: tuple[Pattern, ...]


@dataclass(frozen=True, slots=True)
class Graph:
    name: Node
    pattern: Pattern


@dataclass(frozen=True, slots=True)
class Values:
    """Inline rows. None is UNDEF."""

    variables: tuple[Variable, ...]
    rows: tuple[tuple[str | None, ...], ...]


@dataclass(frozen=True, slots=True)
class Aggregation:
    """One row for each combination of the keys, or exactly one row if there are no keys."""

    pattern: Pattern
    keys: tuple[Variable, ...]
    aggregates: tuple[tuple[Variable, Aggregate], ...]


@dataclass(frozen=True, slots=True)
class Select:
    """Order, project, drop duplicates and slice. Its other variables are its own, whatever their names."""

    pattern: Pattern
    variables: tuple[Variable, ...]
    order: tuple[OrderKey, ...] = ()
    distinct: bool = False
    offset: int = 0
    limit: int | None = None


Pattern = Bgp | Group | Union | Graph | Values | Aggregation | Select
Step = Pattern | Optional | Minus | Bind
Part = Step | Filter | Formula
_Part = TypeVar("_Part", bound=Part)


class GraphSelection(NamedTuple):
    """The graphs that a query reads, as IRIs without brackets: FROM and FROM NAMED, or the protocol's parameters."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()


class QuadTemplate(NamedTuple):
    """A statement to make from each row. A blank node is made anew for each; None is no GRAPH."""

    subject: Node
    predicate: Node
    object: Node
    graph: Node | None = None

    @classmethod
    def of(cls, triple: TriplePattern, graph: Node | None) -> QuadTemplate:
        """For a triple pattern without a path."""
        subject, predicate, target = triple
        assert isinstance(predicate, Link | Variable)
        return cls(subject, predicate.predicate if isinstance(predicate, Link) else predicate, target, graph)

    def as_pattern(self) -> TriplePattern:
        predicate = self.predicate if isinstance(self.predicate, Variable) else Link(self.predicate)
        return TriplePattern(self.subject, predicate, self.object)


Form = Literal["select", "ask", "construct", "describe"]


@dataclass(frozen=True, slots=True)
class Query:
    form: Form
    where: Select
    graphs: GraphSelection | None
    prefixes: Mapping[str, str]
    base: str
    template: tuple[QuadTemplate, ...] = ()
    described: tuple[Node, ...] = ()


@dataclass(frozen=True, slots=True)
class EditData:
    """INSERT DATA or DELETE DATA."""

    delete: tuple[QuadTemplate, ...] = ()
    insert: tuple[QuadTemplate, ...] = ()


@dataclass(frozen=True, slots=True)
class Modify:
    """DELETE and INSERT for each row of a pattern. `graph` is WITH, and `using` is USING."""

    delete: tuple[QuadTemplate, ...]
    insert: tuple[QuadTemplate, ...]
    where: Select
    base: str
    graph: str | None = None
    using: GraphSelection | None = None


@dataclass(frozen=True, slots=True)
class Clear:
    """CLEAR or DROP, which are the same since no graph is empty. `graphs` is an IRI, DEFAULT, NAMED or ALL."""

    graphs: str


@dataclass(frozen=True, slots=True)
class Create:
    graph: str
    silent: bool


@dataclass(frozen=True, slots=True)
class Transfer:
    """`kind` is ADD, COPY or MOVE. None is the unnamed graph."""

    kind: str
    source: str | None
    target: str | None
    silent: bool


Operation = EditData | Modify | Clear | Create | Transfer


def grouped(steps: tuple[Step, ...], filters: tuple[Filter, ...] = ()) -> Pattern:
    """The group, or its one pattern if that is all there is to it."""
    if len(steps) == 1 and not filters and isinstance(steps[0], Pattern):
        return steps[0]
    return Group(steps, filters)


def children(part: Part) -> tuple[Part, ...]:
    match part:
        case Bgp() | Values():
            return ()
        case Group(steps, filters):
            return *steps, *filters
        case Union(branches):
            return branches
        case Optional(pattern, filters):
            return pattern, *filters
        case Filter() | Bind():
            return (part.formula,)
        case Formula(_, exists):
            return tuple(pattern for _, pattern in exists)
        case _:
            return (part.pattern,)


def with_children(part: _Part, new: tuple[Any, ...]) -> _Part:
    """The part with these in place of its `children`."""
    changes: dict[str, Any]
    match part:
        case _ if not new:
            return part
        case Group(steps):
            changes = {"steps": new[: len(steps)], "filters": new[len(steps) :]}
        case Union():
            changes = {"branches": new}
        case Optional():
            changes = {"pattern": new[0], "filters": new[1:]}
        case Filter() | Bind():
            changes = {"formula": new[0]}
        case Formula(_, exists):
            changes = {"exists": tuple(zip((variable for variable, _ in exists), new, strict=True))}
        case _:
            changes = {"pattern": new[0]}
    return replace(part, **changes)


def walk(part: Part, enter: Callable[[Part], bool] = lambda _: True) -> Iterator[Part]:
    """The part and all within it, in the order of the text. Nothing within a part that `enter` refuses is visited."""
    waiting = [part]
    while waiting:
        yield (current := waiting.pop())
        if enter(current):
            waiting += reversed(children(current))


def rewritten(part: _Part, rule: Callable[[Part], Part]) -> _Part:
    """Apply the rule everywhere, innermost first. It must give a pattern for a pattern, and a SELECT for a SELECT."""
    new = [rewritten(child, rule) for child in children(part)]
    return cast(_Part, rule(with_children(part, tuple(new))))
