"""The terms for computed values."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from owlnest.evaluation.literals.datatypes import DATATYPES, Kind
from owlnest.evaluation.literals.values import Floats
from owlnest.graph.vocabulary import literal

_NEEDS_ESCAPE = re.compile('["\\\\\x00-\x1f\x7f\ufffe\uffff]')


def spell_literals(lexicals: Sequence[str], suffixes: Sequence[str]) -> list[str]:
    """A suffix is what follows the closing quote."""
    parts = zip(lexicals, suffixes, strict=True)
    if _NEEDS_ESCAPE.search("".join(lexicals)):
        return [literal(lexical) + suffix for lexical, suffix in parts]
    return [f'"{lexical}"{suffix}' for lexical, suffix in parts]


def spell_numbers(numbers: Floats, kind: Kind) -> list[str]:
    """Integers and decimals must be short enough for their doubles to stand for them."""
    match kind:
        case Kind.INTEGER:
            lexicals = numbers.astype(np.int64).tolist()
        case Kind.DECIMAL:
            lexicals = map(_positional, numbers.tolist())
        case Kind.FLOAT:
            lexicals = (_floating(float(str(number))) for number in numbers.astype(np.float32))
        case _:
            lexicals = map(_floating, numbers.tolist())
    datatype = DATATYPES[kind]
    return [f'"{lexical}"^^{datatype}' for lexical in lexicals]


def spell_exact(number: Decimal, datatype: str) -> str:
    digits = format(number, "f") if number else "0"
    return f'"{digits.rstrip("0").removesuffix(".") if "." in digits else digits}"^^{datatype}'


def _positional(number: float) -> str:
    digits = repr(number)
    return format(Decimal(digits), "f") if "e" in digits else digits.removesuffix(".0")


def _floating(number: float) -> str:
    """As XPath casts it to a string."""
    if not number or 1e-6 <= abs(number) < 1e6:
        return _positional(number)
    if math.isfinite(number):
        return np.format_float_scientific(number, trim="0", exp_digits=1).replace("e+", "e").upper()
    return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
