"""One immutable state of a knowledge base: what was asserted, what follows from it, and the queries it answers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from owlnest.errors import InconsistentError
from owlnest.evaluation.caveats import Caveats
from owlnest.evaluation.query import GraphSelection, Plan, execute, prepare, warnings_for
from owlnest.evaluation.results import Result
from owlnest.evaluation.scope import Reasoning, Scope
from owlnest.evaluation.update import UpdateChange, change_for
from owlnest.evaluation.views import Inquiry, Views
from owlnest.explanation.explainer import Explainer, clash_of
from owlnest.explanation.model import Explanation
from owlnest.graph.arrays import as_ids
from owlnest.graph.dataset import Change, Dataset
from owlnest.graph.vocabulary import is_iri
from owlnest.limits import Budget, Limits
from owlnest.reasoning.reasoner import Reasoner, with_reasoning_terms
from owlnest.report import Report, report_on

_KEPT_QUERIES = 256
_KEPT_LENGTH = 20_000


class _Prepared(NamedTuple):
    """All that a query's text decides in one snapshot. No row is ever kept."""

    plan: Plan
    warnings: list[str]
    doubts: dict[Caveats, list[str]]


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
        budget = budget or Budget.untimed(self.limits)
        self.reasoner = reasoner or Reasoner.of(self.dataset.terms, dataset.edges, budget)
        self._views = Views(self.dataset, self.reasoner)
        self._prepared: dict[tuple[str, str | None], _Prepared] = {}
        self._clash: tuple[InconsistentError, float] | None = None
        """With the time that its search was given."""

    @cached_property
    def report(self) -> Report:
        return report_on(self.dataset, self.reasoner.model, self.reasoner.completeness)

    def plan(self, text: str, budget: Budget) -> Plan:
        return self._prepare(text, None, budget).plan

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
        plan, warnings, known_doubts = self._prepare(text, base, budget)
        inquiry = self._inquiry(reasoning, budget)
        try:
            outcome = execute(plan, scope := inquiry.scope(), graphs=graphs)
        except InconsistentError:  # HermiT says that there is no model, but not why.
            raise self._known_clash(budget) from None
        doubts = inquiry.doubts(plan.reasoned_patterns, known_doubts)
        return Result(outcome, scope.terms, complete=not doubts, warnings=[*warnings, *doubts], prefixes=plan.prefixes)

    def explain(
        self, text: str, answer: Mapping[str, object] | None = None, budget: Budget | None = None
    ) -> Explanation:
        budget = budget or Budget(self.limits)
        plan, _, known_doubts = self._prepare(text, None, budget)
        inquiry = self._inquiry("certain", budget)
        doubts = partial(inquiry.doubts, plan.reasoned_patterns, known_doubts)
        return Explainer(plan, inquiry.scope(), self._views, doubts).explain(answer)

    def change_for(
        self,
        update: str,
        reasoning: Reasoning = "certain",
        budget: Budget | None = None,
        *,
        base: str | None = None,
        graphs: GraphSelection | None = None,
    ) -> UpdateChange:
        """What a SPARQL Update would change. Each WHERE is matched under `reasoning`, after earlier operations."""
        budget = budget or Budget(self.limits)

        def scope_for(dataset: Dataset) -> Scope:
            state = self if dataset is self.dataset else Snapshot(dataset, self.limits, budget)
            return state._inquiry(reasoning, budget).scope()

        return change_for(update, self.dataset, scope_for, budget, base=base, graphs=graphs)

    def changed(self, change: Change, budget: Budget | None = None) -> "Snapshot":
        dataset, budget = self.dataset.changed(change), budget or Budget.untimed(self.limits)
        reasoner = self.reasoner.changed(
            dataset.terms, dataset.edges, change.added[:, :3], change.removed[:, :3], budget
        )
        return Snapshot(dataset, self.limits, reasoner=reasoner)

    def clash(self, budget: Budget | None = None) -> InconsistentError | None:
        """If there is no model: a minimal set of facts and axioms that have none."""
        return None if self.reasoner.model.consistent else self._known_clash(budget or Budget(self.limits))

    def _known_clash(self, budget: Budget) -> InconsistentError:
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

    def _prepare(self, text: str, base: str | None, budget: Budget) -> _Prepared:
        if (prepared := self._prepared.get((text, base))) is None:
            plan = prepare(text, self.dataset.prefixes, budget, base=base)
            prepared = _Prepared(plan, warnings_for(plan, self.dataset), {})
            # A long query takes the place of all others, so that the cache stays small whatever is sent.
            if len(self._prepared) > _KEPT_QUERIES or len(text) > _KEPT_LENGTH:
                self._prepared = {}
            self._prepared[text, base] = prepared
        return prepared

    def _inquiry(self, reasoning: Reasoning, budget: Budget) -> Inquiry:
        inquiry = Inquiry(self._views, reasoning, budget)
        if reasoning != "none" and (clash := self.clash(budget)):
            raise clash
        return inquiry
