"""The order of ORDER BY, MIN and MAX: a total order of terms that agrees with `<` wherever the standard defines it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from owlnest.evaluation.functions.columns import Column, TermColumn, Texts, as_series, distinct_terms, kinds_among
from owlnest.evaluation.functions.comparison import FAMILIES, tie_breakers
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.evaluator import evaluate
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.numerals import LONG
from owlnest.evaluation.table import Table, reserve_rows
from owlnest.graph.arrays import Ids, Mask, Offsets, as_ids
from owlnest.graph.grouping import rows_by_group
from owlnest.sparql.expressions import OrderKey

# Kinds of one section are sorted together, and the sections follow each other.
_SECTIONS = FAMILIES.copy()
_SECTIONS[Kind.TAGGED] = Kind.STRING
_SECTIONS[[Kind.TEMPORAL, Kind.MALFORMED]] = Kind.OTHER
_FEW_WANTED = 16  # Below one row in so many, it pays to rule out the others before sorting.


def order_rows(keys: Sequence[OrderKey], table: Table, env: Environment, limit: int | None = None) -> Offsets:
    """The rows in order, up to `limit`. Those that tie on every key keep the order they had."""
    reserve_rows(env.budget, table.size, len(keys))
    columns = [evaluate(key.expression, table, env) for key in keys]
    if limit and limit * _FEW_WANTED < table.size:
        order = np.flatnonzero(_contenders(TermColumn(columns[0], env), limit, keys[0].descending))
    else:
        order = np.arange(table.size)
    for key, column in zip(reversed(keys), reversed(columns), strict=True):
        ranks = rank_terms(column[order], env)
        last = int(ranks.max(initial=0))
        order = order[rows_by_group(last - ranks if key.descending else ranks, last + 1)[1]]
    return order[:limit]


def rank_terms(ids: Ids, env: Environment) -> Ids:
    """Each term's place in the order, from 0. Equal values, such as 1 and 1.0, share a place."""
    distinct, places = distinct_terms(ids)
    column = TermColumn(distinct, env)
    sections = _SECTIONS.take(column.kinds)
    ranks, taken = np.empty(column.size, np.int32), 0
    for section in kinds_among(sections):
        env.budget.check()
        rows = sections == section
        within = _rank_section(section, column, rows)
        ranks[rows] = taken + within
        taken += int(within.max()) + 1
    return as_ids(ranks[places])


def _contenders(column: Column, count: int, descending: bool) -> Mask:
    """The rows that may be among the first `count`, found without sorting."""
    sections = _SECTIONS.take(column.kinds)
    contending = _leading(pl.Series(sections), count, descending)
    section = sections[contending].min() if descending else sections[contending].max()
    if section != Kind.OTHER:
        rows = sections == section
        keys = pl.Series(column.values.numbers[rows]) if _is_by_number(section) else as_series(column.lexicals[rows])
        contending[rows] = _leading(keys, count, descending)
    return contending


def _leading(keys: pl.Series, count: int, descending: bool) -> Mask:
    """The first `count` keys, and all that tie with them."""
    leading = keys >= keys.top_k(count).sort()[0] if descending else keys <= keys.bottom_k(count).sort()[-1]
    return np.array(leading, np.bool_)


def _is_by_number(section: int) -> bool:
    return Kind.INTEGER <= section <= Kind.DATE


def _rank_section(section: Kind, column: Column, rows: Mask) -> Offsets:
    if _is_by_number(section):
        return _rank_by_number(column, rows)
    ranks = _rank_texts(column.lexicals[rows])
    if section == Kind.OTHER:
        return _refined(_rank_texts(column.tags[rows]), ranks)
    if section == Kind.STRING and ranks.max() + 1 < len(ranks):
        return _refined(ranks, _rank_texts(column.tags[rows]))
    return ranks


def _rank_by_number(column: Column, rows: Mask) -> Offsets:
    ranks = _rank(column.values.numbers[rows])
    long = column.values.scales[rows] == LONG
    if not long.any():
        return ranks
    tied = (np.bincount(ranks) > 1)[ranks] & (np.bincount(ranks, long) > 0)[ranks]
    tied_rows, finer = rows.copy(), np.zeros_like(ranks)
    tied_rows[rows] = tied
    finer[tied] = _rank(tie_breakers(column, tied_rows))
    return _refined(ranks, finer)


def _rank(keys: NDArray[Any]) -> Offsets:
    return np.unique(keys, return_inverse=True)[1]


def _rank_texts(texts: Texts) -> Offsets:
    """By code point, which is also the order of UTF-8."""
    return as_series(texts).rank("dense").to_numpy().astype(np.int64) - 1


def _refined(ranks: Offsets, finer: Offsets) -> Offsets:
    return _rank(ranks * (finer.max() + 1) + finer)
