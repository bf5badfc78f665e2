"""From one row of a query to the rows of the basic graph patterns that produced it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from owlnest.evaluation.operators.evaluator import Evaluator, Need
from owlnest.evaluation.operators.graphs import ActiveGraphs
from owlnest.evaluation.table import Table
from owlnest.graph.arrays import NO_TERM, as_ids
from owlnest.sparql.algebra import Aggregation, Filter, Formula, Graph, Group, Optional, Pattern, Select, Union
from owlnest.sparql.patterns import Bgp, Variable

Row = Mapping[Variable, int]
"""An unbound variable is left out."""


class Match(NamedTuple):
    pattern: Bgp
    row: Row
    graph: int | None
    """Within GRAPH, its name."""


def as_table(row: Row) -> Table:
    return Table({variable: as_ids([value]) for variable, value in row.items()}, 1)


def row_at(table: Table, place: int) -> Row:
    return {variable: int(column[place]) for variable, column in table.columns.items() if column[place] != NO_TERM}


def matches_behind(pattern: Pattern, row: Row, evaluator: Evaluator, graph: int | None = None) -> Iterator[Match]:
    """The row must be one of the pattern's own. A group of an aggregate is represented by one of its rows."""
    match pattern:
        case Bgp():
            yield Match(
                pattern, {name: row[name] for name in pattern.variables if name not in pattern.existential}, graph
            )
        case Select(inner, shown) | Aggregation(inner, shown):
            wanted = {variable: row.get(variable, NO_TERM) for variable in shown}
            if (whole := _extension(inner, wanted, evaluator)) is not None:
                yield from matches_behind(inner, whole, evaluator, graph)
        case Union(branches):
            parts = [(branch, part) for branch in branches if (part := _part(branch, row, evaluator)) is not None]
            for branch, part in sorted(parts, key=lambda each: -len(each[1]))[:1]:
                yield from matches_behind(branch, part, evaluator, graph)
        case Graph(name, inner):
            graph = row[name] if isinstance(name, Variable) else evaluator.scope.terms.id(name)
            within = replace(evaluator, graphs=ActiveGraphs(evaluator.scope.named_graph(graph), evaluator.graphs.names))
            yield from matches_behind(Group((inner,)), row, within, graph)
        case Group(steps, filters):
            for step in steps:
                joined = step.pattern if isinstance(step, Optional) else step
                if isinstance(joined, Pattern) and (part := _part(joined, row, evaluator)) is not None:
                    yield from matches_behind(joined, part, evaluator, graph)
            for condition in filters:
                yield from _existing(condition, row, evaluator, graph)


def _existing(condition: Filter, row: Row, evaluator: Evaluator, graph: int | None) -> Iterator[Match]:
    """The match that a plain FILTER EXISTS found."""
    match condition.formula:
        case Formula(Variable(), [(_, pattern)]):
            seen = {variable: value for variable, value in row.items() if variable in condition.scope}
            within = replace(evaluator, outer=as_table(seen))
            if (whole := _extension(pattern, seen, within)) is not None:
                yield from matches_behind(pattern, {**seen, **whole}, within, graph)


def _extension(pattern: Pattern, wanted: Row, evaluator: Evaluator) -> Row | None:
    """A row of the pattern with just these values, NO_TERM included, wherever it has the variable."""
    rows = _solutions(pattern, wanted, evaluator, limit=None if wanted else 1)
    for variable in wanted.keys() & rows.columns.keys():
        rows = rows.where(rows.columns[variable] == wanted[variable])
    return row_at(rows, 0) if rows.size else None


def _part(pattern: Pattern, row: Row, evaluator: Evaluator) -> Row | None:
    """The fullest row of the pattern that binds nothing but what this row binds."""
    rows = _solutions(pattern, row, evaluator, limit=None)
    for variable in list(rows.columns):
        rows = rows.where(np.isin(rows.columns[variable], [NO_TERM, row.get(variable, NO_TERM)]))
    bound = sum((column != NO_TERM for column in rows.columns.values()), np.zeros(rows.size))
    return row_at(rows, int(np.argmax(bound))) if rows.size else None


def _solutions(pattern: Pattern, row: Row, evaluator: Evaluator, limit: int | None) -> Table:
    bound = {variable: value for variable, value in row.items() if value != NO_TERM}
    return evaluator.solve(pattern, Need((as_table(bound),) if bound else (), distinct=True, limit=limit))
