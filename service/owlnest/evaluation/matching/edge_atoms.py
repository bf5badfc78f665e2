"""Atoms that are answered from the edge index."""

import sys
from collections.abc import Mapping, Sequence

import numpy as np

from owlnest.evaluation.matching.atom import Atom, Context, crossed, extended
from owlnest.evaluation.table import Table, concatenate, matching_rows, reserve_rows
from owlnest.graph.arrays import NO_IDS, Ids, Mask, as_ids
from owlnest.graph.edges import EdgeIndex, predicate_of
from owlnest.graph.grouping import group_rows
from owlnest.graph.partition import Partition
from owlnest.reasoning.hierarchy import Hierarchy
from owlnest.sparql.patterns import Variable


class Edge(Atom):
    """An edge with any of the labels leads from source to target. A pair that several labels join counts once."""

    cost = 2

    def __init__(self, edges: EdgeIndex, source: Variable, labels: Sequence[int], target: Variable) -> None:
        self.variables = source, target
        self._edges = edges
        self._labels = as_ids(sorted(label for label in labels if predicate_of(label) in edges.counts))
        self._inverses = np.sort(self._labels ^ 1)

    def extend(self, table: Table, context: Context) -> Table:
        source, target = self.variables
        if source in table.columns and target in table.columns:
            return table.take(self._follow(table.columns[source], self._labels, context, table.columns[target])[0])
        if source in table.columns or target in table.columns:
            start, labels, end = self._direction(table)
            rows, reached = self._follow(table.columns[start], labels, context)
            return extended(table, rows, [(end, reached)], context.budget)
        sources = self._edges.sources_of_any(self._labels)
        rows, targets = self._follow(sources, self._labels, context)
        return crossed(table, [(source, sources[rows]), (target, targets)], context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        if sample.columns.keys().isdisjoint(self.variables):
            return sum(self._edges.counts[predicate_of(label)] for label in self._labels.tolist())
        start, labels, _ = self._direction(sample)
        return self._edges.degree(sample.columns[start], labels) / sample.size

    def candidates(self, context: Context) -> tuple[Variable, Ids]:
        return self.variables[0], self._edges.sources_of_any(self._labels)

    def _direction(self, table: Table) -> tuple[Variable, Ids, Variable]:
        source, target = self.variables
        return (source, self._labels, target) if source in table.columns else (target, self._inverses, source)

    def _follow(self, nodes: Ids, labels: Ids, context: Context, only: Ids = NO_IDS) -> tuple[Ids, Ids]:
        rows, targets, mixed = self._edges.neighbours(nodes, labels, context.budget, only)
        if mixed:
            firsts = group_rows([rows, targets], len(rows))[1]
            return rows[firsts], targets[firsts]
        return rows, targets


class InHierarchy(Atom):
    """An edge of the class or property hierarchy. Rows about other nodes are matched without classifying it."""

    cost = 2

    def __init__(
        self, hierarchy: Hierarchy, asserted: EdgeIndex, source: Variable, labels: Sequence[int], target: Variable
    ) -> None:
        self.variables = source, target
        self._hierarchy, self._asserted, self._labels = hierarchy, asserted, labels

    def extend(self, table: Table, context: Context) -> Table:
        return self._edge(table, context).extend(table, context)

    def fan_out(self, sample: Table, context: Context) -> float:
        return self._edge(sample, context).fan_out(sample, context)

    def _edge(self, table: Table, context: Context) -> Edge:
        source, target = self.variables
        entails = all(self._hierarchy.has_any(table.columns[end]) for end in self.variables if end in table.columns)
        edges = self._hierarchy.classified(context.budget).edges if entails else self._asserted
        return Edge(edges, source, self._labels, target)


class HasEdge(Atom):
    """An edge with any of the labels leaves the node; with no list of labels, any edge at all."""

    def __init__(self, edges: EdgeIndex, node: Variable, labels: Sequence[int] | None = None) -> None:
        self.variables = (node,)
        self._edges, self._labels = edges, labels

    def extend(self, table: Table, context: Context) -> Table:
        (node,) = self.variables
        if node not in table.columns:
            return crossed(table, [(node, self._nodes())], context.budget)
        if self._labels is None:
            return table.where(self._edges.has_nodes(table.columns[node]))
        having = np.zeros(table.size, np.bool_)
        for label in self._labels:
            starts, stops = self._edges.runs(table.columns[node], label)
            having |= stops > starts
        return table.where(having)

    def fan_out(self, sample: Table, context: Context) -> float:
        if self._labels is None:
            return np.inf  # Whatever else binds the node is a better start.
        return sum(len(self._edges.sources(label)) for label in self._labels)

    def _nodes(self) -> Ids:
        return self._edges.nodes if self._labels is None else self._edges.sources_of_any(as_ids(self._labels))


class AnyEdge(Atom):
    """A triple with a variable predicate.

    Most predicates have no triples but the asserted ones. Each of the others has an atom of its own in `entailed`.
    """

    cost = 8

    def __init__(
        self,
        edges: EdgeIndex,
        names: Partition,
        variables: tuple[Variable, Variable, Variable],
        entailed: Mapping[int, Atom],
        excluded: frozenset[int] = frozenset(),
    ) -> None:
        self.variables = variables
        self._edges, self._names = edges, names
        self._entailed = entailed
        self._skipped = as_ids([*entailed, *excluded])

    def extend(self, table: Table, context: Context) -> Table:
        return self.first_rows(table, context, sys.maxsize)

    def first_rows(self, table: Table, context: Context, count: int) -> Table:
        predicate = self.variables[1]
        asked = set(table.columns[predicate].tolist()) if predicate in table.columns else None
        parts = [self._asserted(table, asked, context)]
        size = parts[0].size
        for number, atom in self._entailed.items():
            name = self._names.of_one(number)
            if size < count and (asked is None or name in asked):
                rows = table if asked is None else table.where(table.columns[predicate] == name)
                rows = rows.with_column(predicate, np.full(rows.size, name, np.int32))
                parts.append(atom.first_rows(rows, context, count))
                reserve_rows(context.budget, size := size + parts[-1].size, len(table.columns) + 3)
        return concatenate(parts, context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        subject, predicate, value = self.variables
        for end in (subject, value):
            if end in sample.columns:
                starts, stops = self._edges.runs(sample.columns[end])
                return float((stops - starts).mean())
        if predicate in sample.columns:
            return sum(self._edges.counts.get(name, 0) for name in sample.columns[predicate].tolist()) / sample.size
        return len(self._edges)

    def candidates(self, context: Context) -> tuple[Variable, Ids]:
        return self.variables[0], self._edges.nodes

    def _asserted(self, table: Table, asked: set[int] | None, context: Context) -> Table:
        subject, predicate, value = self.variables
        if subject in table.columns or value in table.columns:
            start, end = (subject, value) if subject in table.columns else (value, subject)
            starts, stops = self._edges.runs(table.columns[start])
            reserve_rows(context.budget, int((stops - starts).sum()), 4)
            rows, labels, ends = self._edges.edges_from(table.columns[start])
            kept = (labels & 1 == (start != subject)) & self._wanted(labels >> 1)
            values = [(predicate, self._names.of(labels[kept] >> 1)), (end, ends[kept])]
            return extended(table, rows[kept], values, context.budget)
        reserve_rows(context.budget, len(self._edges) if asked is None else 0, 3)
        names = as_ids([name for name in self._edges.counts if asked is None or self._names.of_one(name) in asked])
        subjects, predicates, objects = self._edges.with_predicates(names[self._wanted(names)]).T
        values = [
            (subject, as_ids(subjects)),
            (predicate, self._names.of(as_ids(predicates))),
            (value, as_ids(objects)),
        ]
        if asked is None:
            return crossed(table, values, context.budget)
        rows, triples = matching_rows(table, Table(dict(values[1:2]), len(subjects)), [predicate], context.budget)
        return extended(table, rows, [(variable, column[triples]) for variable, column in values], context.budget)

    def _wanted(self, predicates: Ids) -> Mask:
        return ~np.isin(predicates, self._skipped)
