"""The values that literals denote, and the datatypes of OWL 2 as sets of them."""

import base64
import math
import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from owlnest.graph.vocabulary import OWL, RDF, XSD, literal_parts


class Value(NamedTuple):
    """Two literals denote the same value exactly if these are equal. Families share no value."""

    family: str
    """The widest datatype that holds the value."""
    content: Any
    variant: str | None = None
    """What tells values of equal content apart: a language, or the sign of a floating-point zero."""


INTEGER_BOUNDS: dict[str, tuple[float, float]] = {
    XSD.integer: (-math.inf, math.inf),
    XSD.nonNegativeInteger: (0, math.inf),
    XSD.positiveInteger: (1, math.inf),
    XSD.nonPositiveInteger: (-math.inf, 0),
    XSD.negativeInteger: (-math.inf, -1),
}
for _name, _bits in {"byte": 8, "short": 16, "int": 32, "long": 64}.items():
    INTEGER_BOUNDS[XSD[_name]] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    INTEGER_BOUNDS[XSD[f"unsigned{_name.title()}"]] = (0, 2**_bits - 1)

_STRING_PATTERNS = {
    XSD.string: r"(?s).*",
    XSD.normalizedString: r"[^\r\n\t]*",
    XSD.token: r"([^\r\n\t ]+( [^\r\n\t ]+)*)?",
    XSD.NMTOKEN: r"[\w.:-]+",
    XSD.Name: r"([^\W\d]|:)[\w.:-]*",
    XSD.NCName: r"[^\W\d][\w.-]*",
    XSD.language: r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _decimal(lexical: str) -> Fraction:
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", lexical):
        raise ValueError(lexical)
    return Fraction(Decimal(lexical))


def _single(lexical: str) -> float:
    with np.errstate(over="ignore"):
        return float(np.float32(lexical))


# For each datatype: its family, and how its lexical forms are read.
_READERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    **dict.fromkeys([XSD.decimal, *INTEGER_BOUNDS], (OWL.real, _decimal)),
    **dict.fromkeys([OWL.real, OWL.rational], (OWL.real, lambda text: Fraction(*map(int, text.split("/", 1))))),
    **dict.fromkeys([RDF.PlainLiteral, RDF.langString, *_STRING_PATTERNS], (RDF.PlainLiteral, str)),
    **dict.fromkeys([XSD.dateTime, XSD.dateTimeStamp], (XSD.dateTime, datetime.fromisoformat)),
    XSD.date: (XSD.date, date.fromisoformat),
    XSD.double: (XSD.double, float),
    XSD.float: (XSD.float, _single),
    XSD.boolean: (XSD.boolean, _BOOLEANS.__getitem__),
    XSD.anyURI: (XSD.anyURI, str),
    XSD.hexBinary: (XSD.hexBinary, bytes.fromhex),
    XSD.base64Binary: (XSD.base64Binary, base64.b64decode),
}
FAMILIES = {datatype: family for datatype, (family, _) in _READERS.items()}
"""The datatypes whose values Owlnest knows."""


@lru_cache(maxsize=4096)
def value_of(term: str) -> Value | None:
    """What the literal denotes. None if its datatype is unknown, or its lexical form is not one of that datatype."""
    lexical, datatype, language = literal_parts(term)
    if datatype not in _READERS:
        return None
    family, read = _READERS[datatype]
    if datatype == RDF.PlainLiteral:
        lexical, _, language = lexical.rpartition("@")
    if family == RDF.PlainLiteral:
        return Value(family, lexical, language.lower() if language else None)
    try:
        content = read(lexical.strip())
    except (ValueError, KeyError, ZeroDivisionError):
        return None
    if isinstance(content, float) and (content == 0 or math.isnan(content)):
        return Value(family, 0.0, str(content))
    return Value(family, content)


def in_datatype(value: Value, datatype: str) -> bool:
    """Whether a datatype of FAMILIES holds the value."""
    if FAMILIES[datatype] != value.family:
        return False
    if datatype in INTEGER_BOUNDS:
        low, high = INTEGER_BOUNDS[datatype]
        return isinstance(value.content, Fraction) and value.content.denominator == 1 and low <= value.content <= high
    if datatype in _STRING_PATTERNS:
        return value.variant is None and bool(re.fullmatch(_STRING_PATTERNS[datatype], value.content))
    match datatype:
        case XSD.decimal:
            denominator = getattr(value.content, "denominator", None)
            return denominator is not None and pow(10, denominator.bit_length(), denominator) == 0
        case OWL.rational:
            return isinstance(value.content, Fraction)
        case RDF.langString:
            return value.variant is not None
        case XSD.dateTimeStamp:
            return value.content.tzinfo is not None
    return True


def is_within(narrow: str, wide: str) -> bool:
    """Whether the bounds alone show that every value of one datatype is in another."""
    if narrow in INTEGER_BOUNDS and wide in INTEGER_BOUNDS:
        return (
            INTEGER_BOUNDS[wide][0] <= INTEGER_BOUNDS[narrow][0]
            and INTEGER_BOUNDS[narrow][1] <= INTEGER_BOUNDS[wide][1]
        )
    return wide in (narrow, FAMILIES[narrow]) or (narrow in INTEGER_BOUNDS and wide == XSD.decimal)
