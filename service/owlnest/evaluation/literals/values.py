"""What terms mean to SPARQL's operators, as arrays."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owlnest.evaluation.literals.cells import (
    SHAPE,
    TAG_START,
    TAG_STOP,
    VALUE_START,
    VALUE_STOP,
    Cells,
    Shape,
    span_texts,
)
from owlnest.evaluation.literals.datatypes import KIND_OF_ROW, Kind, find_datatype
from owlnest.evaluation.literals.moments import read_moment
from owlnest.evaluation.literals.numerals import LONG, read_boolean, read_number
from owlnest.graph.arrays import Bytes, Mask, kernel
from owlnest.ontology.values import INTEGER_BOUNDS

Floats = NDArray[np.float64]
Smalls = NDArray[np.int16]

_KIND_OF_SHAPE = np.array([Kind.ERROR, Kind.IRI, Kind.BLANK, Kind.STRING, Kind.TAGGED], np.uint8)


class Values(NamedTuple):
    kinds: Bytes
    numbers: Floats
    """The nearest double of a number, 0 or 1 for a boolean, the instant of a date or dateTime, and otherwise 0."""
    scales: Smalls
    """The digits after the point of an integer or decimal; LONG if `numbers` cannot stand for the value; else 0."""
    zones: Smalls
    """The time zone of a date or dateTime."""


def is_numeric(kinds: Bytes) -> Mask:
    return (kinds >= Kind.INTEGER.value) & (kinds <= Kind.DOUBLE.value)


def rounded_to_kind(numbers: Floats, kinds: Bytes) -> Floats:
    """The numbers, in single precision where the kind is FLOAT."""
    single = kinds == Kind.FLOAT.value
    if not single.any():
        return numbers
    with np.errstate(over="ignore"):
        return np.where(single, numbers.astype(np.float32), numbers)


def read_values(text: Bytes, cells: Cells) -> Values:
    kinds, numbers, scales, zones = _read(text, cells)
    long = np.flatnonzero(scales == LONG)
    if len(long := long[is_numeric(kinds[long])]):
        numbers[long] = list(map(float, span_texts(text, cells[long], VALUE_START)))
        scales[long[kinds[long] >= Kind.FLOAT]] = 0
        integers = long[kinds[long] == Kind.INTEGER]
        kinds[integers[_out_of_range(text, cells[integers])]] = Kind.MALFORMED
    return Values(kinds, rounded_to_kind(numbers, kinds), scales, zones)


def _out_of_range(text: Bytes, integers: Cells) -> list[bool]:
    ranges = (INTEGER_BOUNDS[f"<{datatype}>"] for datatype in span_texts(text, integers, TAG_START))
    values = map(Decimal, span_texts(text, integers, VALUE_START))
    return [not least <= value <= greatest for value, (least, greatest) in zip(values, ranges, strict=True)]


@kernel
def _read(text: Bytes, cells: Cells) -> tuple[Bytes, Floats, Smalls, Smalls]:
    """The arrays of `Values`, but with long numbers left unread."""
    kinds, numbers = np.empty(len(cells), np.uint8), np.zeros(len(cells), np.float64)
    scales, zones = np.zeros(len(cells), np.int16), np.zeros(len(cells), np.int16)
    for cell in range(len(cells)):
        if cells[cell, SHAPE] != Shape.TYPED:
            kinds[cell] = _KIND_OF_SHAPE[cells[cell, SHAPE]]
            continue
        lexical = text[cells[cell, VALUE_START] : cells[cell, VALUE_STOP]]
        datatype = find_datatype(text[cells[cell, TAG_START] : cells[cell, TAG_STOP]])
        kind = kinds[cell] = KIND_OF_ROW[datatype]
        if kind <= Kind.DOUBLE:
            valid, numbers[cell], scales[cell] = read_number(lexical, datatype)
            kinds[cell] = kind if valid else Kind.MALFORMED.value
        elif kind == Kind.BOOLEAN:
            numbers[cell] = read_boolean(lexical)
            kinds[cell] = kind if numbers[cell] >= 0 else Kind.MALFORMED.value
        elif kind <= Kind.DATE:
            valid, numbers[cell], zones[cell], finer = read_moment(lexical, kind == Kind.DATE_TIME)
            kinds[cell], scales[cell] = kind if valid else Kind.TEMPORAL.value, LONG if finer else 0
    return kinds, numbers, scales, zones
