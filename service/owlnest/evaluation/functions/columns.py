"""The values of an expression over a block of rows.

A column offers each view that some function needs, and works out only those that are asked for. So a comparison of
IRIs never reads their text, and the intermediate values of a FILTER never become terms.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.spelling import spell_literals, spell_numbers
from owlnest.evaluation.literals.cells import TAG_START, VALUE_START, Cells, cut_terms, span_texts
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.numerals import LONG
from owlnest.evaluation.literals.values import Floats, Smalls, Values, is_numeric, read_values
from owlnest.graph.arrays import NO_TERM, Bytes, Ids, Mask, as_ids
from owlnest.graph.grouping import group_rows
from owlnest.graph.vocabulary import XSD, literal

Texts = NDArray[np.object_]
Truths = NDArray[np.int8]
FALSE, ERROR, TRUE = np.arange(3, dtype=np.int8)
"""In this order, SPARQL's `&&` is the minimum and `||` the maximum."""

_BOOLEAN_TERMS = [literal("false", XSD.boolean), "", literal("true", XSD.boolean)]
_BATCH = 4096
_DENSE = 8


class Column(ABC):
    """One value for each row. Where it is an error, the kind is ERROR and the term is NO_TERM."""

    env: Environment
    size: int

    @abstractmethod
    def _store(self) -> "TermColumn":
        """The same values as terms. A computed column has to spell them and add them to the dictionary."""

    @cached_property
    def _stored(self) -> "TermColumn":
        return self._store()

    @property
    def ids(self) -> Ids:
        return self._stored.ids

    @property
    def values(self) -> Values:
        return self._stored.values

    @property
    def kinds(self) -> Bytes:
        return self.values.kinds

    @property
    def lexicals(self) -> Texts:
        """A literal's lexical form or an IRI's text. It is a string in every row, even for an error."""
        return self._stored.lexicals

    @property
    def tags(self) -> Texts:
        """A literal's language, or the text of its datatype; empty for a simple literal."""
        return self._stored.tags

    @property
    def truths(self) -> Truths:
        """The effective boolean value."""
        kinds, numbers, scales, _ = self.values
        strings = self.is_string()
        # A long number is never zero, even if its nearest double is.
        true = ((np.abs(numbers) > 0) | ((scales == LONG) & is_numeric(kinds))) & (kinds != Kind.MALFORMED)
        if strings.any():
            true = np.where(strings, self.lexicals != "", true)
        return truths_of(true, strings | is_numeric(kinds) | self.has(Kind.BOOLEAN) | self.has(Kind.MALFORMED))

    def has(self, first: Kind, last: Kind | None = None) -> Mask:
        """The rows of this kind, or of the kinds from `first` to `last`."""
        kinds = self.kinds
        mask: Mask = kinds == first.value if last is None else (kinds >= first.value) & (kinds <= last.value)
        return mask

    def is_string(self) -> Mask:
        return self.has(Kind.STRING, Kind.TAGGED)

    def is_literal(self) -> Mask:
        return self.has(Kind.INTEGER, Kind.OTHER)


class TermColumn(Column):
    """Terms as they were written. Each distinct one is read once."""

    def __init__(self, ids: Ids, env: Environment) -> None:
        self.env, self.size, self._ids = env, len(ids), ids

    def _store(self) -> "TermColumn":
        return self

    @property
    def ids(self) -> Ids:
        return self._ids

    @cached_property
    def values(self) -> Values:
        kinds, numbers, scales, zones = read_values(*self._cells)
        return Values(self._spread(kinds), self._spread(numbers), self._spread(scales), self._spread(zones))

    @cached_property
    def lexicals(self) -> Texts:
        text, cells = self._cells
        self.env.budget.reserve(int(self._spread(cells[:, VALUE_START + 1] - cells[:, VALUE_START]).sum()))
        return self._spread(as_texts(span_texts(text, cells, VALUE_START)))

    @cached_property
    def tags(self) -> Texts:
        return self._spread(as_texts(span_texts(*self._cells, TAG_START)))

    @cached_property
    def _distinct(self) -> tuple[Ids, Ids]:
        return distinct_terms(self._ids)

    @cached_property
    def _cells(self) -> tuple[Bytes, Cells]:
        text, starts = self.env.terms.gather(self._distinct[0], self.env.budget)
        return text, cut_terms(text, starts)

    def _spread(self, of_distinct: NDArray[Any]) -> NDArray[Any]:
        return of_distinct.take(self._distinct[1])


class Constant(Column):
    """One term in every row. It keeps no array of that size, since IN may list thousands."""

    def __init__(self, term: str, single: TermColumn, size: int) -> None:
        self.env, self.size, self.term, self.single = single.env, size, term, single

    def _store(self) -> TermColumn:
        return TermColumn(self.ids, self.env)

    @property
    def ids(self) -> Ids:
        return self.single.ids.repeat(self.size)

    @property
    def kinds(self) -> Bytes:
        return self.single.kinds.repeat(self.size)

    @property
    def values(self) -> Values:
        _, number, scale, zone = self.single.values
        return Values(self.kinds, number.repeat(self.size), scale.repeat(self.size), zone.repeat(self.size))

    @property
    def lexicals(self) -> Texts:
        self.env.budget.reserve(len(self.term) * self.size)
        return self.single.lexicals.repeat(self.size)

    @property
    def tags(self) -> Texts:
        return self.single.tags.repeat(self.size)


