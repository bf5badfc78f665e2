"""From a file's bytes to UTF-8 text: unzipping, encodings, the size limit and progress."""

import codecs
import gzip
import re
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import BinaryIO

from owlnest.errors import DocumentError
from owlnest.graph.cores import started
from owlnest.graph.spans import count_lines

_BLOCK_BYTES = 1 << 20
_GZIP_MAGIC = b"\x1f\x8b"
# Longer marks come first. Without a mark, the zero bytes of the first two ASCII characters tell.
_MARKED_ENCODINGS = (
    (re.compile(rb"\xff\xfe\0\0|\0\0\xfe\xff"), "utf-32"),
    (re.compile(rb"\xff\xfe|\xfe\xff"), "utf-16"),
    (re.compile(rb"\xef\xbb\xbf"), "utf-8-sig"),
    (re.compile(rb"([\t-~]\0){2}"), "utf-16-le"),
    (re.compile(rb"(\0[\t-~]){2}"), "utf-16-be"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w.:-]+)""", re.IGNORECASE)

Meter = Callable[[int, int], None]
"""Is told how many bytes have been read: as stored, and once unzipped. It may raise, to stop the reading."""


@dataclass(frozen=True)
class Source:
    """A file or an upload. It can be read more than once, but by one reader at a time."""

    name: str
    base: str
    """What relative IRIs are resolved against."""
    file: BinaryIO
    media_type: str | None
    meter: Meter

    @cached_property
    def head(self) -> str:
        """How the text begins. Bytes that cannot be decoded are no error yet."""
        return self._start.decode(self._encoding, "replace")

    def blocks(self) -> AbstractContextManager[Iterator[bytes]]:
        """The text in valid UTF-8, cut anywhere between characters."""
        if len(self._start) < _BLOCK_BYTES:
            return closing(_transcoded([self._start], self._encoding))
        return closing(_read_ahead(_transcoded(self._unzipped(), self._encoding)))

    def text(self) -> str:
        """All of the text, with any kind of line end as a line feed."""
        with self.blocks() as blocks:
            return b"".join(blocks).decode().replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def _start(self) -> bytes:
        return next(self._unzipped(), b"")

    @cached_property
    def _encoding(self) -> str:
        for mark, encoding in _MARKED_ENCODINGS:
            if mark.match(self._start):
                return encoding
        if in_text := _XML_ENCODING.match(self._start):
            return _unmarked_encoding(in_text[1].decode())
        in_header = _CHARSET.search(self.media_type or "")
        return _unmarked_encoding(in_header[1]) if in_header else "utf-8"

    def _unzipped(self) -> Iterator[bytes]:
        self.file.seek(0)
        zipped = self.file.read(2) == _GZIP_MAGIC
        self.file.seek(0)
        stream = gzip.GzipFile(fileobj=self.file, mode="rb") if zipped else self.file
        size = 0
        try:
            for block in iter(partial(stream.read, _BLOCK_BYTES), b""):
                size += len(block)
                self.meter(self.file.tell(), size)
                yield block
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise DocumentError(f"The gzip data is damaged or cut short: {error}.") from None


class BlockFile:
    """Blocks as a file, for a parser to read. Each is only fetched once the one before is used up."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._block, self._position = b"", 0

    def read(self, size: int) -> bytes:
        if self._position >= len(self._block):
            self._block, self._position = next(self._blocks, b""), 0
        self._position += size
        return self._block[self._position - size : self._position]


def error_at(message: str, text: str, position: int) -> DocumentError:
    line_start = text.rfind("\n", 0, position) + 1
    return DocumentError(message, line=text.count("\n", 0, position) + 1, column=position - line_start + 1)


def _unmarked_encoding(declared: str) -> str:
    """The codec for text that declares this encoding, and that begins as ASCII would."""
    try:
        like_ascii = b"<?xml \\u0041+".decode(declared, "replace") == "<?xml \\u0041+"
    except (LookupError, UnicodeError):
        raise DocumentError(f"The encoding {declared} is unknown. Save the file as UTF-8.", line=1) from None
    # Editors convert from UTF-16 and leave the declaration as it was.
    return codecs.lookup(declared).name if like_ascii else "utf-8"


def _transcoded(blocks: Iterable[bytes], encoding: str) -> Generator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for block in chain(blocks, [b""]):
        try:
            as_it_is = encoding == "utf-8" and block.isascii() and not decoder.getstate()[0]
            text = block if as_it_is else decoder.decode(block, final=not block).encode()
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(error.encoding, "replace")
            raise DocumentError(
                f"The byte 0x{error.object[error.start]:02X} is not valid {error.encoding.upper()}. "
                "Save the file as UTF-8.",
                line=line + before.count("\n"),
                column=len(before) - before.rfind("\n"),
            ) from None
        line += count_lines(text)
        yield text


def _read_ahead(blocks: Iterator[bytes]) -> Generator[bytes]:
    """The same blocks, each read and unzipped on another core while the caller works on the one before."""
    with ThreadPoolExecutor(1, "read-ahead") as reader:
        coming = started(reader, lambda: next(blocks, None))
        while (block := coming()) is not None:
            coming = started(reader, lambda: next(blocks, None))
            yield block
