"""The rules that look at two named individuals at once, and so cannot be applied type by type.

They merge individuals, add edges between them, or find them in conflict.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from owlnest.graph.arrays import NO_IDS, NO_TERM, Ids, Mask, as_ids
from owlnest.graph.edges import Triples, is_inverse, predicate_of
from owlnest.graph.grouping import find_rows, group_rows
from owlnest.graph.terms import LITERAL
from owlnest.graph.vocabulary import OWL, RDF, literal
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.values import Value, value_of
from owlnest.reasoning.model import Model
from owlnest.reasoning.type_graph import CHILD


@dataclass
class Findings:
    same: list[tuple[Ids, Ids]] = field(default_factory=list)
    """Pairs of distinct representatives that are one individual."""
    functions: list[tuple[Ids, Ids, Ids]] = field(default_factory=list)
    """(argument, function, value) under at-most-one restrictions, along which one merge leads to the next."""
    edges: list[Triples] = field(default_factory=list)
    memberships: list[tuple[Ids, frozenset[int]]] = field(default_factory=list)
    clashes: bool = False
    undecided: set[nf.Rule] = field(default_factory=set)


def apply_named_rules(model: Model, budget: Budget) -> Findings:
    """All that follows in one step. Some of it may be known already."""
    rules = _NamedRules(model)
    rules.equalities()
    rules.nominals()
    limits: defaultdict[tuple[int, int], list[nf.AtMost]] = defaultdict(list)
    for rule in model.types.rules.about_pairs:
        budget.check()
        match rule:
            case nf.AtMost(_, _, role, filler):
                limits[role, filler].append(rule)
            case nf.Key():
                rules.key(rule, budget)
            case nf.Loop():
                rules.loop(rule)
            case nf.DisjointRoles():
                rules.disjoint_roles(rule)
            case nf.Different(individuals):
                rules.findings.clashes |= len(set(model.names.of(as_ids(individuals)).tolist())) < len(individuals)
    for function, ((role, filler), alike) in enumerate(limits.items()):
        budget.check()
        rules.at_most_one(function, role, filler, alike)
    return rules.findings


class _NamedRules:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.findings = Findings()

    def equalities(self) -> None:
        """x owl:sameAs y  ⟹  x = y              x owl:differentFrom x  ⟹  ⊥"""
        self.equate(*self.model.pairs(self.model.tbox.role(OWL.sameAs)))
        ones, others = self.model.pairs(self.model.tbox.role(OWL.differentFrom))
        self.findings.clashes |= bool((ones == others).any())

    def nominals(self) -> None:
        """Whatever is in {a} is a: a named object merges with it, and an unnamed one hands it its classes and edges."""
        model, types = self.model, self.model.types
        nominals = model.tbox.nominals.keys()
        if not nominals:
            return
        for nominal in nominals:
            members = model.members_of(nominal)
            self.equate(members, np.full_like(members, model.individual(nominal)))
        for copy in model.unnamed_types:
            for nominal in nominals & types.classes[copy]:
                self.findings.memberships.append((as_ids([model.individual(nominal)]), types.classes[copy]))
        for parent in model.named_types:
            for roles, child in types.edges[parent]:
                for nominal in nominals & types.classes[child]:
                    sources = model.members(as_ids([parent]))[1]
                    self.connect(sources, roles, np.full_like(sources, model.individual(nominal)))

    def at_most_one(self, function: int, role: int, filler: int, rules: list[nf.AtMost]) -> None:
        """A(x), A ⊑ ≤1 r.B, r(x, y), B(y), r(x, z), B(z)  ⟹  y = z, where z is named or a child of x"""
        model = self.model
        if not model.labels(role):
            return
        sources, targets = model.pairs(role)
        bound = np.logical_or.reduce([model.types_in(rule.premise) for rule in rules])
        applies = bound[model.type_of[sources]] & model.are_in(targets, filler)
        sources, targets = sources[applies], targets[applies]
        self.absorb_children(role, filler, sources, targets)

        sources = self.by_value(sources)
        groups, firsts = group_rows([sources], len(sources))
        others = targets[firsts[groups]]
        literals = self.are_literals(targets)
        compared = (targets != others) & (literals | self.are_literals(others))
        for one, other in zip(targets[compared].tolist(), others[compared].tolist(), strict=True):
            values = [value_of(text) if text[0] == '"' else None for text in map(model.terms.text, (one, other))]
            if None in values:
                self.findings.undecided.update(rules)
            else:
                self.findings.clashes |= values[0] != values[1]
        self.equate(targets, others)
        self.findings.functions.append((sources[~literals], np.full((~literals).sum(), function), targets[~literals]))

    def absorb_children(self, role: int, filler: int, sources: Ids, targets: Ids) -> None:
        """Each target is its source's only neighbour over the role in the filler, and so is any such child."""
        types, source_types = self.model.types, self.model.type_of[sources]
        for parent in np.unique(source_types).tolist():
            for roles, child in types.edges[parent]:
                if role in roles and filler in types.classes[child]:
                    rows = source_types == parent
                    self.findings.memberships.append((targets[rows], types.classes[child]))
                    self.connect(sources[rows], roles - self.model.tbox.roles.supers(role), targets[rows])

    def key(self, rule: nf.Key, budget: Budget) -> None:
        """A(x), A(y), and for each key role r some named v with r(x, v) and r(y, v)  ⟹  x = y"""
        keyed = pl.DataFrame({"node": self.model.members_of(rule.premise)})
        for place, role in enumerate(rule.roles):
            sources, targets = self.model.pairs(role)
            wanted = self.model.are_in(sources, rule.premise)
            values = pl.DataFrame({"node": sources[wanted], f"{place}": self.by_value(targets[wanted])}).unique()
            budget.reserve(
                4 * (place + 2) * int(np.bincount(values["node"], minlength=len(self.model.terms))[keyed["node"]].sum())
            )
            keyed = keyed.join(values, on="node")
        first = keyed.select(pl.col("node").min().over(keyed.columns[1:])).to_series()
        self.equate(as_ids(keyed["node"]), as_ids(first))

    def loop(self, rule: nf.Loop) -> None:
        """r(x, x), ∃r.Self ⊑ B  ⟹  B(x)"""
        sources, targets = self.model.pairs(rule.role)
        if (looping := sources[sources == targets]).size:
            self.findings.memberships.append((looping, frozenset({rule.conclusion})))

    def disjoint_roles(self, rule: nf.DisjointRoles) -> None:
        """r(x, y), s(x, y), r ⊓ s ⊑ ⊥  ⟹  ⊥"""
        if self.model.labels(rule.one) and self.model.labels(rule.other):
            one, other = ([self.by_value(ends) for ends in self.model.pairs(role)] for role in (rule.one, rule.other))
            self.findings.clashes |= bool((find_rows(one, len(one[0]), other, len(other[0]))[1] >= 0).any())

    def equate(self, ones: Ids, others: Ids) -> None:
        """Literals are never merged: each stays the term that was written."""
        ones, others = ones[ones != others], others[ones != others]
        individuals = ~(self.are_literals(ones) | self.are_literals(others))
        if individuals.any():
            self.findings.same.append((ones[individuals], others[individuals]))

    def connect(self, sources: Ids, roles: frozenset[int], targets: Ids) -> None:
        """Add the edges, under those of the roles that no other one implies."""
        hierarchy = self.model.tbox.roles
        for role in roles - {CHILD}:
            if min(hierarchy.subs(role) & roles, key=lambda sub: (len(hierarchy.subs(sub)), sub)) == role:
                ends = (targets, sources) if is_inverse(role) else (sources, targets)
                self.findings.edges.append(
                    np.column_stack([ends[0], np.full_like(sources, predicate_of(role)), ends[1]])
                )

    def are_literals(self, nodes: Ids) -> Mask:
        return np.asarray(self.model.terms.kinds(nodes) == LITERAL)

    def by_value(self, nodes: Ids) -> Ids:
        """The nodes, with all literals of one value replaced by one of them."""
        terms = self.model.terms
        literals = np.unique(nodes[self.are_literals(nodes)])
        typed = literals[terms.texts(literals).str.ends_with(">").to_numpy()] if len(literals) else NO_IDS
        if not len(typed):
            return nodes
        chosen: dict[Value | int, int] = {}
        canonical = np.arange(len(terms), dtype=np.int32)
        for node, text in zip(typed.tolist(), terms.text_list(typed), strict=True):
            value = value_of(text)
            is_text = value is not None and value.family == RDF.PlainLiteral
            plain = terms.id(literal(value.content, language=value.variant)) if value and is_text else NO_TERM
            canonical[node] = chosen.setdefault(value or node, node if plain == NO_TERM else plain)
        return canonical[nodes]
