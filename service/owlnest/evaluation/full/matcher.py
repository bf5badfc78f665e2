"""A pattern's rows under `reasoning=full`: the native ones and, once each, those that only HermiT finds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from owlnest.evaluation.caveats import Caveats
from owlnest.evaluation.full.clauses import folded, pattern_of
from owlnest.evaluation.full.export import Export
from owlnest.evaluation.full.reduction import UncoveredError
from owlnest.evaluation.full.retrieval import Answer, Retrieval
from owlnest.evaluation.matching.clauses import Clause, is_constant, term_of
from owlnest.evaluation.scope import Matcher
from owlnest.evaluation.table import Table, concatenate, has_match, natural_join
from owlnest.graph.edges import EdgeIndex
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import is_literal
from owlnest.limits import Budget
from owlnest.ontology.values import value_of
from owlnest.sparql.patterns import Bgp, Variable


class FullMatcher:
    """The `Matcher` of one query. HermiT is asked only about those clauses whose native rows may be incomplete."""

    def __init__(self, native: Matcher, caveats: Caveats, asserted: EdgeIndex, terms: Terms, budget: Budget) -> None:
        self._native, self._caveats, self._asserted = native, caveats, asserted
        self._terms, self._budget = terms, budget
        self._omissions: dict[str, None] = {}

    def match(self, pattern: Bgp, seed: Table, *, distinct: bool = False, limit: int | None = None) -> Table:
        rows = self._native.match(pattern, seed, distinct=distinct, limit=limit)
        if not self._is_in_doubt(pattern):
            return rows
        certain = self._certain_answers(pattern, seed).select(rows.columns)
        self._omissions |= self._export.omissions
        return concatenate([rows, certain.where(~has_match(certain, rows, list(rows.columns)))], self._budget)

    def estimate(self, pattern: Bgp) -> float:
        return self._native.estimate(pattern)

    def caveats(self, patterns: Sequence[Bgp]) -> list[str]:
        """Why the rows matched so far may still be incomplete."""
        return self._caveats.after_hermit(patterns, self._omissions)

    @cached_property
    def _export(self) -> Export:
        return Export(self._caveats.model, self._asserted, self._caveats.writer, self._budget)

    def _is_in_doubt(self, pattern: Bgp, *, if_consistent: bool = False) -> bool:
        return bool(self._caveats.gaps([pattern], self._budget, if_consistent=if_consistent))

    def _certain_answers(self, pattern: Bgp, seed: Table) -> Table:
        """With all shared variables bound to named objects, a conjunction is certain exactly if each clause is."""
        clauses, existential = folded(pattern), pattern.existential
        doubted = [each for each in clauses if self._is_in_doubt(pattern_of([each], existential), if_consistent=True)]
        _check_folded(doubted, clauses, existential)
        settled = pattern_of((clause for clause in clauses if clause not in doubted), existential)
        rows = natural_join(seed, self._native_rows(settled, seed), self._budget) if settled.triples else seed
        if not doubted:
            self._export.check_consistency()
            return rows
        candidates = {name: set(self._terms.text_list(np.unique(column))) for name, column in rows.columns.items()}
        candidates |= {end: {term_of(end)} for clause in doubted for end in clause.ends if is_constant(end)}
        for clause, found in Retrieval(self._export, existential, candidates, self._budget).answers(doubted).items():
            known = self._native_rows(pattern_of([clause], existential), rows)
            wanted = [row for row in found if all(term in candidates.get(name, [term]) for name, term in row.items())]
            rows = natural_join(rows, self._with_answers(known, wanted), self._budget)
        return rows

    def _native_rows(self, pattern: Bgp, rows: Table) -> Table:
        """The pattern's distinct rows that agree with any of these."""
        seed = rows.select(name for name in pattern.variables if name in rows.columns).distinct()
        if not seed.size:
            return seed.select(name for name in pattern.variables if name not in pattern.existential)
        return self._native.match(pattern, seed, distinct=True)

    def _with_answers(self, known: Table, answers: Sequence[Answer]) -> Table:
        """HermiT compares literals by value: another spelling of a value that is known already is no new answer."""
        texts = [self._terms.text_list(column) for column in known.columns.values()]
        seen = {_meaning(column[row] for column in texts) for row in range(known.size)}
        new = [answer for answer in answers if _meaning(answer[name] for name in known.columns) not in seen]
        columns = {name: self._terms.add_all([answer[name] for answer in new]) for name in known.columns}
        return concatenate([known, Table(columns, len(new))], self._budget).distinct()


def _meaning(terms: Iterable[str]) -> tuple[object, ...]:
    return tuple((value_of(term) if is_literal(term) else None) or term for term in terms)


def _check_folded(doubted: Iterable[Clause], clauses: Iterable[Clause], existential: frozenset[Variable]) -> None:
    mentions = Counter(name for clause in clauses for name in clause.variables)
    for clause in doubted:
        for name in existential.intersection(clause.variables):
            if mentions[name] > 1 or not clause.is_condition:
                shown = "a blank node" if name.name.startswith("_:") else f"?{name.name}"
                raise UncoveredError(f"{shown} does not fold into a path or a test", "Select it as a variable, or use")
