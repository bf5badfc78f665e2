"""The parts of the OpenAPI document that hold for every route: errors, and the key."""

from functools import cache
from typing import Any

from fastapi import FastAPI

from owlnest.api.problems import PROBLEM_JSON
from owlnest.api.schemas import Problem
from owlnest.api.settings import Settings

_ERRORS = {
    "400": "A bad query, document or parameter",
    "401": "The key is missing or wrong",
    "403": "Read-only, or asked from another origin or under another host name",
    "404": "No such knowledge base",
    "406": "None of the formats in `Accept` is offered",
    "409": "The knowledge base is inconsistent",
    "413": "A size limit was passed",
    "415": "The body's type is not supported",
    "503": "The time ran out, the queue is full, or the disk cannot be used",
}
_TAGS = {
    "Queries": "Plain JSON, for web apps.",
    "Knowledge bases": "Begin with PUT: it creates `sandbox`, which the other examples of writes work on.",
    "SPARQL Protocol": "For existing clients.",
    "Default knowledge base": "Short routes for `default`. If it is served from files, it refuses writes.",
    "Operation": "For monitoring.",
}
_KEY = {"type": "http", "scheme": "bearer", "description": "The server's OWLNEST_API_KEY, if it has one."}


def complete_openapi(app: FastAPI, settings: Settings) -> None:
    generate = app.openapi

    @cache
    def document() -> dict[str, Any]:
        document = generate()
        document["tags"] = [{"name": name, "description": meaning} for name, meaning in _TAGS.items()]
        document["components"]["schemas"]["Problem"] = Problem.model_json_schema()
        document["components"]["securitySchemes"] = {"key": _KEY}
        # The empty requirement makes the key optional. Swagger UI sends it all the same, once it has it.
        document["security"] = [{"key": []}] if settings.protect_reads else [{"key": []}, {}]
        for path, operations in document["paths"].items():
            for operation in operations.values():
                if path == "/health":
                    operation["security"] = []
                else:
                    operation["responses"] |= {status: _problem(meaning) for status, meaning in _ERRORS.items()}
        return document

    app.openapi = document  # type: ignore[method-assign]


def _problem(meaning: str) -> dict[str, Any]:
    return {"description": meaning, "content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}}}
