"""Typing the data: one type for every node, worked out once per distinct situation and never once per triple."""

from collections.abc import Set
from typing import NamedTuple

import numpy as np
import polars as pl

from owlnest.graph import terms as term_kinds
from owlnest.graph.arrays import NO_IDS, NO_TERM, Ids, Mask, Offsets, as_ids, padded
from owlnest.graph.edges import EdgeIndex, forward, inverse, predicate_of
from owlnest.graph.grouping import group_runs
from owlnest.graph.spreading import NO_PUSH, pushes_at, spread
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import OWL, RDF, XSD, is_standard
from owlnest.limits import Budget
from owlnest.ontology.rules import BOTTOM, LITERAL, OBSCURE, SETTLED, THING, TOP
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
        self._linking: dict[int, bool] = {}
        fresh = np.arange(len(known), len(terms), dtype=np.int32)
        self._type_literals(fresh[terms.kinds(fresh) == term_kinds.LITERAL])

    def assert_classes(self, nodes: Ids, classes: Ids) -> None:
        """Apply the facts `nodes[i] rdf:type classes[i]`. Those about one node must stand together."""
        told = np.zeros(classes.max(initial=0) + 1, np.int32)
        told[classes] = 1
        used = as_ids(np.flatnonzero(told))
        told[used] = [
            self._number(_Push(frozenset({cls, *_implied_by(name)})))
            for cls, name in zip(used.tolist(), self.terms.text_list(used), strict=True)
        ]
        bounds = np.flatnonzero(np.diff(nodes, prepend=np.int32(NO_TERM), append=np.int32(NO_TERM)))
        self._receive(nodes[bounds[:-1]], bounds, told[classes])

    def tell(self, nodes: Ids, classes: Set[int]) -> None:
        """Put all the nodes in the classes."""
        push = self._number(_Push(frozenset(classes)))
        self._receive(nodes, np.arange(len(nodes) + 1), np.full(len(nodes), push, np.int32))

    def revisit(self, nodes: Ids) -> None:
        """Have the next `spread` look at these nodes' edges."""
        self._changed.append(nodes)

    def spread(self, edges: EdgeIndex) -> None:
        """Push classes along the edges, from the nodes that changed, to a fixpoint."""
        marked = np.zeros(len(self.type_of), np.bool_)
        for nodes in self._changed:
            marked[nodes] = True
        changed, (from_anyone, telling) = as_ids(np.flatnonzero(marked)), self._by_label(edges)
        self._receive(changed, *pushes_at(edges, changed, from_anyone))
        self._changed = []
        if telling.any():
            spread(edges, telling, self.type_of, changed, self._push_over, self._type_after, self.budget)

    def _receive(self, nodes: Ids, offsets: Offsets, pushes: Ids) -> None:
        """Apply `pushes[offsets[i]:offsets[i + 1]]` to node i, all at once: no type is made for the steps between."""
        before = self.type_of[nodes]
        groups, firsts = group_runs(before, offsets, pushes)
        types = []
        for first in firsts.tolist():
            self.budget.check()
            received = (self._push_list[push].classes for push in pushes[offsets[first] : offsets[first + 1]].tolist())
            types.append(self._extended(int(before[first]), frozenset[int]().union(*received)))
        self.type_of[nodes] = after = as_ids(types)[groups]
        self.revisit(nodes[after != before])

    def _by_label(self, edges: EdgeIndex) -> tuple[Ids, Mask]:
        """For each label: what a node with such an edge gets from any neighbour, and whether it may itself say more."""
        size = forward(max(edges.counts, default=-1) + 1)
        from_anyone, telling = np.zeros(size, np.int32), np.zeros(size, np.bool_)
        for predicate in edges.counts:
            for label in (forward(predicate), inverse(forward(predicate))):
                from_anyone[inverse(label)] = self._number(_Push(self._pushed(label, {TOP})))
                telling[label] = self.types.rules.depend_on_sender(self._tbox.roles.supers(label))
        return from_anyone, telling

    def _pushed(self, label: int, classes: Set[int]) -> frozenset[int]:
        pushed = self.types.rules.pushed(classes, self._tbox.roles.supers(label))
        return frozenset({*pushed, THING} if pushed or self._links_individuals(predicate_of(label)) else ())

    def _links_individuals(self, predicate: int) -> bool:
        if predicate not in self._linking:
            name = self.terms.text(predicate)
            self._linking[predicate] = (
                is_about_individuals(name) and name not in self._tbox.ontology.annotation_properties
            )
        return self._linking[predicate]

    def _push_over(self, label: int, sender: int) -> int:
        types = self.types
        classes, roles = types.classes[sender], self._tbox.roles.supers(label)
        # The sender allows one r-neighbour in B and has such a child: a named one is that child.
        conditional = frozenset(
            (rule.filler, types.classes[child])
            for rule in types.rules.limits_on(classes)
            if rule.role in roles
            for child_roles, child in types.edges[sender]
            if rule.role in child_roles and rule.filler in types.classes[child]
        )
        return self._number(_Push(self._pushed(label, classes), conditional))

    def _number(self, push: _Push) -> int:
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


def _implied_by(name: str) -> set[int]:
    """What else holds of the members of the class with this name."""
    return {THING, BOTTOM} if name == OWL.Nothing else {THING} if is_about_individuals(name) else set()


def is_about_individuals(name: str) -> bool:
    """Whether a triple with this class or property makes its nodes individuals. RDFS and OWL mostly describe others."""
    return name in _ABOUT_INDIVIDUALS or not (is_standard(name) or name in XSD)
