"""Joins under SPARQL's rule that an unbound variable agrees with any value.

Rows are split by which of the shared variables they bind. Within one pair of such parts, a join is a plain hash join.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import NamedTuple

import numpy as np

from owlnest.evaluation.table import Table, has_match, matching_rows, reserve_rows
from owlnest.graph.arrays import NO_TERM, Mask, Offsets
from owlnest.graph.grouping import group_rows, rows_by_group
from owlnest.limits import Budget
from owlnest.sparql.patterns import Variable

_NO_ROWS: Offsets = np.empty(0, np.int64)


class Part(NamedTuple):
    """Some rows of a table, with the columns that all of them bind."""

    table: Table
    rows: Offsets


def is_bound(table: Table, variable: Variable) -> bool:
    """Whether every row binds the variable."""
    return variable in table.columns and bool(table.columns[variable].min(initial=0) != NO_TERM)


def restricted(table: Table, variables: Iterable[Variable]) -> Table:
    """The columns that the table has among these."""
    return table.select(variable for variable in variables if variable in table.columns)


def by_bound_variables(table: Table) -> list[Part]:
    """The table, split so that the rows of each part bind the same variables."""
    gaps = [column == NO_TERM for name, column in table.columns.items() if not is_bound(table, name)]
    if not gaps:
        return [Part(table, np.arange(table.size))]
    kinds, firsts = group_rows([gap.astype(np.int32) for gap in gaps], table.size)
    offsets, order = rows_by_group(kinds, len(firsts))
    return [
        Part(
            table.select(name for name, column in table.columns.items() if column[rows[0]] != NO_TERM).take(rows), rows
        )
        for rows in np.split(order, offsets[1:-1])
    ]


def join(left: Table, right: Table, budget: Budget) -> Table:
    if not left.columns and left.size == 1:
        return right
    return _merged(left, right, *_compatible_rows(left, right, budget))


def left_join(left: Table, right: Table, condition: Callable[[Table], Mask] | None, budget: Budget) -> Table:
    """The joined rows that meet the condition, and the rows of `left` that are in none of them, in `left`'s order."""
    left_rows, right_rows = _compatible_rows(left, right, budget)
    if condition is not None:
        kept = condition(_merged(left, right, left_rows, right_rows))
        left_rows, right_rows = left_rows[kept], right_rows[kept]
    alone = np.flatnonzero(np.bincount(left_rows, minlength=left.size) == 0)
    reserve_rows(budget, len(left_rows) + len(alone), len(left.columns | right.columns))
    places = np.searchsorted(left_rows, alone)
    padded = Table(
        {name: np.append(column, np.int32(NO_TERM)) for name, column in right.columns.items()}, right.size + 1
    )
    return _merged(left, padded, np.insert(left_rows, places, alone), np.insert(right_rows, places, right.size))


def has_compatible(left: Table, right: Table, budget: Budget, meeting: Set[Variable] | None = None) -> Mask:
    """Which rows of `left` agree with some row of `right`. Given `meeting`, the two must both bind one of those."""
    found = np.zeros(left.size, np.bool_)
    for first, second, shared in _pairs_of_parts(left, right, budget):
        if meeting is None or not meeting.isdisjoint(shared):
            found[first.rows] |= has_match(first.table, second.table, shared)
    return found


def _compatible_rows(left: Table, right: Table, budget: Budget) -> tuple[Offsets, Offsets]:
    """All pairs of rows that agree, in the order of `left`."""
    lefts, rights, size = [], [], 0
    for first, second, shared in _pairs_of_parts(left, right, budget):
        left_rows, right_rows = matching_rows(first.table, second.table, shared, budget)
        size += len(left_rows)
        reserve_rows(budget, size, len(left.columns | right.columns))
        if len(first.rows) == left.size and len(second.rows) == right.size:
            return left_rows, right_rows
        lefts.append(first.rows[left_rows])
        rights.append(second.rows[right_rows])
    left_rows, right_rows = np.concatenate([_NO_ROWS, *lefts]), np.concatenate([_NO_ROWS, *rights])
    order = np.argsort(left_rows, kind="stable")
    return left_rows[order], right_rows[order]


def _pairs_of_parts(left: Table, right: Table, budget: Budget) -> Iterator[tuple[Part, Part, Sequence[Variable]]]:
    shared = [variable for variable in right.columns if variable in left.columns]
    seconds = by_bound_variables(right.select(shared))
    for first in by_bound_variables(left.select(shared)):
        for second in seconds:
            budget.check()
            yield first, second, [variable for variable in first.table.columns if variable in second.table.columns]


def _merged(left: Table, right: Table, left_rows: Offsets, right_rows: Offsets) -> Table:
    unmoved = len(left_rows) == left.size and bool((left_rows == np.arange(left.size)).all())
    columns = dict(left.columns) if unmoved else left.take(left_rows).columns
    for variable, column in right.columns.items():
        if variable not in columns:
            columns[variable] = column[right_rows]
        elif not is_bound(left, variable):
            # Where both are bound they are equal, and NO_TERM is less than any term.
            columns[variable] = np.maximum(columns[variable], column[right_rows])
    return Table(columns, len(left_rows))
