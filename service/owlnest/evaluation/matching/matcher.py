"""A pattern's rows under each reasoning mode, and the plans that are kept to find them again."""

from functools import partial

import numpy as np

from owlnest.evaluation.matching.atom import Context
from owlnest.evaluation.matching.clauses import clause_of, is_constant, on_empty_paths, repeats, term_of
from owlnest.evaluation.matching.edge_atoms import HasEdge
from owlnest.evaluation.matching.joins import Conjunction, under_all_names
from owlnest.evaluation.matching.planner import Planner
from owlnest.evaluation.table import UNIT, Table, concatenate, has_match, matching_rows
from owlnest.graph.arrays import NO_TERM
from owlnest.graph.terms import Terms
from owlnest.limits import Budget
from owlnest.reasoning.entailed import Entailed
from owlnest.reasoning.model import Model
from owlnest.sparql.patterns import Bgp

_KEPT_PLANS = 256
_KEPT_KINDS = 50_000

_PlanKey = tuple[Bgp, bool, bool]


class MatchedGraph:
    """One model, with the plans made for it. Plans hold automata and tables, never rows."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.entailed = Entailed(model)
        self._idle: dict[_PlanKey, list[_Plan]] = {}

    def take(self, key: _PlanKey, budget: Budget) -> "_Plan":
        """A plan's tables fill as it runs, so only one query uses it at a time, and one that failed is not put back."""
        try:
            return self._idle[key].pop()
        except (KeyError, IndexError):
            return _Plan(self.entailed, *key, budget)

    def put_back(self, key: _PlanKey, plan: "_Plan") -> None:
        if len(self._idle) > _KEPT_PLANS:
            self._idle = {}
        if plan.planner.atoms.tables.kind_count < _KEPT_KINDS:
            self._idle.setdefault(key, []).append(plan)


class PatternMatcher:
    """The `Matcher` of one query."""

    def __init__(self, graph: MatchedGraph, terms: Terms, budget: Budget, *, unnamed: bool) -> None:
        self._graph, self._terms, self._budget, self._unnamed = graph, terms, budget, unnamed

    def match(self, pattern: Bgp, seed: Table, *, distinct: bool = False, limit: int | None = None) -> Table:
        key = pattern, self._unnamed, distinct
        plan = self._graph.take(key, self._budget)
        rows = plan.rows(seed, self._terms, self._budget, limit)
        self._graph.put_back(key, plan)
        return rows

    def estimate(self, pattern: Bgp) -> float:
        key = pattern, False, True
        plan = self._graph.take(key, self._budget)
        estimate = plan.estimate(self._terms, self._budget)
        self._graph.put_back(key, plan)
        return estimate


class _Plan:
    def __init__(self, entailed: Entailed, pattern: Bgp, unnamed: bool, distinct: bool, budget: Budget) -> None:
        self.planner = planner = Planner(entailed, budget)
        self._model = model = entailed.model
        self._variables = tuple(variable for variable in pattern.variables if variable not in pattern.existential)
        clauses = [clause_of(triple, reasons=model.reasons) for triple in pattern.triples]
        names = dict.fromkeys(name for clause in clauses for name in clause.ends if is_constant(name))
        ids = {name: model.terms.id(term_of(name)) for name in names}
        self._constants = {name: np.array([model.names.of_one(term)], np.int32) for name, term in ids.items()}
        self._strangers = [name for name, term in ids.items() if term == NO_TERM]
        self._estimate: float | None = None

        def guarded(plan: Conjunction) -> Conjunction:
            guards = (HasEdge(model.edges, name) for name in on_empty_paths(clauses) if name in self._variables)
            return plan.plus(guards)

        # Where no row can be repeated, the bag is the set.
        single = distinct or not (pattern.existential or any(repeats(clause.path) for clause in clauses))
        self._bag = None if single else guarded(planner.bag(clauses, self._variables))
        self._set = guarded(planner.answers(clauses, self._variables, unnamed=unnamed)) if single or unnamed else None
        if self._bag and not planner.sees_unnamed:
            self._set = None

    def rows(self, seed: Table, terms: Terms, budget: Budget, limit: int | None) -> Table:
        names = self._model.names
        start, context = self._start(seed, terms, budget)
        if names.is_trivial:
            return self._solve(start, context, limit)
        # One individual stands for all its names, of which a seed wants only its own.
        start = Table({name: names.of(column) for name, column in start.columns.items()}, start.size).distinct()
        rows = self._solve(start, context, limit)
        rows = rows if self._bag else rows.distinct()
        if seed.columns:
            individuals = Table({name: names.of(column) for name, column in seed.columns.items()}, seed.size)
            found, asked = matching_rows(rows, individuals, list(seed.columns), budget)
            rows = Table(rows.take(found).columns | seed.take(asked).columns, len(found))
        free = (variable for variable in self._variables if variable not in seed.columns)
        return under_all_names(rows, free, names, context, limit)

    def estimate(self, terms: Terms, budget: Budget) -> float:
        if self._estimate is None:
            plan = self._set or self._bag
            assert plan is not None
            self._estimate = plan.least_fan_out(*self._start(UNIT, terms, budget))
        return self._estimate

    def _start(self, seed: Table, terms: Terms, budget: Budget) -> tuple[Table, Context]:
        """The seed with a column for each constant. One that the data lacks is numbered for this query alone."""
        constants = self._constants | {name: terms.add_all([term_of(name)]) for name in self._strangers}
        if seed.size != 1:
            constants = {name: column.repeat(seed.size) for name, column in constants.items()}
        return Table(seed.columns | constants, seed.size), Context(
            budget, partial(self.planner.atoms.searcher, terms, budget)
        )

    def _solve(self, start: Table, context: Context, limit: int | None) -> Table:
        """The rows over named objects and then, once each, the answers that only unnamed objects witness."""
        if self._bag is None:
            assert self._set is not None
            return self._set.solve(start, context, limit)
        named = self._bag.solve(start, context, limit)
        if self._set is None or (limit is not None and named.size >= limit):
            return named
        certain = self._set.solve(start, context, None if limit is None else limit + named.size)
        return concatenate([named, certain.where(~has_match(certain, named, self._variables))], context.budget)
