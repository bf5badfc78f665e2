"""A knowledge base as HermiT is given it, and an account of what it cannot be given."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from owlnest.evaluation.full import entailments
from owlnest.evaluation.full.datatypes import UnfitError, literal_text
from owlnest.evaluation.full.functional import FunctionalWriter
from owlnest.evaluation.full.signature import RESERVED, Signature, parts_of, properties_in
from owlnest.graph.arrays import as_ids
from owlnest.graph.edges import EdgeIndex
from owlnest.graph.vocabulary import OWL, RDF, RDFS, is_iri, is_literal
from owlnest.limits import Budget
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Axiom, Property
from owlnest.ontology.manchester import Manchester
from owlnest.ontology.roles import reachable
from owlnest.reasoning.model import Model

WITNESS = "_:witness"
"""An individual of which the knowledge base says nothing. Definitions may tell it what holds somewhere."""

_BYTES_PER_FACT = 400
_UNIVERSAL = (OWL.topObjectProperty, OWL.topDataProperty)
_ALWAYS_READ = (OWL.bottomObjectProperty, OWL.bottomDataProperty, *(RESERVED - set(_UNIVERSAL)))


class Export:
    """Written from parsed axioms and asserted facts, so it has no imports for HermiT to fetch."""

    def __init__(self, model: Model, asserted: EdgeIndex, manchester: Manchester, budget: Budget) -> None:
        self.signature = Signature(model, asserted)
        self.omissions: dict[str, None] = {}
        """A sentence for each axiom, or kind of fact, that a run of HermiT had to do without."""
        self._model, self._asserted, self._manchester, self._budget = model, asserted, manchester, budget
        self._is_consistent = False
        self._ontology_classes = model.terms.text_list(as_ids(list(model.tbox.classes)))
        self._writer = FunctionalWriter(self.signature, budget)
        self._axioms = [each.axiom for each in model.tbox.ontology.statements if self._has_meaning(each.axiom)]
        self._irregular = {each.axiom for chain in model.tbox.roles.irregular for each in model.tbox.sources[chain]}

    @cached_property
    def classes(self) -> frozenset[str]:
        """The classes that can have a member, owl:Thing aside."""
        used = self._model.terms.text_list(self._asserted.pairs(self._model.tbox.role(RDF.type))[1])
        names = {*used, *self._ontology_classes} - {OWL.Thing}
        return frozenset(cls for cls in names if not is_literal(cls) and not self.signature.is_range(cls))

    def is_readable(self, literal: str) -> bool:
        """Whether a definition can hold the literal. If not, that counts as an omission."""
        try:
            return bool(literal_text(literal))
        except UnfitError:
            self.omissions[f"HermiT cannot read the value {self._manchester.term(literal)}"] = None
            return False

    def values(self, properties: Iterable[str]) -> set[str]:
        """The literals that these properties may have as values: those that the facts give them, and any in axioms."""
        asserted = (value for name in self._ingredients(properties) for _, value in self._facts_with(name))
        written = (part for axiom in self._axioms for part in parts_of(axiom) if isinstance(part, str))
        return {term for term in {*asserted, *written} if is_literal(term)}

    def members(self, goals: Sequence[str], definitions: Sequence[Axiom] = ()) -> list[set[str]]:
        """The individuals that are certainly in each of these classes, once the definitions are added."""
        writer = self._writer
        terms = {writer.individual(term): term for term in sorted({*self.signature.individuals, WITNESS})}
        found = entailments.instances(
            [*map(writer.concept, goals)], list(terms), [*self._lines(definitions)], self._budget
        )
        self._is_consistent = True
        return [{terms[name] for name in names} for names in found]

    def subclasses(self) -> dict[str, set[str]]:
        """For each of the ontology's classes that has an IRI, those that are certainly below it."""
        classes = sorted(filter(is_iri, {*self.classes.intersection(self._ontology_classes), OWL.Thing, OWL.Nothing}))
        found = entailments.subclasses([*map(self._writer.concept, classes)], [*self._lines(())], self._budget)
        return {cls: {classes[place] for place in places} for cls, places in zip(classes, found, strict=True)}

    def check_consistency(self) -> None:
        if not self._is_consistent:
            self.members([])

    def _lines(self, definitions: Sequence[Axiom]) -> Iterator[str]:
        """Only the properties that some axiom looks at can change what follows."""
        axioms = [*self._axioms, *definitions]
        read = {name for axiom in axioms if not _inclusions(axiom) for name in properties_in(axiom)}
        relevant = self._ingredients([*read, *_ALWAYS_READ])
        for axiom in axioms:
            if not (inclusions := _inclusions(axiom)) or any(sup in relevant for sup, _ in inclusions):
                yield self._axiom(axiom)
        yield from (f"Declaration(NamedIndividual({self._writer.individual(x)}))" for x in self.signature.individuals)
        yield from self._memberships()
        for name in sorted(relevant - RESERVED | {OWL.sameAs, OWL.differentFrom}):
            yield from self._edges(name)

    def _axiom(self, axiom: Axiom) -> str:
        try:
            if axiom in self._irregular:
                raise UnfitError("is an irregular property chain")
            return self._writer.axiom(axiom)
        except UnfitError as reason:
            self.omissions[f"this axiom {reason}: {self._manchester.axiom(axiom)}"] = None
            return ""

    def _memberships(self) -> Iterator[str]:
        mentioned = {part for axiom in self._axioms for part in parts_of(axiom) if isinstance(part, str)}
        for member, cls in self._facts_with(RDF.type):
            if member in self.signature.individuals:
                yield self._axiom(ax.SubClassOf(ax.OneOf((member,)), cls))
            elif cls in mentioned:
                self.omissions[f"{self._manchester.term(cls)} has members that are no individuals"] = None

    def _edges(self, name: str) -> Iterator[str]:
        """Statements about classes and properties are not HermiT's concern, as long as no individual has a part."""
        individuals, role = self.signature.individuals, Property(name)
        for source, target in self._facts_with(name):
            if source not in individuals and target not in individuals:
                continue
            try:
                if source not in individuals or not (target in individuals or is_literal(target)):
                    raise UnfitError("links individuals to other things")
                yield self._writer.fact(source, role, target)
            except UnfitError as reason:
                self.omissions[f"{self._manchester.term(name)} {reason}"] = None
                if self.signature.is_data_property(name) and is_literal(target):
                    yield self._axiom(ax.SubClassOf(ax.OneOf((source,)), ax.Some(role, RDFS.Literal)))

    def _facts_with(self, predicate: str) -> Iterator[tuple[str, str]]:
        terms = self._model.terms
        triples = self._asserted.with_predicates(terms.ids([predicate]))
        self._budget.reserve(_BYTES_PER_FACT * len(triples))
        for fact in zip(terms.text_list(triples[:, 0]), terms.text_list(triples[:, 2]), strict=True):
            self._budget.check()
            yield fact

    def _ingredients(self, properties: Iterable[str]) -> set[str]:
        """These properties, and all whose edges can make them hold."""
        direct: defaultdict[str, list[str]] = defaultdict(list)
        for sup, subs in (inclusion for axiom in self._axioms for inclusion in _inclusions(axiom)):
            direct[sup] += subs
        return reachable(properties, direct.__getitem__)

    def _has_meaning(self, axiom: Axiom) -> bool:
        match axiom:
            case ax.Domain(role) | ax.Range(role):
                return role.name not in self._model.tbox.ontology.annotation_properties
            case ax.SubPropertyOf(_, sup):
                return sup.name not in _UNIVERSAL
        return True


def _inclusions(axiom: Axiom) -> list[tuple[str, list[str]]]:
    """If all that the axiom does is derive edges from edges: each property that it adds to, with those it reads."""
    match axiom:
        case ax.SubPropertyOf(chain, sup):
            return [(sup.name, [role.name for role in chain])]
        case ax.EquivalentProperties(one, other):
            return [(one.name, [other.name]), (other.name, [one.name])]
    return []
