"""From text to a syntax tree, or to an error that says where the text went wrong."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, wraps
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeVar

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from owlnest.errors import QueryError, SizeLimitError
from owlnest.limits import Budget, Limits
from owlnest.sparql.parsing.advice import advice_at

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

_GRAMMAR = Path(__file__).with_name("grammar.lark")
_DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_SURROGATE = re.compile("[\ud800-\udfff]")
_MAX_ALTERNATIVES = 8
_TOKEN_NAMES = {
    "$END": "the end",
    "BLANK_LABEL": "a blank node",
    "COMPARISON": "a comparison",
    "IRIREF": "an IRI",
    "LANGUAGE": "a language tag",
    "NUMBER": "a number",
    "PREFIXED_NAME": "a prefixed name",
    "SIGNED_NUMBER": "a number",
    "STRING": "a string",
    "VARIABLE": "a variable",
    "WORD": "a function",
}
_FIRST_WORDS = {
    "query": {"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"},
    "update": {"INSERT", "DELETE", "WITH", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "LOAD"},
}


@dataclass(eq=False, slots=True)
class Syntax:
    """What one rule of the grammar matched. A child is a token, a rule, or None for an optional part left out."""

    rule: str
    children: list[Any]

    def rules(self, name: str) -> Iterator["Syntax"]:
        return (part for part in self._parts() if isinstance(part, Syntax) and part.rule == name)

    def tokens(self, *kinds: str) -> list[Token]:
        """The tokens within, in the order of the text: those of these kinds, or else all."""
        return [part for part in self._parts() if isinstance(part, Token) and (not kinds or part.type in kinds)]

    def _parts(self) -> Iterator[object]:
        waiting: list[object] = [self]
        while waiting:
            yield (part := waiting.pop())
            if isinstance(part, Syntax):
                waiting += reversed(part.children)


class UnsupportedError(QueryError):
    """Correct SPARQL that Owlnest does not run."""


def error_at(place: Token | Syntax, message: str, kind: type[QueryError] = QueryError) -> QueryError:
    token = place if isinstance(place, Token) else place.tokens()[0]
    return kind(message, line=token.line, column=token.column)


def within_stack(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For functions that recurse over a query. `max_nesting` can be set higher than Python's stack reaches."""

    @wraps(function)
    def guarded(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except RecursionError:
            raise SizeLimitError("The query is nested too deeply to be evaluated. Write it more flatly.") from None

    return guarded


def syntax_tree(text: str, start: Literal["query", "update"], budget: Budget) -> Syntax:
    limits = budget.limits
    if len(text) > limits.max_query_length:
        raise SizeLimitError(
            f"The {start} is longer than {limits.max_query_length} characters. Shorten it, or raise `max_query_length`."
        )
    text = text.removeprefix("\ufeff")
    if surrogate := _SURROGATE.search(text):
        raise _error_at_offset(text, surrogate.start(), "This is half of a surrogate pair, and not a character.")
    parser: Any = _parser().parse_interactive(text, start)
    open_brackets: list[Token] = []
    try:
        for token in parser.iter_parse():
            budget.check()
            _track_nesting(token, open_brackets, limits)
        tree: Syntax = parser.feed_eof()
    except UnexpectedCharacters as error:
        raise _error_at_offset(text, error.pos_in_stream or 0, _about_character(error.char)) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise _error_at_offset(text, len(text.rstrip()), _about_end(start, open_brackets)) from None
        raise error_at(error.token, _about_token(error.token, text, start, parser.accepts())) from None
    return tree


def is_token(text: str, kind: str) -> bool:
    return re.fullmatch(_parser().get_terminal(kind).pattern.to_regexp(), text) is not None


@cache
def _parser() -> Lark:
    """The parse table is kept as a pickle, so it lies with the bytecode, which only the code's owner can change."""
    folder = _GRAMMAR.with_name("__pycache__")
    with suppress(OSError):
        folder.mkdir(0o755, exist_ok=True)
    table = str(folder / "grammar.lalr") if folder.is_dir() else False
    return Lark(
        _GRAMMAR.read_text("utf-8"),
        parser="lalr",
        lexer="basic",
        start=["query", "update"],
        cache=table,
        tree_class=Syntax,
    )


def _track_nesting(token: Token, open_brackets: list[Token], limits: Limits) -> None:
    change = _DEPTH_CHANGE.get(token.value)
    if change == 1:
        open_brackets.append(token)
        if len(open_brackets) > limits.max_nesting:
            raise SizeLimitError(
                f"line {token.line}, column {token.column}: Brackets are nested more than {limits.max_nesting} deep. "
                "Write the query more flatly, or raise `max_nesting`."
            )
    elif change and open_brackets:
        open_brackets.pop()


def _error_at_offset(text: str, offset: int, message: str) -> QueryError:
    return QueryError(message, line=text.count("\n", 0, offset) + 1, column=offset - text.rfind("\n", 0, offset))


def _about_character(character: str) -> str:
    if character in "\"'":
        return "This string is not closed. One that spans lines needs three quotes at each end."
    if character.isascii():
        return f"The character {character!r} cannot stand here."
    name = unicodedata.name(character, "unnamed").lower()
    return f"The character {character!r} ({name}) cannot stand here. If the text was pasted, type this place anew."


def _about_end(start: str, open_brackets: list[Token]) -> str:
    if not open_brackets:
        return f"The {start} ends too early."
    last = open_brackets[-1]
    return f"The {start} ends before the '{last}' of line {last.line}, column {last.column} is closed."


def _about_token(token: Token, text: str, start: str, accepted: Iterable[str]) -> str:
    other = "update" if start == "query" else "query"
    if token.upper() in _FIRST_WORDS[other] and "PREFIX" in accepted:
        article = "an" if other == "update" else "a"
        return f"{token.upper()} starts {article} {other}, which cannot be run as this {start}."
    found = f"Unexpected {token.value[:40]!r}."
    if advice := advice_at(text, token.start_pos or 0):
        return f"{found} {advice}"
    expected = sorted(set(map(_token_name, accepted)))
    if len(expected) > _MAX_ALTERNATIVES:
        return f"{found} A name needs a prefix, and a variable a '?'." if token.type == "WORD" else found
    return f"{found} Expected {' or '.join(expected)}."


def _token_name(kind: str) -> str:
    return _TOKEN_NAMES.get(kind) or f"'{_parser().get_terminal(kind).pattern.value}'"
