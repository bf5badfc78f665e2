"""Some rows of a result, with all that a table shows of each term."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, Field

from owlnest.api.workbench.labels import labels_of
from owlnest.evaluation.results import numbered
from owlnest.evaluation.scope import Reasoning
from owlnest.graph.vocabulary import XSD, abbreviate, is_iri, is_literal, literal_parts
from owlnest.limits import Budget
from owlnest.snapshot import Snapshot

MAX_ROWS = 1000


class PageRequest(BaseModel):
    query: str
    reasoning: Reasoning = "certain"
    offset: int = Field(default=0, ge=0)
    limit: int = Field(default=MAX_ROWS, ge=1, le=MAX_ROWS)


@dataclass(frozen=True)
class Cell:
    kind: Literal["iri", "blank", "literal"]
    text: str
    """A short name, or a literal's lexical form."""
    label: str | None = None
    tag: str | None = None
    """A literal's `@language`, or the short name of its datatype."""


@dataclass(frozen=True)
class Page:
    form: str
    variables: Sequence[str]
    size: int
    """The number of rows in the whole result."""
    rows: list[list[str]]
    """N-Triples terms. The empty string stands for an unbound variable."""
    cells: dict[str, Cell]
    """By term."""
    complete: bool
    warnings: Sequence[str]
    elapsed_ms: float


def page_of(asked: PageRequest, snapshot: Snapshot, languages: Sequence[str], budget: Budget) -> Page:
    started = time.perf_counter()
    result = snapshot.query(asked.query, asked.reasoning, budget)
    elapsed_ms = 1000 * (time.perf_counter() - started)
    plan = snapshot.plan(asked.query, budget)
    table, terms = numbered(result)
    table = table.slice(asked.offset, asked.offset + asked.limit)
    columns = [terms.text_list(column) for column in table.columns.values()]
    budget.reserve(sum(len(term) for column in columns for term in column))
    rows = [[column[row] for column in columns] for row in range(table.size)]
    shown = {term for column in columns for term in column if term}
    labels = labels_of(shown, snapshot, languages, budget)
    cells = {term: _cell(term, labels.get(term), plan.prefixes) for term in shown}
    return Page(plan.form, result.variables, len(result), rows, cells, result.complete, result.warnings, elapsed_ms)


def _cell(term: str, label: str | None, prefixes: Mapping[str, str]) -> Cell:
    if not is_literal(term):
        return Cell("iri" if is_iri(term) else "blank", abbreviate(term, prefixes), label)
    text, datatype, language = literal_parts(term)
    if language:
        return Cell("literal", text, tag=f"@{language}")
    return Cell("literal", text, tag=None if datatype == XSD.string else abbreviate(datatype, prefixes))
