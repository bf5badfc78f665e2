"""Arithmetic on integers and decimals of any length, for the values that a double cannot stand for."""

import decimal
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

import numpy as np

from owlnest.errors import SizeLimitError
from owlnest.evaluation.functions.columns import Column, TermColumn, once_per_distinct, where
from owlnest.evaluation.functions.spelling import spell_exact
from owlnest.evaluation.literals.datatypes import DATATYPES, Kind
from owlnest.evaluation.literals.values import Floats
from owlnest.graph.arrays import Bytes, Mask

MAX_DIGITS = 10_000
_QUOTIENT_PLACES = 18
_TINY_QUOTIENT = -9  # Below this power of ten, a quotient keeps that many significant digits instead.
_HALF = Decimal("0.5")
_BELOW_MILLISECONDS = re.compile(r"\.\d{3}(\d+)")
_CONTEXT = decimal.Context(
    prec=MAX_DIGITS, Emin=-MAX_DIGITS, Emax=MAX_DIGITS, traps=[decimal.Inexact, decimal.InvalidOperation]
)


@contextmanager
def exact_arithmetic() -> Iterator[None]:
    """Within it, no operation on decimals rounds."""
    try:
        with decimal.localcontext(_CONTEXT):
            yield
    except decimal.DecimalException:
        raise SizeLimitError(
            f"A computed number has more than {MAX_DIGITS} digits. Cast its operands to xsd:double."
        ) from None


def exact_value(term: str) -> Decimal:
    """The value of a literal whose lexical form is a numeral."""
    return Decimal(term[1 : term.index('"', 1)])


def compute_exactly(operation: Callable[..., Decimal], arguments: Sequence[Column], kinds: Bytes, rows: Mask) -> Column:
    """The operation in the given rows, as an integer or a decimal according to `kinds`."""

    def compute_as(kind: Kind) -> TermColumn:
        def compute(*columns: Sequence[str]) -> list[str]:
            with exact_arithmetic():
                results = map(operation, *(map(exact_value, column) for column in columns))
                return [spell_exact(result, datatype) for result in results]

        datatype = DATATYPES[kind]
        return once_per_distinct(compute, arguments, rows & (kinds == kind))

    return where(kinds == Kind.INTEGER, compute_as(Kind.INTEGER), compute_as(Kind.DECIMAL))


def divide(dividend: Decimal, divisor: Decimal) -> Decimal:
    """The quotient, cut off after 18 places."""
    magnitude = dividend.adjusted() - divisor.adjusted()
    places = _QUOTIENT_PLACES - (magnitude if magnitude < _TINY_QUOTIENT else 0)
    return (dividend.scaleb(places) // divisor).scaleb(-places)


def nearest_quotients(dividends: Floats, divisors: Floats) -> Floats:
    """The doubles nearest to what `divide` gives for these whole numbers. NaN where a quotient may be tiny."""
    numerators, denominators = (np.abs(part).astype(np.int64).astype(object) for part in (dividends, divisors))
    unit = 10**_QUOTIENT_PLACES
    sizes = (numerators * unit // denominators / unit).astype(np.float64)  # Python's integers divide with one rounding.
    return np.where(sizes >= 10.0**_TINY_QUOTIENT, np.copysign(sizes, dividends * divisors), np.nan)


def ceiling(number: Decimal) -> Decimal:
    return number.to_integral_value(decimal.ROUND_CEILING)


def floor(number: Decimal) -> Decimal:
    return number.to_integral_value(decimal.ROUND_FLOOR)


def truncate(number: Decimal) -> Decimal:
    return number.to_integral_value(decimal.ROUND_DOWN)


def round_half_up(number: Decimal) -> Decimal:
    return floor(number + _HALF)


def tie_breaker(term: str, kind: int, number: float) -> Decimal:
    """What orders the values that have the same entry in `Values.numbers`."""
    if kind == Kind.DATE_TIME:
        fraction = _BELOW_MILLISECONDS.search(term, 0, term.index('"', 1))
        return Decimal(f"0.{fraction[1] if fraction else 0}")
    return exact_value(term) if kind <= Kind.DECIMAL else Decimal(repr(number))
