"""Why a query's result may lack rows: the left-out axioms and imports that bear on its patterns."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from owlnest.evaluation.few_values import FewValues
from owlnest.graph.dataset import Dataset
from owlnest.graph.vocabulary import OWL, RDF, RDFS
from owlnest.limits import Budget
from owlnest.ontology.manchester import Manchester
from owlnest.reasoning.completeness import Completeness, Predicate, Signature
from owlnest.reasoning.entailed import Entailed, class_number
from owlnest.sparql.patterns import Bgp, IsA, Link, OtherLink, Path, Repeat, TriplePattern, Variable, subpaths
from owlnest.sparql.patterns import Sequence as Steps

_LISTED = 20
_CLASS_HIERARCHY = {RDFS.subClassOf, OWL.equivalentClass}
_PROPERTY_HIERARCHY = {RDFS.subPropertyOf, OWL.equivalentProperty}
_CONSTRUCTORS = {Link(OWL[name]) for name in ("intersectionOf", "unionOf", "complementOf", "oneOf", "onProperty")}
_ONLY_ASSERTED = {OWL.differentFrom, OWL.topObjectProperty, OWL.topDataProperty}


class Caveats:
    """Each method gives one sentence for each cause. There is none exactly if the result is complete."""

    def __init__(self, dataset: Dataset, entailed: Entailed, completeness: Completeness) -> None:
        self.model = entailed.model
        self.writer = Manchester(dataset.prefixes)
        self._dataset, self._entailed, self._completeness = dataset, entailed, completeness

    def native(self, patterns: Sequence[Bgp], budget: Budget) -> list[str]:
        return _warnings([*self._beyond_reasoning(patterns), *self.gaps(patterns, budget)])

    def after_hermit(self, patterns: Sequence[Bgp], omissions: Iterable[str]) -> list[str]:
        return _warnings([*self._beyond_reasoning(patterns), *omissions])

    def gaps(self, patterns: Sequence[Bgp], budget: Budget, *, if_consistent: bool = False) -> list[str]:
        """The causes that a complete reasoner does away with. With `if_consistent`, a hidden clash is not one."""
        if not (triples := _triples(patterns)):
            return []
        asked, completeness = _Questions(self._entailed, triples), self._completeness
        culprits = completeness.bearing_on(asked.facts, if_consistent=if_consistent)
        if asked.about_classes or asked.about_properties:
            culprits |= completeness.bearing_on_hierarchy(asked.hierarchy, budget)
        listed = ((each, reason) for each, reason in completeness.left_out.items() if each in culprits)
        causes = [f"this axiom {reason}: {self.writer.axiom(each.axiom)}" for each, reason in listed]
        narrow = [name for name in sorted(self._few_values.properties) if Predicate(name) in asked.facts]
        if narrow and any(map(self._few_values.are_compared_in, patterns)):
            names = (self.writer.term(self.model.terms.text(name)) for name in narrow)
            causes += [f"the few possibilities for an unnamed value of {name} are not tried in turn" for name in names]
        if asked.about_classes and not self._entailed.classes.classified(budget).exact:
            causes.append("the facts about individuals that axioms name may entail further subclasses")
        if asked.about_properties and not self._entailed.properties.classified(budget).exact:
            causes.append("chains, counting or nominals may entail further subproperties")
        return causes

    @cached_property
    def _few_values(self) -> FewValues:
        return FewValues(self.model)

    def _beyond_reasoning(self, patterns: Sequence[Bgp]) -> list[str]:
        if not (triples := _triples(patterns)):
            return []
        causes = [f"the import <{iri}> is missing" for iri in self._dataset.missing_imports]
        causes += [f"this statement cannot be translated: {statement}" for statement, _ in self._dataset.unread]
        if _has_class_expression(triples):
            causes.append("a class expression in a query is matched only as triples; write it as a test in brackets")
        if self.model.tbox.ontology.statements:
            links = _Questions(self._entailed, triples).links
            causes += [
                f"{self.writer.term(name)} is matched only as asserted" for name in sorted(links & _ONLY_ASSERTED)
            ]
        return causes


def _triples(patterns: Sequence[Bgp]) -> list[TriplePattern]:
    return [triple for pattern in patterns for triple in pattern.triples]


def _has_class_expression(triples: Sequence[TriplePattern]) -> bool:
    """As in `?x a [ owl:unionOf (:A :B) ]`."""
    classes = {cls for _, path, cls in triples if path == Link(RDF.type) and isinstance(cls, Variable)}
    return any(node in classes and path in _CONSTRUCTORS for node, path, _ in triples)


def _unrepeated(path: Path) -> Path:
    return path.path if isinstance(path, Repeat) else path


def _warnings(causes: list[str]) -> list[str]:
    if len(causes) > _LISTED:
        causes[_LISTED:] = [f"{len(causes) - _LISTED} more axioms or imports bear on this query; the report lists them"]
    return [f"Rows may be missing: {cause}" for cause in causes]


class _Questions:
    """What some triple patterns ask about."""

    def __init__(self, entailed: Entailed, triples: Iterable[TriplePattern]) -> None:
        self._model = entailed.model
        self.facts = Signature()
        self.hierarchy = Signature()
        """The classes and properties below which the hierarchy is looked at."""
        self.about_classes = self.about_properties = False
        self.links: set[str] = set()
        for triple in triples:
            self._add(triple)

    def _add(self, triple: TriplePattern) -> None:
        model = self._model
        match triple:
            case subject, Variable() | OtherLink(), value:
                self.facts.any_class = self.facts.any_property = True
                ends = [model.terms.id(end) for end in (subject, value) if isinstance(end, str)]
                self._ask_hierarchy(model.tbox.classes.issuperset(ends), model.tbox.properties.issuperset(ends))
            case _, path, value if not isinstance(path, Variable):
                steps: list[Path] = list(path.parts) if isinstance(path, Steps) else [path]
                if isinstance(value, str):
                    steps = self._add_way_to_class(steps, class_number(model, value))
                for part in (part for step in steps for part in subpaths(step)):
                    self._add_part(part)

    def _add_way_to_class(self, steps: list[Path], cls: int) -> list[Path]:
        """A path that ends as in `a/rdfs:subClassOf* :C` asks there about C alone. Returns the steps before that."""
        while steps and _unrepeated(steps[-1]) == Link(RDFS.subClassOf):
            self.about_classes = True
            self.hierarchy.names.add(cls)
            steps = steps[:-1]
        if steps[-1:] == [Link(RDF.type)]:
            self.facts.names.add(cls)
            return steps[:-1]
        return steps

    def _add_part(self, part: object) -> None:
        match part:
            case IsA(cls):
                self.facts.names.add(class_number(self._model, cls))
            case Link(predicate):
                self.links.add(predicate)
                self.facts.names.add(Predicate(self._model.terms.id(predicate)))
                self.facts.any_class |= predicate == RDF.type
                self._ask_hierarchy(predicate in _CLASS_HIERARCHY, predicate in _PROPERTY_HIERARCHY)
            case OtherLink():
                self.facts.any_class = self.facts.any_property = True
                self._ask_hierarchy(True, True)

    def _ask_hierarchy(self, of_classes: bool, of_properties: bool) -> None:
        self.about_classes |= of_classes
        self.about_properties |= of_properties
        self.hierarchy.any_class |= of_classes
        self.hierarchy.any_property |= of_properties
