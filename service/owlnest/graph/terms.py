"""The term dictionary: each term's text has one number, and all other code works on the numbers."""

import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl
from numba import int64, uint64
from numba.extending import intrinsic

from owlnest.errors import SizeLimitError
from owlnest.graph.arrays import NO_TERM, Bytes, Ids, Mask, Offsets, as_ids, copy_into, kernel, loop_kernel, prefetch
from owlnest.limits import Budget

IRI, BLANK, LITERAL = b'<_"'
"""What `Terms.kinds` returns: the first byte of a term's text."""

_NEWLINE = ord("\n")
_AHEAD = 24
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)
_MAX_TERMS = 1 << 30  # An edge's label is twice its predicate's number, and must fit 31 bits.
# Too small to take a term, so they are never written to, and every query's overlay can start from them.
_NO_ROOM: tuple[Bytes, Offsets, Ids] = np.empty(0, np.uint8), np.zeros(1, np.int64), np.full(1, NO_TERM, np.int32)


class Terms:
    """An append-only numbering of terms, held in three arrays so that kernels can read it.

    Term i is `data[offsets[i]:offsets[i + 1] - 1]`, followed by a line break. `slots` is an open-addressing hash table
    of term numbers. A dictionary that others can see is never added to: add to its `fork` or its `overlay`.
    """

    def __init__(self, below: "Terms | None" = None) -> None:
        self._below = below
        self._first = 0 if below is None else len(below)
        self._count = 0
        self._data, self._offsets, self._slots = _NO_ROOM
        self._spare_room = threading.Lock()

    def __len__(self) -> int:
        return self._first + self._count

    @property
    def nbytes(self) -> int:
        return int(self._offsets[self._count]) + 8 * self._count + self._slots.nbytes

    def fork(self) -> "Terms":
        """A copy to add to. The first fork costs nothing: it takes over the unused end of these arrays."""
        fork = Terms(self._below)
        fork._count = self._count
        if self._spare_room.acquire(blocking=False):
            fork._data, fork._offsets, fork._slots = self._data, self._offsets, self._slots
        else:
            fork._data, fork._offsets = self._data.copy(), self._offsets.copy()
            fork._slots = np.where(self._slots < self._count, self._slots, np.int32(NO_TERM))
        return fork

    def overlay(self) -> "Terms":
        """A dictionary for one query: these terms, then the ones that the query mentions or computes."""
        return Terms(self) if self._below is None else self.fork()

    def id(self, term: str) -> int:
        """The term's number, or NO_TERM."""
        return int(self.find(*_lines([term]))[0])

    def add(self, term: str) -> int:
        return int(self.add_spans(*_lines([term]))[0])

    def ids(self, terms: Iterable[str] | pl.Series) -> Ids:
        return self.find(*_lines(terms))

    def add_all(self, terms: Iterable[str] | pl.Series) -> Ids:
        """Numbers for all these terms, new ones where needed. A null gets NO_TERM."""
        return self.add_spans(*_lines(terms))

    def find(self, text: Bytes, starts: Offsets, stops: Offsets) -> Ids:
        """The number of each term `text[starts[i]:stops[i]]`, or NO_TERM."""
        ids = _find(self._data, self._offsets, self._slots, self._count, text, starts, stops)
        if self._below is None:
            return ids
        return np.where(ids == NO_TERM, self._below.find(text, starts, stops), ids + self._first)

    def add_spans(self, text: Bytes, starts: Offsets, stops: Offsets) -> Ids:
        """The number of each term `text[starts[i]:stops[i]]`, new where needed. An empty span gets NO_TERM."""
        ids = np.full(len(starts), NO_TERM, np.int32) if self._below is None else self._below.find(text, starts, stops)
        done, spans = 0, (text, starts, stops, _hashes(text, starts, stops))
        while True:
            done, self._count = _add(
                self._data, self._offsets, self._slots, self._count, self._first, *spans, ids, done
            )
            if done == len(ids):
                return ids
            self._make_room(int(stops[done] - starts[done]) + 1)

    def spans(self) -> tuple[Bytes, Offsets, Offsets]:
        """All terms in order, as the arguments of `add_spans`. Of an overlay, only those that it added."""
        return self._data, self._offsets[: self._count], self._offsets[1 : self._count + 1] - 1

    def starting_with(self, prefix: str) -> Ids:
        """Those of the terms in `spans` whose text starts so."""
        found = _starting_with(*self.spans(), np.frombuffer(bytearray(prefix, "utf-8"), np.uint8))
        return as_ids(np.flatnonzero(found) + self._first)

    def text(self, term: int) -> str:
        if self._below is not None and term < self._first:
            return self._below.text(term)
        start, stop = self._offsets[term - self._first : term - self._first + 2]
        return self._data[start : stop - 1].tobytes().decode()

    def gather(self, ids: Ids, budget: Budget | None = None) -> tuple[Bytes, Offsets]:
        """These terms as consecutive lines, and where each starts. NO_TERM gives an empty line."""
        below, ids = self._below or self, as_ids(ids)
        starts, places = np.zeros(len(ids) + 1, np.int64), np.empty(len(ids), np.int64)
        _locate(below._offsets, self._offsets, self._first, ids, places, starts)
        if budget:
            budget.reserve(int(starts[-1]))
        lines = np.empty(starts[-1], np.uint8)
        _copy_lines(below._data, self._data, self._first, ids, places, starts, lines)
        return lines, starts

    def text_list(self, ids: Ids) -> list[str]:
        """The terms' texts; NO_TERM gives the empty string."""
        return self.gather(ids)[0].tobytes().decode().split("\n")[:-1]

    def texts(self, ids: Ids) -> pl.Series:
        """The terms' texts; NO_TERM gives null."""
        if not len(ids):
            return pl.Series(dtype=pl.String)
        return pl.read_lines(self.gather(ids)[0].tobytes()).to_series().replace("", None)

    def kinds(self, ids: Ids) -> Bytes:
        """IRI, BLANK or LITERAL for each term, and 0 for NO_TERM."""
        kinds = np.zeros(len(ids), np.uint8)
        own = ids >= self._first
        kinds[own] = self._data[self._offsets[ids[own] - self._first]]
        if self._below is not None:
            kinds[~own] = self._below.kinds(ids[~own])
        return kinds

    def _make_room(self, size: int) -> None:
        """Grow whichever array cannot take one more term of this many bytes."""
        if len(self) >= _MAX_TERMS:
            raise SizeLimitError(f"A knowledge base holds at most {_MAX_TERMS} distinct terms.")
        used = int(self._offsets[self._count])
        if used + size > len(self._data):
            self._data = _grown(self._data[:used], 2 * (used + size) + 4096)
        if self._count + 1 == len(self._offsets):
            self._offsets = _grown(self._offsets, 2 * self._count + 128)
        if 2 * (self._count + 1) > len(self._slots):
            slots = np.full(max(4 * len(self._slots), 256), NO_TERM, np.int32)
            _rehash(self._data, self._offsets, self._count, slots)
            self._slots = slots


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    grown = np.empty(size, array.dtype)
    grown[: len(array)] = array
    return grown


