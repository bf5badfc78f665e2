"""Documents that a client sent. Reading them never touches the file system."""

import codecs
import io
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO, NamedTuple
from urllib.parse import quote, unquote

from owlnest.errors import DocumentError, SizeLimitError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.batch import Batch, blaming
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.syntax import is_catalog
from owlnest.limits import MEBIBYTE

UPLOAD_BASE = "http://owlnest.invalid/"
"""An upload's relative IRIs are resolved as if it lay here, under the last part of its name."""


class Upload(NamedTuple):
    name: str
    content: BinaryIO
    media_type: str | None = None


def read_uploads(uploads: Iterable[Upload], *, max_bytes: int) -> Iterator[Document]:
    """The documents among the uploads. `max_bytes` bounds their total size, as sent and once unzipped."""
    batch, sizes, documents = Batch(), dict[int, int](), []

    def meter(number: int, stored: int, unzipped: int) -> None:
        sizes[number] = max(sizes.get(number, 0), stored, unzipped)
        if sum(sizes.values()) > max_bytes:
            raise SizeLimitError(
                f"The upload is larger than {max_bytes / MEBIBYTE:g} MiB, as sent or once unzipped. "
                "Send it in parts, or raise `max_upload_mb`."
            )

    for number, (name, content, media_type) in enumerate(uploads):
        file = content if content.seekable() else io.BytesIO(content.read(max_bytes + 1))
        source = Source(name, _location(name), file, media_type, partial(meter, number))
        with blaming(name):
            if is_catalog(source):
                batch.add_catalog(source, relocated=_among_uploads)
            else:
                documents.append(source)
    if sizes and not documents:
        raise DocumentError("A catalog only says where imports are. Send an ontology as well.")
    for source in documents:
        yield from batch.read(source)
    yield from batch.rest()


def read_text(text: str, media_type: str = "text/turtle") -> Document:
    content = text.encode(errors="surrogatepass")
    # The mark overrides whatever encoding the text declares.
    upload = Upload("text", io.BytesIO(codecs.BOM_UTF8 + content.removeprefix(codecs.BOM_UTF8)), media_type)
    (document,) = read_uploads([upload], max_bytes=sys.maxsize)
    return document


def _among_uploads(uri: str) -> str:
    return _location(unquote(uri)) if uri.startswith((UPLOAD_BASE, "file:")) else uri


def _location(name: str) -> str:
    """Browsers send a file's name without its folder, so only that counts."""
    return UPLOAD_BASE + quote(name.replace("\\", "/").rpartition("/")[2], errors="replace")
