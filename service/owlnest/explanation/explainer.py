"""An explanation of a query, of one of its rows, or of a clash."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from owlnest.errors import InconsistentError
from owlnest.evaluation.functions import Environment
from owlnest.evaluation.matching import MatchedGraph, PatternMatcher
from owlnest.evaluation.operators.evaluator import Evaluator
from owlnest.evaluation.operators.graphs import ActiveGraphs, loaded_graphs
from owlnest.evaluation.query import Plan
from owlnest.evaluation.scope import Scope
from owlnest.evaluation.table import UNIT
from owlnest.evaluation.views import Views
from owlnest.explanation.answers import row_for
from owlnest.explanation.citations import Assertion, Sources
from owlnest.explanation.model import Explanation, Witness
from owlnest.explanation.outline import Outline
from owlnest.explanation.proving import UntracedError
from owlnest.explanation.rows import Match, Row, matches_behind
from owlnest.explanation.support import Support
from owlnest.explanation.tracing import Tracer
from owlnest.explanation.witnesses import Testimony
from owlnest.explanation.wording import Wording
from owlnest.graph.dataset import Dataset
from owlnest.limits import Budget
from owlnest.ontology.axioms import Triple
from owlnest.reasoning.model import Model
from owlnest.reasoning.reasoner import Reasoner
from owlnest.sparql.algebra import Aggregation, Formula, Minus, walk
from owlnest.sparql.patterns import Bgp, Link, TriplePattern
from owlnest.sparql.variables import named

_LISTED_REWRITINGS = 500
_LISTED_CLASHING = 100
_NO_WITNESS_IN_FULL = (
    "If reasoning=full finds it, it still has no witness: it may hold in a different way in each model."
)


def clash_of(dataset: Dataset, reasoner: Reasoner, budget: Budget) -> InconsistentError:
    """For a knowledge base that is known to have no model: natively, or else by HermiT's word."""
    sources = Sources(dataset, reasoner.model.tbox, Wording(dataset.prefixes))
    assertions, minimal = Support(reasoner, sources, budget).clash()
    facts, axioms = sources.cite(assertions if minimal or len(assertions) <= _LISTED_CLASHING else ())
    return InconsistentError([each.text for each in facts], [each.text for each in axioms], minimal=minimal)


@dataclass(frozen=True)
class Explainer:
    """Explains one query under `certain` reasoning."""

    plan: Plan
    scope: Scope
    views: Views
    doubts: Callable[[], Sequence[str]]
    """Why the rows found so far may not be all."""

    def explain(self, answer: Mapping[str, object] | None) -> Explanation:
        scope, query = self.scope, self.plan.query
        environment = Environment(scope.terms, scope.budget, query.base)
        evaluator = Evaluator(scope, environment, ActiveGraphs.selected(scope, query.graphs))
        row = None if answer is None else row_for(self.plan, answer, evaluator)
        outline = self._outline()
        if answer is None:
            return outline
        if row is None:
            return replace(outline, holds=False, message=self._denial(answer))
        try:
            return self._witnessed(outline, row, matches_behind(self.plan.where, row, evaluator))
        except UntracedError:
            return replace(outline, holds=True, message=f"{self._affirmation(row)} No witness could be traced for it.")

    def _outline(self) -> Explanation:
        outline = Outline(
            self.views.of(self._default, True, self.scope.budget).graph,
            self.scope.terms,
            self._wording,
            self.scope.budget,
        )
        for pattern in dict.fromkeys(self.plan.reasoned_patterns):
            if pattern.triples:
                outline.add(pattern)
        automata, rewritings = tuple(outline.automata()), outline.rewritings
        message = "These are the query's automata and rewritings. Give one of its rows to see why that holds."
        if len(rewritings) > _LISTED_REWRITINGS:
            message += f" Of {len(rewritings)} rewritings, the first {_LISTED_REWRITINGS} are listed."
        return Explanation(None, message, automata, tuple(rewritings[:_LISTED_REWRITINGS]))

    def _witnessed(self, outline: Explanation, row: Row, matches: Iterable[Match]) -> Explanation:
        terms, budget = self.scope.terms, self.scope.budget
        sources = Sources(self.scope.dataset, self.views.reasoner.model.tbox, self._wording)
        testimony = Testimony(sources, terms, cache(partial(self._inclusion, sources)), budget)

        @cache
        def tracer(name: int | None) -> Tracer:
            names = self._default if name is None else frozenset({name})
            graph = self.views.of(names, name is None, self.scope.budget)[:2]
            return Tracer(*graph, terms, self._wording, budget)

        atoms = [atom for pattern, values, graph in matches for atom in tracer(graph).claims(pattern, values)]
        witnesses = testimony.witnesses(atoms)
        facts, axioms = sources.cite(testimony.cited)
        message = " ".join([self._affirmation(row), *_remarks_on(witnesses), *self._unexplained()])
        objects = tuple(testimony.objects.values())
        return Explanation(True, message, outline.automata, outline.rewritings, objects, witnesses, facts, axioms)

    def _inclusion(self, sources: Sources, triple: Triple) -> list[Assertion]:
        """What an entailed triple of the class or property hierarchy follows from."""
        dataset, budget = self.scope.dataset, self.scope.budget
        ids = dataset.terms.ids(triple).reshape(1, 3)
        asserted = sources.of_facts(ids[dataset.edges.contains(ids)])
        pattern = Bgp((TriplePattern(triple[0], Link(triple[1]), triple[2]),))

        def holds(model: Model) -> bool:
            matcher = PatternMatcher(MatchedGraph(model), model.terms.overlay(), budget, unnamed=False)
            return matcher.match(pattern, UNIT).size > 0

        *_, fewest = Support(self.views.reasoner, sources, budget).narrowing(holds, ids[0, ::2].copy(), asserted)
        return fewest

    def _affirmation(self, row: Row) -> str:
        names = (name for name in named(self.plan.where.variables) if name in row)
        values = ", ".join(f"?{name.name} = {self._wording.term(self.scope.terms.text(row[name]))}" for name in names)
        return f"This is an answer: {values}." if values else "The query has a match."

    def _denial(self, answer: Mapping[str, object]) -> str:
        if doubts := self.doubts():
            causes = (f"{doubt}." for doubt in doubts)
            return " ".join(["This is not known to be an answer, but it might be one.", *causes, _NO_WITNESS_IN_FULL])
        return "This is not an answer: the query has no such row." if answer else "The query has no match."

    def _unexplained(self) -> Iterable[str]:
        parts = list(walk(self.plan.where))
        if any(isinstance(part, Aggregation) for part in parts):
            yield "Any witness is for one row of the group. An aggregate's value rests on all, and is not explained."
        if any(isinstance(part, Minus) or _is_more_than_exists(part) for part in parts):
            yield "What MINUS or NOT EXISTS did not find has no witness."

    @cached_property
    def _wording(self) -> Wording:
        return Wording(self.plan.prefixes)

    @cached_property
    def _default(self) -> frozenset[int] | None:
        chosen = self.plan.query.graphs
        return None if chosen is None else frozenset(loaded_graphs(self.scope.dataset, chosen.default).tolist())


def _remarks_on(witnesses: Iterable[Witness]) -> Iterable[str]:
    if any(step.kind == "exists" and step.facts for witness in witnesses for step in witness.steps):
        yield "An empty path only needs its object to exist, which any one fact about it shows."


def _is_more_than_exists(part: object) -> bool:
    return isinstance(part, Formula) and bool(part.exists) and part.expression != part.exists[0][0]
