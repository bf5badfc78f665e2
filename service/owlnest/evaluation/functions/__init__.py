"""SPARQL's operators, functions, aggregates and ordering, a column at a time."""

from owlnest.evaluation.functions.aggregates import aggregate
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.evaluator import evaluate, holds
from owlnest.evaluation.functions.ordering import order_rows

__all__ = ["Environment", "aggregate", "evaluate", "holds", "order_rows"]
