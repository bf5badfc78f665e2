"""The paper's reduction of nested paths to instance retrieval: its Propositions 1 and 2.

Each state of a path's automaton becomes a fresh class, which ELI axioms make hold wherever a run from that state can
accept. The axioms only ever add to fresh classes, so those of any number of paths can share one knowledge base.
"""

from itertools import count
from typing import NamedTuple

from owlnest.errors import QueryError
from owlnest.evaluation.full.export import WITNESS, Export
from owlnest.evaluation.full.signature import RESERVED
from owlnest.graph.vocabulary import OWL, RDF, RDFS, is_literal
from owlnest.limits import Budget
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Concept, Property
from owlnest.sparql.patterns import Choice, Inverse, Is, IsA, Link, Path, Repeat, Sequence, Test

_TELLS = Property("_:tells")


class UncoveredError(QueryError):
    """The reduction does not apply to a pattern."""

    def __init__(self, cause: str, cure: str = "Use") -> None:
        super().__init__(
            f"reasoning=full cannot answer this pattern: {cause}. {cure} reasoning=certain, "
            "which names the axioms that it leaves out."
        )


class _State(NamedTuple):
    """Where the rest of a path can be walked from."""

    individuals: Concept
    leaves: frozenset[str] | None
    """The literals and classes, or None for all. OWL can say that a step arrives at one, but not go on from there."""
    goes_on: bool
    """Whether the rest does more than compare terms."""


_FINAL = _State(OWL.Thing, None, goes_on=False)


class Reduction:
    def __init__(self, export: Export, budget: Budget) -> None:
        self.axioms: list[ax.Axiom] = []
        self._export, self._budget = export, budget
        self._numbers = count()
        self._tests: dict[Path, _State] = {}
        self._markers: dict[str, str] = {}

    def starts(self, path: Path) -> str:
        """A class of the individuals from which the path leads somewhere."""
        return self._class_above(self._test(path).individuals)

    def starts_anywhere(self, path: Path) -> str:
        """A class that holds WITNESS if any object at all, named or not, is such a start."""
        told = self._class_above()
        self.axioms.append(ax.SubClassOf(self.starts(path), ax.Some(_TELLS, ax.And((ax.OneOf((WITNESS,)), told)))))
        return told

    def _test(self, path: Path) -> _State:
        if path not in self._tests:
            self._tests[path] = self._before(path, _FINAL, backward=False)
        return self._tests[path]

    def _before(self, path: Path, after: _State, backward: bool) -> _State:
        """The state from which the path leads to the state `after`."""
        match path:
            case Link(predicate):
                return _State(self._class_above(self._step(predicate, after, backward)), frozenset(), goes_on=True)
            case Inverse(inner):
                return self._before(inner, after, not backward)
            case Sequence(parts):
                for part in parts if backward else reversed(parts):
                    after = self._before(part, after, backward)
                return after
            case Choice(options):
                return self._either([self._before(option, after, backward) for option in options])
            case Repeat(inner, _, False):
                return self._either([after, self._before(inner, after, backward)])
            case Repeat(inner, optional):
                loop = _State(self._class_above(after.individuals), after.leaves, goes_on=True)
                entry = self._before(inner, loop, backward)
                self.axioms.append(ax.SubClassOf(entry.individuals, loop.individuals))
                return loop if optional else entry
            case Test(inner):
                return self._both(self._test(inner), after)
            case IsA(cls):
                known = cls if cls == OWL.Thing or cls in self._export.classes else OWL.Nothing
                return self._both(_State(known, frozenset(), goes_on=True), after)
            case Is(term):
                return self._both(_State(self._marker(term), frozenset({term}), goes_on=False), after)
        raise UncoveredError("it has a negated property set", "Name the properties, or use")

    def _step(self, predicate: str, after: _State, backward: bool) -> Concept:
        """∃r.After"""
        if predicate == OWL.sameAs:
            return after.individuals
        if predicate == RDF.type:
            if backward or after.goes_on:
                raise UncoveredError("a path goes on from a class", "Select the class as a variable, or use")
            classes = self._export.classes
            return ax.Or(tuple(sorted(classes if after.leaves is None else after.leaves & classes)))
        if predicate in RESERVED:
            raise UncoveredError(f"HermiT cannot follow {predicate}")
        if not self._export.signature.is_data_property(predicate):
            return ax.Some(Property(predicate, backward), after.individuals)
        if backward:
            raise UncoveredError("a path goes on from a literal", "Select all of the pattern's variables, or use")
        if after.leaves is None:
            return ax.Some(Property(predicate), RDFS.Literal)
        values = sorted(leaf for leaf in after.leaves if is_literal(leaf) and self._export.is_readable(leaf))
        return ax.Or(tuple(ax.Some(Property(predicate), ax.OneOf((value,))) for value in values))

    def _both(self, one: _State, other: _State) -> _State:
        """One ⊓ Other ⊑ State"""
        limited = [state.leaves for state in (one, other) if state.leaves is not None]
        parts = tuple(state.individuals for state in (one, other) if state.individuals != OWL.Thing)
        return _State(
            self._class_above(ax.And(parts)) if len(parts) > 1 else parts[0] if parts else OWL.Thing,
            frozenset.intersection(*limited) if limited else None,
            one.goes_on or other.goes_on,
        )

    def _either(self, states: list[_State]) -> _State:
        limited = [state.leaves for state in states if state.leaves is not None]
        return _State(
            self._class_above(*(state.individuals for state in states)),
            frozenset[str]().union(*limited) if len(limited) == len(states) else None,
            any(state.goes_on for state in states),
        )

    def _marker(self, term: str) -> str:
        """A fresh class that the individual is asserted to be in does for {b}, and costs HermiT less."""
        if term not in self._markers:
            is_individual = term in self._export.signature.individuals
            self._markers[term] = self._class_above(*([ax.OneOf((term,))] if is_individual else []))
        return self._markers[term]

    def _class_above(self, *concepts: Concept) -> str:
        number = next(self._numbers)
        self._budget.check()
        self._budget.count_states(number)
        name = f"_:state{number}"
        for concept in concepts:
            options = concept.parts if isinstance(concept, ax.Or) else (concept,)
            self.axioms += [ax.SubClassOf(option, name) for option in options]
        return name
