"""From clauses to joins, under either reading of a pattern: SPARQL's bag of rows, or the set of certain answers."""

from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cache
from typing import NamedTuple

from owlnest.evaluation.matching.atom import Atom
from owlnest.evaluation.matching.atom_choice import AtomChooser
from owlnest.evaluation.matching.class_atoms import Among, OfKind
from owlnest.evaluation.matching.clauses import Clause, components, is_constant, mentions_of, term_of
from owlnest.evaluation.matching.folding import fold, split
from owlnest.evaluation.matching.joins import Conjunction, Union
from owlnest.evaluation.matching.path_atoms import Reaches
from owlnest.evaluation.matching.unnamed import UnnamedAnalysis
from owlnest.graph.arrays import as_ids
from owlnest.graph.edges import forward
from owlnest.graph.vocabulary import RDF
from owlnest.limits import Budget
from owlnest.reasoning.entailed import Entailed
from owlnest.reasoning.rewriting import Rewriting, Run, rewrite
from owlnest.sparql.patterns import Choice, IsA, Link, OtherLink, Path, Variable
from owlnest.sparql.shapes import all_links, has_repeat, has_test


class _Question(NamedTuple):
    clauses: list[Clause]
    variables: tuple[Variable, ...]
    """Those that are asked for. All others, constants aside, are existential."""
    loose: Set[Variable]
    """The existential variables that may be unnamed."""
    covered: Mapping[Clause, frozenset[int]]
    """For a clause with a variable predicate, the values of that variable which other questions deal with."""

    def is_existential(self, name: Variable) -> bool:
        return name not in self.variables and not is_constant(name)


