"""N-Triples and N-Quads at the speed of a scan. All bulk data comes through here, whatever its syntax.

A kernel takes the lines that are plainly valid and already canonical. It never refuses anything: every other line
is left to Oxigraph's parser, so the two together accept just what that parser does.
"""

import re
import string
from collections.abc import Iterable

import numpy as np
import pyoxigraph

from owlnest.errors import DocumentError
from owlnest.graph.arrays import Bytes, Ids, Offsets, kernel, loop_kernel
from owlnest.graph.dataset import NO_QUADS, Quads
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import XSD

RDF_STAR = "RDF-star's quoted triples and annotations are not supported. Describe the statement with rdf:Statement."

_BATCH_BYTES = 1 << 20
_PARSER_PLACE = re.compile(r"^Parser error (at|between) .*?: ")


class QuadCollector:
    """A binary file to write N-Quads to, in pieces of any size.

    With `width` 3 it takes N-Triples only. Its errors give a place if the lines are `numbered` as the document's are.
    """

    def __init__(self, width: int = 4, *, numbered: bool = True) -> None:
        self._numbered = numbered
        self.terms = Terms()
        self._width = width
        self._parts = [NO_QUADS]
        self._pending = bytearray()
        self._line_count = 0

    def write(self, piece: bytes) -> int:
        self._pending += piece
        if len(self._pending) >= _BATCH_BYTES and b"\n" in piece:
            self._take(self._pending.rindex(b"\n") + 1)
        return len(piece)

    def flush(self) -> None:
        """Part of being a file. The last lines are taken by `quads`."""

    def quads(self) -> Quads:
        self._pending += b"\n"
        self._take(len(self._pending))
        return np.concatenate(self._parts)

    def add(self, quads: Iterable[pyoxigraph.Quad]) -> None:
        """The slow way in, term by term."""
        self._parts.append(self.terms.add_all(_text(term) for quad in quads for term in quad).reshape(-1, 4))

    def _take(self, size: int) -> None:
        block, self._pending = self._pending, self._pending[size:]
        text = np.frombuffer(block, np.uint8, size)
        starts, stops, unusual, line_count = _split(text, self._width)
        self._parts.append(self.terms.add_spans(text, starts, stops).reshape(-1, 4))
        if len(unusual):
            lines = [block[start:stop] for _, start, stop in unusual.tolist()]
            self._parse(lines, (unusual[:, 0] + self._line_count + 1).tolist())
        self._line_count += line_count

    def _parse(self, lines: list[bytearray], numbers: list[int]) -> None:
        syntax = pyoxigraph.RdfFormat.N_QUADS if self._width == 4 else pyoxigraph.RdfFormat.N_TRIPLES
        if self._fault(b"".join(lines), syntax) is None:
            return
        # Each line stands alone, so one of them fails alone.
        for number, line in zip(numbers, lines, strict=True):
            if fault := self._fault(bytes(line), syntax):
                place = (number + (fault.line or 1) - 1, fault.column or 1) if self._numbered else (None, None)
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
_SHORTEST_LINE = len("_:a<a:>_:a.\n")
_UNUSUAL = -1


@kernel
def _split(text: Bytes, width: int) -> tuple[Offsets, Offsets, Offsets, int]:
    """Split UTF-8 text that ends with a line break.

    Returns the starts and the stops of four terms for each plain line (an empty span for the unnamed graph), a row
    (line, start, stop) for each other line, and the count of lines. No scan passes a line break.
    """
    starts = np.empty(4 * (len(text) // _SHORTEST_LINE + 1), np.int64)
    stops, unusual = np.empty(len(starts), np.int64), np.empty((len(text) // 2, 3), np.int64)
    filled = unusual_count = line = 0
    position = int(np.int64(0))  # For a literal 0, Numba would compile each scanner once more.
    while position < len(text):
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
        line, position = line + 1, position + 1
    return starts[:filled], stops[:filled], unusual[:unusual_count], line


@loop_kernel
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


@loop_kernel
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


@loop_kernel
def _language_end(text: Bytes, start: int) -> int:
    """Only tags like `en` and `en-gb`."""
    stop = _skip(text, start, _LOWER)
    if not 2 <= stop - start <= 3:
        return _UNUSUAL
    if text[stop] == _HYPHEN and _skip(text, stop + 1, _LOWER) == stop + 3:
        stop += 3
    return stop if _CLASSES[text[stop]] & _SPACE else _UNUSUAL


@loop_kernel
def _skip(text: Bytes, position: int, byte_class: int) -> int:
    # An unsigned index spares the check for a negative one.
    while _CLASSES[text[np.uint64(position)]] & byte_class:
        position += 1
    return position


@loop_kernel
def _ends_with(text: Bytes, stop: int, ending: Bytes) -> bool:
    shared = 0
    while shared < min(len(ending), stop) and text[stop - 1 - shared] == ending[len(ending) - 1 - shared]:
        shared += 1
    return shared == len(ending)
