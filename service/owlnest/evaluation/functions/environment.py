"""What the expressions of one query share."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cached_property

from owlnest.graph.arrays import NO_IDS, Ids
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import XSD, literal
from owlnest.limits import Budget


class Environment:
    """Made once for each query. Computed terms are added to `terms`; `base` is what IRI() resolves against."""

    def __init__(self, terms: Terms, budget: Budget, base: str | None = None) -> None:
        self.terms = terms
        self.budget = budget
        self.base = base
        self._computed_size = 0
        self._serials = 0
        self._last_column = NO_IDS
        self._last_serials = range(0)

    @cached_property
    def now(self) -> str:
        return literal(datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z"), XSD.dateTime)

    def add(self, texts: Sequence[str]) -> Ids:
        """Number these computed terms, which together count against the memory limit. An empty text gets NO_TERM."""
        self.budget.reserve(self._computed_size + sum(map(len, texts)))
        before = self.terms.nbytes
        ids = self.terms.add_all(texts)
        self._computed_size += self.terms.nbytes - before
        return ids

    def texts(self, ids: Ids) -> list[str]:
        """The terms' texts, which count against the memory limit: one long literal may be in every row."""
        return self.terms.text_list(ids, self.budget)

    def serials(self, count: int) -> range:
        """Numbers that this query has not used yet."""
        self._serials += count
        return range(self._serials - count, self._serials)

    def solution_serials(self, columns: Sequence[Ids], new_column: Ids) -> range:
        """A number for each solution that `new_column` is about to extend.

        `BNODE("a")` is one node throughout a solution. Columns are never changed, so a table that holds the very
        column that was computed last still has the same solutions, and they keep their numbers.
        """
        if not any(column is self._last_column for column in columns):
            self._last_serials = self.serials(len(new_column))
        self._last_column = new_column
        return self._last_serials
