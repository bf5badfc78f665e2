"""What SPARQL's operators need from below: something that matches basic graph patterns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from owlnest.evaluation.table import Table
from owlnest.graph.dataset import Dataset
from owlnest.graph.terms import Terms
from owlnest.limits import Budget
from owlnest.sparql.patterns import Bgp

Reasoning = Literal["none", "named", "certain", "full"]


class Matcher(Protocol):
    """Matches patterns in one graph, under one reasoning mode, for one query."""

    def match(self, pattern: Bgp, seed: Table, *, distinct: bool = False, limit: int | None = None) -> Table:
        """The pattern's rows that extend a row of `seed`, with a column for each variable that is not existential.

        The rows of `seed` are distinct, and bind some of those variables in every row; UNIT asks for all rows.
        `distinct` asks for each row once. With `limit`, the matcher may stop once it has that many rows.
        """

    def estimate(self, pattern: Bgp) -> float:
        """Roughly how many rows the pattern has, for ordering joins."""


@dataclass(frozen=True)
class Scope:
    """Everything one query runs against."""

    dataset: Dataset
    terms: Terms
    """An overlay of the dataset's terms, which the query may add to."""
    budget: Budget
    default_graph: Callable[[frozenset[int] | None], Matcher]
    """The merge of these named graphs (FROM), or for None the union of all graphs, under the query's reasoning."""
    named_graph: Callable[[int], Matcher]
    """The asserted triples of one named graph; NO_TERM stands for the triples that are in the unnamed graph."""
