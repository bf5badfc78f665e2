"""N-Triples and N-Quads at the speed of a scan. All bulk data comes through here, whatever its syntax.

A kernel takes the lines that are plainly valid and already canonical. It never refuses anything: every other line
is left to Oxigraph's parser, so the two together accept just what that parser does.
"""

import re
import string
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import pyoxigraph

from owlnest.errors import DocumentError
from owlnest.graph.arrays import Bytes, Ids, Offsets, inlined, kernel, loop_kernel
from owlnest.graph.cores import Conveyor
from owlnest.graph.dataset import Quads
from owlnest.graph.spans import Spans, count_lines
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import XSD

RDF_STAR = "RDF-star's quoted triples and annotations are not supported. Describe the statement with rdf:Statement."

_BATCH_BYTES = 1 << 22
_PARSER_PLACE = re.compile(r"^Parser error (at|between) .*?: ")


class _Batch(NamedTuple):
    """Whole lines, split. All but numbering their terms can be done for several batches at once."""

    spans: Spans
    """Four for each plain line."""
    unusual: list[tuple[int, bytearray]]
    """The other lines, each with its place in the batch."""
    line_count: int


def _batch(lines: bytearray, width: int) -> _Batch:
    text = np.frombuffer(lines, np.uint8)
    line_count = count_lines(text)
    starts, stops, unusual = _split(text, line_count, width)
    others = [(line, lines[start:stop]) for line, start, stop in unusual.tolist()]
    return _Batch(Spans.within(text, starts, stops), others, line_count)


class QuadCollector:
    """A binary file to write N-Quads to, in pieces of any size.

    With `width` 3 it takes N-Triples only. Its errors give a place if the lines are `numbered` as the document's are.
    """

    def __init__(self, width: int = 4, *, numbered: bool = True) -> None:
        self._numbered = numbered
        self.terms = Terms()
        self._width = width
        self._quads = bytearray()  # It grows in place, where an array would be copied.
        self._batches = Conveyor(partial(_batch, width=width))
        self._pending = bytearray()
        self._line_count = 0

    def write(self, piece: bytes) -> int:
        self._pending += piece
        if len(self._pending) >= _BATCH_BYTES and b"\n" in piece:
            lines, size = self._pending, self._pending.rindex(b"\n") + 1
            self._pending = lines[size:]
            del lines[size:]
            self._take(self._batches.put(lines))
        return len(piece)

    def flush(self) -> None:
        """Part of being a file. The last lines are taken by `quads`."""

    def quads(self) -> Quads:
        last = _batch(self._pending + b"\n", self._width)
        self._take([*self._batches.rest(), last])
        return np.frombuffer(self._quads, np.int32).reshape(-1, 4)

    def add(self, quads: Iterable[pyoxigraph.Quad]) -> None:
        """The slow way in, term by term."""
        self._quads += self.terms.add_all(_text(term) for quad in quads for term in quad).data

    def _take(self, batches: Iterable[_Batch]) -> None:
        for spans, unusual, line_count in batches:
            self._quads += self.terms.add_spans(spans).data
            if unusual:
                self._parse(unusual)
            self._line_count += line_count

    def _parse(self, lines: list[tuple[int, bytearray]]) -> None:
        syntax = pyoxigraph.RdfFormat.N_QUADS if self._width == 4 else pyoxigraph.RdfFormat.N_TRIPLES
        if self._fault(b"".join(line for _, line in lines), syntax) is None:
            return
        # Each line stands alone, so one of them fails alone.
        for before, line in lines:
            if fault := self._fault(bytes(line), syntax):
                number = self._line_count + before + (fault.line or 1)
                place = (number, fault.column or 1) if self._numbered else (None, None)
                raise DocumentError(fault.message, line=place[0], column=place[1])

    def _fault(self, lines: bytes, syntax: pyoxigraph.RdfFormat) -> DocumentError | None:
        """Add the lines, or else say why not."""
        try:
            self.add(pyoxigraph.parse(defused(lines), syntax))
        except (SyntaxError, MemoryError) as error:
            return parser_error(error)
        except DocumentError as error:
            return error
        return None


