"""Operators and functions on numbers: in doubles wherever that is exact, and otherwise in decimals."""

import operator
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from owlnest.evaluation.functions import exact
from owlnest.evaluation.functions.columns import Column, DeferredColumn, NumberColumn, kinds_where, where
from owlnest.evaluation.functions.oxigraph import call_oxigraph
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.numerals import LONG, POWERS_OF_TEN, SHORT
from owlnest.evaluation.literals.values import Floats, Smalls, Values, is_numeric, rounded_to_kind
from owlnest.graph.arrays import Mask

_ON_DOUBLES = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_ON_DECIMALS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": exact.divide}
_POWERS = np.append(POWERS_OF_TEN, np.nan)
_QUOTIENT_SCALE = 6  # A quotient that ends within this many places is found in doubles.


def _round_half_up(numbers: Floats) -> Floats:
    floors = np.floor(numbers)
    rounded: Floats = np.copysign(floors + (numbers - floors >= 0.5), numbers)
    return rounded


_UNARY: dict[str, tuple[Callable[[Floats], Floats], Callable[[Decimal], Decimal]]] = {
    "+": (np.positive, Decimal),
    "-": (np.negative, Decimal.copy_negate),
    "ABS": (np.abs, Decimal.copy_abs),
    "CEIL": (np.ceil, exact.ceiling),
    "FLOOR": (np.floor, exact.floor),
    "ROUND": (_round_half_up, exact.round_half_up),
}
FUNCTIONS = {*_UNARY, *_ON_DOUBLES}


def calculate(function: str, first: Column, second: Column | None = None) -> Column:
    """One of FUNCTIONS."""
    with np.errstate(all="ignore"):
        if second is None:
            return _unary(function, first)
        result = _binary(function, first, second)
    temporal = first.has(Kind.DATE_TIME, Kind.TEMPORAL) & second.has(Kind.DATE_TIME, Kind.TEMPORAL)
    return where(temporal, call_oxigraph(function, first, second, rows=temporal), result) if temporal.any() else result


def power_of_ten(scales: Smalls) -> Floats:
    """NaN where the scale is LONG or the power is no double, so that nothing computed from it counts as short."""
    return _POWERS.take(np.minimum(scales, len(POWERS_OF_TEN)))


def in_units(values: Values, scales: Smalls) -> Floats:
    """Integers and decimals as multiples of `10 ** -scales`. This is exact where the result is short."""
    return np.where(values.scales == LONG, np.nan, np.rint(values.numbers * power_of_ten(scales)))


def is_short(units: Floats) -> Mask:
    return np.abs(units) < SHORT


def _unary(function: str, column: Column) -> Column:
    on_doubles, on_decimals = _UNARY[function]
    kinds, numbers, scales, _ = column.values
    long = is_numeric(kinds) & (scales == LONG)
    scales = scales if function in ("+", "-", "ABS") else np.zeros_like(scales)
    result = NumberColumn(kinds_where(is_numeric(kinds) & ~long, kinds), on_doubles(numbers), scales, column.env)
    return where(long, exact.compute_exactly(on_decimals, [column], kinds, long), result) if long.any() else result


def _binary(sign: str, left: Column, right: Column) -> Column:
    first, second = left.values, right.values
    kinds = kinds_where(is_numeric(first.kinds) & is_numeric(second.kinds), np.maximum(first.kinds, second.kinds))
    is_exact = (kinds == Kind.INTEGER.value) | (kinds == Kind.DECIMAL.value)
    if sign == "/":
        is_zero = (second.numbers == 0) & (second.scales != LONG)
        kinds = np.where(is_exact, kinds_where(~is_zero, Kind.DECIMAL), kinds)
        is_exact &= ~is_zero
    operands = rounded_to_kind(first.numbers, kinds), rounded_to_kind(second.numbers, kinds)
    floating = rounded_to_kind(_ON_DOUBLES[sign](*operands), kinds)
    units, scales = _exact_units(sign, first, second)
    numbers = np.where(is_exact, units / power_of_ten(scales), floating)
    long = is_exact & ~(is_short(units) & np.isfinite(numbers))
    result = NumberColumn(kinds_where(~long, kinds), numbers, scales, left.env)
    if not long.any():
        return result

    def exactly() -> Column:
        return where(long, exact.compute_exactly(_ON_DECIMALS[sign], [left, right], kinds, long), result)

    if sign == "/" and np.isfinite(quotients := _long_quotients(first, second, long)).all():
        return DeferredColumn(_with_long_decimals(result.values, long, quotients), exactly, left.env)
    return exactly()


def _long_quotients(first: Values, second: Values, rows: Mask) -> Floats:
    """Their nearest doubles, for the given rows. NaN where only the exact computation can tell."""
    scales = np.maximum(first.scales, second.scales)
    dividends, divisors = in_units(first, scales)[rows], in_units(second, scales)[rows]
    if not (is_short(dividends) & is_short(divisors)).all():
        return np.full(len(dividends), np.nan)
    return exact.nearest_quotients(dividends, divisors)


def _with_long_decimals(values: Values, rows: Mask, nearest: Floats) -> Values:
    kinds, numbers, scales = values.kinds.copy(), values.numbers.copy(), values.scales.copy()
    kinds[rows], numbers[rows], scales[rows] = Kind.DECIMAL, nearest, LONG
    return Values(kinds, numbers, scales, values.zones)


def _exact_units(sign: str, first: Values, second: Values) -> tuple[Floats, Smalls]:
    """The result on integers and decimals, in units of its scale. It is right wherever it is short."""
    if sign == "*":
        return in_units(first, first.scales) * in_units(second, second.scales), first.scales + second.scales
    scales = np.maximum(first.scales, second.scales)
    left, right = in_units(first, scales), in_units(second, scales)
    if sign == "/":
        left *= POWERS_OF_TEN[_QUOTIENT_SCALE]
        right[left % right != 0] = np.nan
        scales = np.full_like(scales, _QUOTIENT_SCALE)
    return np.where(is_short(left) & is_short(right), _ON_DOUBLES[sign](left, right), np.nan), scales
