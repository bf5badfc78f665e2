"""Expressions, as in FILTER, BIND, SELECT, GROUP BY, HAVING and ORDER BY."""

from __future__ import annotations

from dataclasses import dataclass

from owlnest.sparql.patterns import Variable


@dataclass(frozen=True, slots=True)
class Call:
    """An operator or function applied to arguments.

    `function` is an operator's sign (`||`, `&&`, `!`, `=`, `!=`, `<`, `<=`, `>`, `>=`, `+`, `-`, `*`, `/`, where `+`
    and `-` take one argument or two), a keyword in upper case (`STR`, `BOUND`, `IF`, `IN` with the tested value first),
    or an IRI as a term (a cast). `NOT IN` is `!` of `IN`. `||` and `&&` take two arguments or more.
    """

    function: str
    arguments: tuple[Expression, ...]


Expression = Call | Variable | str
"""A string is a constant term. EXISTS and aggregates are computed into variables before any expression is."""


@dataclass(frozen=True, slots=True)
class Aggregate:
    """`function` is COUNT, SUM, AVG, MIN, MAX, SAMPLE or GROUP_CONCAT. `COUNT(*)` has no argument."""

    function: str
    argument: Expression | None
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True, slots=True)
class OrderKey:
    expression: Expression
    descending: bool = False
