"""Building the canonical model: spread types, apply the rules about pairs, and repeat until nothing is new."""

from dataclasses import replace
from functools import cache

import numpy as np

from owlnest.automata.roles import RoleAutomata
from owlnest.graph.arrays import NO_IDS, Ids, as_ids
from owlnest.graph.edges import NO_TRIPLES, EdgeIndex, Triples, is_inverse, predicate_of
from owlnest.graph.partition import Partition
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import OWL, RDF
from owlnest.limits import Budget
from owlnest.ontology.axioms import Ontology
from owlnest.ontology.rules import OBSCURE, SETTLED, THING, Different, Implication
from owlnest.ontology.tbox import TBox
from owlnest.reasoning.individuals import Typing
from owlnest.reasoning.model import Model
from owlnest.reasoning.named_rules import Findings, apply_named_rules
from owlnest.reasoning.rule_index import RuleIndex
from owlnest.reasoning.type_graph import PLAIN, TypeGraph


def bare_graph(terms: Terms, edges: EdgeIndex) -> Model:
    """The asserted triples alone, as plain SPARQL sees them."""
    return Model(terms, edges, *_no_ontology())


def canonical_model(types: TypeGraph, automata: RoleAutomata, terms: Terms, edges: EdgeIndex, budget: Budget) -> Model:
    model = Model(terms, edges, types, automata)
    typing = Typing(types, terms, budget)
    members, _, classes = edges.along(as_ids(model.labels(model.tbox.role(RDF.type)))).T
    typing.assert_classes(members, classes)
    for nominal, individual in model.tbox.nominals.items():
        typing.tell(as_ids([individual]), {nominal, THING})
    for rule in types.rules.about_pairs:
        if isinstance(rule, Different):
            typing.tell(as_ids(rule.individuals), {THING})
    typing.revisit(edges.nodes)
    return _saturated(model, typing)


def with_facts(model: Model, terms: Terms, facts: Triples, asserted: EdgeIndex | None, budget: Budget) -> Model:
    """The model once facts are added that change no axiom. Only the nodes whose types change are visited.

    `asserted` is the new index of asserted triples, if the model was using the old one as it is.
    """
    typing = Typing(model.types, terms, budget, model.type_of)
    for label in model.tbox.roles.subs(model.tbox.role(RDF.type)):
        stated = facts[facts[:, 1] == predicate_of(label)][:, :: -1 if is_inverse(label) else 1]
        members = model.names.of(as_ids(stated[:, 0]))
        order = np.argsort(members)
        typing.assert_classes(members[order], stated[order, 2])
    facts = _renamed(facts, model.names)
    typing.revisit(facts[:, ::2].ravel())
    edges = model.edges.plus(facts) if asserted is None else asserted
    return _saturated(replace(model, terms=terms, edges=edges), typing)


def retyped(model: Model, types: TypeGraph, budget: Budget) -> Model:
    """The model under a type graph that draws more conclusions."""
    return _saturated(model, _carried_over(model, types, budget))


def nominal_facts(model: Model, nominals: set[int]) -> list[Implication]:
    """{a} ⊑ C, for the classes C that a is known to be in."""
    return [
        Implication(frozenset({nominal}), cls)
        for nominal in nominals
        for cls in model.types.classes[model.type_of[model.individual(nominal)]] - {SETTLED, OBSCURE}
    ]


def _saturated(model: Model, typing: Typing) -> Model:
    budget = typing.budget
    while True:
        typing.spread(model.edges)
        somebody = typing.types.type_of({THING}, budget)
        model = replace(model, types=typing.types, type_of=typing.type_of.copy(), somebody=somebody)
        if not model.consistent:
            return model
        findings = apply_named_rules(model, budget)
        if findings.clashes:
            return replace(model, clashes=True)
        grown = _applied(findings, model, typing)
        if grown is not model or not np.array_equal(typing.type_of, model.type_of):
            model = grown
        elif lessons := _lessons(model):
            typing = _carried_over(model, TypeGraph(model.types.rules.plus(lessons), model.types.choose), budget)
        else:
            return replace(model, undecided=frozenset(findings.undecided)) if findings.undecided else model


def _applied(findings: Findings, model: Model, typing: Typing) -> Model:
    for nodes, classes in findings.memberships:
        typing.tell(nodes, classes)
    facts = np.concatenate([NO_TRIPLES, *findings.edges])
    if len(facts := facts[~model.edges.contains(facts)]):
        typing.revisit(facts[:, ::2].ravel())
        model = replace(model, edges=model.edges.plus(facts))
    return _merged(findings, model, typing) if findings.same else model


def _merged(findings: Findings, model: Model, typing: Typing) -> Model:
    """Move the classes and edges of each merged individual to its representative."""
    ones, others = (np.concatenate(column) for column in zip(*findings.same, strict=True))
    arguments, functions, values = (np.concatenate(c) for c in zip([NO_IDS] * 3, *findings.functions, strict=True))
    names = model.names.merged(len(model.terms), (ones, others), (arguments, functions, values))
    everyone = np.arange(len(model.terms), dtype=np.int32)
    absorbed = everyone[(names.of(everyone) != everyone) & (model.names.of(everyone) == everyone)]
    heirs, legacies = names.of(absorbed), typing.type_of[absorbed]
    for legacy in np.unique(legacies).tolist():
        typing.tell(heirs[legacies == legacy], model.types.classes[legacy])
    typing.type_of[absorbed] = PLAIN
    typing.revisit(heirs)
    loops = np.column_stack([heirs, np.full_like(heirs, model.terms.id(OWL.sameAs)), heirs])
    return replace(model, names=names, edges=EdgeIndex.of(_renamed(model.edges.triples(), names), loops))


def _lessons(model: Model) -> list[Implication]:
    """What an unnamed object's edge to a named one should teach it, and the type graph does not know yet."""
    facts = nominal_facts(model, {nominal for _, _, nominal in model.nominal_edges})
    return [fact for fact in facts if fact not in model.types.rules.implications.get(min(fact.premises), ())]


def _carried_over(model: Model, types: TypeGraph, budget: Budget) -> Typing:
    renumbered: Ids = np.zeros(len(model.population), np.int32)
    renumbered[model.named_types] = [types.type_of(model.types.classes[old], budget) for old in model.named_types]
    for cls in model.supposed:
        types.type_of({cls, THING}, budget)  # Here it is on the clock, and the model will only look it up.
    typing = Typing(types, model.terms, budget, renumbered[model.type_of])
    typing.revisit(model.edges.nodes)
    return typing


def _renamed(triples: Triples, names: Partition) -> Triples:
    return np.column_stack([names.of(triples[:, 0]), triples[:, 1], names.of(triples[:, 2])])


@cache
def _no_ontology() -> tuple[TypeGraph, RoleAutomata]:
    tbox = TBox(Ontology(), Terms())
    return TypeGraph(RuleIndex(tbox, ())), RoleAutomata(tbox.roles)
