"""The queries that the workbench offers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from owlnest.evaluation.query import prepare
from owlnest.graph.arrays import NO_TERM
from owlnest.graph.vocabulary import STANDARD_PREFIXES
from owlnest.limits import Budget
from owlnest.snapshot import Snapshot

_PACKAGE = Path(__file__).parents[2]
_IN_WHEEL = _PACKAGE / "examples" / "queries"
_IN_CHECKOUT = _PACKAGE.parent.parent / "queries"
_STARTERS = Path(__file__).with_name("starters")

Fit = Literal["fitting", "general", "foreign"]
"""An example about this knowledge base; one that works on any; or one that uses IRIs which this one lacks."""


@dataclass(frozen=True)
class Example:
    title: str
    summary: str
    text: str
    fit: Fit


def examples_for(snapshot: Snapshot) -> list[Example]:
    def fit(text: str) -> Fit:
        return "foreign" if NO_TERM in snapshot.dataset.terms.ids(_iris_of(text)) else "fitting"

    shipped = _read(_IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT)
    return [
        *(Example(title, summary, text, fit(text)) for title, summary, text in shipped),
        *(Example(title, summary, text, "general") for title, summary, text in _read(_STARTERS)),
    ]


@cache
def _iris_of(text: str) -> tuple[str, ...]:
    """An example declares its prefixes, so it means the same in every knowledge base."""
    return prepare(text, STANDARD_PREFIXES, Budget()).iris


def _read(folder: Path) -> Iterator[tuple[str, str, str]]:
    """The title, the summary and the text of each query. A file's first line is a comment on what it shows."""
    for path in sorted(folder.glob("*.rq")):
        text = path.read_text("utf-8").rstrip()
        yield path.stem.replace("-", " ").capitalize(), text.partition("\n")[0].lstrip("# "), text
