"""The datatypes whose values SPARQL's operators know."""

import math
from enum import IntEnum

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
    STRING = 10
    TAGGED = 11
    """A string with a language."""
    MALFORMED = 12
    """A number or a boolean whose lexical form its datatype does not allow."""
    OTHER = 13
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

KINDS = {datatype: kind for kind, datatype in DATATYPES.items()} | dict.fromkeys(INTEGER_RANGES, Kind.INTEGER)
