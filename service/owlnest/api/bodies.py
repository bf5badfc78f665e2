"""Reading what a request sends, never more of it than the limits allow."""

import io
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import lru_cache
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, NamedTuple, TypeVar, cast
from urllib.parse import parse_qsl

from pydantic import BaseModel, ValidationError
from python_multipart.multipart import parse_options_header
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from owlnest.api.problems import invalid
from owlnest.catalog.errors import StorageError
from owlnest.errors import InputError, SizeLimitError
from owlnest.graph.readers import Upload
from owlnest.limits import MEBIBYTE, Limits

_Model = TypeVar("_Model", bound=BaseModel)
Parameters = tuple[tuple[str, str], ...]

FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"

_BYTES_PER_CHARACTER = 12  # Four bytes of UTF-8, each written as %XX; or a surrogate pair in JSON.
_ROOM_FOR_PARAMETERS = 1 << 16


class ContentType(NamedTuple):
    media_type: str
    charset: str


class _PartsParser(MultiPartParser):
    """Starlette's own takes a body that was cut short for one with fewer parts."""

    ended = False

    def on_end(self) -> None:
        self.ended = True


@lru_cache(maxsize=64)
def content_type(header: str | None) -> ContentType:
    media_type, parameters = parse_options_header(header)
    charset = parameters.get(b"charset", b"utf-8")
    return ContentType(media_type.decode("latin-1").lower(), charset.decode("latin-1").lower())


def parse_parameters(text: str) -> Parameters:
    """The parameters of a URL or a form."""
    try:
        return tuple(parse_qsl(text, keep_blank_values=True, errors="strict"))
    except UnicodeDecodeError:
        raise InputError("A parameter is not percent-encoded UTF-8.") from None


def validated(model: type[_Model], value: object) -> _Model:
    try:
        return model.model_validate_json(value) if isinstance(value, str) else model.model_validate(value)
    except ValidationError as error:
        raise invalid(error.errors()) from None


async def read_text(request: Request, limits: Limits) -> str:
    """A body that holds a query or an update."""
    if _is_compressed(request):
        raise HTTPException(415, "Only documents may be compressed. Send this body without Content-Encoding.")
    too_long = "The request is too long for a query of `max_query_length` characters. Shorten it, or raise that limit."
    most = _BYTES_PER_CHARACTER * limits.max_query_length + _ROOM_FOR_PARAMETERS
    body = b"".join([chunk async for chunk in _chunks(request, most, too_long)])
    charset = content_type(request.headers.get("content-type")).charset
    if charset not in ("utf-8", "utf8") and not (body.isascii() and b"\0" not in body):
        raise HTTPException(415, f"The body's charset is {charset!r}. Send UTF-8.")
    try:
        return body.decode().removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise InputError(f"The body is not UTF-8, at byte {error.start}. Send UTF-8.") from None


async def read_json(request: Request, model: type[_Model], limits: Limits) -> _Model:
    media_type = content_type(request.headers.get("content-type")).media_type
    if media_type not in ("application/json", ""):
        raise HTTPException(415, f"This route takes JSON, not {media_type!r}. Set Content-Type: application/json.")
    return validated(model, await read_text(request, limits))


@asynccontextmanager
async def received_uploads(request: Request, limits: Limits) -> AsyncIterator[list[Upload]]:
    """The body as one document, or the parts of a multipart body. Large ones wait in temporary files."""
    too_large = f"The upload is larger than {limits.max_upload_mb} MiB. Send it in parts, or raise `max_upload_mb`."
    chunks = _chunks(request, limits.max_upload_mb * MEBIBYTE, too_large)
    media_type = content_type(request.headers.get("content-type")).media_type
    receive = _receive_parts if media_type == MULTIPART else _receive_body
    async with AsyncExitStack() as files:
        try:
            uploads = await receive(request, chunks, files)
        except OSError as error:
            raise StorageError(f"The upload could not be kept in the temporary folder: {error.strerror}.") from error
        yield uploads


async def _receive_body(request: Request, chunks: AsyncGenerator[bytes], files: AsyncExitStack) -> list[Upload]:
    _is_compressed(request)  # The readers know gzip by its content; this refuses the other codings.
    spool = UploadFile(cast(BinaryIO, files.enter_context(SpooledTemporaryFile(MEBIBYTE))))  # noqa: SIM115
    async for chunk in chunks:
        await spool.write(chunk)
    await spool.seek(0)
    return [Upload("upload", spool.file, request.headers.get("content-type"))]


async def _receive_parts(request: Request, chunks: AsyncGenerator[bytes], files: AsyncExitStack) -> list[Upload]:
    if _is_compressed(request):
        raise HTTPException(415, "A multipart body cannot be compressed as a whole. Compress the files in it.")
    parser = _PartsParser(request.headers, chunks)
    try:
        form = await parser.parse()
    except MultiPartException as error:
        raise InputError(f"The multipart body cannot be read: {error.message}") from None
    files.push_async_callback(form.close)
    if not parser.ended:
        raise InputError("The multipart body stops before its closing boundary. Send all of it.")
    uploads = [
        Upload(field, io.BytesIO(part.encode()), None)
        if isinstance(part, str)
        else Upload(part.filename or field, part.file, part.content_type)
        for field, part in form.multi_items()
        if (part if isinstance(part, str) else part.filename or part.size)  # Not a field that was left blank.
    ]
    if not uploads:
        raise InputError("The multipart body holds no document. Attach at least one file.")
    return uploads


def _is_compressed(request: Request) -> bool:
    coding = request.headers.get("content-encoding", "identity").lower()
    if coding not in ("identity", "gzip", "x-gzip"):
        raise HTTPException(415, f"The Content-Encoding {coding!r} is not supported. Use gzip, or none.")
    return coding != "identity"


async def _chunks(request: Request, most: int, too_large: str) -> AsyncGenerator[bytes]:
    if int(request.headers.get("content-length", 0)) > most:
        raise SizeLimitError(too_large)
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > most:
            raise SizeLimitError(too_large)
        yield chunk