class Planner:
    """Plans one pattern in one model."""

    def __init__(self, entailed: Entailed, budget: Budget) -> None:
        self.atoms = AtomChooser(entailed, budget)
        self.sees_unnamed = False
        """Whether anything planned so far lets unnamed objects play a part."""
        self._model, self._predicates, self._budget = entailed.model, entailed.predicates, budget
        self._analysis = UnnamedAnalysis(entailed)

    def bag(self, clauses: Iterable[Clause], variables: Iterable[Variable]) -> Conjunction:
        """SPARQL's rows over named objects: a sequence is a join and a choice a union, with their duplicates."""
        return Conjunction((atom for each in clauses for atom in self._bag_atoms(each)), variables, self._model.names)

    def answers(self, clauses: Iterable[Clause], variables: Iterable[Variable], *, unnamed: bool) -> Conjunction:
        """Each answer once. With `unnamed`, paths and the variables not listed range over unnamed objects too."""
        parts = [part for clause in clauses for part in self._parts(clause)]
        question = _Question(parts, tuple(variables), set(), {})
        if unnamed:
            existential = {name: around for name, around in mentions_of(parts).items() if question.is_existential(name)}
            loose = {name for name, around in existential.items() if self._analysis.may_be_unnamed(name, around)}
            question = question._replace(loose=loose)
            self.sees_unnamed |= bool(loose)
        return self._answers(question, unnamed)

    def _parts(self, clause: Clause) -> Iterator[Clause]:
        """A last step to a given class becomes a class test, which needs no edge to that class."""
        for part in split(clause, self.atoms.fresh):
            if self._model.reasons and part.path == Link(RDF.type) and is_constant(part.target):
                yield Clause(part.source, IsA(term_of(part.target)), part.source)
            else:
                yield part

    def _bag_atoms(self, clause: Clause) -> Iterator[Atom]:
        # A path with a test in it matches each pair once, and so stays whole.
        whole = isinstance(clause.path, Variable) or has_test(clause.path)
        for part in [clause] if whole else self._parts(clause):
            match part.path:
                case Choice(options) if not whole:
                    branches = [self.bag([part._replace(path=option)], part.variables) for option in options]
                    yield Union(branches, part.variables, distinct=False)
                case OtherLink():
                    yield self.atoms.other_link(part, distinct=False)
                case _:
                    yield self.atoms.atom(part, unnamed=False)

    def _answers(self, question: _Question, unnamed: bool) -> Conjunction:
        self._budget.check()
        loose = question.loose
        for clause in question.clauses:
            if clause not in question.covered and (special := self._special_predicates(question, clause)):
                return self._by_predicate(question, clause, special, unnamed)

        def worth_folding(name: Variable, around: list[Clause]) -> bool:
            self._budget.check()
            # Among named objects a join is better, unless it would list pairs only to throw one side away.
            searched = any(self._is_searched(each.path) for each in around if not isinstance(each.path, Variable))
            return name in loose or (question.is_existential(name) and (searched or len(around) == 1))

        clauses = fold(question.clauses, worth_folding)
        atoms = [
            self.atoms.any_edge(clause, question.covered[clause])
            if clause in question.covered
            else self._atom(clause, unnamed)
            for clause in clauses
            if loose.isdisjoint(clause.ends)
        ]
        atoms += [self._rewritten(component, loose) for component in components(clauses, loose)]
        return Conjunction(atoms, question.variables, None)

    def _is_searched(self, path: Path) -> bool:
        """Whether the path, or a chain that implies one of its properties, may run on for any number of edges."""
        tbox = self._model.tbox
        links = (link.predicate for link, _ in all_links(path) if isinstance(link, Link))
        return has_repeat(path) or not tbox.roles.composite.isdisjoint(map(tbox.role, links))

    def _atom(self, clause: Clause, unnamed: bool) -> Atom:
        unnamed = unnamed and not isinstance(clause.path, Variable) and self._analysis.may_pass_unnamed(clause.path)
        self.sees_unnamed |= unnamed
        return self.atoms.atom(clause, unnamed=unnamed)

    def _special_predicates(self, question: _Question, clause: Clause) -> frozenset[int]:
        """The values of a variable predicate that need a plan each: those that unnamed objects can have, if an end may
        be unnamed, and those that are searched for, if folding may spare listing their pairs."""
        if not isinstance(clause.path, Variable):
            return frozenset()
        special = set(self._analysis.predicates() if question.loose & set(clause.ends) else ())
        if any(map(question.is_existential, clause.ends)):
            special |= {name for name in self._predicates if forward(name) in self._model.tbox.roles.composite}
        return frozenset(special)

    def _by_predicate(self, question: _Question, clause: Clause, special: frozenset[int], unnamed: bool) -> Conjunction:
        """Either the clause's predicate is one of the special ones, or the clause is an edge between named objects."""
        predicate = clause.path
        assert isinstance(predicate, Variable)
        constants = (name for name in mentions_of(question.clauses) if is_constant(name))
        shared = tuple(dict.fromkeys([*question.variables, *constants]))
        rest = _Question(
            question.clauses, shared, question.loose - set(clause.ends), {**question.covered, clause: special}
        )
        options = [self._answers(rest, unnamed)]
        for number in sorted(special):
            link = Link(self._model.terms.text(number))
            fixed = [each._replace(path=link) if each.path == predicate else each for each in question.clauses]
            value = Among(predicate, self._model.names.of(as_ids([number])))
            options.append(self.answers(fixed, shared, unnamed=unnamed).plus([value]))
        return Conjunction([Union(options, shared, distinct=True)], question.variables, None)

    def _rewritten(self, clauses: list[Clause], loose: Set[Variable]) -> Atom:
        """The union of the rewritings of some clauses that unnamed objects hold together."""
        model, atoms, budget = self._model, self.atoms, self._budget
        automata = {clause: atoms.automaton(clause.path, unnamed=True) for clause in clauses}
        types = atoms.tables.refined(test for automaton in automata.values() for test in automaton.node_tests)
        originals = {atoms.run(clause.ends, automaton, types): clause for clause, automaton in automata.items()}
        atoms.searcher(model.terms, budget).all_kinds(types)
        rewritings = rewrite(
            originals, loose, types, [types.root(root, budget) for root in model.unnamed_roots], budget
        )
        variables = tuple(name for name in mentions_of(clauses) if name not in loose)

        @cache
        def atom_of(run: Run) -> Atom:
            return self._atom(originals[run], unnamed=True) if run in originals else Reaches(model, run)

        def option(rewriting: Rewriting) -> Conjunction:
            budget.check()
            kinds = (OfKind(model, name, types, allowed) for name, allowed in rewriting.allowed.items())
            return Conjunction([*map(atom_of, rewriting.runs), *kinds], variables, None)

        return Union([option(rewriting) for rewriting in rewritings], variables, distinct=True)
