"""Certain answers to SPARQL queries with nested property paths under OWL ontologies."""

from importlib import import_module
from typing import TYPE_CHECKING

from owlnest.errors import DocumentError, InconsistentError, LimitError, OwlnestError, QueryError
from owlnest.limits import Limits

if TYPE_CHECKING:
    from owlnest.evaluation.results import Result
    from owlnest.explanation.model import Explanation
    from owlnest.knowledge_base import KnowledgeBase
    from owlnest.report import Report

__all__ = [
    "DocumentError",
    "Explanation",
    "InconsistentError",
    "KnowledgeBase",
    "LimitError",
    "Limits",
    "OwlnestError",
    "QueryError",
    "Report",
    "Result",
]

# These bring Numba and Polars with them, which `owlnest --help` should not wait for.
_IMPORTED_ON_USE = {
    "Explanation": "explanation.model",
    "KnowledgeBase": "knowledge_base",
    "Report": "report",
    "Result": "evaluation.results",
}


def __getattr__(name: str) -> object:
    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module 'owlnest' has no attribute {name!r}")
    return getattr(import_module(f"owlnest.{_IMPORTED_ON_USE[name]}"), name)
