"""The edge index: a set of triples, reachable from both ends."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import (
    NO_IDS,
    Ids,
    Mask,
    Offsets,
    as_ids,
    copy_into,
    expand_runs,
    inlined,
    kernel,
    loop_kernel,
)
from owlnest.limits import Budget

Triples = NDArray[np.int32]
"""Rows of subject, predicate and object."""
NO_TRIPLES: Triples = np.empty((0, 3), np.int32)

_SHORT_ROW = 16


def forward(predicate: int) -> int:
    """The label of an edge from subject to object. The reasoner's roles are these same numbers."""
    return 2 * predicate


def inverse(label: int) -> int:
    return label ^ 1


def predicate_of(label: int) -> int:
    return label >> 1


def is_inverse(label: int) -> bool:
    return bool(label & 1)


class Adjacency(NamedTuple):
    """Row r holds the edges `entries[offsets[r]:offsets[r + 1]]`, each `label << 32 | target`, sorted.

    A triple is in its subject's row under a forward label, and in its object's row under the inverse one. A node's row
    is its own number, unless `nodes` is given: then it is the node's place in that sorted array, so that a small graph
    over a large dictionary stays small.
    """

    offsets: Offsets
    entries: NDArray[np.int64]
    nodes: Ids


class EdgeIndex:
    """An immutable set of triples."""

    def __init__(self, adjacency: Adjacency) -> None:
        self.adjacency = adjacency
        self._sources: dict[int, Ids] = {}

    @classmethod
    def of(cls, triples: Triples) -> "EdgeIndex":
        """Index these triples. Repeated ones count once."""
        triples = as_ids(triples)
        size = int(max(triples[:, 0].max(initial=-1), triples[:, 2].max(initial=-1))) + 1
        nodes = np.unique(triples[:, ::2]) if size > 16 * len(triples) + 1024 else NO_IDS
        return cls(Adjacency(*_build(triples, nodes, len(nodes) or size), nodes))

    def __len__(self) -> int:
        return len(self.adjacency.entries) // 2

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.adjacency)

    def plus(self, triples: Triples) -> "EdgeIndex":
        """The index with these triples too, at the cost of one block copy."""
        if not len(triples):
            return self
        if len(self.adjacency.nodes) or len(triples) > len(self):
            return EdgeIndex.of(np.concatenate([self.triples(), triples]))
        triples = as_ids(triples[~self.contains(triples)])
        size = max(len(self.adjacency.offsets) - 1, int(triples[:, ::2].max(initial=-1)) + 1)
        index = EdgeIndex(Adjacency(*_merge(*self.adjacency[:2], *_build(triples, NO_IDS, size)), NO_IDS))
        touched = set(triples[:, 1].tolist())
        index._sources = {key: nodes for key, nodes in self._sources.copy().items() if predicate_of(key) not in touched}
        return index

    def triples(self) -> Triples:
        """All triples, sorted."""
        return _triples(self.adjacency, np.empty(0, np.bool_), len(self))

    def contains(self, triples: Triples) -> Mask:
        return self.connects(triples[:, 0], 2 * triples[:, 1], triples[:, 2])

    def connects(self, sources: Ids, labels: Ids | int, targets: Ids) -> Mask:
        """For each i, whether an edge with the label leads from `sources[i]` to `targets[i]`."""
        wanted = (np.asarray(labels, np.int64) << 32) | targets
        starts, stops = _runs(self.adjacency, as_ids(sources), wanted, wanted + 1)
        return stops > starts

    def runs(self, sources: Ids, label: int | None = None) -> tuple[Offsets, Offsets]:
        """Where the edges of each source with this label, or with any, start and stop in `adjacency.entries`."""
        low, high = (0, 1 << 62) if label is None else (label << 32, label + 1 << 32)
        return _runs(self.adjacency, as_ids(sources), np.array([low]), np.array([high]))

    def edges_from(self, sources: Ids, label: int | None = None) -> tuple[Offsets, Ids, Ids]:
        """The edges that leave the sources, as (position in `sources`, label, target)."""
        rows, positions = expand_runs(*self.runs(sources, label))
        entries = self.adjacency.entries[positions]
        return rows, (entries >> 32).astype(np.int32), entries.astype(np.int32)

    def neighbours(self, sources: Ids, labels: Ids, budget: Budget) -> tuple[Ids, Ids, bool]:
        """The edges with any of the labels, as (position in `sources`, target), and whether a pair may be repeated."""
        sources = as_ids(sources)
        count, mixed = _neighbours(*self.adjacency, sources, labels, NO_IDS, NO_IDS)
        budget.reserve(8 * count)
        rows, targets = np.empty(count, np.int32), np.empty(count, np.int32)
        if count:
            _neighbours(*self.adjacency, sources, labels, rows, targets)
        return rows, targets, mixed

    def targets(self, source: int, label: int) -> list[int]:
        targets: list[int] = self.edges_from(np.array([source], np.int32), label)[2].tolist()
        return targets

    def pairs(self, label: int) -> tuple[Ids, Ids]:
        """The source and the target of every edge with this label."""
        sources = self.sources(label)
        rows, _, targets = self.edges_from(sources, label)
        return sources[rows], targets

    def with_predicates(self, predicates: Ids) -> Triples:
        """The triples that have one of these predicates, sorted."""
        present = [predicate for predicate in set(predicates.tolist()) if predicate in self.counts]
        if not present:
            return NO_TRIPLES
        wanted = np.zeros(max(self.counts) + 1, np.bool_)
        wanted[present] = True
        return _triples(self.adjacency, wanted, sum(self.counts[predicate] for predicate in present))

    def sources(self, label: int) -> Ids:
        """The nodes that have an edge with this label, sorted."""
        if label not in self._sources:
            if predicate_of(label) not in self.counts:
                return NO_IDS
            starts, stops = self.runs(self.nodes, label)
            self._sources[label] = self.nodes[stops > starts]
        return self._sources[label]

    def has_nodes(self, nodes: Ids) -> Mask:
        """Which of these terms are the subject or the object of a triple."""
        starts, stops = self.runs(nodes)
        return stops > starts

    @cached_property
    def nodes(self) -> Ids:
        """All subjects and objects, sorted."""
        offsets, _, nodes = self.adjacency
        return nodes if len(nodes) else as_ids(np.flatnonzero(offsets[1:] > offsets[:-1]))

    @cached_property
    def counts(self) -> dict[int, int]:
        """How many triples each predicate has."""
        counts = _count_predicates(self.adjacency.entries)
        predicates = np.flatnonzero(counts)
        return dict(zip(predicates.tolist(), counts[predicates].tolist(), strict=True))


