"""The Python API."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from owlnest.evaluation.results import Result
from owlnest.evaluation.scope import Reasoning
from owlnest.explanation.model import Explanation
from owlnest.graph.compiling import PatientBudget
from owlnest.graph.dataset import Dataset
from owlnest.graph.readers import read_graph, read_paths
from owlnest.limits import Limits
from owlnest.report import Report
from owlnest.snapshot import Snapshot

if TYPE_CHECKING:
    import rdflib


class KnowledgeBase:
    """An ontology and its data, ready for queries. It is immutable, and any number of threads may query it.

    Make one with `load` or `from_graph`.
    """

    def __init__(self, _snapshot: Snapshot, /) -> None:
        self._snapshot = _snapshot
        self._report = _snapshot.report  # Working it out is part of loading, and not of the first query.

    @classmethod
    def load(cls, *paths: str | os.PathLike[str], limits: Limits | None = None) -> "KnowledgeBase":
        """Read files and folders in any RDF or OWL syntax. Raises DocumentError if one of them cannot be read."""
        return cls(Snapshot(Dataset.of(read_paths(paths)), limits))

    @classmethod
    def from_graph(cls, graph: "rdflib.Graph", *, limits: Limits | None = None) -> "KnowledgeBase":
        """Copy an rdflib Graph or Dataset, with its prefixes."""
        return cls(Snapshot(Dataset.of([read_graph(graph)]), limits))

    @property
    def report(self) -> Report:
        return self._report

    def query(self, text: str, reasoning: Reasoning = "certain", *, timeout: float | None = None) -> Result:
        """Answer a SPARQL query, within `timeout` seconds if given and else within the limits' own.

        Raises QueryError for a bad query, LimitError at a limit, and InconsistentError if there is no model.
        """
        return self._snapshot.query(text, reasoning, PatientBudget(self._snapshot.limits, timeout))

    def explain(
        self, text: str, answer: Mapping[str, object] | None = None, *, timeout: float | None = None
    ) -> Explanation:
        """A query's automata and rewritings and, given the values of one of its rows, why that row holds.

        `row.asdict()` is such an answer, and `{}` stands for any row or a true ASK. Raises as `query` does.
        """
        return self._snapshot.explain(text, answer, PatientBudget(self._snapshot.limits, timeout))

    def __repr__(self) -> str:
        return f"<KnowledgeBase of {len(self._snapshot.dataset.edges)} triples>"
