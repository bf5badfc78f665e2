"""Seeds: values known from elsewhere in a query, which spare a pattern the rows that could not be used.

A seed is a table. A row is *wanted* if it agrees with some row of every seed. Whoever is given seeds must return the
wanted rows exactly, and may return unwanted ones, because the caller goes on to join or filter by those same seeds.
"""

from collections.abc import Collection, Iterable

from owlnest.evaluation.functions.comparison import equals_only_itself
from owlnest.evaluation.operators.joins import by_bound_variables, is_bound, join, restricted
from owlnest.evaluation.scope import Matcher
from owlnest.evaluation.table import UNIT, Table, concatenate, has_match
from owlnest.graph.terms import Terms
from owlnest.limits import Budget
from owlnest.sparql.algebra import Filter
from owlnest.sparql.expressions import Call, Expression
from owlnest.sparql.patterns import Bgp, Variable

Seeds = tuple[Table, ...]
"""The most telling one first."""

_SMALL_SEED = 4096
_MAX_PARTS = 8


def combined(seeds: Seeds, variables: Collection[Variable], budget: Budget) -> Table:
    """One seed of distinct rows on these variables. A seed is passed over if it would multiply the rows."""
    result = UNIT
    for seed in seeds:
        part = restricted(seed, variables)
        if part.columns.keys() <= result.columns.keys():
            continue
        part = part.distinct()
        if not result.columns:
            result = part
        elif result.size * part.size <= max(result.size, _SMALL_SEED):
            result = join(result, part, budget).distinct()
    return result


def seeded_match(
    matcher: Matcher, pattern: Bgp, seeds: Seeds, budget: Budget, distinct: bool, limit: int | None
) -> Table:
    """The wanted rows of a basic graph pattern. A matcher takes only a seed that binds its variables in every row."""
    seed = combined(seeds, pattern.variables, budget)
    if not seed.size:
        return seed
    parts = [part.table for part in by_bound_variables(seed)]
    if len(parts) > _MAX_PARTS or not all(part.columns for part in parts):
        parts = [seed.select(variable for variable in seed.columns if is_bound(seed, variable)).distinct()]
    if len(parts) == 1:
        return matcher.match(pattern, parts[0], distinct=distinct, limit=limit)
    tables = []
    for place, part in enumerate(parts):
        rows = matcher.match(pattern, part, distinct=distinct)
        for earlier in parts[:place]:
            rows = rows.where(~has_match(rows, earlier, list(earlier.columns)))
        tables.append(rows)
    return concatenate(tables, budget)


def filter_seeds(filters: Iterable[Filter], terms: Terms) -> Seeds:
    """A seed for each filter that lists the only terms a variable may be, as `?x = :a` and `?x IN (:a, :b)` do."""
    seeds = []
    for condition in filters:
        listed = _listed_terms(condition.formula.expression)
        if listed and listed[0] in condition.scope:
            seeds.append(Table({listed[0]: terms.add_all(listed[1])}, len(listed[1])))
    return tuple(seeds)


def _listed_terms(expression: Expression) -> tuple[Variable, list[str]] | None:
    match expression:
        case Call("SAMETERM", (Variable() as variable, str(term)) | (str(term), Variable() as variable)):
            return variable, [term]
        case Call("=", (str(term), Variable() as variable)) if equals_only_itself(term):
            return variable, [term]
        case Call("=" | "IN", (Variable() as variable, *members)):
            listed = [member for member in members if isinstance(member, str) and equals_only_itself(member)]
            return (variable, listed) if len(listed) == len(members) else None
        case Call("||", alternatives):
            options = [option for option in map(_listed_terms, alternatives) if option]
            if len(options) == len(alternatives) and len({variable for variable, _ in options}) == 1:
                return options[0][0], [term for _, listed in options for term in listed]
    return None
