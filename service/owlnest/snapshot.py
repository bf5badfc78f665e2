"""One immutable state of a knowledge base: what was asserted, what follows from it, and the queries it answers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from owlnest.errors import InconsistentError, QueryError
from owlnest.evaluation.caveats import Caveats
from owlnest.evaluation.full import FullMatcher
from owlnest.evaluation.matching import MatchedGraph, PatternMatcher
from owlnest.evaluation.query import GraphSelection, Plan, execute, mistyped_iris, prepare
from owlnest.evaluation.results import Result
from owlnest.evaluation.scope import Matcher, Reasoning, Scope
from owlnest.evaluation.update import change_for
from owlnest.explanation.explainer import Explainer, clash_of
from owlnest.explanation.model import Explanation
from owlnest.graph.arrays import as_ids
from owlnest.graph.dataset import Change, Dataset
from owlnest.graph.edges import NO_TRIPLES, EdgeIndex
from owlnest.graph.vocabulary import is_iri
from owlnest.limits import Budget, Limits
from owlnest.reasoning.reasoner import Reasoner, with_reasoning_terms
from owlnest.reasoning.saturation import bare_graph
from owlnest.report import Report, report_on

_MODES = get_args(Reasoning)
_KEPT_QUERIES = 256
_KEPT_GRAPHS = 64


class _Prepared(NamedTuple):
    plan: Plan
    warnings: list[str]
    caveats: dict[Caveats, list[str]]


class Snapshot:
    def __init__(
        self,
        dataset: Dataset,
        limits: Limits | None = None,
        budget: Budget | None = None,
        *,
        reasoner: Reasoner | None = None,
    ) -> None:
        """Translates the ontology and reasons, unless it is handed the `reasoner` for this dataset."""
        self.limits = limits or Limits()
        self.dataset = replace(dataset, terms=with_reasoning_terms(dataset.terms))
        self.reasoner = reasoner or Reasoner.of(
            self.dataset.terms, dataset.edges, budget or Budget.untimed(self.limits)
        )
        self._prepared: dict[tuple[str, str | None], _Prepared] = {}
        self._graphs: dict[tuple[frozenset[int] | None, bool], tuple[MatchedGraph, Caveats | None]] = {}
        self._clash: tuple[InconsistentError, float] | None = None
        """With the time that its search was given."""

    @cached_property
    def report(self) -> Report:
        return report_on(self.dataset, self.reasoner.model, self.reasoner.completeness)

    def plan(self, text: str, *, base: str | None = None) -> Plan:
        return self._prepare(text, base).plan

    def query(
        self,
        text: str,
        reasoning: Reasoning = "certain",
        budget: Budget | None = None,
        *,
        base: str | None = None,
        graphs: GraphSelection | None = None,
    ) -> Result:
        budget = budget or Budget(self.limits)
        plan, warnings, _ = prepared = self._prepare(text, base)
        consulted: list[Caveats | FullMatcher] = []
        scope = self._scope(reasoning, budget, consulted)
        outcome = execute(plan, scope, graphs=graphs)
        doubts = self._doubts(prepared, consulted, budget)
        return Result(outcome, scope.terms, complete=not doubts, warnings=[*warnings, *doubts], prefixes=plan.prefixes)

    def explain(
        self, text: str, answer: Mapping[str, object] | None = None, budget: Budget | None = None
    ) -> Explanation:
        budget = budget or Budget(self.limits)
        plan, consulted = self.plan(text), list[Caveats | FullMatcher]()

        def graph(names: frozenset[int] | None, reasons: bool) -> tuple[MatchedGraph, EdgeIndex]:
            return self._graph(names, reasons, budget)[0], self._merge(names)

        def doubts() -> list[str]:
            return self._doubts(self._prepare(text, None), consulted, budget)

        return Explainer(plan, self._scope("certain", budget, consulted), self.reasoner, graph, doubts).explain(answer)

    def change_for(
        self,
        update: str,
        reasoning: Reasoning = "certain",
        budget: Budget | None = None,
        *,
        base: str | None = None,
        graphs: GraphSelection | None = None,
    ) -> Change:
        """What a SPARQL Update would change. Each WHERE is matched under `reasoning`, after earlier operations."""
        budget = budget or Budget(self.limits)

        def scope_for(dataset: Dataset) -> Scope:
            return (self if dataset is self.dataset else Snapshot(dataset, self.limits, budget))._scope(
                reasoning, budget, []
            )

        return change_for(update, self.dataset, scope_for, self.limits, base=base, graphs=graphs, budget=budget)

    def changed(self, change: Change, budget: Budget | None = None) -> "Snapshot":
        dataset = self.dataset.changed(change)
        reasoner = self.reasoner.changed(
            dataset.terms,
            dataset.edges,
            change.added[:, :3],
            change.removed[:, :3],
            budget or Budget.untimed(self.limits),
        )
        return Snapshot(dataset, self.limits, reasoner=reasoner)

    def clash(self, budget: Budget | None = None) -> InconsistentError | None:
        """If there is no model: a minimal set of facts and axioms that have none."""
        if self.reasoner.model.consistent:
            return None
        budget = budget or Budget(self.limits)
        known, timeout = self._clash or (None, 0.0)
        if known is None or (not known.minimal and timeout < budget.timeout):
            known = clash_of(self.dataset, self.reasoner, budget)
            if known.minimal or budget.seconds_left <= 0:  # A cancelled search says nothing of how long one takes.
                self._clash = known, budget.timeout
        return InconsistentError(known.facts, known.axioms, minimal=known.minimal)

    def vocabulary(self) -> dict[str, list[str]]:
        """The IRIs of the classes and of the properties."""
        model = self.reasoner.model
        used = (cls for number in model.named_types for cls in model.named_classes(number))
        found = {"classes": {*model.tbox.classes, *used}, "properties": {*model.tbox.properties, *model.edges.counts}}
        texts = {kind: self.dataset.terms.text_list(as_ids(list(ids))) for kind, ids in found.items()}
        return {kind: sorted(term[1:-1] for term in terms if is_iri(term)) for kind, terms in texts.items()}

    def _prepare(self, text: str, base: str | None) -> _Prepared:
        if (prepared := self._prepared.get((text, base))) is None:
            plan = prepare(text, self.dataset.prefixes, self.limits, base=base)
            if len(self._prepared) > _KEPT_QUERIES:
                self._prepared = {}
            prepared = self._prepared[text, base] = _Prepared(plan, mistyped_iris(plan, self.dataset), {})
        return prepared

    @staticmethod
    def _doubts(prepared: _Prepared, consulted: list[Caveats | FullMatcher], budget: Budget) -> list[str]:
        """Why the query's rows may not be all."""
        plan, _, known_caveats = prepared
        doubts: list[str] = []
        for source in consulted:
            if isinstance(source, FullMatcher):
                doubts += source.caveats(plan.reasoned_patterns)
                continue
            if source not in known_caveats:
                known_caveats[source] = source.native(plan.reasoned_patterns, budget)
            doubts += known_caveats[source]
        return doubts

    def _scope(self, reasoning: Reasoning, budget: Budget, consulted: list[Caveats | FullMatcher]) -> Scope:
        """`consulted` collects, for each graph that is matched with reasoning, what knows why rows may be missing."""
        if reasoning not in _MODES:
            raise QueryError(f"There is no reasoning mode {reasoning!r}. Choose one of {', '.join(_MODES)}.")
        if reasoning != "none" and (clash := self.clash(budget)):
            raise clash
        terms = self.dataset.terms.overlay()

        def matcher(names: frozenset[int] | None, reasons: bool = reasoning != "none") -> Matcher:
            graph, caveats = self._graph(names, reasons, budget)
            native = PatternMatcher(graph, terms, budget, unnamed=reasons and reasoning != "named")
            if caveats and reasoning == "full":
                consulted.append(full := FullMatcher(native, caveats, self._merge(names), terms, budget))
                return full
            if caveats:
                consulted.append(caveats)
            return native

        return Scope(self.dataset, terms, budget, matcher, lambda name: matcher(frozenset({name}), False))

    def _graph(
        self, names: frozenset[int] | None, reasons: bool, budget: Budget
    ) -> tuple[MatchedGraph, Caveats | None]:
        """The merge of some graphs, or of all. Reasoning applies the whole ontology to the facts in them."""
        if (graph := self._graphs.get((names, reasons))) is None:
            edges = self._merge(names)
            reasoner = (self.reasoner if names is None else self.reasoner.over(edges, budget)) if reasons else None
            model = reasoner.model if reasoner else bare_graph(self.dataset.terms, edges)
            if len(self._graphs) > _KEPT_GRAPHS:
                self._graphs = {key: kept for key, kept in self._graphs.copy().items() if key[0] is None}
            matched = MatchedGraph(model)
            caveats = Caveats(self.dataset, matched.entailed, reasoner.completeness) if reasoner else None
            graph = self._graphs[names, reasons] = matched, caveats
        return graph

    def _merge(self, names: frozenset[int] | None) -> EdgeIndex:
        if names is None:
            return self.dataset.edges
        parts = [self.dataset.graph(name) for name in names]
        return (
            parts[0] if len(parts) == 1 else EdgeIndex.of(np.concatenate([NO_TRIPLES, *(p.triples() for p in parts)]))
        )
