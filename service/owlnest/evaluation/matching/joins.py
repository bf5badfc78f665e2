"""Conjunctions and unions of atoms. A conjunction takes the atom next that is expected to leave the fewest rows."""

from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from owlnest.evaluation.matching.atom import Atom, Context, crossed, sample_of
from owlnest.evaluation.matching.clauses import is_constant
from owlnest.evaluation.table import Table, concatenate, natural_join, reserve_rows
from owlnest.graph.partition import Partition
from owlnest.sparql.patterns import Variable

_FIRST_BATCH = 64
_CANDIDATES = 24
_CROSS_PRODUCT = 16
"""How much fewer rows an unrelated atom must promise, for it to go before a related one."""


class _Step(NamedTuple):
    atom: Atom
    remaining: tuple[Atom, ...]
    needed: frozenset[Variable]
    """The variables whose columns are still of use afterwards."""


class Conjunction(Atom):
    """All the atoms hold. Variables other than `variables` are dropped as soon as no atom needs them."""

    cost = 128

    def __init__(self, atoms: Iterable[Atom], variables: Iterable[Variable], names: Partition | None) -> None:
        """With `names`, rows are a bag: each name of a dropped variable's value counts. Without, they are a set."""
        self.atoms = tuple(sorted(atoms, key=lambda atom: atom.cost))
        self.variables = tuple(variables)
        self._names = names
        self._steps: dict[tuple[tuple[Atom, ...], tuple[Variable, ...], int], _Step] = {}

    def extend(self, table: Table, context: Context) -> Table:
        """As part of a larger join, whose other columns and repeated rows it must leave as they are."""
        seed = table.select(variable for variable in self.variables if variable in table.columns).distinct()
        return natural_join(table, self.solve(seed, context), context.budget) if table.size else table

    def fan_out(self, sample: Table, context: Context) -> float:
        seed = sample.select(variable for variable in self.variables if variable in sample.columns)
        return self.least_fan_out(seed, context)

    def least_fan_out(self, seed: Table, context: Context) -> float:
        """That of the most selective atom that adds a column: a fair guess at the fan-out of them all."""
        adding = [atom for atom in self.atoms if not seed.columns.keys() >= set(atom.variables)]
        return min((atom.fan_out(seed, context) for atom in adding[:_CANDIDATES]), default=1)

    def plus(self, atoms: Iterable[Atom]) -> "Conjunction":
        return Conjunction([*self.atoms, *atoms], self.variables, self._names)

    def solve(self, seed: Table, context: Context, limit: int | None = None) -> Table:
        """The rows that extend the seed's. With a limit, it may stop once it has that many."""
        return self._join(seed, self.atoms, context, limit).select(self.variables)

    def _join(self, table: Table, remaining: tuple[Atom, ...], context: Context, limit: int | None) -> Table:
        while remaining and table.size:
            if limit is not None and table.size > _FIRST_BATCH:
                return self._join_in_batches(table, remaining, context, limit)
            atom, rest, needed = self._next_step(table, remaining, context)
            if limit is None:
                table = atom.extend(table, context)
            elif table.columns.keys().isdisjoint(atom.variables) and (candidates := atom.candidates(context)):
                table = crossed(table, [candidates], context.budget)
                continue
            elif not rest and all(name in needed or is_constant(name) for name in (*table.columns, *atom.variables)):
                table = atom.first_rows(table, context, limit)
            else:
                table = atom.extend(table, context)
            table, remaining = self._narrowed(table, needed, context), rest
        return table

    def _join_in_batches(self, table: Table, remaining: tuple[Atom, ...], context: Context, limit: int) -> Table:
        """Growing slices of the table, each joined to the end, until there are enough rows."""
        found, start, size = Table({}, 0), 0, _FIRST_BATCH
        while start < table.size and found.size < limit:
            # Once the first rows have proved too few, a slice is not worth slicing again.
            batch = self._join(table.slice(start, start + size), remaining, context, None if start else limit)
            found = concatenate([found, batch.select(self.variables)], context.budget)
            found = found.distinct() if self._names is None else found
            start, size = start + size, 4 * size
        return found

    def _next_step(self, table: Table, remaining: tuple[Atom, ...], context: Context) -> _Step:
        """The choice is remembered for tables of about this size, so a repeated query does not plan again."""
        key = remaining, tuple(table.columns), table.size.bit_length() // 4
        if key not in self._steps:
            context.budget.check()
            atom = _best(remaining, table, context)
            rest = tuple(other for other in remaining if other is not atom)
            self._steps[key] = _Step(atom, rest, frozenset(self.variables).union(*(other.variables for other in rest)))
        return self._steps[key]

    def _narrowed(self, table: Table, needed: Set[Variable], context: Context) -> Table:
        dropped = [variable for variable in table.columns if variable not in needed]
        if not dropped:
            return table
        free = [variable for variable in dropped if not is_constant(variable)]
        if self._names is not None and not self._names.is_trivial:
            table = under_all_names(table, free, self._names, context)
        table = Table({name: column for name, column in table.columns.items() if name in needed}, table.size)
        return table.distinct() if free and self._names is None else table


class Union(Atom):
    """One of the conjunctions holds. All have the same variables."""

    cost = 128

    def __init__(self, options: Sequence[Conjunction], variables: Iterable[Variable], *, distinct: bool) -> None:
        self.options = options
        self.variables = tuple(variables)
        self._distinct = distinct

    def extend(self, table: Table, context: Context) -> Table:
        seed = table.select(variable for variable in self.variables if variable in table.columns).distinct()
        parts, size = [Table({}, 0).select(self.variables)], 0
        for option in self.options:
            parts.append(option.solve(seed, context))
            reserve_rows(context.budget, size := size + parts[-1].size, len(self.variables))
        rows = concatenate(parts, context.budget)
        return natural_join(table, rows.distinct() if self._distinct else rows, context.budget)

    def fan_out(self, sample: Table, context: Context) -> float:
        return sum(option.fan_out(sample, context) for option in self.options[:_CANDIDATES])


def under_all_names(
    table: Table, variables: Iterable[Variable], names: Partition, context: Context, limit: int | None = None
) -> Table:
    """Each row once for every way to name the values of these variables. With a limit, that many rows will do."""
    for variable in variables:
        table = table if limit is None or table.size <= limit else table.slice(0, limit)
        reserve_rows(context.budget, names.count_names(table.columns[variable]), len(table.columns))
        rows, column = names.names(table.columns[variable])
        table = table.take(rows).with_column(variable, column)
    return table


def _best(atoms: tuple[Atom, ...], table: Table, context: Context) -> Atom:
    bound = table.columns.keys()
    if len(atoms) == 1:
        return atoms[0]
    if check := next((atom for atom in atoms if bound >= set(atom.variables)), None):
        return check
    related = [atom for atom in atoms if not bound.isdisjoint(atom.variables)][:_CANDIDATES]
    unrelated = [atom for atom in atoms if bound.isdisjoint(atom.variables)][:_CANDIDATES]
    sample = sample_of(table)
    penalty = 1 if table.size == 1 else _CROSS_PRODUCT
    costs = {atom: atom.fan_out(sample, context) for atom in related}
    costs |= {atom: atom.fan_out(sample, context) * penalty for atom in unrelated}
    return min(costs, key=costs.__getitem__)
