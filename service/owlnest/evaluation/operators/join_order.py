"""The order in which a group takes its steps."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from owlnest.evaluation.scope import Matcher
from owlnest.limits import Budget
from owlnest.sparql.algebra import MANY, Aggregation, Graph, Group, Pattern, Select, Step, Union, Values
from owlnest.sparql.patterns import Bgp, Variable
from owlnest.sparql.variables import in_scope


def in_join_order(steps: Sequence[Step], known: set[Variable], matcher: Matcher, budget: Budget) -> list[Step]:
    """Each run of joins, reordered: first what shares a variable with the rows so far, and of that the smallest."""
    if len(steps) == 1:
        return list(steps)
    ordered: list[Step] = []
    known = set(known)
    for are_joins, run in groupby(steps, lambda step: isinstance(step, Pattern)):
        for step in _cheapest_first(list(run), known, matcher, budget) if are_joins else run:
            ordered.append(step)
            known.update(in_scope(step))
    return ordered


def _cheapest_first(joins: list[Step], known: set[Variable], matcher: Matcher, budget: Budget) -> Iterator[Step]:
    """Lazy, because the caller adds to `known` between any two of them."""
    if len(joins) > 1:
        joins.sort(key=lambda step: _estimate(step, matcher))
    scopes = [in_scope(step).keys() for step in joins]
    while joins:
        budget.check()
        place = next((place for place, scope in enumerate(scopes) if not scope.isdisjoint(known)), 0)
        del scopes[place]
        yield joins.pop(place)


def _estimate(step: Step, matcher: Matcher) -> float:
    match step:
        case Bgp():
            return matcher.estimate(step)
        case Values(_, rows):
            return len(rows)
        case Union(branches):
            return sum([_estimate(branch, matcher) for branch in branches])
        case Group(steps):
            return min([_estimate(inner, matcher) for inner in steps if isinstance(inner, Pattern)], default=1)
        case Aggregation(_, ()):
            return 1
        case Select(pattern, limit=limit):
            return min(_estimate(pattern, matcher), MANY if limit is None else limit)
        case Graph(_, pattern) | Aggregation(pattern):
            return _estimate(pattern, matcher)
        case _:
            return MANY