@inlined
def first_at_least(values: NDArray[np.int64] | Ids, start: int, stop: int, value: int) -> int:
    """The first position in the sorted `values[start:stop]` that holds at least `value`, or `stop`."""
    while stop - start > _SHORT_ROW:
        middle = (start + stop) >> 1
        if values[middle] < value:
            start = middle + 1
        else:
            stop = middle
    while start < stop and values[start] < value:
        start += 1
    return start


@inlined
def row_bounds(offsets: Offsets, nodes: Ids, node: int) -> tuple[int, int]:
    """Where the node's edges start and stop. Any number may be asked for: most have none."""
    row = node
    if len(nodes):
        row = first_at_least(nodes, 0, len(nodes), node)
        if row < len(nodes) and nodes[row] != node:
            row = -1
    return (offsets[row], offsets[row + 1]) if 0 <= row < len(offsets) - 1 else (0, 0)


@kernel
def _runs(
    adjacency: Adjacency, sources: Ids, lows: NDArray[np.int64], highs: NDArray[np.int64]
) -> tuple[Offsets, Offsets]:
    """For each source, its entries from `low` up to `high`: one such range for each, or one for all."""
    offsets, entries, nodes = adjacency
    starts, stops = np.empty(len(sources), np.int64), np.empty(len(sources), np.int64)
    for row, source in enumerate(sources):
        start, stop = row_bounds(offsets, nodes, source)
        bound = row if len(lows) > 1 else 0
        starts[row] = first_at_least(entries, start, stop, lows[bound])
        stops[row] = first_at_least(entries, starts[row], stop, highs[bound])
    return starts, stops


