"""The certain answers of single clauses, by instance retrieval, in as few runs of HermiT as pays."""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from owlnest.evaluation.full.export import WITNESS, Export
from owlnest.evaluation.full.reduction import Reduction, UncoveredError
from owlnest.evaluation.matching.clauses import Clause
from owlnest.graph.vocabulary import OWL, RDF, RDFS
from owlnest.limits import Budget
from owlnest.sparql import patterns
from owlnest.sparql.patterns import Inverse, Is, Link, Path, Test, Variable
from owlnest.sparql.shapes import first_links, may_be_empty

_FEW_ENDS = 24
"""Each candidate end costs a copy of the path's axioms. Beyond so many, a first run to weed them out pays."""

Answer = dict[Variable, str]


class _Question(NamedTuple):
    """A clause in the direction in which it is asked."""

    start: Variable | None
    """None if any object will do."""
    path: Path
    end: Variable | None
    """None if the path may lead anywhere."""


class Retrieval:
    def __init__(
        self, export: Export, existential: Set[Variable], candidates: Mapping[Variable, Set[str]], budget: Budget
    ) -> None:
        """`candidates` holds the terms that some variables are confined to."""
        self._export, self._existential, self._candidates, self._budget = export, existential, candidates, budget
        self._ruled_out: dict[Variable | None, frozenset[str]] = {}

    def answers(self, clauses: Sequence[Clause]) -> dict[Clause, list[Answer]]:
        """For each clause, its answers about individuals or the class hierarchy. More than the candidates may show."""
        inclusions = [clause for clause in clauses if clause.path == Link(RDFS.subClassOf)]
        ways = {clause: self._ways(clause) for clause in clauses if clause not in inclusions}
        if any(len(self._ends(self._cheapest(each))) > _FEW_ENDS for each in ways.values()):
            self._weed_out([way for each in ways.values() for way in each if way.start])
        found = dict(zip(ways, self._ask([*map(self._cheapest, ways.values())]), strict=True)) if ways else {}
        subclasses = self._export.subclasses() if inclusions else {}
        return found | {clause: list(_inclusions(clause, subclasses)) for clause in inclusions}

    def _ways(self, clause: Clause) -> list[_Question]:
        """The directions in which the reduction applies: a literal or a class can only be at the far end."""
        source, path, target = clause
        if isinstance(path, Variable):
            raise UncoveredError("it has a variable for a property", "Name the property, or use")
        if source in self._existential:
            ways = [_Question(None, path, None)]
        elif clause.is_condition:
            ways = [_Question(source, path, None)]
            ways += [_Question(None, Inverse(path.path), source)] if isinstance(path, Test) else []
        else:
            ways = [_Question(source, path, target), _Question(target, Inverse(path), source)]
        fitting, errors = [], []
        for way in ways:
            try:
                Reduction(self._export, self._budget).starts(way.path)
                fitting.append(way)
            except UncoveredError as error:
                errors.append(error)
        if not fitting:
            raise errors[0]
        return fitting[:1] if clause.is_condition else fitting

    def _cheapest(self, ways: list[_Question]) -> _Question:
        return min(ways, key=lambda way: len(self._ends(way)))

    def _ends(self, question: _Question) -> Sequence[str | None]:
        if question.end is None:
            return [None]
        ends = self._candidates[question.end] if question.end in self._candidates else self._all_ends(question.path)
        return sorted(ends - self._ruled_out.get(question.end, frozenset()))

    def _all_ends(self, path: Path) -> set[str]:
        export = self._export
        last = {link.predicate for link, _ in first_links(path, backward=True) if isinstance(link, Link)}
        of_data = set(filter(export.signature.is_data_property, last))
        return {
            *(export.signature.individuals if may_be_empty(path) or last - of_data - {RDF.type} else ()),
            *(export.values(of_data) if of_data else ()),
            *(export.classes if RDF.type in last else ()),
        }

    def _weed_out(self, questions: Sequence[_Question]) -> None:
        """An individual from which a path leads nowhere can be the value of its start in no row."""
        reduction = Reduction(self._export, self._budget)
        goals = [reduction.starts(question.path) for question in questions]
        for question, members in zip(questions, self._export.members(goals, reduction.axioms), strict=True):
            others = self._export.signature.individuals - members
            self._ruled_out[question.start] = others.union(self._ruled_out.get(question.start, ()))

    def _ask(self, questions: Sequence[_Question]) -> list[list[Answer]]:
        reduction = Reduction(self._export, self._budget)
        asked = [(question, self._ends(question)) for question in questions]
        goals = []
        for question, ends in asked:
            define = reduction.starts if question.start else reduction.starts_anywhere
            goals += [define(patterns.Sequence((question.path, Is(end))) if end else question.path) for end in ends]
        members = iter(self._export.members(goals, reduction.axioms))
        return [[row for end in ends for row in _answers(question, next(members), end)] for question, ends in asked]


def _answers(question: _Question, starts: set[str], end: str | None) -> list[Answer]:
    reached = {question.end: end} if question.end and end else {}
    if question.start is None:
        return [reached] if WITNESS in starts else []
    fitting = (start for start in sorted(starts - {WITNESS}) if reached.get(question.start, start) == start)
    return [{question.start: start, **reached} for start in fitting]


def _inclusions(clause: Clause, subclasses: Mapping[str, Set[str]]) -> Iterator[Answer]:
    """As without HermiT, what holds of any class whatever is not listed."""
    for sup in sorted(subclasses.keys() - {OWL.Thing}):
        for sub in sorted(subclasses[sup] - {OWL.Nothing}):
            if clause.source != clause.target or sub == sup:
                yield {clause.source: sub, clause.target: sup}
