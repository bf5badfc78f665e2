"""From clauses to atoms, under either of a pattern's two readings: SPARQL's bag of rows, or the set of certain answers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import cache
from itertools import count

import numpy as np

from owlnest.automata.nfa import Automaton, Nested
from owlnest.automata.paths import PathCompiler
from owlnest.automata.state_sets import states_of
from owlnest.evaluation.matching.atom import Atom
from owlnest.evaluation.matching.class_atoms import Among, ClassOf, Member, OfKind
from owlnest.evaluation.matching.clauses import Clause, is_constant
from owlnest.evaluation.matching.edge_atoms import AnyEdge, Edge, HasEdge
from owlnest.evaluation.matching.folding import fold, split
from owlnest.evaluation.matching.joins import Conjunction, Union
from owlnest.evaluation.matching.path_atoms import Passes, Reaches
from owlnest.evaluation.matching.unnamed import UnnamedAnalysis
from owlnest.graph.arrays import NO_TERM, as_ids
from owlnest.graph.edges import forward, inverse
from owlnest.graph.partition import Partition
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import RDF
from owlnest.limits import Budget
from owlnest.ontology.roles import reachable
from owlnest.reasoning.entailed import Entailed, ModelVocabulary, class_number
from owlnest.reasoning.refinement import RefinedTypes, Tables
from owlnest.reasoning.rewriting import Rewriting, Run, rewrite
from owlnest.reasoning.searching import Searcher, TestWalks
from owlnest.sparql.patterns import Choice, Inverse, Is, IsA, Link, OtherLink, Path, Test, Variable
from owlnest.sparql.shapes import has_repeat, has_test, stays_put, unnested


class Planner:
    """Plans one pattern in one model, and keeps the automata and tables that its atoms share."""

    def __init__(self, entailed: Entailed, budget: Budget) -> None:
        self.model = entailed.model
        self.walks = TestWalks(Tables(self.model))
        self.sees_unnamed = False
        """Whether anything planned so far lets unnamed objects play a part."""
        self._entailed, self._budget = entailed, budget
        self._analysis = UnnamedAnalysis(entailed)
        self._vocabularies = {unnamed: ModelVocabulary(entailed, budget, unnamed=unnamed) for unnamed in (False, True)}
        self._compilers = {unnamed: PathCompiler(names, budget) for unnamed, names in self._vocabularies.items()}
        self._hidden = count()

    def searcher(self, terms: Terms, budget: Budget) -> Searcher:
        """For one match. It can run all that has been planned so far."""
        extras = self._vocabularies[False].extras | self._vocabularies[True].extras
        return Searcher(self.walks, self._entailed.edges(extras, budget), terms, budget)

    def bag(self, clauses: Iterable[Clause], variables: Iterable[Variable]) -> Conjunction:
        """SPARQL's rows over named objects: a sequence is a join and a choice a union, with their duplicates."""
        parts = (part for clause in clauses for part in self._bag_parts(clause))
        return Conjunction(map(self._bag_atom, parts), variables, self.model.names)

    def answers(self, clauses: Iterable[Clause], variables: Iterable[Variable], *, unnamed: bool) -> Conjunction:
        """Each answer once. With `unnamed`, paths and the variables not listed range over unnamed objects too."""
        variables = tuple(variables)
        parts = [part for clause in clauses for part in split(clause, self._fresh)]
        hidden = {name for part in parts for name in part.variables if name not in variables and not is_constant(name)}
        loose = {
            name
            for name, around in _mentions(parts).items()
            if unnamed and name in hidden and self._analysis.may_be_unnamed(name, around)
        }
        self.sees_unnamed |= bool(loose)
        return self._answers(parts, variables, hidden, loose, unnamed)

    def _answers(
        self,
        clauses: list[Clause],
        variables: tuple[Variable, ...],
        hidden: Set[Variable],
        loose: Set[Variable],
        unnamed: bool,
    ) -> Conjunction:
        """`loose` are those of the hidden variables that may be unnamed."""
        self._budget.check()
        for clause in clauses:
            if isinstance(clause.path, Variable) and not loose.isdisjoint(clause.ends):
                return self._by_predicate(clause, clauses, variables, hidden, loose)

        def worth_folding(name: Variable, around: list[Clause]) -> bool:
            searched = any(has_repeat(each.path) for each in around if not isinstance(each.path, Variable))
            return name in loose or (name in hidden and (searched or len(around) == 1))

        clauses = fold(clauses, worth_folding)
        atoms = [self._atom(clause, unnamed) for clause in clauses if loose.isdisjoint(clause.ends)]
        atoms += [self._rewritten(component, loose) for component in _components(clauses, loose)]
        return Conjunction(atoms, variables, None)

    def _by_predicate(
        self,
        clause: Clause,
        clauses: list[Clause],
        variables: tuple[Variable, ...],
        hidden: Set[Variable],
        loose: Set[Variable],
    ) -> Conjunction:
        """Either the clause joins named objects, or its predicate is one of the few that unnamed objects have."""
        predicate = clause.path
        assert isinstance(predicate, Variable)
        shared = tuple(dict.fromkeys([*variables, *(n for each in clauses for n in each.variables if is_constant(n))]))
        options = [self._answers(clauses, shared, hidden, loose - set(clause.ends), True)]
        for number in self._analysis.predicates():
            link = Link(self.model.terms.text(number))
            fixed = [each._replace(path=link) if each.path == predicate else each for each in clauses]
            rest = self.answers(fixed, shared, unnamed=True)
            options.append(rest.plus([Among(predicate, self.model.names.of(as_ids([number])))]))
        return Conjunction([Union(options, shared, distinct=True)], variables, None)

    def _rewritten(self, clauses: list[Clause], loose: Set[Variable]) -> Atom:
        """The union of the rewritings of some clauses that unnamed objects hold together."""
        automata = {clause: self._automaton(clause.path, unnamed=True) for clause in clauses}
        types = self.walks.tables.refined(test for automaton in automata.values() for test in automaton.node_tests)
        originals = {self._run(clause.ends, automaton, types): clause for clause, automaton in automata.items()}
        self.searcher(self.model.terms, self._budget).all_kinds(types)
        roots = [types.root(root, self._budget) for root in self.model.unnamed_roots]
        rewritings = rewrite(originals, loose, types, roots, self._budget)
        variables = tuple(dict.fromkeys(name for clause in clauses for name in clause.ends if name not in loose))

        @cache
        def atom_of(run: Run) -> Atom:
            return self._atom(originals[run], unnamed=True) if run in originals else Reaches(self.model, run)

        def option(rewriting: Rewriting) -> Conjunction:
            kinds = (OfKind(self.model, name, types, allowed) for name, allowed in rewriting.allowed.items())
            return Conjunction([*map(atom_of, rewriting.runs), *kinds], variables, None)

        return Union([option(rewriting) for rewriting in rewritings], variables, distinct=True)

    def _bag_parts(self, clause: Clause) -> Iterable[Clause]:
        """A path with a test in it matches each pair once, and so stays whole."""
        tested = not isinstance(clause.path, Variable) and has_test(clause.path)
        return [clause] if tested else split(clause, self._fresh)

    def _bag_atom(self, clause: Clause) -> Atom:
        match clause.path:
            case Choice(options) if not has_test(clause.path):
                conjunctions = [self.bag([clause._replace(path=option)], clause.variables) for option in options]
                return Union(conjunctions, clause.variables, distinct=False)
            case OtherLink():
                return self._other_link(clause, self.model.names)
        return self._atom(clause, unnamed=False)

    def _atom(self, clause: Clause, unnamed: bool) -> Atom:
        """The cheapest atom for a clause between named objects."""
        source, path, target = clause
        model, entailed = self.model, self._entailed
        if isinstance(path, Variable):
            return self._any_edge((source, path, target))
        unnamed = unnamed and self._analysis.may_pass_unnamed(path)
        self.sees_unnamed |= unnamed
        match path:
            case Link(predicate):
                return self._link(source, model.terms.id(predicate), target)
            case OtherLink():
                return self._other_link(clause, None)
            case IsA(cls) if source == target:
                return Member(model, source, class_number(model, cls))
            case Is(term) if source == target and (node := model.terms.id(term)) != NO_TERM:
                return Among(source, model.names.of(as_ids([node])))
            case Test(Inverse(Link(RDF.type))) if source == target and model.reasons:
                classes = [
                    *entailed.classes_by_type.sources(inverse(forward(0))),
                    *(entailed.unnamed_classes if unnamed else ()),
                ]
                return Among(source, np.unique(model.names.of(as_ids(classes))))
            case Test(Link(name) | Inverse(Link(name)) as link) if (
                source == target and not unnamed and self._is_plain(model.terms.id(name))
            ):
                role = forward(model.terms.id(name)) + isinstance(link, Inverse)
                return HasEdge(model.edges, source, model.labels(role))
            case Test(inner) if source == target and not stays_put(inner):
                return Passes(model, source, Nested(self._automaton(unnested(inner), unnamed)))
        return Reaches(model, self._run(clause.ends, self._automaton(path, unnamed)))

    def _link(self, source: Variable, predicate: int, target: Variable) -> Atom:
        model, entailed = self.model, self._entailed
        if predicate not in entailed.predicates:
            return Edge(model.edges, source, [], target)
        if predicate == entailed.rdf_type:
            return ClassOf(entailed, source, target)
        if forward(predicate) in model.tbox.roles.composite:
            return Reaches(model, self._run((source, target), self._vocabularies[False].link(predicate)))
        edges = entailed.hierarchy(self._budget)[1] if predicate in entailed.hierarchy_predicates else model.edges
        return Edge(edges, source, list(model.tbox.roles.subs(forward(predicate))), target)

    def _is_plain(self, predicate: int) -> bool:
        """Whether each of the predicate's triples between named objects is one edge of the data."""
        computed = predicate == self._entailed.rdf_type or predicate in self._entailed.hierarchy_predicates
        return not computed and forward(predicate) not in self.model.tbox.roles.composite

    def _other_link(self, clause: Clause, names: Partition | None) -> Atom:
        assert isinstance(clause.path, OtherLink)
        excluded = frozenset(self.model.terms.ids(clause.path.excluded).tolist())
        edge = self._any_edge((clause.source, self._fresh(), clause.target), excluded)
        return Conjunction([edge], clause.variables, names)

    def _any_edge(self, variables: tuple[Variable, Variable, Variable], excluded: frozenset[int] = frozenset()) -> Atom:
        subs = self.model.tbox.roles.subs
        entailed = {
            predicate: self._link(variables[0], predicate, variables[2])
            for predicate in sorted(self._entailed.predicates - excluded)
            if not self._is_plain(predicate) or len(subs(forward(predicate))) > 1
        }
        return AnyEdge(self.model.edges, self.model.names, variables, entailed, excluded)

    def _automaton(self, path: Path | Variable, unnamed: bool) -> Automaton:
        assert not isinstance(path, Variable)
        return self._compilers[unnamed].compile(path)

    def _run(self, ends: tuple[Variable, Variable], automaton: Automaton, types: RefinedTypes | None = None) -> Run:
        table = self.walks.tables.path(automaton, types)
        return Run(table, ends[0], states_of([0]), ends[1], states_of(automaton.finals))

    def _fresh(self) -> Variable:
        return Variable(f"/{next(self._hidden)}")


def _mentions(clauses: Iterable[Clause]) -> dict[Variable, list[Clause]]:
    mentions = defaultdict(list)
    for clause in clauses:
        for variable in clause.variables:
            mentions[variable].append(clause)
    return mentions


def _components(clauses: list[Clause], loose: Set[Variable]) -> Iterator[list[Clause]]:
    """The groups of clauses that are connected through loose variables."""
    mentions = _mentions(clauses)
    waiting = loose & mentions.keys()
    while waiting:
        group = reachable(
            [min(waiting)], lambda name: (end for each in mentions[name] for end in each.ends if end in loose)
        )
        waiting = waiting - group
        yield [clause for clause in clauses if not group.isdisjoint(clause.ends)]
