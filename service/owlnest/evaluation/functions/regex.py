"""REGEX and REPLACE. XPath's patterns are translated for Polars, whose engine takes time linear in the text."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from owlnest.errors import QueryError
from owlnest.evaluation.functions.columns import (
    ERROR,
    TRUE,
    Column,
    StringColumn,
    TermColumn,
    Texts,
    TruthColumn,
    as_series,
    as_texts,
)
from owlnest.evaluation.functions.strings import languages
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.graph.arrays import Offsets
from owlnest.graph.grouping import group_rows, rows_by_group

_TOKEN = re.compile(r"\\[pP]\{[^}]*\}|\\.|-\[|\(\?<?[=!]|\(\?|.", re.DOTALL)
_UNSUPPORTED = re.compile(r"\\[1-9]|\\[pP]\{Is.*|\(\?<?[=!]")
_REPLACEMENT_TOKEN = re.compile(r"\\[\\$]|\$[0-9]+|[\\$]|[^\\$]+")
_WHITE_SPACE = set(" \t\n\r")
_BATCH_CHARACTERS = 1 << 16

_NAME_START = r":_\p{L}\p{Nl}"
_NAME = _NAME_START + r"\-.·\p{Nd}\p{M}"
_ESCAPES = {r"\i": f"[{_NAME_START}]", r"\I": f"[^{_NAME_START}]", r"\c": f"[{_NAME}]", r"\C": f"[^{_NAME}]"}
_ESCAPES |= {r"\<": "<", r"\>": ">"}  # For the crate, these are the ends of a word.
_SET_ESCAPE = re.compile(r"\\[pP]\{.*|\\[cdiswCDISW]")
_IN_CLASS = {"-[": "--[", "&": r"\&", "~": r"\~"}


class _Pattern(NamedTuple):
    source: str
    """In the syntax of Rust's regex crate."""
    groups: int


def matches(text: Column, pattern: Column, flags: Column | None = None) -> Column:
    truths = np.full(text.size, ERROR)
    for rows, settings in _by_settings(text, pattern, flags):
        if compiled := _compile(*settings):
            truths[rows] = as_series(text.lexicals[rows]).str.contains(compiled.source).to_numpy() * TRUE
    return TruthColumn(truths, text.env)


def replace(text: Column, pattern: Column, replacement: Column, flags: Column | None = None) -> Column:
    valid, results = np.zeros(text.size, np.bool_), as_texts([""]).repeat(text.size)
    for rows, (written, *settings) in _by_settings(text, replacement, pattern, flags):
        compiled = _compile(*settings)
        if compiled is None or _matches_empty_text(compiled.source):
            continue
        template = written.replace("$", "$$") if "q" in "".join(settings[1:]) else _template(written, compiled.groups)
        if template is not None:
            texts = as_series(text.lexicals[rows])
            count, size = texts.str.count_matches(compiled.source).cast(pl.Int64), texts.str.len_bytes().cast(pl.Int64)
            text.env.budget.reserve(int(count.sum()) * len(template) + int(size.sum()) * (1 + template.count("${")))
            valid[rows], results[rows] = True, as_texts(texts.str.replace_all(compiled.source, template).to_list())
    return StringColumn(valid, results, languages(text), text.env)


def is_well_formed(pattern: str, flags: str = "") -> bool:
    return _compile(pattern, flags) is not None


def _by_settings(text: Column, *optional: Column | None) -> Iterator[tuple[Offsets, list[str]]]:
    """The rows whose arguments have the right types, in batches that agree on all arguments but the text."""
    settings = [column for column in optional if column is not None]
    rows = np.flatnonzero(np.logical_and.reduce([text.is_string(), *(column.has(Kind.STRING) for column in settings)]))
    columns = [column.ids[rows] for column in settings]
    groups, firsts = group_rows(columns, len(rows))
    offsets, order = rows_by_group(groups, len(firsts))
    texts, distinct = text.lexicals, (TermColumn(column[firsts], text.env).lexicals for column in columns)
    for group, values in enumerate(zip(*distinct, strict=True)):
        for batch in _batches(texts, rows[order[offsets[group] : offsets[group + 1]]]):
            text.env.budget.check()
            yield batch, list(values)


def _batches(texts: Texts, rows: Offsets) -> list[Offsets]:
    """Polars cannot be interrupted, and a large pattern takes seconds for a megabyte of text."""
    ends = np.fromiter(map(len, texts[rows]), np.int64, len(rows)).cumsum()
    return np.split(rows, np.flatnonzero(np.diff(ends // _BATCH_CHARACTERS)) + 1)


@lru_cache(maxsize=256)
def _matches_empty_text(source: str) -> bool:
    return bool(pl.Series([""]).str.contains(source).item())


@lru_cache(maxsize=256)
def _compile(pattern: str, flags: str = "") -> _Pattern | None:
    """None if the pattern or the flags are invalid, which SPARQL makes an error of the expression."""
    if set(flags) - set("smixq"):
        return None
    tokens = [rf"\x{{{ord(character):x}}}" for character in pattern] if "q" in flags else [*_translate(pattern, flags)]
    # The flags also keep Polars from taking the pattern, and with it the replacement, as plain text.
    modes = "".join(flag for flag in "ims" if flag in flags)
    source = f"(?u{modes}){''.join(tokens)}"
    try:
        _matches_empty_text(source)
    except pl.exceptions.ComputeError as error:
        if re.search("size limit|nested parentheses", str(error)):
            raise QueryError(f"The regular expression {pattern[:80]!r} is too large. Use fewer repetitions.") from None
        return None
    return _Pattern(source, tokens.count("("))


def _translate(pattern: str, flags: str) -> Iterator[str]:
    depth = 0  # Of character classes, which nest in a subtraction.
    tokens = ["", *_TOKEN.findall(pattern), ""]
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if depth and token == "-" and _is_plain_hyphen(before, after):
            yield r"\-"
        elif depth:
            yield r"\(" if token == "(" else _ESCAPES.get(token) or _IN_CLASS.get(token, token)
        elif token == "." and "s" not in flags:
            yield r"[^\n\r]"
        elif token not in _WHITE_SPACE or "x" not in flags:
            yield _ESCAPES.get(token, token)
        if _UNSUPPORTED.fullmatch(token) and not (depth and token[0] == "("):
            raise QueryError(
                f"The regular expression {pattern[:80]!r} uses {token}. "
                "Back-references, look-around and Unicode blocks are not supported."
            )
        depth = max(depth + (token in ("[", "-[")) - (token == "]"), 0)


def _is_plain_hyphen(before: str, after: str) -> bool:
    """In `[\\w-.]` it makes no range, and in `[+--]` it ends one, where the crate would see a difference of sets."""
    if before in ("[", "^"):
        return after == "-"
    return (before == "-" and after == "]") or any(map(_SET_ESCAPE.fullmatch, (before, after)))


def _template(replacement: str, groups: int) -> str | None:
    """XPath's replacement string in the crate's syntax, or None if it has a stray `$` or backslash."""
    parts = []
    for token in _REPLACEMENT_TOKEN.findall(replacement):
        if token in ("$", "\\"):
            return None
        parts.append(_reference(token[1:], groups) if token[0] == "$" else {r"\$": "$$", r"\\": "\\"}.get(token, token))
    return "".join(parts)


def _reference(digits: str, groups: int) -> str:
    """`$12` is the first group and then a 2, unless there are twelve groups."""
    length = min(len(digits), len(str(groups)))
    if length > 1 and int(digits[:length]) > groups:
        length -= 1
    return f"${{{int(digits[:length])}}}{digits[length:]}"
