"""SPARQL Update: from a request to the one change that all its operations make together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from owlnest.errors import QueryError
from owlnest.evaluation.functions import Environment
from owlnest.evaluation.operators.evaluator import Evaluator, Need
from owlnest.evaluation.operators.graphs import ActiveGraphs
from owlnest.evaluation.operators.templates import instantiate, makes_blank_nodes
from owlnest.evaluation.scope import Scope
from owlnest.evaluation.table import UNIT, Table
from owlnest.graph.arrays import NO_TERM, Ids, Mask, as_ids
from owlnest.graph.dataset import NO_QUADS, Change, Dataset, Quads
from owlnest.graph.edges import NO_TRIPLES, Triples
from owlnest.graph.grouping import distinct_rows, rows_among
from owlnest.graph.provenance import Provenance
from owlnest.graph.terms import BLANK, Terms
from owlnest.limits import Budget
from owlnest.sparql.algebra import Clear, Create, EditData, GraphSelection, Modify, Operation, QuadTemplate, Transfer
from owlnest.sparql.parsing import parse_update, within_stack
from owlnest.sparql.passes import after_passes

_Template = Sequence[QuadTemplate]


@dataclass(frozen=True, eq=False)
class UpdateChange(Change):
    warnings: tuple[str, ...] = ()
    """Where the update did less than its writer may think."""


@within_stack
def change_for(
    text: str,
    dataset: Dataset,
    scope_for: Callable[[Dataset], Scope],
    budget: Budget,
    *,
    base: str | None = None,
    graphs: GraphSelection | None = None,
) -> UpdateChange:
    """The net change. `scope_for` is only called for an operation with WHERE; `graphs` stands for a USING in each."""
    operations = parse_update(text, dataset.prefixes, budget, base)
    if graphs and any(isinstance(each, Modify) and (each.graph or each.using) for each in operations):
        raise QueryError("An update with USING or WITH cannot also be given using-graph-uri or using-named-graph-uri.")
    draft = _Draft(dataset, budget)
    for operation in operations:
        budget.check()
        _apply(operation, draft, scope_for, graphs)
    return UpdateChange(**vars(draft.change()), warnings=draft.warnings())


class _Draft:
    """A dataset under change. It is only built when an operation needs to read it."""

    def __init__(self, original: Dataset, budget: Budget) -> None:
        self._budget = budget
        self.terms = original.terms.fork()
        self._original = original
        self._current: Dataset | None = original
        self._added = self._removed = NO_QUADS
        self._blank_count = original.blank_count
        self._deleted_without_graph: list[Triples] = []

    def change(self) -> Change:
        original = self._original
        added = self._added[~_asserted(self._added, original)]
        removed = self._removed[_asserted(self._removed, original) & ~rows_among(self._removed, self._added)]
        return Change(
            self.terms, distinct_rows(added), distinct_rows(removed), Provenance(blank_count=self._blank_count)
        )

    def dataset(self) -> Dataset:
        if self._current is None:
            self._current = self._original.changed(self.change())
            self.terms = self.terms.fork()
        return self._current

    def edit(self, removed: Quads = NO_QUADS, added: Quads = NO_QUADS) -> None:
        if len(removed):
            self._added = self._added[~rows_among(self._added, removed)]
            self._removed = np.concatenate([self._removed, removed])
        if len(removed) or len(added):
            self._added = np.concatenate([self._added, added])
            self._current = None

    def fill(self, delete: _Template, insert: _Template, rows: Table, overlay: Terms, known: int) -> None:
        """Delete and insert what the rows make of the templates. `overlay` numbers `known` terms as the draft does."""
        removed, added = (instantiate(template, rows, overlay, self._budget) for template in (delete, insert))
        removed = _renumbered(removed, known, lambda new: self.terms.ids(overlay.text_list(new)))
        self._deleted_without_graph.append(removed[removed[:, 3] == NO_TERM, :3])
        self.edit(removed, _renumbered(added, known, lambda new: self._adopted(new, overlay)))

    def graph(self, name: str | None) -> Quads:
        """The statements of one graph. None is the unnamed one."""
        dataset = self.dataset()
        number = NO_TERM if name is None else dataset.terms.id(name)
        if name is not None and number == NO_TERM:
            return NO_QUADS
        return _in_graph(dataset.graph(number).triples(), number)

    def warnings(self) -> tuple[str, ...]:
        """A DELETE without GRAPH only reaches the unnamed graph, although its WHERE and all queries see the union."""
        deleted = np.concatenate([NO_TRIPLES, *self._deleted_without_graph])
        if not len(deleted):
            return ()
        placed = self._original.placements[rows_among(self._original.placements[:, :3], deleted)]
        placed = np.concatenate([placed[~rows_among(placed, self._removed)], self._added])
        left = placed[(placed[:, 3] != NO_TERM) & rows_among(placed[:, :3], deleted)]
        if not len(left):
            return ()
        *statement, graph = self.terms.text_list(left[0])
        return (
            f"DELETE without GRAPH only deletes from the unnamed graph, so {' '.join(statement)} is still in {graph} "
            f"({len(left)} in all). Write GRAPH ?g {{ … }} to delete from named graphs.",
        )

    def _adopted(self, ids: Ids, overlay: Terms) -> Ids:
        """Numbers for terms that an operation made. Its blank nodes get the dataset's next labels."""
        texts = overlay.text_list(ids)
        for place in np.flatnonzero(overlay.kinds(ids) == BLANK).tolist():
            texts[place] = f"_:b{self._blank_count}"
            self._blank_count += 1
        return self.terms.add_all(texts)


