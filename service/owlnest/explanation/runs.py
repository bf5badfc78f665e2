"""One accepting run of an automaton in the canonical model, move by move.

The Jump tables say that a run can go down a tree and come back, but not how. This search finds out, once for each kind
of child and state of entry, and so stays finite where the tree is not.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

from owlnest.automata.nfa import Automaton, Step, Symbol
from owlnest.explanation.proving import UntracedError
from owlnest.graph.edges import EdgeIndex, inverse
from owlnest.graph.terms import Terms
from owlnest.limits import Budget
from owlnest.reasoning.refinement import RefinedTypes, Tables
from owlnest.reasoning.searching import Searcher, TestWalks
from owlnest.reasoning.type_graph import PLAIN, Edge

_UP = -1
_NO_ROLES: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Descendant:
    """An unnamed object of the canonical model: the child at one place among its parent's edges."""

    parent: Spot | None
    place: int
    edge: Edge
    kinds: dict[RefinedTypes, int] = field(default_factory=dict)


Spot = int | Descendant
"""A named node is given by its representative."""


class Move(NamedTuple):
    source: Spot
    symbol: Symbol
    target: Spot
    roles: frozenset[int]
    """For a step, all that hold from source to target."""

    @property
    def mirrored(self) -> Move:
        return Move(self.target, self.symbol, self.source, _inverses(self.roles))


class Unravelling:
    """The canonical model, with its trees unravelled as far as they are looked at."""

    def __init__(self, tables: Tables, edges: EdgeIndex, terms: Terms, budget: Budget) -> None:
        self.model, self.tables, self.edges, self.budget = tables.model, tables, edges, budget
        self.searcher = Searcher(TestWalks(tables), edges, terms, budget)
        self.roots = [Descendant(None, 0, Edge(_NO_ROLES, number)) for number in self.model.unnamed_roots]
        self._children: dict[tuple[Spot, int], Descendant] = {}

    def type_of(self, spot: Spot) -> int:
        if isinstance(spot, Descendant):
            return spot.edge.child
        return int(self.model.type_of[spot]) if spot < len(self.model.type_of) else PLAIN

    def child(self, parent: Spot, place: int) -> Descendant:
        if (parent, place) not in self._children:
            edge = self.model.types.edges[self.type_of(parent)][place]
            self._children[parent, place] = Descendant(parent, place, edge)
        return self._children[parent, place]

    def children(self, parent: Spot) -> list[Descendant]:
        return [self.child(parent, place) for place in range(len(self.model.types.edges[self.type_of(parent)]))]

    def kind(self, spot: Spot, types: RefinedTypes) -> int:
        if isinstance(spot, int):
            return int(self.searcher.all_kinds(types)[spot]) if types.tests else self.type_of(spot)
        for each in () if types in spot.kinds else lineage(spot):
            if each.parent is None:
                each.kinds[types] = types.root(each.edge.child, self.budget)
            elif types not in each.kinds:
                each.kinds[types] = types.child(self.kind(each.parent, types), each.place, self.budget)
        return spot.kinds[types]

    def run(self, automaton: Automaton, source: Spot, target: Spot | None) -> list[Move]:
        """A short run to the target, or to anywhere. It is sought from both ends in turn, as either may be a hub."""
        searches = {False: _Search(self, automaton, source, target, backward=False).attempts()}
        if target is not None:
            searches[True] = _Search(self, automaton, target, source, backward=True).attempts()
        for backward, search in cycle(searches.items()):
            if (moves := next(search)) is not None:
                return [move.mirrored for move in reversed(moves)] if backward else moves
        raise AssertionError("a cycle has no end")


def lineage(spot: Spot | None) -> list[Descendant]:
    """The unnamed objects from the top of a tree down to this one."""
    found = []
    while isinstance(spot, Descendant):
        found.append(spot)
        spot = spot.parent
    return found[::-1]


class _Visit(NamedTuple):
    """Stands for any child of this kind that is entered in this state."""

    kind: int
    entry: int


_Position = tuple[Spot | _Visit, int]


class _Hop(NamedTuple):
    """How the search came to a position."""

    before: _Position
    symbol: Symbol
    roles: frozenset[int] = _NO_ROLES
    place: int | None = None
    """Of the child that it went down to, or _UP."""
    descent: _Hop | None = None
    """On the way up from a visit, the hop that began the visit."""


class _Arc(NamedTuple):
    symbol: Symbol
    roles: frozenset[int]
    """In the direction of search. Empty for a condition."""
    state: int


