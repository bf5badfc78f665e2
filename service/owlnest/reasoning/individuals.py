"""Typing the data: one type for every node, worked out once per distinct situation and never once per triple."""

from collections.abc import Set
from typing import NamedTuple

import numpy as np
import polars as pl

from owlnest.graph import terms as term_kinds
from owlnest.graph.arrays import NO_IDS, Ids, as_ids, padded
from owlnest.graph.edges import EdgeIndex, predicate_of
from owlnest.graph.grouping import group_rows, rows_by_group
from owlnest.graph.spreading import NO_PUSH, spread
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import OWL, RDF, XSD, is_standard
from owlnest.limits import Budget
from owlnest.ontology.rules import BOTTOM, LITERAL, OBSCURE, SETTLED, THING
from owlnest.ontology.values import FAMILIES, value_of
from owlnest.reasoning.type_graph import PLAIN, TypeGraph

_ABOUT_INDIVIDUALS = (OWL.Thing, OWL.Nothing, OWL.NamedIndividual, OWL.sameAs, OWL.differentFrom)


class _Push(NamedTuple):
    """What a node tells a neighbour: some classes, and more if the neighbour is in a given class."""

    classes: frozenset[int]
    conditional: frozenset[tuple[int, frozenset[int]]] = frozenset()


class Typing:
    """The types of all nodes while they still grow."""

    def __init__(self, types: TypeGraph, terms: Terms, budget: Budget, known: Ids = NO_IDS) -> None:
        """`known` holds the types so far of the dictionary's first terms."""
        self.types, self.terms, self.budget = types, terms, budget
        self._tbox = types.rules.tbox
        self.type_of = padded(known, len(terms), PLAIN).copy()
        self._changed: list[Ids] = []
        self._pushes = {_Push(frozenset()): NO_PUSH}
        self._push_list = list(self._pushes)
        fresh = np.arange(len(known), len(terms), dtype=np.int32)
        self._type_literals(fresh[terms.kinds(fresh) == term_kinds.LITERAL])

    def assert_classes(self, nodes: Ids, classes: Ids) -> None:
        """Apply the facts `nodes[i] rdf:type classes[i]`."""
        groups, firsts = group_rows([classes], len(classes))
        offsets, order = rows_by_group(groups, len(firsts))
        for group, (cls, name) in enumerate(
            zip(classes[firsts].tolist(), self.terms.text_list(classes[firsts]), strict=True)
        ):
            told = {cls, *([THING] if is_about_individuals(name) else []), *([BOTTOM] if name == OWL.Nothing else [])}
            self.tell(nodes[order[offsets[group] : offsets[group + 1]]], told)

    def tell(self, nodes: Ids, classes: Set[int]) -> None:
        """Put all the nodes in the classes."""
        self.budget.check()
        before = self.type_of[nodes]
        groups, firsts = group_rows([before], len(nodes))
        after = as_ids([self._extended(old, classes) for old in before[firsts].tolist()])[groups]
        self.type_of[nodes] = after
        self.revisit(nodes[after != before])

    def revisit(self, nodes: Ids) -> None:
        """Have the next `spread` look at these nodes' edges."""
        self._changed.append(nodes)

    def spread(self, edges: EdgeIndex) -> None:
        """Push classes along the edges, from the nodes that changed, to a fixpoint."""
        changed = np.zeros(len(self.type_of), np.bool_)
        for nodes in self._changed:
            changed[nodes] = True
        self._changed = []
        spread(edges, self.type_of, as_ids(np.flatnonzero(changed)), self._push_over, self._type_after, self.budget)

    def _push_over(self, label: int, sender: int) -> int:
        types = self.types
        classes, roles = types.classes[sender], self._tbox.roles.supers(label)
        pushed = types.rules.pushed(classes, roles)
        predicate = self.terms.text(predicate_of(label))
        if pushed or (is_about_individuals(predicate) and predicate not in self._tbox.ontology.annotation_properties):
            pushed.add(THING)
        # The sender allows one r-neighbour in B and has such a child: a named one is that child.
        conditional = frozenset(
            (rule.filler, types.classes[child])
            for rule in types.rules.limits_on(classes)
            if rule.role in roles
            for child_roles, child in types.edges[sender]
            if rule.role in child_roles and rule.filler in types.classes[child]
        )
        push = _Push(frozenset(pushed), conditional)
        if push not in self._pushes:
            self._pushes[push] = len(self._push_list)
            self._push_list.append(push)
        return self._pushes[push]

    def _type_after(self, push: int, receiver: int) -> int:
        classes, conditional = self._push_list[push]
        known = self.types.classes[receiver]
        return self._extended(receiver, classes.union(*(more for filler, more in conditional if filler in known)))

    def _extended(self, old: int, classes: Set[int]) -> int:
        known = self.types.classes[old]
        added = classes - known - ({THING} if LITERAL in known else set())
        if not added or BOTTOM in known:
            return old
        new = self.types.type_of(known | added, self.budget)
        if SETTLED in known and not self._tbox.data_ranges.classes.isdisjoint(self.types.classes[new] - known):
            return self.types.type_of({BOTTOM}, self.budget)
        return new

    def _type_literals(self, literals: Ids) -> None:
        """Each literal starts in the data ranges that hold it. It is read only where its datatype cannot tell."""
        ranges = self._tbox.data_ranges
        if not len(literals) or not (ranges.classes or self._tbox.datatypes):
            self.type_of[literals] = self.types.type_of({LITERAL}, self.budget)
            return
        frame = pl.DataFrame({"node": literals, "text": self.terms.texts(literals)})
        tail = pl.col("text").str.extract(r'"(?:\^\^)?([^"]*)$')
        named = (
            pl.when(tail == "").then(pl.lit(XSD.string)).when(tail.str.starts_with("@")).then(pl.lit(RDF.langString))
        )
        for (datatype,), group in frame.group_by(named.otherwise(tail), maintain_order=True):
            if datatype not in FAMILIES:
                found = self.types.type_of({LITERAL, *self._tbox.datatypes & {self.terms.id(datatype)}}, self.budget)
            elif (classes := ranges.classes_of_all(datatype)) is not None:
                found = self.types.type_of({LITERAL, SETTLED, *classes}, self.budget)
            else:
                self.type_of[group["node"].to_numpy()] = [self._type_of_literal(text) for text in group["text"]]
                continue
            self.type_of[group["node"].to_numpy()] = found

    def _type_of_literal(self, text: str) -> int:
        self.budget.check()
        value = value_of(text)
        classes = {OBSCURE} if value is None else {SETTLED, *self._tbox.data_ranges.classes_of(value)}
        return self.types.type_of({LITERAL, *classes}, self.budget)


def is_about_individuals(name: str) -> bool:
    """Whether a triple with this class or property makes its nodes individuals. RDFS and OWL mostly describe others."""
    return name in _ABOUT_INDIVIDUALS or not (is_standard(name) or name in XSD)
