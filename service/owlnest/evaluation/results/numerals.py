"""Finding the numbers and booleans that a format can write bare, without quotes or datatype."""

import numpy as np

from owlnest.evaluation.functions.datatypes import INTEGER_RANGES, KINDS, Kind
from owlnest.evaluation.results.cells import SHAPE, TAG_START, TAG_STOP, VALUE_START, VALUE_STOP, Cells, Shape
from owlnest.graph.arrays import Bytes, copy_into, inlined, kernel
from owlnest.graph.vocabulary import XSD

_PLUS, _MINUS, _POINT, _ZERO, _ONE, _NINE = b"+-.019"
_TRUE, _FALSE = (np.array(list(word), np.uint8) for word in (b"true", b"false"))

# JSON's readers hold numbers as doubles, which keep these integers and this many digits of a decimal.
_EXACT_INTEGER = 2**53
_EXACT_DIGITS = 15
_DOUBLE_MAGNITUDE = 308

# Row i describes datatype i. Row 0 stands for all datatypes that are not listed.
_DATATYPES = ["<>", *KINDS]
_NAMES = np.array([datatype[1:-1].encode() for datatype in _DATATYPES]).view(np.uint8).reshape(len(_DATATYPES), -1)
_NAME_LENGTHS = np.count_nonzero(_NAMES, axis=1)
_KINDS = np.array([KINDS.get(datatype, Kind.OTHER) for datatype in _DATATYPES])
_RANGES = np.array(
    [INTEGER_RANGES.get(datatype, (0, 0)) for datatype in _DATATYPES], np.float64
).clip(-_EXACT_INTEGER, _EXACT_INTEGER).astype(np.int64)  # fmt: skip
_INTEGER, _DECIMAL, _DOUBLE, _BOOLEAN = map(_DATATYPES.index, (XSD.integer, XSD.decimal, XSD.double, XSD.boolean))


@kernel
def mark_turtle_numerals(text: Bytes, cells: Cells) -> None:
    """Mark the literals that Turtle and TSV read back as the same term from their lexical form alone."""
    for cell in range(len(cells)):
        if cells[cell, SHAPE] != Shape.TYPED:
            continue
        value = text[cells[cell, VALUE_START] : cells[cell, VALUE_STOP]]
        datatype = _datatype(text[cells[cell, TAG_START] : cells[cell, TAG_STOP]])
        valid, _, point, exponent = _scan(value)
        if not valid:
            bare = datatype == _BOOLEAN and (_equal(value, _TRUE) or _equal(value, _FALSE))
        elif exponent < len(value):
            bare = datatype == _DOUBLE
        else:
            bare = datatype == _INTEGER if point == exponent else datatype == _DECIMAL and point + 1 < exponent
        if bare:
            cells[cell, SHAPE] = Shape.BARE.value


@kernel
def mark_numbers(text: Bytes, cells: Cells) -> None:
    """Mark the literals of a numeric datatype that are written in digits."""
    for cell in range(len(cells)):
        if cells[cell, SHAPE] == Shape.TYPED:
            kind = _KINDS[_datatype(text[cells[cell, TAG_START] : cells[cell, TAG_STOP]])]
            if kind <= Kind.DOUBLE and _scan(text[cells[cell, VALUE_START] : cells[cell, VALUE_STOP]])[0]:
                cells[cell, SHAPE] = Shape.BARE.value


@kernel
def respell_as_json(text: Bytes, cells: Cells) -> None:
    """Mark the numbers and booleans that JSON carries without loss, and rewrite them in place in its syntax."""
    for cell in range(len(cells)):
        if cells[cell, SHAPE] != Shape.TYPED:
            continue
        start, stop = cells[cell, VALUE_START], cells[cell, VALUE_STOP]
        value = text[start:stop]
        datatype = _datatype(text[cells[cell, TAG_START] : cells[cell, TAG_STOP]])
        if datatype == _BOOLEAN:
            if len(value) == 1 and _ZERO <= value[0] <= _ONE:
                # The word overwrites the datatype, which is no longer needed.
                word = _TRUE if value[0] == _ONE else _FALSE
                copy_into(word, text[start:])
                cells[cell, SHAPE], cells[cell, VALUE_STOP] = Shape.BARE.value, start + len(word)
            elif _equal(value, _TRUE) or _equal(value, _FALSE):
                cells[cell, SHAPE] = Shape.BARE.value
        elif _KINDS[datatype] <= Kind.DOUBLE and _fits_a_double(value, datatype):
            cells[cell, SHAPE], cells[cell, VALUE_START] = (
                Shape.BARE.value,
                start - 1 + _respell(text[start - 1 : stop]),
            )


