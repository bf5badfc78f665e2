"""From text to algebra."""

from collections.abc import Mapping

from owlnest.limits import Budget
from owlnest.sparql.algebra import Operation, Query
from owlnest.sparql.parsing.queries import read_query
from owlnest.sparql.parsing.syntax import UnsupportedError, syntax_tree, within_stack
from owlnest.sparql.parsing.terms import TermReader
from owlnest.sparql.parsing.updates import UpdateReader

__all__ = ["UnsupportedError", "parse_query", "parse_update", "within_stack"]


@within_stack
def parse_query(text: str, prefixes: Mapping[str, str], budget: Budget, base: str | None = None) -> Query:
    return read_query(syntax_tree(text, "query", budget), TermReader(prefixes, base))


@within_stack
def parse_update(text: str, prefixes: Mapping[str, str], budget: Budget, base: str | None = None) -> list[Operation]:
    return UpdateReader(TermReader(prefixes, base)).operations(syntax_tree(text, "update", budget))
