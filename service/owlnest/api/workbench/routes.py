"""The workbench's routes. They change with its page, so they are no part of the API and of its OpenAPI document."""

from collections.abc import Callable
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel
from pydantic_core import to_json

from owlnest.api.bodies import read_json
from owlnest.api.routing import GuardedRoute
from owlnest.api.service import name_in, service_of
from owlnest.api.workbench.examples import examples_for
from owlnest.api.workbench.labels import labelled_vocabulary, labels_of
from owlnest.api.workbench.pages import PageRequest, page_of
from owlnest.api.workbench.plain_sparql import Comparison, missed_rows
from owlnest.limits import Budget
from owlnest.snapshot import Snapshot

# Not from `mimetypes`, which on Windows may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FILES = {path.name: path for path in Path(__file__).with_name("static").iterdir() if path.suffix in _MEDIA_TYPES}
_POLICY = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
    *(f"{directive} 'none'" for directive in ("base-uri", "form-action", "frame-ancestors", "trusted-types")),
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

public = APIRouter(include_in_schema=False)
"""The page holds no data, and must load before it can ask for the key."""
guarded = APIRouter(prefix="/workbench/kbs/{name}", route_class=GuardedRoute, include_in_schema=False)


class _Terms(BaseModel):
    terms: list[str]


@public.get("/")
async def index() -> Response:
    return await static_file("index.html")


@public.get("/workbench/static/{name}")
async def static_file(name: str) -> Response:
    if (path := _FILES.get(name)) is None:
        raise HTTPException(404)
    return FileResponse(path, headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])


@guarded.get("/examples")
async def examples(request: Request) -> Response:
    return await _respond(request, lambda snapshot, _: examples_for(snapshot))


@guarded.get("/vocabulary")
async def vocabulary(request: Request) -> Response:
    return await _respond(request, lambda snapshot, budget: labelled_vocabulary(snapshot, _languages(request), budget))


@guarded.post("/labels")
async def labels(request: Request) -> Response:
    terms = (await read_json(request, _Terms, service_of(request).limits)).terms
    return await _respond(request, lambda snapshot, budget: labels_of(terms, snapshot, _languages(request), budget))


@guarded.post("/page")
async def page(request: Request) -> Response:
    asked = await read_json(request, PageRequest, service_of(request).limits)
    return await _respond(request, lambda snapshot, budget: page_of(asked, snapshot, _languages(request), budget))


@guarded.post("/missed")
async def missed(request: Request) -> Response:
    asked = await read_json(request, Comparison, service_of(request).limits)
    return await _respond(request, lambda snapshot, budget: missed_rows(asked, snapshot, budget))


async def _respond(request: Request, work: Callable[[Snapshot, Budget], object]) -> Response:
    """What `work` gives, as JSON. It runs as a query does: among the readers, on the clock."""
    service = service_of(request)
    snapshot, budget = service.catalog.snapshot(name_in(request)), service.budget()
    body = await service.readers.run(lambda: to_json(work(snapshot, budget)), budget, request.receive)
    return Response(body, media_type="application/json")


def _languages(request: Request) -> list[str]:
    """The reader's languages. Browsers list them best first, so the weights add nothing."""
    return [item.partition(";")[0].strip().lower() for item in request.headers.get("accept-language", "").split(",")]
