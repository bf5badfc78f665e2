"""From the algebra as written to the algebra that is evaluated."""

from collections import Counter
from collections.abc import Callable

from owlnest.graph.vocabulary import RDF
from owlnest.sparql.algebra import (
    Filter,
    Formula,
    Graph,
    Group,
    Minus,
    Optional,
    Part,
    Pattern,
    Select,
    Step,
    Union,
    children,
    grouped,
    rewritten,
    walk,
    with_children,
)
from owlnest.sparql.patterns import Bgp, Inverse, Link, TriplePattern, Variable
from owlnest.sparql.variables import always_bound, in_scope, is_volatile, mentioned, own_variables

_TYPE = Link(RDF.type)


def merge_patterns(select: Select) -> Select:
    """Remove the braces that mean nothing, and make one pattern of the triples that then stand side by side."""
    return rewritten(select, lambda part: _merged(part) if isinstance(part, Group) else part)


def mark_existential(select: Select) -> Select:
    """Find the variables that unnamed objects may stand in for: those that only one basic graph pattern knows of."""
    uses = Counter(own_variables(select))
    for part in walk(select.pattern, lambda part: not isinstance(part, Select)):
        uses.update(part.variables if isinstance(part, Select) else own_variables(part))

    def marked(part: Part) -> Part:
        match part:
            case Select():
                return mark_existential(part)
            case Bgp(triples):
                private = {variable for variable in part.variables if uses[variable] == 1}
                return Bgp(triples, frozenset(private.difference(*map(_vocabulary_variables, triples))))
            case _:
                return with_children(part, tuple(map(marked, children(part))))

    return with_children(select, (marked(select.pattern),))


def join_early(select: Select) -> Select:
    """Move patterns ahead of the OPTIONAL, MINUS and BIND that they do not depend on, so that they narrow those."""
    return rewritten(select, lambda part: _joined_early(part) if isinstance(part, Group) else part)


def distribute_graphs(select: Select) -> Select:
    """Move `GRAPH ?g` inwards to the triple patterns, which can be matched in all graphs at once."""

    def distributed(part: Part) -> Part:
        match part:
            case Graph(Variable() as name, pattern) if name not in mentioned(pattern):
                return _in_graph(name, pattern)
            case _:
                return part

    return rewritten(select, distributed)


PASSES: tuple[Callable[[Select], Select], ...] = (merge_patterns, mark_existential, join_early, distribute_graphs)
"""The first two give a query its meaning under an ontology. The rest only make it faster."""


def after_passes(select: Select) -> Select:
    for apply in PASSES:
        select = apply(select)
    return select


def _merged(group: Group) -> Pattern:
    scopes = [in_scope(step).keys() for step in group.steps]
    binders = Counter(variable for scope in scopes for variable in scope)
    earlier: set[Variable] = set()
    steps: list[Step] = []
    filters: list[Filter] = []
    for step, scope in zip(group.steps, scopes, strict=True):
        if isinstance(step, Group) and _needs_no_braces(step, earlier, binders):
            steps += step.steps
            filters += step.filters
        else:
            steps.append(step)
        earlier.update(scope)
    return grouped(_with_neighbours_merged(steps), (*filters, *group.filters))


def _needs_no_braces(group: Group, earlier: set[Variable], binders: Counter[Variable]) -> bool:
    """Whether nothing in the group would see a value from outside it, where it now sees an unbound variable."""
    bound: set[Variable] = set()
    for step in group.steps:
        if isinstance(step, Pattern):
            bound |= always_bound(step)
        elif not earlier.isdisjoint(mentioned(step) - bound) or is_volatile(step):
            return False
    return all(binders[variable] == 1 for condition in group.filters for variable in condition.scope - bound)


def _with_neighbours_merged(steps: list[Step]) -> tuple[Step, ...]:
    merged: list[Step | list[TriplePattern]] = []
    for step in steps:
        if not isinstance(step, Bgp):
            merged.append(step)
        elif merged and isinstance(merged[-1], list):
            merged[-1] += step.triples
        else:
            merged.append(list(step.triples))
    return tuple(Bgp(tuple(step)) if isinstance(step, list) else step for step in merged)


def _vocabulary_variables(triple: TriplePattern) -> list[object]:
    """What stands for a property or a class in the triple. No unnamed object is either."""
    subject, predicate, target = triple
    while isinstance(predicate, Inverse):
        subject, predicate, target = target, predicate.path, subject
    return [target] if predicate == _TYPE else [predicate] if isinstance(predicate, Variable) else []


def _joined_early(group: Group) -> Group:
    early: list[Step] = []
    late: list[Step] = []
    bound: set[Variable] = set()
    awaited: set[Variable] = set()
    for place, step in enumerate(group.steps):
        if not isinstance(step, Pattern):
            if is_volatile(step):
                return Group((*early, *late, *group.steps[place:]), group.filters)
            late.append(step)
            awaited |= mentioned(step) - bound
        elif not late or (awaited.isdisjoint(scope := in_scope(step)) and not bound.isdisjoint(scope)):
            early.append(step)
            bound |= always_bound(step)
        else:
            late.append(step)
    return Group((*early, *late), group.filters)


def _in_graph(name: Variable, pattern: Pattern) -> Pattern:
    """The variable then joins the steps, provided that the first one binds it."""
    match pattern:
        case Union(branches):
            return Union(tuple(_in_graph(name, branch) for branch in branches))
        case Group((first, *_) as steps, filters) if isinstance(first, Pattern) and _only_joins_read_graphs(pattern):
            return Group(tuple(_step_in_graph(name, step) for step in steps), filters)
        case _:
            return Graph(name, pattern)


def _step_in_graph(name: Variable, step: Step) -> Step:
    if isinstance(step, Optional):
        return Optional(_in_graph(name, step.pattern), step.filters)
    return _in_graph(name, step) if isinstance(step, Pattern) else step


def _only_joins_read_graphs(group: Group) -> bool:
    """Whether the group itself has no MINUS, which would count the graph's variable as shared, and no EXISTS."""
    parts = walk(group, lambda part: part is group or not isinstance(part, Pattern))
    return not any(isinstance(part, Minus) or (isinstance(part, Formula) and part.exists) for part in parts)
