"""The entailed rdfs:subClassOf and rdfs:subPropertyOf triples, and their equivalences, between named terms."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass

from owlnest.graph.arrays import as_ids
from owlnest.graph.edges import Triples, forward, inverse, is_inverse, predicate_of
from owlnest.graph.terms import IRI
from owlnest.graph.vocabulary import OWL, RDFS
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.rules import BOTTOM, LITERAL, THING
from owlnest.reasoning.model import Model
from owlnest.reasoning.saturation import nominal_facts
from owlnest.reasoning.type_graph import TypeGraph


@dataclass(frozen=True)
class Hierarchy:
    triples: Triples
    """Those that hold of any class whatever, such as `C rdfs:subClassOf owl:Thing`, are not listed."""
    exact_classes: bool
    """False if the rules in use might entail more than a class's own type shows."""
    exact_properties: bool


def classify(model: Model, budget: Budget) -> Hierarchy:
    """A class is included in all that an object is in of which only that class is known."""
    tbox, terms = model.tbox, model.terms
    individuals = {nominal for nominal in tbox.nominals if nominal not in tbox.data_ranges.classes}
    types = TypeGraph(model.types.rules.plus(nominal_facts(model, individuals))) if individuals else model.types
    thing, nothing = terms.id(OWL.Thing), terms.id(OWL.Nothing)

    classes = _iris(model, tbox.classes) - {thing, nothing}
    type_of = {cls: types.type_of({cls, THING}, budget) for cls in classes}
    above: dict[int, Set[int]] = {
        cls: {*classes, nothing} if BOTTOM in types.classes[number] else classes & types.classes[number]
        for cls, number in type_of.items()
    }
    above[thing] = classes & types.classes[types.type_of({THING}, budget)]
    above |= {cls: {*above[cls], thing} for cls in above[thing]}
    properties = _iris(model, tbox.properties)
    wider = {
        name: properties
        if _is_empty(forward(name), types, budget)
        else properties & {predicate_of(role) for role in tbox.roles.supers(forward(name)) if not is_inverse(role)}
        for name in properties
    }
    rows = [
        *_rows(above, *terms.ids([RDFS.subClassOf, OWL.equivalentClass]).tolist()),
        *_rows(wider, *terms.ids([RDFS.subPropertyOf, OWL.equivalentProperty]).tolist()),
    ]
    triples = as_ids(rows).reshape(-1, 3)
    triples[:, 0], triples[:, 2] = model.names.of(triples[:, 0]), model.names.of(triples[:, 2])

    # A member of a class may tell a named individual something new, and that may come back through the data.
    copies = {*type_of.values(), *types.below(type_of.values())}
    meddles = any(
        not types.classes[copy] <= model.types.classes[model.type_of[model.individual(nominal)]]
        or types.rules.limits_on(types.classes[copy])
        for copy in copies
        for nominal in individuals & types.classes[copy]
    )
    return Hierarchy(triples, not meddles, not individuals and not _edges_imply_edges(types))


def _iris(model: Model, terms: Set[int]) -> frozenset[int]:
    ids = as_ids(sorted(terms))
    return frozenset(ids[model.terms.kinds(ids) == IRI].tolist())


def _rows(above: Mapping[int, Set[int]], inclusion: int, equivalence: int) -> Iterator[tuple[int, int, int]]:
    for sub, supers in above.items():
        for sup in supers:
            yield sub, inclusion, sup
            if sup not in above or sub in above[sup]:  # owl:Nothing is below every class.
                yield from ((sub, equivalence, sup), (sup, equivalence, sub))


def _is_empty(role: int, types: TypeGraph, budget: Budget) -> bool:
    """Whether one edge with the role is a contradiction."""
    roles = types.rules.tbox.roles
    both_ways = roles.supers(role), roles.supers(inverse(role))
    is_data = predicate_of(role) in types.rules.tbox.data_properties
    ends, before = [types.type_of({THING}, budget), types.type_of({LITERAL if is_data else THING}, budget)], None
    while ends != before:
        before = list(ends)
        for side in (0, 1):
            pushed = types.rules.pushed(types.classes[ends[side]], both_ways[side])
            ends[1 - side] = types.type_of(types.classes[ends[1 - side]] | pushed, budget)
    clash = any(pair <= both_ways[0] for pair in types.rules.disjoint_roles)
    return clash or any(BOTTOM in types.classes[end] for end in ends)


def _edges_imply_edges(types: TypeGraph) -> bool:
    """Whether an edge might get a further role by way of a child, or by a chain that runs back and forth over it."""
    tbox = types.rules.tbox
    chains = [rule for rule in tbox.rules if isinstance(rule, nf.Chain) and len(set(rule.roles)) > 1]
    detours = types.rules.existentials or tbox.roles.reflexive_on or any(len(chain.roles) > 2 for chain in chains)
    return bool((chains and detours) or (types.rules.at_most_one and types.rules.existentials))
