"""An atom is one condition on a few variables, with a way to extend a table of rows by it."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from owlnest.evaluation.table import Table, reserve_rows
from owlnest.graph.arrays import Ids, Offsets
from owlnest.limits import Budget
from owlnest.reasoning.searching import Searcher
from owlnest.sparql.patterns import Variable

SAMPLE_SIZE = 16


class Context:
    """What atoms need of the running query. Most need no searcher, so it is made on first use."""

    def __init__(self, budget: Budget, make_searcher: Callable[[], Searcher]) -> None:
        self.budget = budget
        self._make_searcher = make_searcher
        self._searcher: Searcher | None = None

    @property
    def searcher(self) -> Searcher:
        self._searcher = self._searcher or self._make_searcher()
        return self._searcher


class Atom(ABC):
    """Values are the representatives of named nodes. A constant is a variable that is bound from the start."""

    variables: tuple[Variable, ...]
    cost = 1
    """How dear it is to check one row, beside other atoms."""

    @abstractmethod
    def extend(self, table: Table, context: Context) -> Table:
        """The rows that satisfy the atom, with a column for each of its variables."""

    @abstractmethod
    def fan_out(self, sample: Table, context: Context) -> float:
        """Roughly how many rows `extend` makes of one. Asked only if the sample lacks one of the variables."""

    def candidates(self, context: Context) -> tuple[Variable, Ids] | None:
        """One variable and all values that it may take, from which the atom can be matched a part at a time."""
        return None

    def first_rows(self, table: Table, context: Context, count: int) -> Table:
        """`extend`, which may stop once it has so many rows."""
        return self.extend(table, context)


def sample_of(table: Table) -> Table:
    if table.size <= SAMPLE_SIZE:
        return table
    return table.take(np.arange(SAMPLE_SIZE) * table.size // SAMPLE_SIZE)


def extended(table: Table, rows: Offsets | Ids, values: list[tuple[Variable, Ids]], budget: Budget) -> Table:
    """These rows of the table with these values. Where a variable has a value already, the two must agree."""
    reserve_rows(budget, len(rows), len(table.columns) + len(values))
    if table.size == 1:
        columns = {variable: column.repeat(len(rows)) for variable, column in table.columns.items()}
    else:
        columns = {variable: column[rows] for variable, column in table.columns.items()}
    agreeing = None
    for variable, column in values:
        if variable in columns:
            agreeing = columns[variable] == column if agreeing is None else agreeing & (columns[variable] == column)
        else:
            columns[variable] = column
    result = Table(columns, len(rows))
    return result if agreeing is None else result.where(agreeing)


def crossed(table: Table, values: list[tuple[Variable, Ids]], budget: Budget) -> Table:
    """Every row of the table with every row of the values."""
    count = len(values[0][1])
    reserve_rows(budget, table.size * count, len(table.columns) + len(values))
    if table.size > 1:
        values = [(variable, np.tile(column, table.size)) for variable, column in values]
    return extended(table, np.arange(table.size, dtype=np.int32).repeat(count), values, budget)
