"""Writing rows of terms by template. A format is data, and one kernel writes them all."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owlnest.evaluation.literals.cells import (
    BACKSLASH,
    SHAPE,
    TAG_START,
    VALUE_START,
    Cells,
    Shape,
    cut_terms,
)
from owlnest.graph.arrays import Bytes, Ids, Offsets, copy_bytes, inlined, loop_kernel, offsets_of
from owlnest.graph.cores import Conveyor
from owlnest.graph.terms import Terms
from owlnest.limits import Budget

_FIRST_BLOCK_CELLS = 64
_BLOCK_BYTES = 1 << 20  # A block's text stays in the processor's cache from gathering to writing.
_BLOCKS_ON_ONE_CORE = 3

# The pieces of text that the kernel copies: one for each byte of a value, four around cells, and then three for each
# column and shape, which are what a template has before, between and after its two holes.
_ROW_START, _BETWEEN_CELLS, _ROW_END, _BETWEEN_ROWS, _TEMPLATES = range(256, 261)
_SHAPES = len(Shape)
# What fills a hole, as the column of `Cells` where its span starts.
_HOLES = {"$value": VALUE_START, "$tag": TAG_START}
_NO_HOLE, _OMITTED = 0, -1

_UNESCAPED = np.arange(256, dtype=np.uint8)
_UNESCAPED[list(b"btnfr")] = list(b"\b\t\n\f\r")


@dataclass(frozen=True, eq=False)
class Layout:
    """How a format writes rows."""

    templates: Mapping[Shape, str]
    """The text of a cell. `$name` is its variable, `$value` its value, and `$tag` its language or datatype.

    A shape that is not listed is left out, along with its separator.
    """
    by_column: Mapping[str, Mapping[Shape, str]] = field(default_factory=dict)
    """Other templates for the columns with these names."""
    row_start: str = ""
    between_cells: str = ""
    row_end: str = ""
    between_rows: str = ""
    escapes: Mapping[str, str] | None = None
    """Replacements for ASCII characters in values. With None, values keep the escapes of N-Triples and JSON."""
    passes: Sequence[Callable[[Bytes, Cells], None]] = ()
    """Run in order over each block, to mark the shapes that only this format has."""


class _Pieces(NamedTuple):
    """A layout for some columns, as the kernel reads it."""

    text: Bytes
    offsets: Offsets
    """Piece i is `text[offsets[i]:offsets[i + 1]]`."""
    holes: NDArray[np.int64]
    """`holes[column, shape]` says what fills the two holes of that template."""
    row_size: int
    """The most bytes that the pieces add to a row."""
    growth: int
    """The most bytes that one byte of a term becomes."""


def write_rows(layout: Layout, names: tuple[str, ...], rows: Ids, terms: Terms, budget: Budget) -> Iterator[memoryview]:
    """The text of a matrix of terms, which has a column for each name, in blocks."""
    pieces, offsets, holes, row_size, growth = _compile(layout, names)
    step = _FIRST_BLOCK_CELLS // (len(names) + 1) + 1

    def written(part: slice) -> memoryview:
        nonlocal step
        block = rows[part]
        text, starts = terms.gather(block.ravel(), budget)
        cells = cut_terms(text, starts)
        for mark in layout.passes:
            mark(text, cells)
        out = np.empty(len(block) * row_size + len(text) * growth, np.uint8)
        end = _fill(text, cells, len(block), part.start > 0, pieces, offsets, holes, layout.escapes is not None, out)
        # Terms may be megabytes long, so each block is sized by one before it.
        step = len(block) * _BLOCK_BYTES // (end + len(text) + 1) + 1
        return out.data[:end]

    def parts() -> Iterator[slice]:
        first = 0
        while first < len(rows):
            yield (part := slice(first, first + step))
            first = part.stop

    if len(rows) <= step:
        return iter([written(slice(0, step))] if len(rows) else [])
    remaining = parts()
    return chain(map(written, islice(remaining, _BLOCKS_ON_ONE_CORE)), Conveyor(written).over(remaining))


@lru_cache(maxsize=256)
def _compile(layout: Layout, names: tuple[str, ...]) -> _Pieces:
    escapes = {ord(character): text.encode() for character, text in (layout.escapes or {}).items()}
    pieces = [escapes.get(byte, bytes([byte])) for byte in range(256)]
    pieces += [text.encode() for text in (layout.row_start, layout.between_cells, layout.row_end, layout.between_rows)]
    holes = np.full((len(names), _SHAPES, 2), _OMITTED, np.int64)
    for column, name in enumerate(names):
        templates = layout.by_column.get(name, layout.templates)
        for shape in Shape:
            parts = [*re.split(r"(\$value|\$tag)", templates.get(shape, "")), "", "", "", ""]
            pieces += [part.replace("$name", name).encode() for part in parts[0:5:2]]
            if shape in templates:
                holes[column, shape] = [_HOLES.get(part, _NO_HOLE) for part in parts[1:4:2]]
    lengths = np.array([len(piece) for piece in pieces])
    cell_sizes = lengths[_TEMPLATES:].reshape(len(names), _SHAPES, 3).sum(axis=2).max(axis=1) + lengths[_BETWEEN_CELLS]
    row_size = int(lengths[_ROW_START:_TEMPLATES].sum() + cell_sizes.sum())
    text = np.frombuffer(bytearray().join(pieces), np.uint8)
    return _Pieces(text, offsets_of(lengths), holes, row_size, int(lengths[:_ROW_START].max()))


@loop_kernel
def _fill(
    text: Bytes,
    cells: Cells,
    row_count: int,
    continued: bool,
    pieces: Bytes,
    offsets: Offsets,
    holes: NDArray[np.int64],
    unescape: bool,
    out: Bytes,
) -> int:
    """Write `cells`, which lie row by row, and return where they end. `continued` says that rows came before."""
    end = 0
    for row in range(row_count):
        if row or continued:
            end = _put_piece(pieces, offsets, _BETWEEN_ROWS, out, end)
        end = _put_piece(pieces, offsets, _ROW_START, out, end)
        opening = True
        for column in range(len(holes)):
            cell = row * len(holes) + column
            shape = cells[cell, SHAPE]
            if holes[column, shape, 0] == _OMITTED:
                continue
            if not opening:
                end = _put_piece(pieces, offsets, _BETWEEN_CELLS, out, end)
            opening = False
            piece = _TEMPLATES + 3 * (column * _SHAPES + shape)
            end = _put_piece(pieces, offsets, piece, out, end)
            for place in range(2):
                hole = holes[column, shape, place]
                if hole == _NO_HOLE:
                    break
                if unescape:
                    end = _put_escaped(text[cells[cell, hole] : cells[cell, hole + 1]], pieces, offsets, out, end)
                else:
                    end = _put(text, cells[cell, hole], cells[cell, hole + 1], out, end)
                end = _put_piece(pieces, offsets, piece + place + 1, out, end)
        end = _put_piece(pieces, offsets, _ROW_END, out, end)
    return end


@inlined
def _put(source: Bytes, start: int, stop: int, out: Bytes, end: int) -> int:
    if stop - start == 1:
        out[np.uint64(end)] = source[np.uint64(start)]
    elif start < stop:
        copy_bytes(source, start, out, end, stop - start)
    return end + stop - start


@inlined
def _put_piece(pieces: Bytes, offsets: Offsets, piece: int, out: Bytes, end: int) -> int:
    return _put(pieces, offsets[np.uint64(piece)], offsets[np.uint64(piece + 1)], out, end)


@loop_kernel
def _put_escaped(value: Bytes, pieces: Bytes, offsets: Offsets, out: Bytes, end: int) -> int:
    """Undo the backslash escapes of a value, and write the piece for each of its bytes."""
    position = 0
    while position < len(value):
        code = np.int64(value[position])
        position += 1
        if code == BACKSLASH and value[position] == ord("u"):
            code = np.int64(0)
            for digit in value[position + 1 : position + 5]:
                code = 16 * code + (digit & 0xF) + 9 * (digit >> 6)
            position += 5
            if code > 0x7F:  # Only U+FFFE and U+FFFF are escaped beyond ASCII, and both take three bytes of UTF-8.
                out[end], out[end + 1] = 0xE0 | code >> 12, 0x80 | code >> 6 & 0x3F
                code, end = 0x80 | code & 0x3F, end + 2
        elif code == BACKSLASH:
            code = np.int64(_UNESCAPED[value[position]])
            position += 1
        if offsets[code + 1] - offsets[code] == 1:
            out[end] = pieces[offsets[code]]
            end += 1
        else:
            end = _put_piece(pieces, offsets, int(code), out, end)
    return end
