"""Axioms in OWL's functional syntax, for HermiT.

Every name is replaced by a numbered one of its sort. So puns come apart, blank nodes are named, and no text of the
user's but a literal's reaches HermiT's parser.
"""

from collections.abc import Iterable
from itertools import combinations

from owlnest.evaluation.full.datatypes import UnfitError, literal_text, range_text
from owlnest.evaluation.full.signature import RESERVED, Signature
from owlnest.graph.vocabulary import OWL, RDFS, is_literal
from owlnest.limits import Budget
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Axiom, Concept, Property

# HermiT reasons with `internal:` classes like any other, but spends no time on finding their members.
_NAMESPACES = {
    "Class": "internal:class:",
    "Individual": "urn:owlnest:individual:",
    "Property": "urn:owlnest:property:",
    "Variable": "urn:owlnest:variable:",
}
_BUILT_IN = (OWL.topObjectProperty, OWL.bottomObjectProperty, OWL.bottomDataProperty)
_ONLY_OF_SIMPLE = ("Functional", "InverseFunctional", "Asymmetric", "Irreflexive")
_MAX_COUNT = 2**31 - 2


class FunctionalWriter:
    """Each method raises UnfitError for what HermiT would refuse or misread."""

    def __init__(self, signature: Signature, budget: Budget) -> None:
        self._signature, self._budget = signature, budget
        self._numbers: dict[str, int] = {}

    def _name(self, sort: str, term: str) -> str:
        return f"<{_NAMESPACES[sort]}{self._numbers.setdefault(term, len(self._numbers))}>"

    def individual(self, term: str) -> str:
        if is_literal(term):
            raise UnfitError("has a literal where an individual should be")
        return self._name("Individual", term)

    def fact(self, source: str, role: Property, target: str) -> str:
        if role.name == OWL.sameAs:
            return _group("SameIndividual", map(self.individual, (source, target)))
        if role.name == OWL.differentFrom:
            return self._different((source, target))
        value = literal_text(target) if self._sort(role) == "Data" else self.individual(target)
        return _call(f"{self._sort(role)}PropertyAssertion", self._property(role), self.individual(source), value)

    def axiom(self, axiom: Axiom) -> str:
        """There may be none or several of OWL's axioms to one of ours."""
        self._budget.check()
        concept, role, sort = self.concept, self._property, self._sort
        match axiom:
            case ax.SubClassOf(ax.OneOf([member]), sup):
                return _call("ClassAssertion", concept(sup), self.individual(member))
            case ax.SubClassOf(sub, sup) | ax.Membership(_, sub, sup):
                return _call("SubClassOf", concept(sub), concept(sup))
            case ax.EquivalentClasses(str(name), definition) if self._signature.definitions.get(name) == definition:
                return ""
            case ax.EquivalentClasses(one, other):
                return self.axiom(ax.SubClassOf(one, other)) + self.axiom(ax.SubClassOf(other, one))
            case ax.DisjointClasses(classes):
                # OWL's own axiom takes a set, and so says nothing of two expressions that come to the same.
                pairs = combinations(classes, 2)
                return "".join(self.axiom(ax.SubClassOf(ax.And(pair), OWL.Nothing)) for pair in pairs)
            case ax.DisjointUnion(whole, parts):
                return self.axiom(ax.EquivalentClasses(whole, ax.Or(parts))) + self.axiom(ax.DisjointClasses(parts))
            case ax.SubPropertyOf([sub], sup):
                return _call(f"Sub{sort(sup)}PropertyOf", role(sub), role(sup))
            case ax.SubPropertyOf(chain, sup):
                steps = _call("ObjectPropertyChain", *map(self._object_property, chain))
                return _call("SubObjectPropertyOf", steps, self._object_property(sup))
            case ax.EquivalentProperties(one, other):
                return self.axiom(ax.SubPropertyOf((one,), other)) + self.axiom(ax.SubPropertyOf((other,), one))
            case ax.DisjointProperties(names):
                return "".join(self._disjoint_properties(*pair) for pair in combinations(names, 2))
            case ax.Domain(name, domain):
                return _call(f"{sort(name)}PropertyDomain", role(name), concept(domain))
            case ax.Range(name, values):
                return _call(f"{sort(name)}PropertyRange", role(name), self._filler(name, values))
            case ax.Characteristic(name, "Functional"):
                return _call(f"Functional{sort(name)}Property", self._simple(name))
            case ax.Characteristic(name, kind):
                self._object_property(name)
                return _call(f"{kind}ObjectProperty", self._simple(name) if kind in _ONLY_OF_SIMPLE else role(name))
            case ax.HasKey(cls, names):
                groups = ([self._simple(name) for name in names if sort(name) == each] for each in ("Object", "Data"))
                return _call("HasKey", concept(cls), *(_call("", *group) for group in groups))
            case ax.NegativeAssertion(source, name, target):
                return self.axiom(ax.SubClassOf(ax.OneOf((source,)), ax.Not(ax.Some(name, ax.OneOf((target,))))))
            case ax.DifferentIndividuals(individuals):
                return self._different(individuals)
            case ax.SwrlRule(body, head):
                if _variables(head) - _variables(body):
                    raise UnfitError("is a rule with a variable in its head alone")
                return _call("DLSafeRule", _call("Body", *map(self._atom, body)), _call("Head", *map(self._atom, head)))
            case ax.Malformed():
                raise UnfitError("is malformed")

    def concept(self, concept: Concept) -> str:
        if self._signature.is_range(concept) or concept in self._signature.definitions:
            raise UnfitError("has a data range where a class should be")
        match concept:
            case OWL.Thing | RDFS.Resource | ax.And([]):
                return OWL.Thing
            case OWL.Nothing | ax.Or([]) | ax.OneOf([]):
                return OWL.Nothing
            case ax.And(parts) | ax.Or(parts):
                texts = list(dict.fromkeys(map(self.concept, parts)))
                constructor = "ObjectIntersectionOf" if isinstance(concept, ax.And) else "ObjectUnionOf"
                return _group(constructor, texts) or texts[0]
            case ax.Not(part):
                return _call("ObjectComplementOf", self.concept(part))
            case ax.OneOf(members):
                return _call("ObjectOneOf", *map(self.individual, members))
            case ax.Some(role, filler):
                return _call(f"{self._sort(role)}SomeValuesFrom", self._property(role), self._filler(role, filler))
            case ax.Only(role, filler):
                return _call(f"{self._sort(role)}AllValuesFrom", self._property(role), self._filler(role, filler))
            case ax.HasSelf(role):
                self._object_property(role)
                return _call("ObjectHasSelf", self._simple(role))
            case ax.Cardinality(role, filler, least, most):
                bound, count = ("Min", least) if most is None else ("Max" if least is None else "Exact", most)
                if count is None or count > _MAX_COUNT:
                    raise UnfitError("counts further than HermiT can")
                constructor = f"{self._sort(role)}{bound}Cardinality"
                return _call(constructor, str(count), self._simple(role), self._filler(role, filler))
        return self._name("Class", str(concept))

    def _different(self, individuals: tuple[str, ...]) -> str:
        if len(set(individuals)) < len(individuals):
            return _call("ClassAssertion", OWL.Nothing, self.individual(individuals[0]))
        return _group("DifferentIndividuals", map(self.individual, individuals))

    def _disjoint_properties(self, one: Property, other: Property) -> str:
        self._budget.check()
        if one == other:
            return self.axiom(ax.Domain(one, OWL.Nothing))
        return _call(f"Disjoint{self._sort(one)}Properties", self._simple(one), self._simple(other))

    def _sort(self, role: Property) -> str:
        return "Data" if self._signature.is_data_property(role.name) else "Object"

    def _property(self, role: Property) -> str:
        if role.name in RESERVED:
            raise UnfitError("uses the vocabulary of RDFS or OWL as a property")
        if role.inverted:
            return _call("ObjectInverseOf", self._object_property(role.inverse))
        return role.name if role.name in _BUILT_IN else self._name("Property", role.name)

    def _object_property(self, role: Property) -> str:
        if self._sort(role) == "Data":
            raise UnfitError("has a data property where an object property should be")
        return self._property(role)

    def _simple(self, role: Property) -> str:
        if not self._signature.is_simple(role.name):
            raise UnfitError("restricts a property that is transitive or implied by a chain")
        return self._property(role)

    def _filler(self, role: Property, filler: Concept) -> str:
        return range_text(filler, self._signature.definitions) if self._sort(role) == "Data" else self.concept(filler)

    def _atom(self, atom: ax.RuleAtom) -> str:
        def argument(term: str, of_data: bool = False) -> str:
            if term[0] == "?":
                return _call("Variable", self._name("Variable", term))
            return literal_text(term) if of_data else self.individual(term)

        match atom:
            case "ClassAtom", cls, [member]:
                return _call("ClassAtom", self.concept(cls), argument(member))
            case "DataRangeAtom", values, [value]:
                return _call("DataRangeAtom", range_text(values, self._signature.definitions), argument(value, True))
            case "IndividualPropertyAtom" | "DatavaluedPropertyAtom", str(name), [source, target]:
                sort, role = self._sort(Property(name)), self._property(Property(name))
                return _call(f"{sort}PropertyAtom", role, argument(source), argument(target, sort == "Data"))
            case "SameIndividualAtom" | "DifferentIndividualsAtom", _, [one, other]:
                return _call(atom.kind, argument(one), argument(other))
        raise UnfitError("is a rule with a built-in")


def _call(constructor: str, *arguments: str) -> str:
    return f"{constructor}({' '.join(arguments)})"


def _group(constructor: str, members: Iterable[str]) -> str:
    """The syntax wants two distinct members. Fewer say nothing."""
    distinct = dict.fromkeys(members)
    return _call(constructor, *distinct) if len(distinct) > 1 else ""


def _variables(atoms: Iterable[ax.RuleAtom]) -> set[str]:
    return {term for atom in atoms for term in atom.arguments if term[0] == "?"}
