"""Terms cut into the parts that result formats arrange: a shape, a value, and a language or datatype."""

import re
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from owlnest.errors import QueryError
from owlnest.graph.arrays import Bytes, Offsets, inlined, kernel
from owlnest.graph.terms import BLANK, IRI

Cells = NDArray[np.int64]
"""One row for each term of a text: its shape, the span of its value, and the span of its language or datatype.

A value has no brackets, quotes or `_:` around it, and still has its backslash escapes.
"""
SHAPE, VALUE_START, VALUE_STOP, TAG_START, TAG_STOP = range(5)


class Shape(IntEnum):
    """Chooses a cell's template. `cut_terms` gives the first six; the rest are for a format to mark."""

    UNBOUND = 0
    IRI = 1
    BLANK = 2
    STRING = 3
    TAGGED = 4
    TYPED = 5
    BARE = 6
    """A number or boolean that needs no quotes."""
    QUOTED = 7
    """A field of CSV that needs quotes."""
    FORMULA = 8
    """Text that a spreadsheet would compute."""


BACKSLASH, _QUOTE, _AT = b'\\"@'


def _byte_set(members: bytes) -> NDArray[np.bool_]:
    return np.isin(np.arange(256), list(members))


_NEEDS_QUOTES = _byte_set(b",")
_NEEDS_QUOTES_IF_ESCAPED = _byte_set(b'"nr')
_STARTS_FORMULA = _byte_set(b"=+-@")
_ESCAPE = re.compile(rb"\\(?:u....|.)")
_NOT_IN_XML = {rb"\b": 0x8, rb"\f": 0xC} | {rb"\u%04X" % code: code for code in (*range(0x20), 0xFFFE, 0xFFFF)}


@kernel
def cut_terms(text: Bytes, starts: Offsets) -> Cells:
    """The cells of the lines that `Terms.gather` returns."""
    cells = np.zeros((len(starts) - 1, 5), np.int64)
    for cell in range(len(cells)):
        start, stop = starts[cell], starts[cell + 1] - 1
        if start == stop:
            continue
        if text[start] == IRI:
            _set_value(cells, cell, Shape.IRI, start + 1, stop - 1)
        elif text[start] == BLANK:
            _set_value(cells, cell, Shape.BLANK, start + 2, stop)
        else:
            quote = stop - 1
            while text[quote] != _QUOTE:
                quote -= 1
            if quote == stop - 1:
                _set_value(cells, cell, Shape.STRING, start + 1, quote)
            elif text[quote + 1] == _AT:
                _set_value(cells, cell, Shape.TAGGED, start + 1, quote)
                cells[cell, TAG_START], cells[cell, TAG_STOP] = quote + 2, stop
            else:
                _set_value(cells, cell, Shape.TYPED, start + 1, quote)
                cells[cell, TAG_START], cells[cell, TAG_STOP] = quote + 4, stop - 1
    return cells


@inlined
def _set_value(cells: Cells, cell: int, shape: Shape, start: int, stop: int) -> None:
    cells[cell, SHAPE], cells[cell, VALUE_START], cells[cell, VALUE_STOP] = shape.value, start, stop


@kernel
def mark_quoted_fields(text: Bytes, cells: Cells) -> None:
    """Mark values with a comma, a quote or a line break, and empty ones: alone on a line, those would be no row."""
    for cell in range(len(cells)):
        value = text[cells[cell, VALUE_START] : cells[cell, VALUE_STOP]]
        quoted, escaped = cells[cell, SHAPE] != Shape.UNBOUND and not len(value), False
        for byte in value:
            quoted |= _NEEDS_QUOTES_IF_ESCAPED[byte] if escaped else _NEEDS_QUOTES[byte]
            escaped = byte == BACKSLASH and not escaped
        if quoted:
            cells[cell, SHAPE] = Shape.QUOTED.value


@kernel
def mark_formulas(text: Bytes, cells: Cells) -> None:
    """Mark text that starts with `=`, `+`, `-`, `@` or a control character, after any spaces. Bare numbers are safe."""
    for cell in range(len(cells)):
        first, stop = cells[cell, VALUE_START], cells[cell, VALUE_STOP]
        while first < stop and text[first] == ord(" "):
            first += 1
        if first < stop and cells[cell, SHAPE] != Shape.BARE:
            control = text[first] == BACKSLASH and text[first + 1] != BACKSLASH and text[first + 1] != _QUOTE
            if control or _STARTS_FORMULA[text[first]]:
                cells[cell, SHAPE] = Shape.FORMULA.value


def refuse_what_xml_lacks(text: Bytes, _cells: Cells) -> None:
    """XML 1.0 has no way to write most control characters, not even as references."""
    if BACKSLASH in text and (lacking := _NOT_IN_XML.keys() & _ESCAPE.findall(text.data)):
        raise QueryError(
            f"The result holds the character U+{_NOT_IN_XML[min(lacking)]:04X}, which XML cannot carry. "
            "Ask for JSON, CSV or TSV."
        )