def _apply(
    operation: Operation, draft: _Draft, scope_for: Callable[[Dataset], Scope], graphs: GraphSelection | None
) -> None:
    match operation:
        case EditData(delete, insert):
            draft.fill(delete, insert, UNIT, draft.terms.overlay(), len(draft.terms))
        case Modify():
            _modify(operation, draft, scope_for(draft.dataset()), graphs or operation.using)
        case Clear("ALL"):
            draft.edit(removed=draft.dataset().quads())
        case Clear("NAMED"):
            placements = draft.dataset().placements
            draft.edit(removed=placements[placements[:, 3] != NO_TERM])
        case Clear(name):
            draft.edit(removed=draft.graph(None if name == "DEFAULT" else name))
        case Create(name, silent):
            if not silent and len(draft.graph(name)):
                raise QueryError(f"The graph {name} exists already. Write CREATE SILENT to allow that.")
        case Transfer():
            _transfer(operation, draft)


def _modify(operation: Modify, draft: _Draft, scope: Scope, using: GraphSelection | None) -> None:
    dataset, delete, insert = scope.dataset, operation.delete, operation.insert
    if operation.graph and not using:
        matcher = ActiveGraphs.selected(scope, GraphSelection((operation.graph[1:-1],))).matcher
        active = ActiveGraphs(matcher, dataset.graph_names)
    else:
        active = ActiveGraphs.selected(scope, using)
    if operation.graph:
        delete, insert = (
            tuple(quad._replace(graph=quad.graph or operation.graph) for quad in quads) for quads in (delete, insert)
        )
    evaluator = Evaluator(scope, Environment(scope.terms, scope.budget, operation.base), active)
    rows = evaluator.solve(after_passes(operation.where), Need(distinct=not makes_blank_nodes(insert)))
    draft.fill(delete, insert, rows, scope.terms, len(draft.dataset().terms))


def _transfer(operation: Transfer, draft: _Draft) -> None:
    source, target = operation.source, operation.target
    quads = draft.graph(source)
    if source is not None and not len(quads):
        if operation.silent:
            return
        raise QueryError(f"There is no graph {source} to {operation.kind.lower()}.")
    if source == target:
        return
    replaced = NO_QUADS if operation.kind == "ADD" else draft.graph(target)
    moved = quads if operation.kind == "MOVE" else NO_QUADS
    number = NO_TERM if target is None else draft.terms.add(target)
    draft.edit(np.concatenate([replaced, moved]), _in_graph(quads[:, :3], number))


def _renumbered(quads: Quads, known: int, numbers: Callable[[Ids], Ids]) -> Quads:
    """The quads with `numbers` for their terms from `known` on, but for those with a term that gets none."""
    is_new = quads >= known
    new, places = np.unique(quads[is_new], return_inverse=True)
    quads = quads.copy()
    quads[is_new] = numbers(new)[places]
    return as_ids(quads[~(is_new & (quads == NO_TERM)).any(axis=1)])


def _in_graph(triples: Triples, name: int) -> Quads:
    return as_ids(np.column_stack([triples, np.full(len(triples), name, np.int32)]))


def _asserted(quads: Quads, dataset: Dataset) -> Mask:
    """Which of the quads the dataset has."""
    placed = dataset.placements[rows_among(dataset.placements[:, :3], quads[:, :3])] if len(quads) else NO_QUADS
    only_unnamed = dataset.edges.contains(quads[:, :3]) & ~rows_among(quads[:, :3], placed[:, :3])
    asserted: Mask = rows_among(quads, placed) | only_unnamed & (quads[:, 3] == NO_TERM)
    return asserted
