"""IRIs as people and editors write them, made into ones that the standard allows."""

import re
from urllib.parse import quote

import pyoxigraph

from owlnest.errors import DocumentError

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_IPV6_AUTHORITY = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://\[[0-9A-Fa-f:.]+\]|")
_FORBIDDEN = re.compile(r'[\0- <>"{}|\\^`\[\]\x7f-\x9f]|%(?![0-9A-Fa-f]{2})')


def is_absolute(iri: str) -> bool:
    return _SCHEME.match(iri) is not None


def escaped(iri: str) -> str:
    """The IRI with the characters that it may not hold, such as spaces, percent-encoded."""
    if not _FORBIDDEN.search(iri) and iri.count("#") < 2:
        return iri
    before, hash_sign, fragment = iri.strip().partition("#")
    start = len(_IPV6_AUTHORITY.findall(before)[0])
    path, fragment = (_FORBIDDEN.sub(lambda found: quote(found[0]), part) for part in (before[start:], fragment))
    return before[:start] + path + hash_sign + fragment.replace("#", "%23")


def resolved(iri: str, base: str) -> str:
    """The absolute, valid form of the IRI."""
    try:
        if is_absolute(iri):
            return pyoxigraph.NamedNode(escaped(iri)).value
        statement = next(pyoxigraph.parse(f"<a:> <{escaped(iri)}> <a:> .", pyoxigraph.RdfFormat.TURTLE, base_iri=base))
    except (ValueError, SyntaxError):
        raise DocumentError(f"<{iri}> is not a valid IRI.") from None
    return statement.predicate.value