@loop_kernel
def _neighbours(
    offsets: Offsets, entries: NDArray[np.int64], nodes: Ids, sources: Ids, labels: Ids, rows: Ids, targets: Ids
) -> tuple[int, bool]:
    """Count the edges, and list them if `rows` has room. Also tells whether any source has more than one label."""
    count, mixed = 0, False
    for row in range(len(sources)):
        first, last = row_bounds(offsets, nodes, sources[row])
        before = count
        for place in range(len(labels)):
            start = first_at_least(entries, first, last, labels[place] << 32)
            stop = first_at_least(entries, start, last, labels[place] + 1 << 32)
            mixed |= stop > start and count > before
            for position in range(start, stop if len(rows) else start):
                rows[count + position - start], targets[count + position - start] = row, entries[position] & 0xFFFFFFFF
            count += stop - start
    return count, mixed


@kernel
def _build(triples: Triples, nodes: Ids, size: int) -> tuple[Offsets, NDArray[np.int64]]:
    """A counting sort into rows; then each row is sorted and its repeats are squeezed out."""
    offsets = np.zeros(size + 2, np.int64)
    entries = np.empty(2 * len(triples), np.int64)
    for placing in (False, True):
        for triple in range(len(triples)):
            for backward in range(2):
                source, target = triples[triple, 2 * backward], triples[triple, 2 - 2 * backward]
                row = first_at_least(nodes, 0, len(nodes), source) if len(nodes) else source
                if placing:
                    entries[offsets[row + 1]] = (2 * np.int64(triples[triple, 1]) + backward) << 32 | target
                offsets[row + (1 if placing else 2)] += 1
        if not placing:
            for row in range(size):
                offsets[row + 2] += offsets[row + 1]
    start = kept = 0
    for row in range(size):
        stop = offsets[row + 1]
        _sort(entries, start, stop)
        for position in range(start, stop):
            if position == start or entries[position] != entries[kept - 1]:
                entries[kept] = entries[position]
                kept += 1
        start, offsets[row + 1] = stop, kept
    return offsets[: size + 1], entries[:kept]


@inlined
def _sort(values: NDArray[np.int64], start: int, stop: int) -> None:
    """Shell sort: most rows are short or nearly sorted, and a library sort costs more to start than they do."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for position in range(start + gap, stop):
            value, hole = values[position], position
            while hole - gap >= start and values[hole - gap] > value:
                values[hole] = values[hole - gap]
                hole -= gap
            values[hole] = value
        gap //= 3


@kernel
def _merge(
    offsets: Offsets, entries: NDArray[np.int64], new_offsets: Offsets, new_entries: NDArray[np.int64]
) -> tuple[Offsets, NDArray[np.int64]]:
    """The union of two adjacencies that share no edge. The new one has at least as many rows."""
    merged_offsets, merged = new_offsets.copy(), np.empty(len(entries) + len(new_entries), np.int64)
    copied = 0
    for row in range(len(new_offsets) - 1):
        start, stop = offsets[min(row, len(offsets) - 1)], offsets[min(row + 1, len(offsets) - 1)]
        merged_offsets[row + 1] += stop
        for new in range(new_offsets[row], new_offsets[row + 1]):
            place = first_at_least(entries, start, stop, new_entries[new])
            copy_into(entries[copied:place], merged[copied + new :])
            merged[place + new], copied = new_entries[new], place
    copy_into(entries[copied:], merged[copied + len(new_entries) :])
    return merged_offsets, merged


@kernel
def _triples(adjacency: Adjacency, wanted: Mask, count: int) -> Triples:
    """The `count` triples whose predicate is marked in `wanted`, or all if that is empty."""
    offsets, entries, nodes = adjacency
    triples = np.empty((count, 3), np.int32)
    filled = 0
    for row in range(len(offsets) - 1):
        for position in range(offsets[row], offsets[row + 1]):
            if not entries[position] >> 32 & 1 and (not len(wanted) or wanted[entries[position] >> 33]):
                triples[filled, 0] = nodes[row] if len(nodes) else row
                triples[filled, 1], triples[filled, 2] = entries[position] >> 33, entries[position] & 0xFFFFFFFF
                filled += 1
    return triples


@kernel
def _count_predicates(entries: NDArray[np.int64]) -> Offsets:
    largest = 0
    for entry in entries:
        largest = max(largest, entry)
    counts = np.zeros((largest >> 33) + 1, np.int64)
    for entry in entries:
        counts[entry >> 33] += entry >> 32 & 1
    return counts
