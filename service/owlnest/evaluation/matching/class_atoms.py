"""Atoms that are answered from the nodes' types."""

import numpy as np

from owlnest.evaluation.matching.atom import Atom, Context, crossed, extended
from owlnest.evaluation.table import Table, reserve_rows
from owlnest.graph.arrays import Ids, as_ids, looked_up
from owlnest.graph.edges import forward, inverse
from owlnest.reasoning.entailed import Entailed
from owlnest.reasoning.model import Model
from owlnest.reasoning.refinement import RefinedTypes
from owlnest.sparql.patterns import Variable

_TO_CLASS = forward(0)


class Member(Atom):
    """The node is in one given class."""

    def __init__(self, model: Model, node: Variable, cls: int) -> None:
        self.variables = (node,)
        self._model = model
        self._types = np.zeros(len(model.population), np.bool_)
        holding = model.types_in(cls).nonzero()[0].tolist()
        self._types[[number for number in holding if model.is_in(number, cls)]] = True

    def extend(self, table: Table, context: Context) -> Table:
        (node,) = self.variables
        if node in table.columns:
            return table.where(self._types[self._model.types_at(table.columns[node])])
        return crossed(table, [(node, self._model.nodes_of(self._types))], context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        return int(self._model.population[self._types].sum())


class ClassOf(Atom):
    """The node is in the named class that another variable holds."""

    cost = 2

    def __init__(self, entailed: Entailed, node: Variable, cls: Variable) -> None:
        self.variables = node, cls
        self._model, self._classes = entailed.model, entailed.classes_by_type

    def extend(self, table: Table, context: Context) -> Table:
        node, cls = self.variables
        model, budget = self._model, context.budget
        if node in table.columns:
            types = model.types_at(table.columns[node])
            if cls in table.columns:
                return table.where(self._classes.connects(types, _TO_CLASS, table.columns[cls]))
            rows, classes, _ = self._classes.neighbours(types, as_ids([_TO_CLASS]), budget)
            return extended(table, rows, [(cls, classes)], budget)
        if cls not in table.columns:
            table = crossed(table, [(cls, self._classes.sources(inverse(_TO_CLASS)))], budget)
        rows, types, _ = self._classes.neighbours(table.columns[cls], as_ids([inverse(_TO_CLASS)]), budget)
        reserve_rows(budget, int(model.population[types].sum()), len(table.columns) + 1)
        places, members = model.members(types)
        return extended(table, rows[places], [(node, members)], budget)

    def candidates(self, context: Context) -> tuple[Variable, Ids]:
        return self.variables[0], self._model.edges.nodes

    def fan_out(self, sample: Table, context: Context) -> float:
        node, cls = self.variables
        if node in sample.columns:
            return self.extend(sample, context).size / sample.size
        if cls in sample.columns:
            types = self._classes.edges_from(sample.columns[cls], inverse(_TO_CLASS))[2]
            return int(self._model.population[types].sum()) / sample.size
        return int(self._model.population[self._classes.pairs(_TO_CLASS)[0]].sum())


class Among(Atom):
    """The node is one of a fixed list."""

    def __init__(self, node: Variable, nodes: Ids) -> None:
        self.variables = (node,)
        self._nodes = nodes

    def extend(self, table: Table, context: Context) -> Table:
        (node,) = self.variables
        if node in table.columns:
            return table.where(np.isin(table.columns[node], self._nodes))
        return crossed(table, [(node, self._nodes)], context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        return len(self._nodes)


class OfKind(Atom):
    """The node has one of the kinds that a rewriting allows it."""

    cost = 16

    def __init__(self, model: Model, node: Variable, types: RefinedTypes, kinds: frozenset[int]) -> None:
        self.variables = (node,)
        self._types = types
        self._allowed = np.zeros(max(kinds) + 1, np.bool_)
        self._allowed[list(kinds)] = True
        self._at_most = int(model.population[list({types.kinds[kind].type for kind in kinds})].sum())

    def extend(self, table: Table, context: Context) -> Table:
        (node,) = self.variables
        if node in table.columns:
            return table.where(
                looked_up(self._allowed, context.searcher.kinds(self._types, table.columns[node]), False)
            )
        members = looked_up(self._allowed, context.searcher.all_kinds(self._types), False).nonzero()[0]
        return crossed(table, [(node, as_ids(members))], context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        return self._at_most
