"""Creating, filling, exporting and deleting knowledge bases."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO

from fastapi import Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from owlnest.api.bodies import MULTIPART, received_uploads
from owlnest.api.negotiation import negotiate
from owlnest.api.routing import Routes, content, json_response
from owlnest.api.schemas import Listing, Report, WriteReport
from owlnest.api.service import name_in, service_of
from owlnest.catalog.catalog import Available, Entry, Unavailable, Written
from owlnest.catalog.errors import StorageError
from owlnest.evaluation.results import MEDIA_TYPES, QUAD_FORMATS, write_quads
from owlnest.graph.dataset import Dataset, Document
from owlnest.graph.readers import read_uploads
from owlnest.limits import MEBIBYTE, Budget

_TAG = "Knowledge bases"
_EXAMPLE_DOCUMENT = """@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

:Doctor rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :advisor ; owl:someValuesFrom :Doctor ] .
:riemann a :Doctor ; :advisor :gauss .
"""
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}
_DOCUMENTS = {
    "text/turtle": {"schema": {"type": "string"}, "example": _EXAMPLE_DOCUMENT},
    MULTIPART: {"schema": {"type": "object", "properties": {"files": _FILES}, "required": ["files"]}},
    "application/octet-stream": {"schema": _FILES["items"]},
}
_EXPORT_FORMATS = tuple(QUAD_FORMATS)
_NAMED_GRAPH_FORMATS_FIRST = tuple(dict.fromkeys(["trig", "nquads", *QUAD_FORMATS]))

routes = Routes()


@routes.add("GET", "/kbs", tag=_TAG, response_model=list[Listing])
async def list_knowledge_bases(request: Request) -> Response:
    """All knowledge bases, by name."""
    service = service_of(request)
    listings = (_listing(name, entry, service.access.read_only) for name, entry in service.catalog.entries().items())
    return JSONResponse([listing.model_dump() for listing in listings])


@routes.add("GET", "/kbs/{name}", tag=_TAG, response_model=Report)
async def report(request: Request) -> Response:
    """What was loaded, whether it is consistent, and what was left out."""
    return json_response(Report.model_validate(service_of(request).catalog.snapshot(name_in(request)).report))


@routes.add(
    "PUT",
    "/kbs/{name}",
    tag=_TAG,
    body=_DOCUMENTS,
    example_name="sandbox",
    response_model=WriteReport,
    responses={200: {"description": "Replaced"}, 201: {"description": "Created", "model": WriteReport}},
)
async def create_or_replace(request: Request) -> Response:
    """Load the body, or the files of a multipart body, in place of all that the knowledge base held."""
    return await _load(request, writable_name(request), service_of(request).catalog.replace)


@routes.add("DELETE", "/kbs/{name}", tag=_TAG, example_name="sandbox", status_code=204)
async def delete(request: Request) -> Response:
    """Delete the knowledge base, also from the data folder."""
    service, name = service_of(request), writable_name(request)
    budget = service.budget()
    await service.writers.run(partial(service.catalog.delete, name, budget), budget, request.receive)
    return Response(status_code=204)


@routes.add("POST", "/kbs/{name}/data", tag=_TAG, body=_DOCUMENTS, example_name="sandbox", response_model=WriteReport)
async def add_documents(request: Request) -> Response:
    """Add the body, or the files of a multipart body: all of them or, if one is bad, none."""
    catalog, name = service_of(request).catalog, writable_name(request)
    catalog.snapshot(name)  # An unknown name is refused before the upload, not after it.
    return await _load(request, name, catalog.add)


@routes.add(
    "GET", "/kbs/{name}/data", tag=_TAG, response_class=Response, responses={200: {"content": content(_EXPORT_FORMATS)}}
)
async def export(request: Request) -> Response:
    """All that was asserted. Formats without graph names give the union of the graphs."""
    service = service_of(request)
    dataset, budget = service.catalog.snapshot(name_in(request)).dataset, Budget.untimed(service.limits)
    offered = _NAMED_GRAPH_FORMATS_FIRST if len(dataset.placements) else _EXPORT_FORMATS
    format = negotiate(request.headers.get("accept"), offered)
    file = await service.readers.run(partial(_exported, dataset, format, budget), budget, request.receive)
    headers = {"Content-Length": str(file.tell()), "Vary": "Accept"}
    return StreamingResponse(_drain(file), headers=headers, media_type=MEDIA_TYPES[format])


def writable_name(request: Request) -> str:
    """The knowledge base that the request is about, once it is clear that the request may write to it."""
    service, name = service_of(request), name_in(request)
    service.access.check_write(request.headers)
    service.catalog.check_writable(name)
    return name


def write_response(written: Written) -> Response:
    report = WriteReport.model_validate(written.after)
    report.warnings = list(written.warnings)
    if not report.consistent:
        was_so = written.before is not None and not written.before.consistent
        report.warnings.append(
            ("The knowledge base is still inconsistent." if was_so else "This made the knowledge base inconsistent.")
            + " Until it is repaired, a query with reasoning gets 409 and the facts and axioms that clash."
        )
    return json_response(report, 200 if written.before else 201)


async def _load(request: Request, name: str, write: Callable[[str, Iterable[Document], Budget], Written]) -> Response:
    service = service_of(request)
    async with received_uploads(request, service.limits) as uploads:
        budget = Budget.untimed(service.limits)  # The limit on an upload is its size.
        documents = read_uploads(uploads, max_bytes=service.limits.max_upload_mb * MEBIBYTE)
        return write_response(
            await service.writers.run(partial(write, name, documents, budget), budget, request.receive)
        )


def _listing(name: str, entry: Entry, all_read_only: bool) -> Listing:
    match entry:
        case Available(_, report, read_only):
            triples, consistent = report.triples, report.consistent
            return Listing(name=name, read_only=read_only or all_read_only, triples=triples, consistent=consistent)
        case Unavailable(cause):
            return Listing(name=name, read_only=all_read_only, error=cause)


def _exported(dataset: Dataset, format: str, budget: Budget) -> IO[bytes]:
    """The whole export is written before any of it is sent, so that a failure is an error and not a short 200."""
    file = SpooledTemporaryFile(16 * MEBIBYTE)  # noqa: SIM115
    try:
        for chunk in write_quads(dataset.terms, dataset.quads(), format, dataset.prefixes):
            budget.check()
            file.write(chunk)
        file.flush()
    except OSError as error:
        raise StorageError(f"The export could not be kept in the temporary folder: {error.strerror}.") from error
    return file


def _drain(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(MEBIBYTE):
            yield chunk
