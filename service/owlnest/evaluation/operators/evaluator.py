"""The evaluation of graph patterns, from the top down, with what is already known passed in as seeds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from owlnest.evaluation.functions import Environment, aggregate, evaluate, holds, order_rows
from owlnest.evaluation.operators.graphs import ActiveGraphs, is_plain, match_quads
from owlnest.evaluation.operators.join_order import in_join_order
from owlnest.evaluation.operators.joins import by_bound_variables, has_compatible, is_bound, join, left_join, restricted
from owlnest.evaluation.operators.seeds import Seeds, filter_seeds, seeded_match
from owlnest.evaluation.scope import Scope
from owlnest.evaluation.table import UNIT, Table, concatenate, reserve_rows
from owlnest.graph.arrays import NO_TERM, Mask, as_ids
from owlnest.graph.grouping import group_rows, ranks_in_groups
from owlnest.graph.vocabulary import XSD, literal
from owlnest.sparql.algebra import (
    MANY,
    Aggregation,
    Bind,
    Filter,
    Formula,
    Graph,
    Group,
    Minus,
    Optional,
    Pattern,
    Select,
    Step,
    Union,
    Values,
    children,
)
from owlnest.sparql.expressions import Call
from owlnest.sparql.patterns import Bgp, Variable
from owlnest.sparql.variables import in_scope, is_volatile, mentioned, named

_NO_ROWS = Table({}, 0)
_BOOLEANS = literal("false", XSD.boolean), literal("true", XSD.boolean)
_BLIND_TO_DUPLICATES = {"MIN", "MAX", "SAMPLE"}
_FEW_GRAPHS = 16
_SPARE_ROWS = 256
_GROWTH = 32


class Need(NamedTuple):
    """How little of a pattern's rows will do."""

    seeds: Seeds = ()
    distinct: bool = False
    """How often a row occurs does not matter."""
    limit: int | None = None
    """Some of the rows will do, if they are at least this many."""


