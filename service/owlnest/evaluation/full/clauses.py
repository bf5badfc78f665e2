"""Folding a pattern into paths whose ends are answer variables or constants."""

from collections import defaultdict
from collections.abc import Iterable, Set

from owlnest.evaluation.matching.clauses import Clause, clause_of, is_constant, term_of
from owlnest.evaluation.matching.folding import fold
from owlnest.sparql.patterns import Bgp, Is, Path, Sequence, Test, TriplePattern, Variable


def folded(pattern: Bgp) -> list[Clause]:
    """An existential variable stays only where it cannot be folded, or in one condition that some object must meet."""
    existential = pattern.existential

    def is_existential(variable: Variable, _: list[Clause]) -> bool:
        return variable in existential

    clauses = fold((clause_of(triple, reasons=True) for triple in pattern.triples), is_existential)
    clauses = fold((_as_condition(clause, existential) for clause in clauses), is_existential)
    conditions: defaultdict[Variable, list[Path]] = defaultdict(list)
    others = []
    for clause in clauses:
        if clause.is_condition and clause.source in existential and not isinstance(clause.path, Variable):
            conditions[clause.source].append(clause.path)
        else:
            others.append(clause)
    return [*others, *(Clause(name, Sequence(tuple(tests)), name) for name, tests in conditions.items())]


def pattern_of(clauses: Iterable[Clause], existential: Set[Variable]) -> Bgp:
    triples = tuple(TriplePattern(_node(source), path, _node(target)) for source, path, target in clauses)
    return Bgp(triples, frozenset(name for triple in triples for name in triple.variables if name in existential))


def _as_condition(clause: Clause, existential: Set[Variable]) -> Clause:
    """A path from an existential variable to a constant is a test, and does not keep the variable from folding."""
    for near, far in (clause.ends, clause.ends[::-1]):
        if near in existential and is_constant(far) and not isinstance(clause.path, Variable):
            path = clause.leaving(near).path
            assert not isinstance(path, Variable)
            return Clause(near, Test(Sequence((path, Is(term_of(far))))), near)
    return clause


def _node(end: Variable) -> Variable | str:
    return term_of(end) if is_constant(end) else end
