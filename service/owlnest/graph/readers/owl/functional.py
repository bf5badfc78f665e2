"""OWL's functional syntax."""

import re

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.owl.mapping import document_of
from owlnest.graph.readers.owl.structure import Construct, Names, Part, construct, owl_literal, unquoted
from owlnest.graph.readers.source import Source, error_at

_NAME = r'<[^<>\n]*>|[^\s()<>"=@^#:]*+:(?:[^\s()<>"=\\]|\\.)*+'
_TOKEN = re.compile(
    rf"""(?:\s|\#[^\n]*)*+(?P<token>
        (?P<binding>Prefix\s*\(\s*(?P<prefix>[^\s:()]*):\s*=\s*<(?P<namespace>[^<>\n]*)>\s*\))
      | (?P<opening>(?P<kind>[A-Za-z]*+)\s*\()
      | (?P<closing>\))
      | (?P<name>{_NAME})
      | (?P<literal>(?P<string>"(?:[^"\\]|\\.)*+")(?:\s*@(?P<language>[\w-]+)|\s*\^\^\s*(?P<datatype>{_NAME}))?)
      | (?P<number>[0-9]+)
      | \S*
    )""",
    re.VERBOSE | re.DOTALL,
)


def read_functional(source: Source) -> Document:
    names = Names(source.base)
    return document_of(source.name, parse_functional(source.text(), names), names.prefixes)


def parse_functional(text: str, names: Names) -> Construct:
    """The one ontology in the text. Its prefixes are bound in `names`."""
    top: list[Part] = []
    # What has been opened and not yet closed: its kind, where it began, and its parts so far.
    stack = [("", 0, top)]
    for token in _TOKEN.finditer(text):
        position = token.start("token")
        try:
            if token["binding"]:
                names.bind(token["prefix"], token["namespace"])
            elif token["opening"] and (len(stack) > 1 or (token["kind"] == "Ontology" and not top)):
                stack.append((token["kind"], position, []))
            elif len(stack) == 1:
                if token["token"] or not top:
                    raise DocumentError("Expected Prefix(…) and then a single Ontology(…).")
            elif token["closing"]:
                kind, position, parts = stack.pop()
                stack[-1][2].append(construct(kind, *parts))
            elif token["token"]:
                stack[-1][2].append(_term(token, names))
            else:
                kind, position, _ = stack[-1]
                raise DocumentError(f"{kind}( is never closed.")
        except DocumentError as error:
            raise error_at(error.message, text, position) from None
    assert isinstance(top[0], Construct)
    return top[0]


def _term(token: re.Match[str], names: Names) -> str:
    if token["name"]:
        return names.written(token["name"])
    if token["literal"]:
        datatype = token["datatype"] and names.written(token["datatype"])
        return owl_literal(unquoted(token["string"]), datatype, token["language"])
    if token["number"]:
        return token["number"]
    raise DocumentError(f"Expected an IRI, a literal or a parenthesis, and found {token['token'][:40]}")