@dataclass(frozen=True, slots=True)
class Evaluator:
    scope: Scope
    environment: Environment
    graphs: ActiveGraphs
    outer: Table = UNIT
    """Within EXISTS, the distinct rows that it is asked for, all at once. Their variables act as constants there, so
    a group starts from these rows instead of the empty solution."""

    def solve(self, pattern: Pattern, need: Need) -> Table:
        budget = self.scope.budget
        match pattern:
            case Bgp() if need.seeds:
                return seeded_match(self.graphs.matcher, pattern, need.seeds, budget, need.distinct, need.limit)
            case Bgp():
                return self.graphs.matcher.match(pattern, UNIT, distinct=need.distinct, limit=need.limit)
            case Select():
                return self._select(pattern, need)
            case Group():
                return self._group(pattern, need)
            case Union(branches):
                return self._union([partial(self.solve, branch, need) for branch in branches], need.limit)
            case Graph():
                return self._graph(pattern, need)
            case Aggregation():
                return self._aggregation(pattern, need)
            case Values():
                return self._values(pattern)

    def _select(self, select: Select, need: Need) -> Table:
        inner = self._seeing(select.variables)
        if select.limit is None and not select.offset:
            return inner._projection(select, need)
        # Which rows a slice keeps depends on all of them, wanted or not.
        start, stop = select.offset, None if select.limit is None else min(select.offset + select.limit, MANY)
        if not inner.outer.columns:
            return inner._projection(select, Need(limit=stop)).slice(start, stop)
        # Within EXISTS, each outer row has a slice of its own.
        table = join(inner.outer, inner._projection(select, Need((inner.outer,))), self.scope.budget)
        groups, firsts = group_rows([table.columns[variable] for variable in inner.outer.columns], table.size)
        ranks = ranks_in_groups(groups, len(firsts))
        return table.where((ranks >= start) & (ranks < (MANY if stop is None else stop)))

    def _projection(self, select: Select, need: Need) -> Table:
        """The rows of a SELECT before its slice."""
        seeds = _narrowed(need.seeds, select.variables)
        distinct = (select.distinct or need.distinct) and not (select.order and is_volatile(select))

        def projected(rows: Table) -> Table:
            reserve_rows(self.scope.budget, rows.size, len(select.variables))
            table = rows.select(select.variables)
            if select.order:
                wanted = None if select.distinct else need.limit
                table = table.take(order_rows(select.order, rows, self.environment, wanted))
            if not select.distinct:
                return table
            as_matched = distinct and isinstance(select.pattern, Bgp) and rows.columns.keys() <= table.columns.keys()
            return table if as_matched else table.distinct()

        return _enough(
            None if select.order else need.limit,
            lambda limit: self.solve(select.pattern, Need(seeds, distinct, limit)),
            projected,
            shrinks=select.distinct,
        )

    def _aggregation(self, aggregation: Aggregation, need: Need) -> Table:
        pattern, keys, aggregates = aggregation.pattern, aggregation.keys, aggregation.aggregates
        distinct = not is_volatile(aggregation) and all(
            each.distinct or each.function in _BLIND_TO_DUPLICATES for _, each in aggregates
        )
        rows = self._seeing(keys).solve(pattern, Need(_narrowed(need.seeds, keys), distinct))
        if keys:
            reserve_rows(self.scope.budget, rows.size, len(keys))
            groups, firsts = group_rows([rows.column(key) for key in keys], rows.size)
            table = rows.select(keys).take(firsts)
        else:
            groups, table = np.zeros(rows.size, np.int32), UNIT
        reserve_rows(self.scope.budget, table.size, len(keys) + len(aggregates))
        for variable, each in aggregates:
            seen = rows if each.argument is not None else rows.select(named(rows.columns))
            table = table.with_column(variable, aggregate(each, seen, groups, table.size, self.environment))
        return table

    def _values(self, values: Values) -> Table:
        columns = {
            variable: self.scope.terms.add_all([row[place] or "" for row in values.rows])
            for place, variable in enumerate(values.variables)
        }
        return Table(columns, len(values.rows))

    def _union(self, branches: Sequence[Callable[[], Table]], limit: int | None) -> Table:
        tables, size = [_NO_ROWS], 0
        for branch in branches:
            tables.append(branch())
            size += tables[-1].size
            reserve_rows(self.scope.budget, size, len(tables[-1].columns))
            if limit is not None and size >= limit:
                break
        return concatenate(tables, self.scope.budget)

    def _graph(self, graph: Graph, need: Need) -> Table:
        name, pattern, names = graph.name, graph.pattern, self.graphs.names
        if isinstance(name, str):
            number = self.scope.terms.id(name)
            return self._in_graph(number).solve(pattern, need) if number in names else _NO_ROWS
        for seed in need.seeds:
            if is_bound(seed, name):
                names = as_ids(np.intersect1d(names, seed.columns[name]))
        if isinstance(pattern, Group) and not children(pattern):
            return Table({name: names}, len(names))
        if len(names) > _FEW_GRAPHS and isinstance(pattern, Bgp) and is_plain(pattern):
            return match_quads(pattern, name, names, need.seeds, self.scope)

        def rows_of(number: int) -> Table:
            this = Table({name: as_ids([number])}, 1)
            seeds = (seed.where(seed.columns[name] == number) if is_bound(seed, name) else seed for seed in need.seeds)
            limit = None if name in in_scope(pattern) else need.limit
            rows = self._in_graph(number).solve(pattern, Need((*seeds, this), need.distinct, limit))
            return join(rows, this, self.scope.budget)

        return self._union([partial(rows_of, number) for number in names.tolist()], need.limit)

    def _group(self, group: Group, need: Need) -> Table:
        start = self._seeing(mentioned(group)).outer if self.outer.columns else UNIT
        listed = [self._values(step) for step in group.steps if isinstance(step, Values)]
        seeds = (*filter_seeds(group.filters, self.scope.terms), *listed, *need.seeds)
        known = {variable for seed in seeds for variable in seed.columns}
        steps = in_join_order(group.steps, known, self.graphs.matcher, self.scope.budget)
        own_parts = [part for part in (*steps, *group.filters) if not isinstance(part, Pattern)]
        inner = Need(seeds, need.distinct and not any(map(is_volatile, own_parts)))
        first, rest = next(iter(steps), None), steps[1:]
        if need.limit is None or start.columns or not isinstance(first, Pattern):
            return self._steps(start, steps, group.filters, inner)
        # Every step treats each row by itself, so some rows of the first step lead to some rows of the group.
        return _enough(
            need.limit,
            lambda limit: self.solve(first, inner._replace(limit=limit)),
            lambda rows: self._steps(rows, rest, group.filters, inner),
            shrinks=bool(group.filters) or not all(isinstance(step, Optional | Bind) for step in rest),
        )

    def _steps(self, table: Table, steps: Sequence[Step], filters: Sequence[Filter], need: Need) -> Table:
        """Take the steps. A filter is applied as soon as no later step can change what it sees."""
        waiting = list(filters)
        for step in steps:
            later = []
            for condition in waiting:
                if all(is_bound(table, variable) for variable in condition.scope) and not is_volatile(condition):
                    table = table.where(self._passes([condition], table))
                else:
                    later.append(condition)
            if not table.size:
                return table
            table, waiting = self._step(table, step, need), later
        return table.where(self._passes(waiting, table)) if waiting else table

    def _step(self, table: Table, step: Step, need: Need) -> Table:
        budget = self.scope.budget
        match step:
            case Bind(variable, formula):
                return self._bind(table, variable, formula)
            case Optional(pattern, filters):
                right = self.solve(pattern, Need((table, *filter_seeds(filters, self.scope.terms)), need.distinct))
                return left_join(table, right, partial(self._passes, filters) if filters else None, budget)
            case Minus(pattern):
                shared = restricted(table, in_scope(pattern))
                if not shared.columns:
                    return table
                at_risk = shared.where(np.maximum.reduce(list(shared.columns.values())) != NO_TERM)
                right = self.solve(pattern, Need((at_risk,), distinct=True))
                return table.where(~has_compatible(table, right, budget, meeting=shared.columns.keys()))
            case _:
                seeds = (table, *need.seeds) if table.columns else need.seeds
                return join(table, self.solve(step, Need(seeds, need.distinct)), budget)

    def _bind(self, table: Table, variable: Variable, formula: Formula) -> Table:
        reserve_rows(self.scope.budget, table.size, len(table.columns) + 1)
        values = evaluate(formula.expression, self._with_truths(formula, table), self.environment)
        if variable not in table.columns:
            return table.with_column(variable, values)
        # Within EXISTS the outer row may bind the variable already. The two values are then joined.
        given = table.columns[variable]
        agrees = (values == given) | (np.minimum(values, given) == NO_TERM)
        return table.with_column(variable, np.maximum(values, given)).where(agrees)

    def _passes(self, filters: Sequence[Filter], table: Table) -> Mask:
        """Which rows pass all the filters. Each is only asked about the rows that passed the ones before it."""
        passing = np.ones(table.size, np.bool_)
        for condition in filters:
            self.scope.budget.check()
            visible = restricted(table, (*condition.scope, *self.outer.columns))
            rows = visible if passing.all() else visible.where(passing)
            if not rows.size:
                break
            match condition.formula:
                case Formula(Variable() as tested, ((defined, pattern),)) if tested == defined:
                    passing[passing] = self._exists(pattern, rows)
                case Formula(Call("!", (tested,)), ((defined, pattern),)) if tested == defined:
                    passing[passing] = ~self._exists(pattern, rows)
                case formula:
                    passing[passing] = holds(formula.expression, self._with_truths(formula, rows), self.environment)
        return passing

    def _with_truths(self, formula: Formula, table: Table) -> Table:
        """The table with a column for each EXISTS of the formula."""
        for variable, pattern in formula.exists:
            reserve_rows(self.scope.budget, table.size, len(table.columns) + 1)
            truths = self._exists(pattern, table).view(np.uint8)
            table = table.with_column(variable, self.scope.terms.add_all(_BOOLEANS)[truths])
        return table

    def _exists(self, pattern: Pattern, table: Table) -> Mask:
        found = np.zeros(table.size, np.bool_)
        for part in by_bound_variables(restricted(table, mentioned(pattern))):
            outer = part.table.distinct() if part.table.columns else UNIT
            need = Need((outer,), distinct=True) if outer.columns else Need(distinct=True, limit=1)
            rows = replace(self, outer=outer).solve(pattern, need)
            found[part.rows] = has_compatible(part.table, rows, self.scope.budget)
        return found

    def _seeing(self, variables: Iterable[Variable]) -> "Evaluator":
        """The evaluator for a part of the pattern in which only these outer variables are known."""
        if not self.outer.columns:
            return self
        return replace(self, outer=restricted(self.outer, variables).distinct())

    def _in_graph(self, name: int) -> "Evaluator":
        return replace(self, graphs=ActiveGraphs(self.scope.named_graph(name), self.graphs.names))


def _narrowed(seeds: Seeds, variables: Sequence[Variable]) -> Seeds:
    return tuple(part for seed in seeds if (part := restricted(seed, variables)).columns)


def _enough(
    limit: int | None, source: Callable[[int | None], Table], then: Callable[[Table], Table], *, shrinks: bool
) -> Table:
    """At least `limit` rows of `then(source(None))`, or all. If `then` can drop rows, ever more of them are tried."""
    if limit is None or not shrinks:
        return then(source(limit))
    tried = 2 * limit + _SPARE_ROWS
    while True:
        rows = source(min(tried, MANY))
        result = then(rows)
        if result.size >= limit or rows.size < tried:
            return result
        tried = _GROWTH * rows.size