def defused(text: bytes) -> bytes:
    """The same Turtle, except that `<<` is a syntax error outside strings and comments.

    Oxigraph overflows its stack on deeply nested quoted triples, so it must not get to read any.
    """
    return text.replace(b"<<", rb"<\u003C")


def parser_error(error: SyntaxError | MemoryError) -> DocumentError:
    """Oxigraph's complaint as Owlnest's."""
    if isinstance(error, MemoryError):
        return DocumentError(f"A single term is too long to parse: {error}.")
    message = _PARSER_PLACE.sub("", error.msg)
    if message == "Invalid IRI code point '<'":
        message = f"An IRI holds '<', or this is a quoted triple. {RDF_STAR}"
    return DocumentError(message, line=error.lineno, column=error.offset)


def _text(term: object) -> str:
    match term:
        case pyoxigraph.DefaultGraph():
            return ""
        case pyoxigraph.Literal() if term.direction is not None:
            raise DocumentError(f"The literal {term} has a base direction, which is not supported. Leave it out.")
    return str(term)


# The classes of a byte, as bits. Past ASCII they hold only what is allowed whatever bytes follow.
_LETTER, _LOWER, _DIGIT, _HEX, _SCHEME, _HOST, _PATH, _LABEL, _STRING, _ESCAPE, _SPACE = 1 << np.arange(11)


def _byte_classes() -> Ids:
    alphanumeric = (string.ascii_letters + string.digits).encode()
    host = alphanumeric + b"-._~!$&'()*+,;=" + bytes([*range(0x80, 0xC0), *range(0xC3, 0xEE)])
    members = {
        _LETTER: string.ascii_letters.encode(),
        _LOWER: string.ascii_lowercase.encode(),
        _DIGIT: string.digits.encode(),
        _HEX: string.hexdigits.encode(),
        _SCHEME: alphanumeric + b"+-.",
        _HOST: host,
        _PATH: host + b":@/?",
        _LABEL: alphanumeric + b"_",
        _STRING: bytes(byte for byte in range(0x20, 0x100) if byte not in b'"\\\x7f\xef'),
        _ESCAPE: b'"\\bfnrt',
        _SPACE: b" \t",
    }
    classes = np.zeros(256, np.int32)
    for bit, allowed in members.items():
        classes[list(allowed)] |= bit
    return classes


_CLASSES = _byte_classes()
_LESS, _GREATER, _QUOTE, _BACKSLASH, _COLON, _SLASH, _HASH, _PERCENT = b'<>"\\:/#%'
_UNDERSCORE, _AT, _CARET, _HYPHEN, _DOT, _RETURN, _NEWLINE = b"_@^-.\r\n"
_STRING_TYPE = np.frombuffer(f'"^^{XSD.string}'.encode(), np.uint8)
_STRING_ENDING = np.frombuffer(b"String>", np.uint8)
_UNUSUAL = -1


@kernel
def _split(text: Bytes, line_count: int, width: int) -> tuple[Offsets, Offsets, Offsets]:
    """Split UTF-8 text that ends with a line break.

    Returns the starts and the stops of four terms for each plain line (an empty span for the unnamed graph), and a row
    (line, start, stop) for each other line. No scan passes a line break.
    """
    starts, stops = np.empty(4 * line_count, np.int64), np.empty(4 * line_count, np.int64)
    unusual = np.empty((line_count, 3), np.int64)
    filled = unusual_count = 0
    position = int(np.int64(0))  # For a literal 0, Numba would compile each scanner once more.
    for line in range(line_count):
        line_start, term_count = position, 0
        starts[filled + 3] = stops[filled + 3] = 0
        for place in range(width):
            stop = _term_end(text, position, place)
            if stop == _UNUSUAL:
                break
            implicit_type = len(_STRING_TYPE) - 1 if place == 2 and _ends_with(text, stop, _STRING_TYPE) else 0
            starts[filled + place], stops[filled + place] = position, stop - implicit_type
            position, term_count = _skip(text, stop, _SPACE), place + 1
        complete = term_count >= 3 and text[position] == _DOT
        if complete:
            position = _skip(text, position + 1, _SPACE)
            position += text[position] == _RETURN
        if complete and text[position] == _NEWLINE:
            filled += 4
        elif text[line_start] != _NEWLINE:
            while text[position] != _NEWLINE:
                position += 1
            unusual[unusual_count, 0], unusual[unusual_count, 1] = line, line_start
            unusual[unusual_count, 2] = position + 1
            unusual_count += 1
        position += 1
    return starts[:filled], stops[:filled], unusual[:unusual_count]