def _lines(terms: Iterable[str] | pl.Series) -> tuple[Bytes, Offsets, Offsets]:
    """The terms' bytes and their spans."""
    texts = terms.cast(pl.String).fill_null("").to_list() if isinstance(terms, pl.Series) else terms
    text = np.frombuffer(bytearray("\n".join([*texts, ""]), "utf-8"), np.uint8)
    return text, *_line_spans(text)


@kernel
def _line_spans(text: Bytes) -> tuple[Offsets, Offsets]:
    stops = np.flatnonzero(text == _NEWLINE)
    starts = np.zeros(len(stops), np.int64)
    for line in range(1, len(stops)):
        starts[line] = stops[line - 1] + 1
    return starts, stops


@intrinsic  # type: ignore[untyped-decorator]
def _word(_typing: Any, text: Any, position: Any) -> Any:
    """The eight bytes from `text[position]` on, as one number. A slice would do, but is reference counted."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.gep(context.make_array(text)(context, builder, arguments[0]).data, [arguments[1]])
        word = context.get_value_type(signature.return_type)
        return builder.load(builder.bitcast(address, word.as_pointer()), align=1)

    return uint64(text, int64), generate


@loop_kernel
def _hash(text: Bytes, start: int, stop: int) -> int:
    """Eight bytes at a time, each word multiplied in and folded down. The last word may overlap the one before."""
    code = np.uint64(stop - start)
    if stop - start < 8:
        for position in range(start, stop):
            code = code << np.uint64(8) | np.uint64(text[position])
    else:
        for position in range(start, stop, 8):
            code = (code ^ _word(text, min(position, stop - 8))) * _SCRAMBLER
            code ^= code >> np.uint64(32)
    return int(np.int64((code * _SCRAMBLER) >> np.uint64(32)))


@kernel
def _hashes(text: Bytes, starts: Offsets, stops: Offsets) -> Offsets:
    codes = np.empty(len(starts), np.int64)
    for span in range(len(starts)):
        codes[span] = _hash(text, starts[span], stops[span])
    return codes


@loop_kernel
def _same(one: Bytes, one_start: int, other: Bytes, other_start: int, size: int) -> bool:
    difference = np.uint64(0)
    if size < 8:
        for place in range(size):
            difference |= np.uint64(one[one_start + place] ^ other[other_start + place])
    else:
        for place in range(0, size, 8):
            difference |= _word(one, one_start + min(place, size - 8)) ^ _word(
                other, other_start + min(place, size - 8)
            )
    return not difference


@loop_kernel
def _slot(data: Bytes, offsets: Offsets, slots: Ids, count: int, text: Bytes, start: int, stop: int, code: int) -> int:
    """The slot that holds the term, or else the free one for it. Terms that a fork added count as absent."""
    slot = code & (len(slots) - 1)
    while NO_TERM < slots[slot] < count:
        stored, size = offsets[slots[slot]], stop - start
        if offsets[slots[slot] + 1] == stored + size + 1 and _same(data, stored, text, start, size):
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def _find(data: Bytes, offsets: Offsets, slots: Ids, count: int, text: Bytes, starts: Offsets, stops: Offsets) -> Ids:
    ids = np.empty(len(starts), np.int32)
    for span in range(len(starts)):
        start, stop = starts[span], stops[span]
        found = slots[_slot(data, offsets, slots, count, text, start, stop, _hash(text, start, stop))]
        ids[span] = found if found < count else NO_TERM
    return ids


@loop_kernel
def _add(
    data: Bytes,
    offsets: Offsets,
    slots: Ids,
    count: int,
    first: int,
    text: Bytes,
    starts: Offsets,
    stops: Offsets,
    codes: Offsets,
    ids: Ids,
    done: int,
) -> tuple[int, int]:
    """Fill the gaps in `ids[done:]` until an array is full. Returns how far it came, and the new count of terms."""
    mask = len(slots) - 1
    for span in range(done, len(starts)):
        if span + _AHEAD < len(starts):
            # A look-up reads a slot, then an offset, then the text. Each is fetched some spans before the next.
            prefetch(slots, codes[span + _AHEAD] & mask)
            prefetch(offsets, slots[codes[span + _AHEAD // 2] & mask])
            prefetch(data, offsets[max(slots[codes[span + _AHEAD // 4] & mask], 0)])
        start, stop = starts[span], stops[span]
        if ids[span] != NO_TERM or start == stop:
            continue
        slot = _slot(data, offsets, slots, count, text, start, stop, codes[span])
        if slots[slot] == NO_TERM:
            end = offsets[count] + stop - start
            if end >= len(data) or count + 1 == len(offsets) or 2 * (count + 1) > len(slots):
                return span, count
            copy_into(text[start:stop], data[offsets[count] :])
            data[end], offsets[count + 1] = _NEWLINE, end + 1
            slots[slot] = count
            count += 1
        ids[span] = first + slots[slot]
    return len(starts), count


@loop_kernel
def _rehash(data: Bytes, offsets: Offsets, count: int, slots: Ids) -> None:
    for term in range(count):
        slot = _hash(data, offsets[term], offsets[term + 1] - 1) & (len(slots) - 1)
        while slots[slot] != NO_TERM:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = term


@loop_kernel
def _locate(below_offsets: Offsets, offsets: Offsets, first: int, ids: Ids, places: Offsets, starts: Offsets) -> None:
    """Fill in where each term lies in its own dictionary, and where its line will start."""
    for row in range(len(ids)):
        holder, term = (offsets, ids[row] - first) if ids[row] >= first else (below_offsets, ids[row])
        prefetch(below_offsets, ids[min(row + _AHEAD, len(ids) - 1)])
        places[row] = holder[max(term, 0)]
        starts[row + 1] = starts[row] + (1 if term == NO_TERM else holder[term + 1] - holder[term])


@loop_kernel
def _copy_lines(
    below_data: Bytes, data: Bytes, first: int, ids: Ids, places: Offsets, starts: Offsets, lines: Bytes
) -> None:
    for row in range(len(ids)):
        ahead = places[min(row + _AHEAD, len(ids) - 1)]
        prefetch(below_data, ahead)
        prefetch(below_data, ahead + 64)
        holder, stop = data if ids[row] >= first else below_data, starts[row + 1] - 1
        copy_into(holder[places[row] : places[row] + stop - starts[row]], lines[starts[row] :])
        lines[stop] = _NEWLINE


@kernel
def _starting_with(text: Bytes, starts: Offsets, stops: Offsets, prefix: Bytes) -> Mask:
    found = np.empty(len(starts), np.bool_)
    for span in range(len(starts)):
        shared, longest = 0, min(len(prefix), stops[span] - starts[span])
        while shared < longest and text[starts[span] + shared] == prefix[shared]:
            shared += 1
        found[span] = shared == len(prefix)
    return found
