"""OWL's Manchester syntax.

It writes data properties and datatypes just as it writes object properties and classes, and the declaration that tells
them apart may be in another file. So a file is first read into a draft, which is finished once the others are known.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.exceptions import VisitError

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.owl.frames import FRAME_ENTITIES, Frames
from owlnest.graph.readers.owl.mapping import document_of
from owlnest.graph.readers.owl.structure import Names, Part, construct
from owlnest.graph.readers.source import Source


class Draft:
    """A parsed file. Its `document` is right if it declares all that it uses."""

    def __init__(self, source: Source) -> None:
        self._name, self._base = source.name, source.base
        self._statements = _parse(source.text())
        self.document = self._read({})

    def finished(self, entities: Mapping[str, str]) -> Document:
        """The document, given what sort of entity other files declare each term to be."""
        used = self.document.terms.ids(entities) >= 0
        return self._read(entities) if used.any() else self.document

    def _read(self, elsewhere: Mapping[str, str]) -> Document:
        names, entities = Names(self._base), dict(elsewhere)
        frames = Frames(names, entities)
        parts: list[Part] = []
        for statement in self._statements:
            match statement:
                case Tree(data="prefix"):
                    _transform(frames, statement)
                case Tree(data="frame", children=[str(keyword), Tree(data="iri") as subject, *_]):
                    # Classes and individuals may share a name with anything, and need no telling apart.
                    if keyword not in ("Class:", "Individual:"):
                        entities[_transform(frames, Tree("header", [subject]))[0]] = FRAME_ENTITIES[keyword]
        for statement in self._statements:
            parts += _transform(frames, statement)
        return document_of(self._name, construct("Ontology", *parts), names.prefixes)


@cache
def _parser() -> Lark:
    return Lark(files(__package__).joinpath("manchester.lark").read_text("utf-8"), parser="lalr")


def _parse(text: str) -> list[Tree[Token]]:
    try:
        return [statement for statement in _parser().parse(text).children if isinstance(statement, Tree)]
    except UnexpectedInput as error:
        ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        found = "the end of the file" if ended else repr(text[error.pos_in_stream :].split(maxsplit=1)[0][:40])
        raise DocumentError(
            f"Manchester syntax does not allow {found} here.", line=error.line, column=error.column
        ) from None


def _transform(frames: Frames, statement: Tree[Token]) -> list[Any]:
    try:
        return frames.transform(statement)
    except VisitError as failure:
        if not isinstance(failure.orig_exc, DocumentError | RecursionError):
            raise
        message = str(failure.orig_exc) if isinstance(failure.orig_exc, DocumentError) else "This is nested too deeply."
        # Where the failing rule kept no token, its statement's first one gives the place.
        trees = [failure.obj, *reversed(list(statement.iter_subtrees()))]
        parts = (part for tree in trees if isinstance(tree, Tree) for part in tree.children)
        first = next(part for part in parts if isinstance(part, Token))
        raise DocumentError(message, line=first.line, column=first.column) from None
