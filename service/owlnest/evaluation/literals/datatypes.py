"""The datatypes whose values SPARQL's operators know."""

import math
from enum import IntEnum

import numpy as np

from owlnest.graph.arrays import Bytes, kernel
from owlnest.graph.vocabulary import XSD
from owlnest.ontology.values import INTEGER_BOUNDS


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
    | dict.fromkeys(sorted(INTEGER_BOUNDS), Kind.INTEGER)
    | {XSD.dateTimeStamp: Kind.DATE_TIME}
    | dict.fromkeys(TEMPORAL_DATATYPES, Kind.TEMPORAL)
)

# Kernels know a datatype by its row in these tables. Row 0 stands for all that are not listed.
row_of = list(_KINDS).index
KIND_OF_ROW = np.array(list(_KINDS.values()), np.uint8)
RANGE_OF_ROW = np.array([INTEGER_BOUNDS.get(datatype, (-math.inf, math.inf)) for datatype in _KINDS], np.float64)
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
