"""JSON-LD, with its contexts in the document."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyoxigraph
from pyoxigraph import RdfFormat

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.rdf import parse
from owlnest.graph.readers.source import Source, error_at

# Oxigraph's time is quadratic in the depth, and it follows definitions on a stack that can overflow.
_MAX_DEPTH = 400
_TOO_DEEP = f"The JSON is nested more than {_MAX_DEPTH} levels deep. Flatten it."


def read_json_ld(source: Source) -> Document:
    text = source.text()
    is_linked_data = _check(text)
    document = parse(source, [text.encode()], RdfFormat.JSON_LD)
    if not len(document.quads) and not is_linked_data:
        raise DocumentError("This is JSON, but not JSON-LD: no key is an IRI. Add an @context.", line=1, column=1)
    return replace(document, unread=_ill_formed(text, source.base, len(document.quads)))


def _check(text: str) -> bool:
    """Refuse what the parser must not be given. Returns whether the text is empty or uses JSON-LD's keywords."""
    try:
        value = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise DocumentError(f"This is not JSON: {error.msg}.", line=error.lineno, column=error.colno) from None
    except RecursionError:
        raise DocumentError(_TOO_DEEP) from None
    keys: set[str] = set()
    for node in _objects(value):
        keys.update(node)
        contexts = node.get("@context")
        for context in contexts if isinstance(contexts, list) else [contexts]:
            _check_context(context, text)
    return not keys or any(key.startswith("@") for key in keys)


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    level = [value]
    for _ in range(_MAX_DEPTH + 1):
        objects = [item for item in level if isinstance(item, dict)]
        yield from objects
        containers = [*(node.values() for node in objects), *(item for item in level if isinstance(item, list))]
        level = [member for container in containers for member in container if isinstance(member, dict | list)]
        if not level:
            return
    raise DocumentError(_TOO_DEEP)


def _check_context(context: Any, text: str) -> None:
    remote = context.get("@import") if isinstance(context, dict) else context
    if isinstance(remote, str):
        message = f"The context {remote} is remote, and Owlnest fetches nothing. Copy it into the document."
        raise error_at(message, text, max(text.find(f'"{remote}"'), 0))
    if isinstance(context, dict) and len(context) > _MAX_DEPTH:
        uses = {term: _terms_used(term, definition) for term, definition in context.items()}
        reached = set(uses)
        for _ in range(_MAX_DEPTH):
            reached = {used for term in reached for used in uses[term] if used in uses}
        if reached:
            raise DocumentError(f"The context defines terms by each other more than {_MAX_DEPTH} levels deep.")


def _terms_used(term: str, definition: Any) -> set[str]:
    values = [term, *(definition.values() if isinstance(definition, dict) else [definition])]
    names = [value for value in values if isinstance(value, str) and not value.startswith("@")]
    return {*names, *(name.partition(":")[0] for name in names)} - {term}


def _ill_formed(text: str, base: str, count: int) -> tuple[str, ...]:
    """The statements that JSON-LD has a parser pass over because of a bad IRI or language tag.

    A key that the context does not define is no statement: that is how JSON-LD leaves things out on purpose.
    """

    def statements() -> Iterator[pyoxigraph.Quad]:
        quads = pyoxigraph.parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True)
        return (quad for quad in quads if ":" in quad.predicate.value.removeprefix("_:"))

    if sum(1 for _ in statements()) == count:
        return ()
    return tuple(str(quad) for quad in statements() if not _is_well_formed(quad))


def _is_well_formed(quad: pyoxigraph.Quad) -> bool:
    try:
        return list(pyoxigraph.parse(f"{quad} .", RdfFormat.N_QUADS)) == [quad]
    except SyntaxError:
        return False
