"""The entailed rdfs:subClassOf and rdfs:subPropertyOf triples, and their equivalences, between named terms.

A class is included in all that holds of an object of which only that class is known. A property is included in all
that holds between an object and a child that it has by that property alone.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from owlnest.automata.nfa import Automaton, Builder, InClass
from owlnest.graph.arrays import Ids, Mask, as_ids, looked_up
from owlnest.graph.edges import EdgeIndex, Triples, forward, inverse, is_inverse, predicate_of
from owlnest.graph.grouping import rows_among
from owlnest.graph.terms import IRI
from owlnest.graph.vocabulary import OWL, RDFS
from owlnest.limits import Budget
from owlnest.ontology.rules import BOTTOM, LITERAL, THING, Existential
from owlnest.reasoning.gaps import doubtful_ranges
from owlnest.reasoning.jumps import JumpTable
from owlnest.reasoning.model import Model
from owlnest.reasoning.refinement import Tables
from owlnest.reasoning.saturation import nominal_facts
from owlnest.reasoning.type_graph import Edge, TypeGraph

_Above = Mapping[int, Set[int]]


@dataclass(frozen=True)
class Classification:
    triples: Triples
    """Those that hold of any class whatever, such as `C rdfs:subClassOf owl:Thing`, are not listed."""
    edges: EdgeIndex
    """A small index of these triples, together with all asserted ones that entail such triples."""
    exact: bool
    """False if cases over data values, or the facts about an individual that an axiom names, might entail more."""


class Hierarchy:
    """That of the classes, or that of the properties. It is classified when a query first needs it."""

    def __init__(
        self,
        model: Model,
        predicates: tuple[str, str],
        members: Set[int],
        order: Callable[[Model, Budget], tuple[_Above, bool]],
    ) -> None:
        self.predicates: list[int] = model.terms.ids(predicates).tolist()
        """Inclusion and equivalence."""
        self._model, self._members, self._order = model, members, order
        self._classification: Classification | None = None

    @classmethod
    def of_classes(cls, model: Model) -> "Hierarchy":
        members = model.tbox.classes.union(model.terms.ids([OWL.Thing, OWL.Nothing]).tolist())
        return cls(model, (RDFS.subClassOf, OWL.equivalentClass), members, _classes)

    @classmethod
    def of_properties(cls, model: Model) -> "Hierarchy":
        return cls(model, (RDFS.subPropertyOf, OWL.equivalentProperty), model.tbox.properties, _properties)

    def has_any(self, nodes: Ids) -> bool:
        """Whether classifying could add a triple about any of the nodes."""
        return bool(looked_up(self._is_member, nodes, False).any())

    def classified(self, budget: Budget) -> Classification:
        if self._classification is None:
            model = self._model
            above, exact = self._order(model, budget)
            triples = _triples(above, *self.predicates)
            triples[:, 0], triples[:, 2] = model.names.of(triples[:, 0]), model.names.of(triples[:, 2])
            labels = [label for name in self.predicates for label in model.labels(forward(name))]
            asserted = model.edges.with_predicates(as_ids(labels) >> 1)
            self._classification = Classification(triples, EdgeIndex.of(asserted, triples), exact)
        return self._classification

    @cached_property
    def _is_member(self) -> Mask:
        return np.bincount(self._model.names.of(as_ids(list(self._members))), minlength=1) > 0


def _classes(model: Model, budget: Budget) -> tuple[_Above, bool]:
    lessons = nominal_facts(model, _individuals(model))
    types = TypeGraph(model.types.rules.plus(lessons)) if lessons else model.types
    thing, nothing = model.terms.ids([OWL.Thing, OWL.Nothing]).tolist()
    classes = _iris(model, model.tbox.classes) - {thing, nothing}
    type_of = {cls: types.type_of({cls, THING}, budget) for cls in classes}
    above: dict[int, Set[int]] = {
        cls: {*classes, nothing} if BOTTOM in types.classes[number] else classes & types.classes[number]
        for cls, number in type_of.items()
    }
    above[thing] = classes & types.classes[types.type_of({THING}, budget)]
    above |= {cls: {*above[cls], thing} for cls in above[thing]}
    return above, _is_exact(model, types, set(type_of.values()))


def _properties(model: Model, budget: Budget) -> tuple[_Above, bool]:
    tbox = model.tbox
    properties, end = _iris(model, tbox.properties), tbox.fresh()
    probes = [
        Existential(tbox.fresh(), forward(name), frozenset({end, LITERAL if name in tbox.data_properties else THING}))
        for name in properties
    ]
    types = TypeGraph(model.types.rules.plus([*probes, *nominal_facts(model, _individuals(model))]))
    starts = {predicate_of(probe.role): types.type_of({probe.premise, THING}, budget) for probe in probes}

    wider: dict[int, Set[int]] = {}
    over: dict[int, set[int]] = {}
    for name, start in starts.items():
        roles = [role for roles, child in types.edges[start] if end in types.classes[child] for role in roles]
        over[name] = set(map(predicate_of, roles))
        direct = properties & {predicate_of(role) for role in roles if not is_inverse(role)}
        wider[name] = properties if BOTTOM in types.classes[start] else direct

    # A chain may also join the two objects by way of their other children.
    kinds = Tables(replace(model, types=types)).refined(())
    for composite in (name for name in properties if forward(name) in tbox.roles.composite):
        builder = Builder(budget)
        builder.chain(
            builder.START, [model.automata.of(forward(composite), budget), Automaton.of(InClass(end))], builder.END
        )
        table = JumpTable(builder.build(), kinds, accepting=True)
        ingredients = set(map(predicate_of, tbox.roles.ingredients(forward(composite))))
        for name, start in starts.items():
            relevant = composite not in wider[name] and not ingredients.isdisjoint(over[name])
            if relevant and table.row(kinds.root(start, budget), budget).final & 1:
                wider[name] = {*wider[name], composite}

    through_nominals = tbox.roles.chains and any(_copies(model, types, starts.values()))
    return wider, not through_nominals and _is_exact(model, types, set(starts.values()))


def _is_exact(model: Model, types: TypeGraph, roots: set[int]) -> bool:
    meddles = any(_meddles(model, types, roots, *copy) for copy in _copies(model, types, roots))
    return not meddles and not doubtful_ranges(types, types.below(roots))


def _individuals(model: Model) -> set[int]:
    return model.tbox.nominals.keys() - model.tbox.data_ranges.classes


def _copies(model: Model, types: TypeGraph, roots: Iterable[int]) -> Iterator[tuple[int, int, frozenset[int]]]:
    """The copies of named individuals at or below the roots, as (type, nominal, roles of the edge that leads there)."""
    individuals, roots = _individuals(model), set(roots)
    edges = [Edge(frozenset(), root) for root in roots]
    edges += [edge for parent in (roots | types.below(roots) if individuals else ()) for edge in types.edges[parent]]
    return ((copy, nominal, roles) for roles, copy in edges for nominal in individuals & types.classes[copy])


def _meddles(model: Model, types: TypeGraph, roots: set[int], copy: int, nominal: int, roles: frozenset[int]) -> bool:
    """Whether the copy may merge its parent with the individual's neighbours, or tell the individual news that matter:
    those that set off a rule, or any at all if a root is that individual."""
    if any(inverse(rule.role) in roles for rule in types.rules.limits_on(types.classes[copy])):
        return True
    news = types.classes[copy] - model.types.classes[model.type_of[model.individual(nominal)]]
    if news.isdisjoint(types.rules.active_classes):
        return bool(news) and any(nominal in types.classes[root] for root in roots)
    return True


def _iris(model: Model, terms: Set[int]) -> frozenset[int]:
    ids = as_ids(sorted(terms))
    return frozenset(ids[model.terms.kinds(ids) == IRI].tolist())


def _triples(above: _Above, inclusion: int, equivalence: int) -> Triples:
    subs = as_ids(list(above)).repeat(as_ids([len(supers) for supers in above.values()]))
    pairs = np.column_stack([subs, np.fromiter(chain.from_iterable(above.values()), np.int32)])
    # owl:Nothing has no entry of its own, and is below every class.
    mutual = pairs[rows_among(pairs, pairs[:, ::-1]) | ~np.isin(pairs[:, 1], list(above))]
    stated = (pairs, inclusion), (mutual, equivalence), (mutual[:, ::-1], equivalence)
    return np.concatenate([np.insert(ends, 1, predicate, axis=1) for ends, predicate in stated])
