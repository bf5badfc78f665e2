"""The cheapest atom for each clause between named objects: an index look-up where that will do, and else a search."""

from itertools import count

import numpy as np

from owlnest.automata.nfa import NOTHING, Automaton, Nested
from owlnest.automata.paths import PathCompiler
from owlnest.automata.state_sets import states_of
from owlnest.evaluation.matching.atom import Atom
from owlnest.evaluation.matching.class_atoms import Among, ClassOf, Member
from owlnest.evaluation.matching.clauses import Clause
from owlnest.evaluation.matching.edge_atoms import AnyEdge, Edge, HasEdge, InHierarchy
from owlnest.evaluation.matching.joins import Conjunction
from owlnest.evaluation.matching.path_atoms import Passes, Reaches
from owlnest.graph.arrays import NO_TERM, as_ids
from owlnest.graph.edges import forward, inverse
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import RDF
from owlnest.limits import Budget
from owlnest.reasoning.entailed import Entailed, ModelVocabulary, class_number
from owlnest.reasoning.refinement import RefinedTypes, Tables
from owlnest.reasoning.rewriting import Run
from owlnest.reasoning.searching import Searcher, TestWalks
from owlnest.sparql.patterns import Inverse, Is, IsA, Link, OtherLink, Path, Test, Variable
from owlnest.sparql.shapes import stays_put, unnested


class AtomChooser:
    """Makes the atoms of one pattern, and keeps the automata and tables that they share."""

    def __init__(self, entailed: Entailed, budget: Budget) -> None:
        self.tables = Tables(entailed.model)
        self._entailed, self._model, self._budget = entailed, entailed.model, budget
        self._walks = TestWalks(self.tables)
        self._vocabularies = [ModelVocabulary(entailed, budget, unnamed=unnamed) for unnamed in (False, True)]
        self._compilers = [PathCompiler(vocabulary, budget) for vocabulary in self._vocabularies]
        self._hidden = count()

    def searcher(self, terms: Terms, budget: Budget) -> Searcher:
        """For one match. It can run all automata made so far."""
        extras = self._vocabularies[False].extras | self._vocabularies[True].extras
        return Searcher(self._walks, self._entailed.edges(extras, budget), terms, budget)

    def fresh(self) -> Variable:
        return Variable(f"/{next(self._hidden)}")

    def automaton(self, path: Path | Variable, *, unnamed: bool) -> Automaton:
        assert not isinstance(path, Variable)
        return self._compilers[unnamed].compile(path)

    def run(self, ends: tuple[Variable, Variable], automaton: Automaton, types: RefinedTypes | None = None) -> Run:
        return Run(self.tables.path(automaton, types), ends[0], states_of([0]), ends[1], states_of(automaton.finals))

    def atom(self, clause: Clause, *, unnamed: bool) -> Atom:
        """It matches each row once. With `unnamed`, its path may pass unnamed objects."""
        source, path, target = clause
        match path:
            case Variable():
                return self.any_edge(clause, frozenset())
            case Link(predicate):
                return self._link(source, self._model.terms.id(predicate), target)
            case OtherLink():
                return self.other_link(clause, distinct=True)
            case _ if source == target and (condition := self._condition(source, path, unnamed)):
                return condition
        return Reaches(self._model, self.run(clause.ends, self.automaton(path, unnamed=unnamed)))

    def other_link(self, clause: Clause, *, distinct: bool) -> Atom:
        """Unless `distinct`, it matches a pair once for each predicate that joins it."""
        assert isinstance(clause.path, OtherLink)
        excluded = frozenset(self._model.terms.ids(clause.path.excluded).tolist())
        edge = self.any_edge(clause._replace(path=self.fresh()), excluded)
        return Conjunction([edge], clause.variables, None if distinct else self._model.names)

    def _condition(self, node: Variable, path: Path, unnamed: bool) -> Atom | None:
        model, entailed = self._model, self._entailed
        match path:
            case IsA(cls):
                return Member(model, node, class_number(model, cls))
            case Is(term) if model.terms.id(term) != NO_TERM:
                return Among(node, model.names.of(model.terms.ids([term])))
            case Test(Inverse(Link(RDF.type))) if model.reasons:
                with_named = entailed.classes_by_type.sources(inverse(forward(0)))
                with_unnamed = model.names.of(as_ids(entailed.unnamed_classes if unnamed else ()))
                return Among(node, np.union1d(with_named, with_unnamed))
            case Test(Link(name) | Inverse(Link(name)) as link) if not unnamed and self._is_stored(
                model.terms.id(name)
            ):
                role = forward(model.terms.id(name))
                return HasEdge(model.edges, node, model.labels(role if isinstance(link, Link) else inverse(role)))
            case Test(inner) if not stays_put(inner):
                return Passes(model, node, Nested(self.automaton(unnested(inner), unnamed=unnamed)))
        return None

    def _link(self, source: Variable, predicate: int, target: Variable) -> Atom:
        model, entailed = self._model, self._entailed
        if model.reasons and predicate == entailed.rdf_type:
            return ClassOf(entailed, source, target)
        if predicate not in entailed.predicates or entailed.automata.of(forward(predicate), self._budget) is NOTHING:
            return Edge(model.edges, source, [], target)
        if forward(predicate) in model.tbox.roles.composite:
            return Reaches(model, self.run((source, target), self._vocabularies[False].link(predicate)))
        labels = list(model.tbox.roles.subs(forward(predicate)))
        if predicate in entailed.hierarchy_predicates:
            return InHierarchy(entailed.hierarchy(predicate), model.edges, source, labels, target)
        return Edge(model.edges, source, labels, target)

    def any_edge(self, clause: Clause, excluded: frozenset[int]) -> Atom:
        """For a clause whose predicate is a variable."""
        assert isinstance(clause.path, Variable)
        model, variables = self._model, (clause.source, clause.path, clause.target)
        entailed = {
            predicate: self._link(variables[0], predicate, variables[2])
            for predicate in sorted(self._entailed.listed_predicates - excluded)
            if not self._is_stored(predicate) or model.labels(forward(predicate)) != [forward(predicate)]
        }
        return AnyEdge(model.edges, model.names, variables, entailed, excluded)

    def _is_stored(self, predicate: int) -> bool:
        """Whether each of the predicate's triples between named objects is one edge of the data."""
        computed = predicate == self._entailed.rdf_type or predicate in self._entailed.hierarchy_predicates
        return not computed and forward(predicate) not in self._model.tbox.roles.composite
