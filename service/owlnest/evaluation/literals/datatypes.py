"""The datatypes whose values SPARQL's operators know."""

import math
from enum import IntEnum

import numpy as np

from owlnest.graph.arrays import Bytes, kernel
from owlnest.graph.vocabulary import XSD


class Kind(IntEnum):
    """What operators tell apart. The numeric kinds stand in the order of type promotion."""

    ERROR = 0
    """Also an unbound variable."""
    BLANK = 1
    IRI = 2
    INTEGER = 3
    DECIMAL = 4
    FLOAT = 5
    DOUBLE = 6
    BOOLEAN = 7
    DATE_TIME = 8
    DATE = 9
    TEMPORAL = 10
    """A time, a duration, a part of a date, or a date that is malformed or very remote. Only Oxigraph reads these."""
    STRING = 11
    TAGGED = 12
    """A string with a language."""
    MALFORMED = 13
    """A number or a boolean whose lexical form its datatype does not allow."""
    OTHER = 14
    """Any other literal."""


INTEGER_RANGES: dict[str, tuple[float, float]] = {
    XSD.integer: (-math.inf, math.inf),
    XSD.int: (-(2**31), 2**31 - 1),
    XSD.long: (-(2**63), 2**63 - 1),
    XSD.short: (-(2**15), 2**15 - 1),
    XSD.byte: (-(2**7), 2**7 - 1),
    XSD.nonNegativeInteger: (0, math.inf),
    XSD.positiveInteger: (1, math.inf),
    XSD.nonPositiveInteger: (-math.inf, 0),
    XSD.negativeInteger: (-math.inf, -1),
    XSD.unsignedLong: (0, 2**64 - 1),
    XSD.unsignedInt: (0, 2**32 - 1),
    XSD.unsignedShort: (0, 2**16 - 1),
    XSD.unsignedByte: (0, 2**8 - 1),
}
"""`xsd:integer` and the types derived from it, each with its least and its greatest value."""

DATATYPES = {
    Kind.INTEGER: XSD.integer,
    Kind.DECIMAL: XSD.decimal,
    Kind.FLOAT: XSD.float,
    Kind.DOUBLE: XSD.double,
    Kind.BOOLEAN: XSD.boolean,
    Kind.DATE_TIME: XSD.dateTime,
    Kind.DATE: XSD.date,
}

TEMPORAL_DATATYPES = (
    *(XSD.time, XSD.gYear, XSD.gYearMonth, XSD.gMonth, XSD.gMonthDay, XSD.gDay),
    *(XSD.duration, XSD.dayTimeDuration, XSD.yearMonthDuration),
)

_KINDS = (
    {"<>": Kind.OTHER}
    | {datatype: kind for kind, datatype in DATATYPES.items()}
    | dict.fromkeys(INTEGER_RANGES, Kind.INTEGER)
    | {XSD.dateTimeStamp: Kind.DATE_TIME}
    | dict.fromkeys(TEMPORAL_DATATYPES, Kind.TEMPORAL)
)

# Kernels know a datatype by its row in these tables. Row 0 stands for all that are not listed.
row_of = list(_KINDS).index
KIND_OF_ROW = np.array(list(_KINDS.values()), np.uint8)
RANGE_OF_ROW = np.array([INTEGER_RANGES.get(datatype, (-math.inf, math.inf)) for datatype in _KINDS], np.float64)
_NAMES = np.array([datatype[1:-1].encode() for datatype in _KINDS]).view(np.uint8).reshape(len(_KINDS), -1)
_NAME_LENGTHS = np.count_nonzero(_NAMES, axis=1)


@kernel
def find_datatype(iri: Bytes) -> int:
    for row in range(1, len(_NAMES)):
        if len(iri) == _NAME_LENGTHS[row] and same_bytes(iri, _NAMES[row, : len(iri)]):
            return row
    return 0


@kernel
def same_bytes(one: Bytes, other: Bytes) -> bool:
    if len(one) != len(other):
        return False
    difference = np.uint8(0)
    for position in range(len(one)):
        difference |= one[position] ^ other[position]
    return not difference