class _Search:
    def __init__(
        self, model: Unravelling, automaton: Automaton, start: Spot, goal: Spot | None, *, backward: bool
    ) -> None:
        self._model, self._start, self._goal = model, start, goal
        self._types = model.tables.refined(automaton.node_tests)
        self._hierarchy = model.model.tbox.roles
        self._arcs: defaultdict[int, list[_Arc]] = defaultdict(list)
        for source, symbol, target in automaton.transitions:
            roles = symbol.roles if isinstance(symbol, Step) else _NO_ROLES
            self._arcs[target if backward else source].append(
                _Arc(symbol, _inverses(roles), source) if backward else _Arc(symbol, roles, target)
            )
        firsts, self._lasts = (automaton.finals, {0}) if backward else ({0}, set(automaton.finals))
        self._trail: dict[_Position, _Hop | None] = {(start, state): None for state in firsts}
        self._towards_goal = {each.parent: each for each in lineage(goal)}
        self._descents: defaultdict[_Visit, list[_Hop]] = defaultdict(list)
        self._ascents: defaultdict[_Visit, list[tuple[_Position, _Arc]]] = defaultdict(list)

    def attempts(self) -> Iterator[list[Move] | None]:
        """None for each bit of work, and then the run."""
        agenda = deque(self._trail)
        while agenda:
            self._model.budget.reserve(256 * len(self._trail))
            where, state = position = agenda.popleft()
            if state in self._lasts and self._goal in (None, where):
                yield self._moves(position)
            for reached, hop in self._successors(position):
                yield None
                if reached not in self._trail:
                    self._trail[reached] = hop
                    agenda.append(reached)
        raise UntracedError

    def _successors(self, position: _Position) -> Iterator[tuple[_Position, _Hop]]:
        where, state = position
        kind = where.kind if isinstance(where, _Visit) else self._model.kind(where, self._types)
        for arc in self._arcs[state]:
            if isinstance(arc.symbol, Step):
                yield from self._across(position, arc)
                yield from self._down(position, kind, arc)
            elif self._types.passes(kind, arc.symbol):
                yield (where, arc.state), _Hop(position, arc.symbol)

    def _across(self, position: _Position, arc: _Arc) -> Iterator[tuple[_Position, _Hop]]:
        """Along the data's edges, or up."""
        match position[0]:
            case int(node):
                labels = {label for role in arc.roles for label in self._hierarchy.subs(role)}
                for label in sorted(label for label in labels if label >> 1 in self._model.edges.counts):
                    hop = _Hop(position, arc.symbol, self._hierarchy.supers(label))
                    yield from (((other, arc.state), hop) for other in self._model.edges.targets(node, label))
            case Descendant(parent, _, edge) if parent is not None and arc.roles & _inverses(edge.roles):
                yield (parent, arc.state), _Hop(position, arc.symbol, _inverses(edge.roles), _UP)
            case _Visit() as visit:
                self._ascents[visit].append((position, arc))
                yield from _returns(self._descents[visit], [(position, arc)])

    def _down(self, position: _Position, kind: int, arc: _Arc) -> Iterator[tuple[_Position, _Hop]]:
        onward = None if isinstance(position[0], _Visit) else self._towards_goal.get(position[0])
        for place, (roles, _) in enumerate(self._types.edges(kind)):
            if not roles.isdisjoint(arc.roles):
                hop = _Hop(position, arc.symbol, roles, place)
                if onward and onward.place == place:
                    yield (onward, arc.state), hop
                visit = _Visit(self._types.child(kind, place, self._model.budget), arc.state)
                self._descents[visit].append(hop)
                yield (visit, arc.state), hop
                yield from _returns([hop], self._ascents[visit])

    def _moves(self, position: _Position) -> list[Move]:
        """Follow the trail back, and then walk it forwards to see which objects its visits stand for."""
        hops: list[tuple[_Hop, Spot | _Visit]] = []
        open_visits: list[_Hop] = []
        while hop := self._trail[position]:
            self._model.budget.reserve(256 * len(hops))
            where, state = position
            if open_visits and isinstance(where, _Visit) and state == where.entry:
                hop = open_visits.pop()
            if hop.descent:
                open_visits.append(hop.descent)
            hops.append((hop, where))
            position = hop.before
        moves, here = [], self._start
        for hop, where in reversed(hops):
            source = here
            if not isinstance(where, _Visit):
                here = where
            elif hop.place == _UP and isinstance(here, Descendant) and here.parent is not None:
                here = here.parent
            elif hop.place is not None:
                here = self._model.child(here, hop.place)
            moves.append(Move(source, hop.symbol, here, hop.roles))
        return moves


def _returns(descents: Iterable[_Hop], ascents: list[tuple[_Position, _Arc]]) -> Iterator[tuple[_Position, _Hop]]:
    for descent in descents:
        upward = _inverses(descent.roles)
        for position, arc in ascents:
            if not upward.isdisjoint(arc.roles):
                yield (descent.before[0], arc.state), _Hop(position, arc.symbol, upward, _UP, descent)


def _inverses(roles: frozenset[int]) -> frozenset[int]:
    return frozenset(map(inverse, roles))
