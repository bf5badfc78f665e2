"""The order of ORDER BY, MIN and MAX: a total order of terms that agrees with `<` wherever the standard defines it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from owlnest.evaluation.functions.columns import Column, TermColumn, Texts, distinct_terms, kinds_among
from owlnest.evaluation.functions.comparison import FAMILIES, tie_breakers
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.evaluator import evaluate
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.numerals import LONG
from owlnest.evaluation.table import Table
from owlnest.graph.arrays import Ids, Mask, Offsets, as_ids
from owlnest.graph.grouping import rows_by_group
from owlnest.sparql.expressions import OrderKey

# Kinds of one section are sorted together, and the sections follow each other.
_SECTIONS = FAMILIES.copy()
_SECTIONS[Kind.TAGGED] = Kind.STRING
_SECTIONS[[Kind.TEMPORAL, Kind.MALFORMED]] = Kind.OTHER


def order_rows(keys: Sequence[OrderKey], table: Table, env: Environment) -> Offsets:
    """The rows in order. Those that tie on every key keep the order they had."""
    order = np.arange(table.size)
    for key in reversed(keys):
        ranks = rank_terms(evaluate(key.expression, table, env), env)
        last = int(ranks.max(initial=0))
        order = order[rows_by_group((last - ranks if key.descending else ranks)[order], last + 1)[1]]
    return order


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


def _rank_section(section: Kind, column: Column, rows: Mask) -> Offsets:
    if Kind.INTEGER <= section <= Kind.DATE:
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
    return pl.Series(texts.tolist(), dtype=pl.String).rank("dense").to_numpy().astype(np.int64) - 1


def _refined(ranks: Offsets, finer: Offsets) -> Offsets:
    return _rank(ranks * (finer.max() + 1) + finer)