class NumberColumn(Column):
    """Computed numbers, none of them LONG."""

    def __init__(self, kinds: Bytes, numbers: Floats, scales: Smalls | None, env: Environment) -> None:
        zeros = np.zeros(len(kinds), np.int16)
        scales = zeros if scales is None else scales * (kinds == Kind.DECIMAL.value)
        # Only floats and doubles have a negative zero.
        numbers = np.where(kinds < Kind.FLOAT.value, numbers + 0.0, numbers)
        self.env, self.size, self._values = env, len(kinds), Values(kinds, numbers, scales, zeros)

    @property
    def values(self) -> Values:
        return self._values

    def _store(self) -> TermColumn:
        ids = np.full(self.size, NO_TERM, np.int32)
        for kind in kinds_among(self.kinds[self.kinds != Kind.ERROR.value]):
            rows = self.has(kind)
            # Compared as bits, 0.0 and -0.0 stay apart.
            bits, places = np.unique(self._values.numbers[rows].view(np.int64), return_inverse=True)
            ids[rows] = self.env.add(spell_numbers(bits.view(np.float64), kind))[places]
        return TermColumn(ids, self.env)


class DeferredColumn(Column):
    """Values whose terms take long to compute, and are not needed to compare them unless they tie."""

    def __init__(self, values: Values, compute: Callable[[], Column], env: Environment) -> None:
        self.env, self.size, self._values, self._compute = env, len(values.kinds), values, compute

    @property
    def values(self) -> Values:
        return self._values

    def _store(self) -> TermColumn:
        return TermColumn(self._compute().ids, self.env)


class StringColumn(Column):
    """Computed strings, which are errors where not `valid`. An empty language makes a simple literal."""

    def __init__(self, valid: Mask, lexicals: Texts, languages: Texts | None, env: Environment) -> None:
        self.env, self.size, self._lexicals = env, len(valid), lexicals
        self._languages = as_texts([""]).repeat(self.size) if languages is None else languages
        kinds = Kind.STRING.value if languages is None else np.where(languages == "", Kind.STRING, Kind.TAGGED)
        zeros = np.zeros(self.size, np.int16)
        self._values = Values(kinds_where(valid, kinds), np.zeros(self.size), zeros, zeros)

    @property
    def values(self) -> Values:
        return self._values

    @property
    def lexicals(self) -> Texts:
        return self._lexicals

    @property
    def tags(self) -> Texts:
        return self._languages

    def _store(self) -> TermColumn:
        valid = self.is_string()
        suffixes = [language and f"@{language}" for language in self._languages[valid].tolist()]
        return literal_column(valid, self._lexicals[valid].tolist(), suffixes, self.env)


class TruthColumn(Column):
    """Computed booleans."""

    def __init__(self, truths: Truths, env: Environment) -> None:
        self.env, self.size, self._truths = env, len(truths), truths

    @property
    def truths(self) -> Truths:
        return self._truths

    def _store(self) -> TermColumn:
        return TermColumn(self.env.add(_BOOLEAN_TERMS)[self._truths], self.env)


def distinct_terms(ids: Ids) -> tuple[Ids, Ids]:
    """The distinct terms, and the place of each row's term among them."""
    if len(ids) < _BATCH or ids.max() - ids.min() > _DENSE * len(ids):
        places, firsts = group_rows([ids], len(ids))
        return ids[firsts], places
    # Terms that lie close together need no hashing, and are then read in the dictionary's own order.
    least = ids.min()
    present = np.zeros(ids.max() - least + 1, np.bool_)
    present[ids - least] = True
    return as_ids(present.nonzero()[0] + least), np.cumsum(present, dtype=np.int32)[ids - least] - 1


def as_texts(strings: Sequence[str]) -> Texts:
    return np.fromiter(strings, object, len(strings))


def as_series(texts: Texts) -> pl.Series:
    return pl.Series(texts.tolist(), dtype=pl.String)


def truths_of(true: Mask, valid: Mask) -> Truths:
    return np.where(valid, true * TRUE, ERROR)


def kinds_where(valid: Mask, kinds: NDArray[Any] | int) -> Bytes:
    """These kinds, and ERROR in the other rows."""
    return np.asarray(kinds, np.uint8) * valid.view(np.uint8)


def kinds_among(kinds: Bytes) -> list[Kind]:
    return [Kind(kind) for kind in np.bincount(kinds).nonzero()[0].tolist()]


def literal_column(rows: Mask, lexicals: Sequence[str], suffixes: Sequence[str], env: Environment) -> TermColumn:
    """Literals in the given rows, and errors in the others."""
    env.budget.reserve(sum(map(len, lexicals)))
    ids = np.full(len(rows), NO_TERM, np.int32)
    ids[rows] = env.add(spell_literals(lexicals, suffixes))
    return TermColumn(ids, env)


def where(rows: Mask, chosen: Column, other: Column) -> Column:
    """`chosen` in the given rows, and `other` in the rest."""
    if not rows.any():
        return other
    return chosen if rows.all() else TermColumn(np.where(rows, chosen.ids, other.ids), chosen.env)


def once_per_distinct(function: Callable[..., Sequence[str]], arguments: Sequence[Column], rows: Mask) -> TermColumn:
    """Compute terms from terms in the given rows, and errors in the others.

    The function takes a batch: one list of terms for each argument. It returns an empty text for an error.
    """
    env, ids = arguments[0].env, np.full(len(rows), NO_TERM, np.int32)
    if rows.any():
        columns = [argument.ids[rows] for argument in arguments]
        places, firsts = group_rows(columns, len(columns[0]))
        batches = (firsts[start : start + _BATCH] for start in range(0, len(firsts), _BATCH))
        results = [env.add(function(*(env.texts(column[batch]) for column in columns))) for batch in batches]
        ids[rows] = np.concatenate(results)[places]
    return TermColumn(ids, env)
