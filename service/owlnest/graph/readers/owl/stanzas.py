"""The lines of an OBO file, as stanzas and clauses. Real files bend the grammar, so this asks little of them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from owlnest.errors import DocumentError

_STRING = r'"(?:[^"\\]|\\.)*+"'
_QUALIFIER = re.compile(rf"\s*([^\s=,{{}}]++)\s*=\s*({_STRING}|[^\s,}}]*+)\s*,?")
_QUALIFIERS = rf"\{{(?:{_QUALIFIER.pattern})++\}}"
_CLAUSE = re.compile(
    rf"(?P<tag>[\w.-]+)\s*:(?P<value>(?:{_STRING}|\\.?|(?!(?<=\s)!|{_QUALIFIERS}\s*(?:!|$)).)*+)"
    rf"(?P<qualifiers>{_QUALIFIERS})?\s*(?:!.*)?"
)
_HEADING = re.compile(r"\[(\w+)\]\s*(?:!.*)?")
_WORD = re.compile(rf"{_STRING}|(?P<list>\[(?:{_STRING}|\\.|[^\]])*+\])|(?:\\.|\S)+")
_REFERENCE = re.compile(rf'((?:\\.|[^\s,"{{])(?:\\.|[^,"{{])*+)(?:{_STRING})?\s*(?:{_QUALIFIERS})?')
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}


@dataclass(frozen=True)
class Clause:
    """One line: `tag: words [references] {qualifiers} ! comment`."""

    tag: str
    value: str
    qualifiers: tuple[tuple[str, str], ...]
    line: int

    @property
    def text(self) -> str:
        """The whole value, for the tags that take free text."""
        return _unescaped(self.value)

    @property
    def words(self) -> list[str]:
        """The identifiers and strings before the references."""
        return [_unquoted(word[0]) for word in _WORD.finditer(self.value) if not word["list"]]

    @property
    def references(self) -> list[str]:
        lists = (word[0][1:-1] for word in _WORD.finditer(self.value) if word["list"])
        return [_unescaped(reference[1].strip()) for listed in lists for reference in _REFERENCE.finditer(listed)]

    def error(self, message: str) -> DocumentError:
        return DocumentError(message, line=self.line, column=1)


@dataclass(frozen=True)
class Stanza:
    kind: str
    """Term, Typedef or Instance; the header's is empty."""
    line: int
    clauses: list[Clause] = field(default_factory=list)

    def values(self, tag: str) -> list[str]:
        return [word for clause in self.clauses if clause.tag == tag for word in clause.words[:1]]

    @property
    def id(self) -> str:
        ids = self.values("id")
        if len(ids) != 1:
            raise DocumentError(f"A [{self.kind}] needs exactly one id.", line=self.line, column=1)
        return ids[0]


def stanzas(text: str) -> Iterator[Stanza]:
    """The header, and then each stanza."""
    stanza = Stanza("", 1)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.fullmatch(line):
            yield stanza
            stanza = Stanza(heading[1], number)
        elif clause := _CLAUSE.fullmatch(line):
            pairs = _QUALIFIER.findall(clause["qualifiers"] or "")
            qualifiers = tuple((name, _unquoted(value)) for name, value in pairs)
            stanza.clauses.append(Clause(clause["tag"], clause["value"].strip(), qualifiers, number))
        elif line and line[0] not in "!#":
            raise DocumentError("Expected `tag: value`, or a heading such as [Term].", line=number, column=1)
    yield stanza


def _unquoted(word: str) -> str:
    return _unescaped(word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text)
