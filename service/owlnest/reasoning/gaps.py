"""Where the canonical model is not a model of the whole ontology: the left-out rules that it is seen to break."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from owlnest.graph.edges import inverse
from owlnest.ontology import rules as nf
from owlnest.ontology.rules import LITERAL, OBSCURE, SETTLED
from owlnest.reasoning.model import Model
from owlnest.reasoning.type_graph import TypeGraph


def broken_rules(model: Model) -> dict[nf.Rule, str]:
    """Each rule that some object may not satisfy, and why reasoning could not make it so."""
    realised = [model.types.classes[number] for number in (*model.named_types, *model.unnamed_types)]
    present = frozenset[int]().union(*realised)
    broken: dict[nf.Rule, str] = {}
    for rule in model.tbox.rules:
        match rule:
            case nf.Disjunction(premises, options) if premises <= present:
                is_broken = any(premises <= classes and classes.isdisjoint(options) for classes in realised)
            case nf.AtMost(premise, count) if count > 1 and premise in present:
                is_broken = _may_exceed(model, rule)
            case _:
                is_broken = False
        if is_broken:
            broken[rule] = nf.why_left_out(rule) or ""
    broken |= dict.fromkeys(model.undecided, "compares values that cannot be read")
    broken |= dict.fromkeys(_counting_at_nominals(model), "counts the unnamed neighbours of a named individual")
    return broken | dict.fromkeys(_about_doubtful_values(model, present), "needs reasoning by cases over data values")


def _may_exceed(model: Model, rule: nf.AtMost) -> bool:
    """Whether some object that the rule bounds has more neighbours than it allows, copies counted too."""
    types, marks = model.types, model.tbox.marks

    def children(parent: int) -> int:
        filling = (types.classes[child] for roles, child in types.edges[parent] if rule.role in roles)
        counted = (classes for classes in filling if rule.filler in classes and rule.fitting.isdisjoint(classes))
        return sum(max((marks[mark] for mark in marks.keys() & classes), default=1) for classes in counted)

    sources, targets = model.pairs(rule.role)
    counted = model.are_in(sources, rule.premise) & model.are_in(targets, rule.filler)
    nodes, degrees = np.unique(np.unique([sources[counted], targets[counted]], axis=1)[0], return_counts=True)
    neighbours = np.zeros(len(model.population), np.int64)
    np.maximum.at(neighbours, model.type_of[nodes], degrees)
    named = ((number, int(neighbours[number])) for number in model.named_types)
    unnamed = (
        (child, inverse(rule.role) in roles and rule.filler in types.classes[parent])
        for parent in (*model.named_types, *model.unnamed_types)
        for roles, child in types.edges[parent]
    )
    objects = {*named, *unnamed, *((root, 0) for root in model.unnamed_roots)}
    return any(
        rule.premise in types.classes[number] and others + children(number) > rule.count for number, others in objects
    )


def _counting_at_nominals(model: Model) -> Iterator[nf.Rule]:
    """Any number of unnamed objects, in any trees, may point at a nominal. No rule merges across trees."""
    limits = [rule for rule in model.tbox.rules if isinstance(rule, nf.AtMost)]
    for parent, roles, nominal in model.nominal_edges if limits else ():
        own = model.types.classes[model.type_of[model.individual(nominal)]]
        for rule in limits:
            if rule.premise in own and inverse(rule.role) in roles and rule.filler in model.types.classes[parent]:
                yield rule


def doubtful_ranges(types: TypeGraph, unnamed: Iterable[int]) -> set[int]:
    """The data ranges of those unnamed values that may be forced into a further range, or to equal another value."""
    tbox, ranges = types.rules.tbox, types.rules.tbox.data_ranges
    compared = any(isinstance(rule, nf.Key | nf.DisjointRoles) for rule in types.rules.about_pairs)
    doubtful: set[int] = set()
    for classes in (types.classes[number] for number in unnamed) if ranges.classes else ():
        if LITERAL in classes and SETTLED not in classes and tbox.nominals.keys().isdisjoint(classes):
            needed = 1 + max((tbox.marks[mark] for mark in tbox.marks.keys() & classes), default=1)
            if ranges.room(classes) < (math.inf if compared else needed):
                doubtful |= ranges.classes & classes or ranges.classes
    return doubtful


def _about_doubtful_values(model: Model, present: frozenset[int]) -> Iterator[nf.Rule]:
    tbox = model.tbox
    doubtful = tbox.data_ranges.classes if OBSCURE in present else doubtful_ranges(model.types, model.unnamed_types)
    for rule in tbox.rules if doubtful else ():
        if tbox.sources[rule] and not doubtful.isdisjoint(frozenset.union(*nf.classes_of(rule))):
            yield rule