@kernel
def _datatype(name: Bytes) -> int:
    for datatype in range(1, len(_NAMES)):
        if len(name) == _NAME_LENGTHS[datatype] and _equal(name, _NAMES[datatype, : len(name)]):
            return datatype
    return 0


@kernel
def _equal(one: Bytes, other: Bytes) -> bool:
    difference = len(one) ^ len(other)
    for position in range(min(len(one), len(other))):
        difference |= one[position] ^ other[position]
    return not difference


@inlined
def _after_sign(value: Bytes, position: int) -> int:
    signed = position < len(value) and value[position] in (_PLUS, _MINUS)
    return position + 1 if signed else position


@inlined
def _after_digits(value: Bytes, position: int) -> int:
    while position < len(value) and _ZERO <= value[position] <= _NINE:
        position += 1
    return position


@kernel
def _scan(value: Bytes) -> tuple[bool, int, int, int]:
    """Whether this is a numeral, and where its digits, its point and its exponent start, or would start."""
    first = _after_sign(value, 0)
    point = _after_digits(value, first)
    exponent = _after_digits(value, point + 1) if point < len(value) and value[point] == _POINT else point
    valid = first < point or point + 1 < exponent
    if exponent < len(value):
        power = _after_sign(value, exponent + 1)
        valid &= value[exponent] | 0x20 == ord("e") and power < _after_digits(value, power) == len(value)
    return valid, first, point, exponent


@kernel
def _integer(value: Bytes) -> int:
    """The value of a signed run of digits, capped just beyond the integers that a double keeps."""
    size = 0
    for digit in value[_after_sign(value, 0) :]:
        size = min(10 * size + digit - _ZERO, _EXACT_INTEGER + 1)
    return -size if len(value) and value[0] == _MINUS else size


@kernel
def _fits_a_double(value: Bytes, datatype: int) -> bool:
    """Whether this is a well-formed number of its datatype, and one that a reader of JSON would not change."""
    valid, first, point, exponent = _scan(value)
    if not valid:
        return False
    if _KINDS[datatype] == Kind.INTEGER:
        return point == len(value) and bool(_RANGES[datatype, 0] <= _integer(value) <= _RANGES[datatype, 1])
    last = exponent
    while first < last and value[first] <= _ZERO:
        first += 1
    while first < last and value[last - 1] <= _ZERO:
        last -= 1
    magnitude = point - first + _integer(value[exponent + 1 :])
    if _KINDS[datatype] == Kind.DECIMAL:
        digits = last - first - (1 if first < point < last else 0)
        return exponent == len(value) and digits <= _EXACT_DIGITS and -_DOUBLE_MAGNITUDE < magnitude <= _EXACT_DIGITS
    return magnitude <= _DOUBLE_MAGNITUDE


@kernel
def _respell(room: Bytes) -> int:
    """Respell the numeral `room[1:]` with no plus, no leading zero and no lone point. Returns where it then starts."""
    _, first, point, exponent = _scan(room[1:])
    negative, first, point, exponent = room[1] == _MINUS, first + 1, point + 1, exponent + 1
    while first + 1 < point and room[first] == _ZERO:
        first += 1
    if first == point:
        first -= 1
        room[first] = _ZERO
    elif point + 1 == exponent:
        for position in range(point, first, -1):
            room[position] = room[position - 1]
        first += 1
    if negative:
        first -= 1
        room[first] = _MINUS
    return first
