"""What a query returns, and the formats that it is written in."""

from owlnest.evaluation.results.graphs import GRAPH_FORMATS, QUAD_FORMATS, write_quads
from owlnest.evaluation.results.outcome import Outcome, Rows, Statements, Verdict
from owlnest.evaluation.results.result import MEDIA_TYPES, Result, numbered, write, write_answers
from owlnest.evaluation.results.tables import TABLE_FORMATS

__all__ = [
    "GRAPH_FORMATS",
    "MEDIA_TYPES",
    "QUAD_FORMATS",
    "TABLE_FORMATS",
    "Outcome",
    "Result",
    "Rows",
    "Statements",
    "Verdict",
    "numbered",
    "write",
    "write_answers",
    "write_quads",
]
