"""COUNT, SUM, AVG, MIN, MAX, SAMPLE and GROUP_CONCAT, over all groups at once."""

from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from owlnest.evaluation.functions.arithmetic import calculate, in_units, is_short, power_of_ten
from owlnest.evaluation.functions.columns import (
    Column,
    NumberColumn,
    StringColumn,
    TermColumn,
    as_texts,
    distinct_terms,
    kinds_where,
    where,
)
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.evaluator import evaluate
from owlnest.evaluation.functions.exact import exact_arithmetic, exact_value
from owlnest.evaluation.functions.ordering import rank_terms
from owlnest.evaluation.functions.spelling import spell_exact
from owlnest.evaluation.literals.datatypes import DATATYPES, Kind
from owlnest.evaluation.literals.values import is_numeric, rounded_to_kind
from owlnest.evaluation.table import Table
from owlnest.graph.arrays import NO_TERM, Bytes, Ids, Mask, as_ids
from owlnest.graph.grouping import group_rows, rows_by_group
from owlnest.sparql.expressions import Aggregate


class _Groups(NamedTuple):
    """Which of `total` groups each row is in. A group may be empty."""

    of_row: Ids
    total: int

    def sizes(self, rows: Mask | None = None) -> NDArray[np.int64]:
        return np.bincount(self.of_row if rows is None else self.of_row[rows], minlength=self.total)

    def sums(self, numbers: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(self.of_row, numbers, self.total).astype(np.float64)

    def maxima(self, numbers: NDArray[Any], least: int) -> NDArray[Any]:
        maxima = np.full(self.total, least, numbers.dtype)
        np.maximum.at(maxima, self.of_row, numbers)
        return maxima

    def members(self, items: NDArray[Any]) -> list[list[Any]]:
        offsets, order = rows_by_group(self.of_row, self.total)
        ordered = items[order].tolist()
        return [ordered[start:stop] for start, stop in pairwise(offsets.tolist())]


def aggregate(aggregate: Aggregate, table: Table, groups: Ids, group_count: int, env: Environment) -> Ids:
    """The value for each group, or NO_TERM where it is an error. `groups` gives the group of each row."""
    columns = [*table.columns.values()] if aggregate.argument is None else [evaluate(aggregate.argument, table, env)]
    if aggregate.distinct:
        _, firsts = group_rows([groups, *columns], table.size)
        groups, columns = groups[firsts], [column[firsts] for column in columns]
    env.budget.check()
    grouped = _Groups(as_ids(groups), group_count)
    if aggregate.argument is None:
        return _integers(grouped.sizes(), env).ids
    return _of_values(aggregate, TermColumn(columns[0], env), grouped)


def _of_values(aggregate: Aggregate, column: Column, groups: _Groups) -> Ids:
    """COUNT and SAMPLE pass over errors. For the others, one error in a group makes its value an error."""
    bound = column.ids != NO_TERM
    match aggregate.function:
        case "COUNT":
            return _integers(groups.sizes(bound), column.env).ids
        case "SAMPLE":
            return _best(column, bound.astype(np.int64), groups)
        case "MIN" | "MAX":
            ranks = rank_terms(column.ids, column.env).astype(np.int64)
            best = _best(column, ranks if aggregate.function == "MAX" else column.size - ranks, groups)
            return np.where(groups.sizes(~bound) > 0, NO_TERM, best)
        case "SUM":
            return _sums(column, groups).ids
        case "AVG":
            sums, sizes = _sums(column, groups), groups.sizes()
            return where(sizes == 0, sums, calculate("/", sums, _integers(sizes, column.env))).ids
        case _:
            return _concatenations(column, groups, aggregate.separator).ids


def _integers(counts: NDArray[np.int64], env: Environment) -> Column:
    return NumberColumn(np.full(len(counts), Kind.INTEGER, np.uint8), counts.astype(np.float64), None, env)


def _best(column: Column, scores: NDArray[np.int64], groups: _Groups) -> Ids:
    """In each group, the first term with the highest score."""
    from_end = np.arange(column.size, 0, -1)
    winners = groups.maxima(scores << 32 | from_end, 0) & 0xFFFFFFFF
    return as_ids(np.append(column.ids, NO_TERM)[column.size - winners])


def _sums(column: Column, groups: _Groups) -> Column:
    values = column.values
    kinds = kinds_where(groups.sizes(~is_numeric(values.kinds)) == 0, groups.maxima(values.kinds, Kind.INTEGER))
    is_exact = (kinds == Kind.INTEGER) | (kinds == Kind.DECIMAL)
    scales = groups.maxima(values.scales, 0)
    with np.errstate(all="ignore"):
        units = in_units(values, scales[groups.of_row])
        # While the magnitudes add up to a short number, every partial sum is exact.
        long = is_exact & ~is_short(groups.sums(np.abs(units)))
        numbers = np.where(is_exact, groups.sums(units) / power_of_ten(scales), groups.sums(values.numbers))
    sums = NumberColumn(kinds_where(~long, kinds), rounded_to_kind(numbers, kinds), scales, column.env)
    return where(long, _exact_sums(column, groups, kinds_where(long, kinds)), sums) if long.any() else sums


def _exact_sums(column: Column, groups: _Groups, kinds: Bytes) -> Column:
    """For the groups whose kind is not ERROR."""
    rows, env = kinds[groups.of_row] != Kind.ERROR, column.env
    distinct, places = distinct_terms(column.ids[rows])
    numbers = np.fromiter(map(exact_value, env.texts(distinct)), object, len(distinct))
    members = _Groups(groups.of_row[rows], groups.total).members(numbers[places])
    with exact_arithmetic():
        terms = [
            spell_exact(sum(group, Decimal()), DATATYPES[kind]) if group else ""
            for group, kind in zip(members, kinds.tolist(), strict=True)
        ]
    return TermColumn(env.add(terms), env)


def _concatenations(column: Column, groups: _Groups, separator: str) -> Column:
    """Of STR of each value, so IRIs and numbers can be listed too."""
    lexicals = column.lexicals
    column.env.budget.reserve(sum(map(len, lexicals)) + len(separator) * column.size)
    joined = as_texts([separator.join(group) for group in groups.members(lexicals)])
    return StringColumn(groups.sizes(column.has(Kind.ERROR, Kind.BLANK)) == 0, joined, None, column.env)
