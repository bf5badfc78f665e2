"""What sort of thing each name is. RDF leaves that open, and OWL 2 DL must be told."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass

from owlnest.graph.edges import EdgeIndex, forward, predicate_of
from owlnest.graph.terms import LITERAL
from owlnest.graph.vocabulary import OWL, RDF, is_blank, is_iri
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Axiom, Concept, Property
from owlnest.ontology.data_ranges import is_data_range
from owlnest.ontology.roles import reachable
from owlnest.ontology.rules import THING
from owlnest.ontology.schema import SCHEMA_PREDICATES
from owlnest.reasoning.model import Model

RESERVED = frozenset({RDF.type, OWL.sameAs, OWL.differentFrom, OWL.topDataProperty, *SCHEMA_PREDICATES})
"""The predicates that cannot be the property of an axiom."""


class Signature:
    def __init__(self, model: Model, asserted: EdgeIndex) -> None:
        """The model is asked only which nodes are individuals: whatever HermiT concludes, it concludes by itself."""
        self._model, self._asserted = model, asserted
        self._ontology = ontology = model.tbox.ontology
        axioms = [statement.axiom for statement in ontology.statements]
        names = model.terms.text_list(model.names.names(model.members_of(THING))[1])
        self.individuals = frozenset({*names, *_named_in_rules(axioms)})
        self.definitions: dict[str, Concept] = {
            axiom.one: axiom.other
            for axiom in axioms
            if isinstance(axiom, ax.EquivalentClasses) and isinstance(axiom.one, str) and self.is_range(axiom.other)
        }
        """The ontology's own datatypes."""
        self._kin: defaultdict[str, set[str]] = defaultdict(set)
        for axiom in axioms:
            if isinstance(axiom, ax.SubPropertyOf | ax.EquivalentProperties | ax.DisjointProperties):
                first, *others = properties_in(axiom)
                for other in others:
                    self._kin[first].add(other)
                    self._kin[other].add(first)
        shown = {*ontology.data_properties, OWL.bottomDataProperty, OWL.topDataProperty, *self._with_ranges(axioms)}
        self._is_data = dict.fromkeys(self._family(shown), True)

    def is_data_property(self, name: str) -> bool:
        """Properties that include or exclude each other are of one sort. If no axiom shows which, their values do."""
        if name not in self._is_data:
            family, terms = self._family([name]), self._model.terms
            kinds = terms.kinds(self._asserted.with_predicates(terms.ids(family))[:, 2])
            self._is_data |= dict.fromkeys(family, bool(len(kinds) and (kinds == LITERAL).all()))
        return self._is_data[name]

    def is_simple(self, name: str) -> bool:
        """Whether no chain implies the property. Only then can OWL 2 DL count or exclude its edges."""
        roles, terms = self._model.tbox.roles, self._model.terms
        subs = roles.subs(forward(terms.id(name)))
        return subs.isdisjoint(roles.chains) and terms.id(OWL.topObjectProperty) not in map(predicate_of, subs)

    def is_range(self, concept: Concept) -> bool:
        """Whether it holds data values and not individuals."""
        return is_data_range(concept, self._ontology.datatypes)

    def _family(self, names: Iterable[str]) -> set[str]:
        return reachable(names, lambda name: self._kin.get(name, ()))

    def _with_ranges(self, axioms: Iterable[Axiom]) -> Iterator[str]:
        for part in (part for axiom in axioms for part in parts_of(axiom)):
            match part:
                case (
                    ax.Some(role, values)
                    | ax.Only(role, values)
                    | ax.Cardinality(role, values)
                    | ax.Range(role, values)
                ):
                    if self.is_range(values) or values in self.definitions:
                        yield role.name
                case ax.RuleAtom("DatavaluedPropertyAtom", str(name)):
                    yield name


def _named_in_rules(axioms: Iterable[Axiom]) -> Iterator[str]:
    atoms = (atom for rule in axioms if isinstance(rule, ax.SwrlRule) for atom in (*rule.body, *rule.head))
    return (term for atom in atoms for term in atom.arguments if is_iri(term) or is_blank(term))


def parts_of(syntax: object) -> Iterator[object]:
    """An axiom and all within it, down to the terms."""
    yield syntax
    if is_dataclass(syntax):
        syntax = tuple(getattr(syntax, field.name) for field in fields(syntax))
    for inner in syntax if isinstance(syntax, tuple) else ():
        yield from parts_of(inner)


def properties_in(axiom: Axiom) -> Iterator[str]:
    for part in parts_of(axiom):
        if isinstance(part, Property):
            yield part.name
        elif isinstance(part, ax.RuleAtom) and part.kind.endswith("PropertyAtom"):
            yield str(part.predicate)
