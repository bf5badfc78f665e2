"""The graphs that a query reads, and GRAPH over very many of them at once."""

from dataclasses import dataclass

import numpy as np

from owlnest.evaluation.operators.joins import has_compatible, join
from owlnest.evaluation.operators.seeds import Seeds
from owlnest.evaluation.scope import Matcher, Scope
from owlnest.evaluation.table import UNIT, Table
from owlnest.graph.arrays import NO_TERM, Ids, as_ids
from owlnest.graph.dataset import Dataset, Quads
from owlnest.sparql.algebra import GraphSelection, QuadTemplate
from owlnest.sparql.patterns import Bgp, Link, Variable


@dataclass(frozen=True, slots=True)
class ActiveGraphs:
    """What a pattern outside GRAPH is matched by, and the names that GRAPH can take."""

    matcher: Matcher
    names: Ids

    @classmethod
    def selected(cls, scope: Scope, selection: GraphSelection | None) -> "ActiveGraphs":
        if selection is None:
            return cls(scope.default_graph(None), scope.dataset.graph_names)
        default, named = (loaded_graphs(scope.dataset, iris) for iris in selection)
        return cls(scope.default_graph(frozenset(default.tolist())), named)


def loaded_graphs(dataset: Dataset, iris: tuple[str, ...]) -> Ids:
    """The numbers of those IRIs that name a graph. One with a line break would be looked up as two."""
    names = dataset.terms.ids(f"<{iri}>" for iri in iris if "\n" not in iri)
    return as_ids(np.intersect1d(names, dataset.graph_names))


def is_plain(pattern: Bgp) -> bool:
    return all(isinstance(triple.predicate, Link | Variable) for triple in pattern.triples)


def match_quads(pattern: Bgp, name: Variable, names: Ids, seeds: Seeds, scope: Scope) -> Table:
    """`GRAPH ?name { pattern }` for a pattern without paths: one scan a triple, however many graphs there are."""
    quads = scope.dataset.placements
    quads = quads[np.isin(quads[:, 3], names)]
    waiting = []
    for triple in pattern.triples:
        rows = _scan(quads, QuadTemplate.of(triple, name), scope)
        for seed in seeds:
            rows = rows.where(has_compatible(rows, seed, scope.budget))
        waiting.append(rows)
    table = UNIT
    while waiting:
        # Last comes the smallest of those that share more with the table than the graph's variable.
        waiting.sort(key=lambda rows: (len(rows.columns.keys() & table.columns.keys()) > 1, -rows.size))
        table = join(table, waiting.pop(), scope.budget)
    return table.select(variable for variable in table.columns if variable not in pattern.existential)


def _scan(quads: Quads, nodes: QuadTemplate, scope: Scope) -> Table:
    columns: dict[Variable, Ids] = {}
    fits = quads[:, 3] != NO_TERM
    for node, column in zip(nodes, quads.T, strict=True):
        if isinstance(node, Variable):
            fits &= column == columns.setdefault(node, column)
        elif node is not None:
            fits &= column == scope.terms.id(node)
    return Table(columns, len(quads)).where(fits)
