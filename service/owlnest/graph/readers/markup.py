"""XML, read safely: entities that the document defines are expanded, and nothing outside it is ever opened."""

import re
from collections.abc import Callable, Generator
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from xml.parsers import expat

from owlnest.errors import DocumentError
from owlnest.graph.readers.source import Source

_MAX_ENTITIES = 2_000
_MAX_ENTITY_LENGTH = 100_000
_REFERENCE = re.compile(r"&([^&;#]+);")
_SELF_CONTAINED = "Owlnest opens nothing outside the document. Put its text in the document."
_BOMB = "The entities expand to too much text, or to themselves. Write their values out."


class XmlReader:
    """Calls handlers for the parts of one document. Names come as written, and `xmlns` as an attribute."""

    def __init__(
        self, start: Callable[[str, dict[str, str]], None], end: Callable[[str], None], text: Callable[[str], None]
    ) -> None:
        # The source has decoded the text, whatever encoding it declares.
        self._parser = parser = expat.ParserCreate("utf-8")
        self._entities: dict[str, str] = {}
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler, parser.EndDoctypeDeclHandler = self._check_doctype, self._check_entities
        parser.EntityDeclHandler = self._note_entity
        parser.NotStandaloneHandler = self._refuse_parameter_entity

    @property
    def place(self) -> tuple[int, int]:
        """The line and column of the part that a handler is being called for."""
        return self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber + 1

    def error(self, message: str) -> DocumentError:
        line, column = self.place
        return DocumentError(message, line=line, column=column)

    def steps(self, source: Source) -> Generator[None]:
        """Read the document, and pause after each block."""
        with source.blocks() as blocks:
            for block in chain([_declaration_first(next(blocks))], blocks, [None]):
                try:
                    self._parser.Parse(block or b"", block is None)
                except expat.ExpatError as error:
                    cause = expat.ErrorString(error.code)
                    message = _BOMB if "amplification" in cause else f"This is not well-formed XML: {cause}."
                    raise DocumentError(message, line=error.lineno, column=error.offset + 1) from None
                yield

    def read(self, source: Source) -> None:
        for _ in self.steps(source):
            pass

    def _check_doctype(self, _name: str, system: str | None, _public: str | None, _has_subset: bool) -> None:
        if system is not None:
            raise self.error(f"The DTD {system} is external, and {_SELF_CONTAINED}")

    def _refuse_parameter_entity(self) -> int:
        # Expat would go on, and drop every entity that it then finds undefined.
        raise self.error(f"The DTD has an external part or a parameter entity, and {_SELF_CONTAINED}")

    def _note_entity(self, name: str, _is_parameter: bool, value: str | None, *_location: str | None) -> None:
        if value is None:
            raise self.error(f"The entity {name} is external, and {_SELF_CONTAINED}")
        self._entities[name] = value
        if len(self._entities) > _MAX_ENTITIES:
            raise self.error(f"There are more than {_MAX_ENTITIES} entities. Write their values out.")

    def _check_entities(self) -> None:
        references = {name: _REFERENCE.findall(value) for name, value in self._entities.items()}
        lengths: dict[str, int] = {}
        try:
            for name in TopologicalSorter(references).static_order():
                lengths[name] = len(self._entities.get(name, "")) + sum(
                    map(lengths.__getitem__, references.get(name, ()))
                )
                if lengths[name] > _MAX_ENTITY_LENGTH:
                    raise self.error(_BOMB)
        except CycleError:
            raise self.error(_BOMB) from None


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def _declaration_first(block: bytes) -> bytes:
    """Move blank lines from before the XML declaration, where pasting leaves them, to after it."""
    return re.sub(rb"\A(\s+)(<\?xml[^>]*>)", rb"\2\1", block)
