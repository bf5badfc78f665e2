"""The canonical model: the named graph, a type for each node, and the type graph for all that hangs below."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from owlnest.automata.roles import RoleAutomata
from owlnest.graph.arrays import NO_IDS, Ids, Mask, Offsets, as_ids, expand_runs, padded
from owlnest.graph.edges import EdgeIndex, inverse, predicate_of
from owlnest.graph.grouping import rows_by_group
from owlnest.graph.partition import Partition
from owlnest.graph.terms import Terms
from owlnest.limits import Budget
from owlnest.ontology.rules import BOTTOM, LITERAL, THING, TOP, Rule
from owlnest.ontology.tbox import TBox
from owlnest.reasoning.type_graph import CHILD, PLAIN, TypeGraph


@dataclass(frozen=True, eq=False)
class Model:
    """Immutable. Class membership is `types.classes[type_of[x]]`: no entailed fact is stored that a table can give."""

    terms: Terms
    edges: EdgeIndex
    """Between representatives: the asserted edges, and those that nominals and at-most-one restrictions add."""
    types: TypeGraph
    automata: RoleAutomata
    type_of: Ids = field(default_factory=lambda: NO_IDS)
    names: Partition = field(default_factory=Partition)
    somebody: int | None = None
    """The type of an individual of which nothing is known. None if this is a bare graph, with no reasoning at all."""
    clashes: bool = False
    """Whether facts about pairs of named individuals contradict the ontology."""
    undecided: frozenset[Rule] = frozenset()
    """The rules that could not be checked, as they compare literals of unknown value."""
    supposed: frozenset[int] = frozenset()
    """Classes that are each given an unnamed member, to see whether they can have one."""
    _masks: dict[int, Mask] = field(default_factory=dict, init=False, repr=False)

    @property
    def tbox(self) -> TBox:
        return self.types.rules.tbox

    @property
    def reasons(self) -> bool:
        return self.somebody is not None

    @cached_property
    def consistent(self) -> bool:
        roots = [*self.named_types, self.somebody or PLAIN, *self.unnamed_roots]
        return not self.clashes and not any(BOTTOM in self.types.classes[root] for root in roots)

    @cached_property
    def population(self) -> Offsets:
        """How many nodes have each type."""
        return np.bincount(self.type_of, minlength=1)

    @cached_property
    def named_types(self) -> list[int]:
        return sorted({PLAIN, *np.flatnonzero(self.population).tolist()})

    @cached_property
    def unnamed_roots(self) -> list[int]:
        """The types of the unnamed objects that have no parent."""
        return [*self._somebody_else(), *(self.types.type_of({cls, THING}, Budget.untimed()) for cls in self.supposed)]

    def _somebody_else(self) -> list[int]:
        """Some individual exists even if the data names none. This is its type, where that implies anything."""
        if self.somebody is None or any(THING in self.types.classes[number] for number in self.named_types):
            return []
        telling = self.types.edges[self.somebody] or self.types.classes[self.somebody] != {TOP, THING}
        return [self.somebody] if telling or self.tbox.roles.reflexive_on else []

    @cached_property
    def unnamed_types(self) -> set[int]:
        return {*self.unnamed_roots, *self.types.below([*self.named_types, *self.unnamed_roots])}

    @cached_property
    def unnamed_classes(self) -> frozenset[int]:
        """The classes that have an unnamed member."""
        return frozenset[int]().union(*(self.types.classes[each] for each in self.unnamed_types))

    @cached_property
    def upward_roles(self) -> frozenset[int]:
        """The roles of edges from an unnamed object to its parent."""
        labels = {roles for parent in (*self.named_types, *self.unnamed_types) for roles, _ in self.types.edges[parent]}
        return frozenset(inverse(role) for roles in labels for role in roles)

    @cached_property
    def tree_predicates(self) -> frozenset[int]:
        """The properties of edges that lead to or from an unnamed object."""
        return frozenset(map(predicate_of, self.upward_roles - {inverse(CHILD)}))

    @cached_property
    def nominal_edges(self) -> list[tuple[int, frozenset[int], int]]:
        """The edges from unnamed objects to named ones that are not their parents, as (type, roles, nominal)."""
        types, nominals = self.types, self.tbox.nominals.keys()
        if not nominals:
            return []
        parents = {*self.unnamed_roots, *types.below([*self.named_types, *self.unnamed_roots], stop=nominals)}
        return [
            (parent, roles, nominal)
            for parent in sorted(parents)
            if nominals.isdisjoint(types.classes[parent])
            for roles, child in types.edges[parent]
            for nominal in nominals & types.classes[child]
        ]

    def individual(self, nominal: int) -> int:
        return self.names.of_one(self.tbox.nominals[nominal])

    def types_at(self, nodes: Ids) -> Ids:
        return self._types_then_plain.take(nodes, mode="clip")

    def is_literal(self, type_number: int) -> bool:
        classes = self.types.classes[type_number]
        return LITERAL in classes and THING not in classes

    def is_in(self, type_number: int, cls: int) -> bool:
        """A range may put a literal in a named class, but no triple can say so."""
        return cls in self.types.classes[type_number] and (cls < 0 or not self.is_literal(type_number))

    def named_classes(self, type_number: int) -> list[int]:
        """What an object of this type has rdf:type edges to."""
        return [] if self.is_literal(type_number) else [cls for cls in self.types.classes[type_number] if cls >= 0]

    def types_in(self, cls: int) -> Mask:
        """Which types of named nodes are in the class."""
        if cls not in self._masks:
            mask = np.zeros(len(self.population), np.bool_)
            mask[self._types_by_class.get(cls, [])] = True
            self._masks[cls] = mask
        return self._masks[cls]

    def are_in(self, nodes: Ids, cls: int) -> Mask:
        return self.types_in(cls)[self.types_at(nodes)]

    def members(self, types: Ids | Offsets) -> tuple[Offsets, Ids]:
        """The nodes of each of these types, as (position in `types`, node)."""
        offsets, order = self._by_type
        rows, positions = expand_runs(offsets[types], offsets[types + 1])
        return rows, order[positions]

    def nodes_of(self, types: Mask) -> Ids:
        offsets, order = self._by_type
        runs = (order[offsets[each] : offsets[each + 1]] for each in types.nonzero()[0].tolist())
        return np.concatenate([NO_IDS, *runs])

    def members_of(self, cls: int) -> Ids:
        return self.nodes_of(self.types_in(cls))

    def labels(self, role: int) -> list[int]:
        """The labels in the data of the edges that have this role."""
        return [sub for sub in self.tbox.roles.subs(role) if predicate_of(sub) in self.edges.counts]

    def pairs(self, role: int) -> tuple[Ids, Ids]:
        """The ends of all edges that have this role. A pair may be repeated."""
        ends = [(NO_IDS, NO_IDS), *map(self.edges.pairs, self.labels(role))]
        return np.concatenate([sources for sources, _ in ends]), np.concatenate([targets for _, targets in ends])

    @cached_property
    def _types_by_class(self) -> dict[int, list[int]]:
        by_class: dict[int, list[int]] = {}
        for number in self.named_types:
            for cls in self.types.classes[number]:
                by_class.setdefault(cls, []).append(number)
        return by_class

    @cached_property
    def _types_then_plain(self) -> Ids:
        """With one more entry, which stands for all terms that only a query has."""
        return padded(self.type_of, len(self.type_of) + 1, PLAIN)

    @cached_property
    def _by_type(self) -> tuple[Offsets, Ids]:
        offsets, order = rows_by_group(self.type_of, len(self.population))
        return offsets, as_ids(order)
