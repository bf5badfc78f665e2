"""The common functions on strings. Each maps one of Python's own string methods over a column."""

import operator
from collections.abc import Callable, Iterable

import numpy as np

from owlnest.evaluation.functions.columns import (
    Column,
    NumberColumn,
    StringColumn,
    Texts,
    TruthColumn,
    kinds_where,
    truths_of,
)
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.graph.arrays import Mask, Offsets

TESTS: dict[str, Callable[[str, str], bool]] = {
    "CONTAINS": operator.contains,
    "STRSTARTS": str.startswith,
    "STRENDS": str.endswith,
}
CASES = {"UCASE": str.upper, "LCASE": str.lower}
SIDES = {"STRBEFORE": 0, "STRAFTER": 2}

_BEYOND_ANY_STRING = 2**53


def languages(column: Column) -> Texts | None:
    """The language of each row that has one, or None if none has."""
    tagged = column.has(Kind.TAGGED)
    return np.where(tagged, column.tags, "") if tagged.any() else None


def length(column: Column) -> Column:
    lengths = np.fromiter(map(len, column.lexicals), np.float64, column.size)
    return NumberColumn(kinds_where(column.is_string(), Kind.INTEGER), lengths, None, column.env)


def substring(text: Column, start: Column, count: Column | None = None) -> Column:
    """The characters at the positions from `start` to before `start + count`, where the first is at 1."""
    valid = text.is_string() & start.has(Kind.INTEGER)
    first = _position(start) - 1
    if count is None:
        last = np.full(text.size, _BEYOND_ANY_STRING)
    else:
        valid, last = valid & count.has(Kind.INTEGER), first + _position(count)
    slices = map(slice, np.maximum(first, 0).tolist(), np.maximum(last, 0).tolist())
    return StringColumn(valid, _mapped(operator.getitem, text, slices), languages(text), text.env)


def change_case(function: str, column: Column) -> Column:
    return StringColumn(column.is_string(), _mapped(CASES[function], column), languages(column), column.env)


def find(function: str, text: Column, part: Column) -> Column:
    """One of TESTS."""
    found = np.fromiter(map(TESTS[function], text.lexicals, part.lexicals), np.bool_, text.size)
    return TruthColumn(truths_of(found, _compatible(text, part)), text.env)


def cut(function: str, text: Column, part: Column) -> Column:
    """One of SIDES. Where the part does not occur, the result is the empty string without a language."""
    side = SIDES[function]

    def piece(whole: str, separator: str) -> str:
        return (whole.partition(separator) if separator else ("", "", whole))[side]

    found = np.fromiter(map(operator.contains, text.lexicals, part.lexicals), np.bool_, text.size)
    pieces, tags = np.where(found, _mapped(piece, text, part.lexicals), ""), languages(text)
    return StringColumn(_compatible(text, part), pieces, tags if tags is None else np.where(found, tags, ""), text.env)


def concatenate(first: Column, second: Column | None = None) -> Column:
    """The result has a language only if both have the same."""
    tags = languages(first)
    if second is None:
        return StringColumn(first.is_string(), first.lexicals, tags, first.env)
    first.env.budget.reserve(sum(map(len, first.lexicals)) + sum(map(len, second.lexicals)))
    tags = tags if tags is None else np.where(tags == second.tags, tags, "")
    return StringColumn(first.is_string() & second.is_string(), first.lexicals + second.lexicals, tags, first.env)


def _mapped(function: Callable[..., str], text: Column, *more: Iterable[object]) -> Texts:
    text.env.budget.reserve(sum(map(len, text.lexicals)))
    return np.fromiter(map(function, text.lexicals, *more), object, text.size)


def _position(integers: Column) -> Offsets:
    return np.nan_to_num(integers.values.numbers).clip(-_BEYOND_ANY_STRING, _BEYOND_ANY_STRING).astype(np.int64)


def _compatible(text: Column, part: Column) -> Mask:
    """The second argument must have no language, or that of the first."""
    valid, tagged = text.is_string() & part.is_string(), part.has(Kind.TAGGED)
    return valid & (~tagged | (text.tags == part.tags)) if tagged.any() else valid
