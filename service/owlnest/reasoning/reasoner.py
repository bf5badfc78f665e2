"""An ontology and its facts, reasoned with, and how that is kept up as they change."""

from functools import cached_property

import numpy as np

from owlnest.automata.roles import RoleAutomata
from owlnest.graph.arrays import NO_TERM
from owlnest.graph.edges import EdgeIndex, Triples
from owlnest.graph.terms import Terms
from owlnest.limits import Budget, Limits
from owlnest.ontology.parsing import parse_ontology
from owlnest.ontology.schema import touches_schema
from owlnest.ontology.tbox import REASONING_TERMS, TBox
from owlnest.reasoning.completeness import Completeness
from owlnest.reasoning.model import Model
from owlnest.reasoning.rule_index import RuleIndex, unfolded
from owlnest.reasoning.saturation import canonical_model, with_facts
from owlnest.reasoning.type_graph import TypeGraph


class Reasoner:
    """Immutable. The dictionary must be one that `with_reasoning_terms` gave."""

    def __init__(self, model: Model, asserted: EdgeIndex, types: TypeGraph, limits: Limits) -> None:
        self.model = model
        self._asserted = asserted
        self._types = types
        """The type graph of the ontology alone. The model's own may have learnt from facts about nominals."""
        self._limits = limits

    @classmethod
    def of(cls, terms: Terms, edges: EdgeIndex, budget: Budget) -> "Reasoner":
        tbox = TBox(parse_ontology(terms, edges), terms)
        automata = RoleAutomata(tbox.roles)
        types = TypeGraph(RuleIndex(tbox, unfolded(tbox, automata, budget)))
        return cls(canonical_model(types, automata, terms, edges, budget), edges, types, budget.limits)

    @cached_property
    def completeness(self) -> Completeness:
        return Completeness(self.model, Budget(self._limits))

    def over(self, edges: EdgeIndex, budget: Budget, terms: Terms | None = None) -> "Reasoner":
        """The same ontology over other facts."""
        model = canonical_model(self._types, self.model.automata, terms or self.model.terms, edges, budget)
        return Reasoner(model, edges, self._types, self._limits)

    def changed(self, terms: Terms, edges: EdgeIndex, added: Triples, removed: Triples, budget: Budget) -> "Reasoner":
        """Only a change to the axioms translates them again, and only a deletion types all individuals again."""
        if touches_schema(terms, np.concatenate([added, removed])):
            return Reasoner.of(terms, edges, budget)
        if len(removed) or not self.model.consistent:
            return self.over(edges, budget, terms)
        shared = edges if self.model.edges is self._asserted else None
        return Reasoner(with_facts(self.model, terms, added, shared, budget), edges, self._types, self._limits)


def with_reasoning_terms(terms: Terms) -> Terms:
    if NO_TERM in terms.ids(REASONING_TERMS):
        terms = terms.fork()
        terms.add_all(REASONING_TERMS)
    return terms