@inlined
def _term_end(text: Bytes, start: int, place: int) -> int:
    """Where the term stops that starts here, in this place of a quad; or _UNUSUAL."""
    if text[start] == _QUOTE and place == 2:
        return _literal_end(text, start)
    if text[start] == _UNDERSCORE and text[start + 1] == _COLON and place != 1:
        stop = _skip(text, start + 2, _LABEL)
        return stop if stop > start + 2 and _CLASSES[text[stop]] & _SPACE else _UNUSUAL
    return _iri_end(text, start)


@loop_kernel
def _iri_end(text: Bytes, start: int) -> int:
    if text[start] != _LESS or not _CLASSES[text[start + 1]] & _LETTER:
        return _UNUSUAL
    position = _skip(text, start + 1, _SCHEME)
    if text[position] != _COLON:
        return _UNUSUAL
    if text[position + 1] == _SLASH and text[position + 2] == _SLASH:
        position = _skip(text, position + 3, _HOST)
        if text[position] == _COLON:
            position = _skip(text, position + 1, _DIGIT)
        if text[position] != _SLASH and text[position] != _HASH and text[position] != _GREATER:
            return _UNUSUAL
    in_fragment = False
    while True:
        position = _skip(text, position, _PATH)
        if text[position] == _HASH and not in_fragment:
            in_fragment = True
        elif not (text[position] == _PERCENT and _skip(text, position + 1, _HEX) >= position + 3):
            return position + 1 if text[position] == _GREATER else _UNUSUAL
        position += 1


@inlined
def _literal_end(text: Bytes, start: int) -> int:
    position = _skip(text, start + 1, _STRING)
    while text[position] == _BACKSLASH and _CLASSES[text[position + 1]] & _ESCAPE:
        position = _skip(text, position + 2, _STRING)
    if text[position] != _QUOTE:
        return _UNUSUAL
    if text[position + 1] == _AT:
        return _language_end(text, position + 2)
    if text[position + 1] == _CARET and text[position + 2] == _CARET:
        stop = _iri_end(text, position + 3)
        # Without a tag, rdf:langString and rdf:dirLangString are errors.
        return _UNUSUAL if _ends_with(text, stop, _STRING_ENDING) else stop
    return position + 1


@inlined
def _language_end(text: Bytes, start: int) -> int:
    """Only tags like `en` and `en-gb`."""
    stop = _skip(text, start, _LOWER)
    if not 2 <= stop - start <= 3:
        return _UNUSUAL
    if text[stop] == _HYPHEN and _skip(text, stop + 1, _LOWER) == stop + 3:
        stop += 3
    return stop if _CLASSES[text[stop]] & _SPACE else _UNUSUAL


@inlined
def _skip(text: Bytes, position: int, byte_class: int) -> int:
    while _CLASSES[text[np.uint64(position)]] & byte_class:
        position += 1
    return position


@inlined
def _ends_with(text: Bytes, stop: int, ending: Bytes) -> bool:
    shared = 0
    while shared < min(len(ending), stop) and text[stop - 1 - shared] == ending[len(ending) - 1 - shared]:
        shared += 1
    return shared == len(ending)
