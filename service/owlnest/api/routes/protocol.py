"""The SPARQL 1.1 Protocol."""

import json
from collections.abc import Sequence
from functools import partial

from fastapi import HTTPException, Request, Response

from owlnest.api.negotiation import negotiate
from owlnest.api.operation import QUERY, UPDATE, Operation, read_operation
from owlnest.api.routes.knowledge_bases import writable_name, write_response
from owlnest.api.routing import Json, Routes, content, url_parameter, url_parameters
from owlnest.api.schemas import EXAMPLE_QUERY, RunOptions, WriteReport
from owlnest.api.service import name_in, service_of
from owlnest.api.service_description import describe_service
from owlnest.evaluation.results import GRAPH_FORMATS, MEDIA_TYPES, TABLE_FORMATS, write
from owlnest.graph.dataset import Change
from owlnest.snapshot import Snapshot

COMPLETE_HEADER = "Owlnest-Complete"
WARNINGS_HEADER = "Owlnest-Warnings"

_TAG = "SPARQL Protocol"
_EXAMPLE_UPDATE = "INSERT DATA { :dedekind a :Doctor ; :advisor :gauss }"
_FOR_ROWS, _FOR_GRAPHS = tuple(TABLE_FORMATS), tuple(GRAPH_FORMATS)
# Proxies commonly refuse a response whose headers pass 4 KB.
_MAX_WARNINGS_BYTES = 3000
_MAX_WARNING_LENGTH = 1000
_RESULTS: dict[int | str, Json] = {
    200: {
        "content": content([*_FOR_ROWS, *_FOR_GRAPHS]),
        "headers": {
            COMPLETE_HEADER: {
                "description": "`false` if an axiom or an import that was left out could add a row.",
                "schema": {"type": "string", "enum": ["true", "false"]},
            },
            WARNINGS_HEADER: {"description": "A JSON array of strings, if any.", "schema": {"type": "string"}},
        },
    }
}

routes = Routes()


@routes.add(
    "GET",
    "/kbs/{name}/sparql",
    tag=_TAG,
    parameters=[
        url_parameter("query", "Leave it out for the service description.", {"type": "string"}, example=EXAMPLE_QUERY),
        *url_parameters(RunOptions),
        *QUERY.graph_parameters(),
    ],
    response_class=Response,
    responses=_RESULTS,
)
async def query_by_get(request: Request) -> Response:
    """Answer the query in the URL, in the format that `Accept` asks for."""
    service = service_of(request)
    if operation := await read_operation(request, [QUERY], service.limits):
        return await _answer(request, operation)
    service.catalog.snapshot(name_in(request))
    format = negotiate(request.headers.get("accept"), _FOR_GRAPHS)
    description = describe_service(str(request.url.replace(query="")), format)
    return Response(description, headers={"Vary": "Accept"}, media_type=MEDIA_TYPES[format])


@routes.add(
    "POST",
    "/kbs/{name}/sparql",
    tag=_TAG,
    parameters=[*url_parameters(RunOptions), *QUERY.graph_parameters()],
    body=QUERY.body(EXAMPLE_QUERY),
    response_class=Response,
    responses=_RESULTS,
)
async def query_by_post(request: Request) -> Response:
    """Answer the query in the body or the form. For clients that know one endpoint only, updates work here too."""
    operation = await read_operation(request, [QUERY, UPDATE], service_of(request).limits)
    if operation is None:
        raise HTTPException(400, "The form has no `query`.")
    return await (_answer if operation.kind is QUERY else _apply)(request, operation)


@routes.add(
    "POST",
    "/kbs/{name}/update",
    tag=_TAG,
    parameters=[*url_parameters(RunOptions), *UPDATE.graph_parameters()],
    body=UPDATE.body(_EXAMPLE_UPDATE),
    example_name="sandbox",
    response_model=WriteReport,
)
async def update(request: Request) -> Response:
    """Apply a SPARQL 1.1 Update: all of its operations, or none."""
    writable_name(request)
    operation = await read_operation(request, [UPDATE], service_of(request).limits)
    if operation is None:
        raise HTTPException(400, "The form has no `update`.")
    return await _apply(request, operation)


async def _answer(request: Request, query: Operation) -> Response:
    service, accept = service_of(request), request.headers.get("accept")
    snapshot, budget = service.catalog.snapshot(name_in(request)), service.budget(query.options.timeout)

    def answer() -> Response:
        gives_graph = snapshot.plan(query.text, budget).form in ("construct", "describe")
        format = negotiate(accept, _FOR_GRAPHS if gives_graph else _FOR_ROWS, query.format)
        result = snapshot.query(query.text, query.options.reasoning, budget, graphs=query.graphs)
        headers = {COMPLETE_HEADER: "true" if result.complete else "false", "Vary": "Accept"}
        if result.warnings:
            headers[WARNINGS_HEADER] = _warnings_header(result.warnings)
        return Response(write(result, format, budget), headers=headers, media_type=MEDIA_TYPES[format])

    return await service.readers.run(answer, budget, request.receive)


async def _apply(request: Request, update: Operation) -> Response:
    service, name = service_of(request), writable_name(request)
    budget = service.budget(update.options.timeout)

    def change_for(snapshot: Snapshot) -> Change:
        return snapshot.change_for(update.text, update.options.reasoning, budget, graphs=update.graphs)

    work = partial(service.catalog.change, name, change_for, budget)
    return write_response(await service.writers.run(work, budget, request.receive))


def _warnings_header(warnings: Sequence[str]) -> str:
    """As many warnings as fit, as a JSON array in printable ASCII."""
    kept: list[str] = []
    for warning in warnings:
        shortened = warning if len(warning) <= _MAX_WARNING_LENGTH else f"{warning[:_MAX_WARNING_LENGTH]}…"
        if len(json.dumps([*kept, shortened])) > _MAX_WARNINGS_BYTES:
            kept.append(f"{len(warnings) - len(kept)} more warnings do not fit this header. POST /query gives all.")
            break
        kept.append(shortened)
    return json.dumps(kept)
