"""A query, from text to plan and from plan to outcome."""

from collections.abc import Mapping
from dataclasses import dataclass

from owlnest.evaluation.functions import Environment
from owlnest.evaluation.operators.evaluator import Evaluator, Need
from owlnest.evaluation.operators.graphs import ActiveGraphs
from owlnest.evaluation.operators.templates import DESCRIPTION, describe, instantiate, makes_blank_nodes
from owlnest.evaluation.pitfalls import pitfalls
from owlnest.evaluation.results import Outcome, Rows, Statements, Verdict
from owlnest.evaluation.scope import Scope
from owlnest.evaluation.typos import looked_up_iris, warnings_about
from owlnest.graph.arrays import as_ids
from owlnest.graph.dataset import Dataset
from owlnest.limits import Budget
from owlnest.sparql.algebra import Form, Graph, GraphSelection, Query, Select, walk
from owlnest.sparql.parsing import parse_query, within_stack
from owlnest.sparql.passes import after_passes
from owlnest.sparql.patterns import Bgp

__all__ = ["GraphSelection", "Plan", "execute", "prepare", "warnings_for"]


@dataclass(frozen=True, eq=False)
class Plan:
    """A query made ready to run. It knows nothing of the data, so it can be kept and shared."""

    query: Query
    """As written."""
    where: Select
    """The rows that the query's form works on, after all passes."""
    patterns: tuple[Bgp, ...]
    """All basic graph patterns, in the order of `where`."""
    reasoned_patterns: tuple[Bgp, ...]
    """Those outside GRAPH: the only ones that an ontology bears on."""
    iris: tuple[str, ...]
    """The IRIs that the query looks for in the data."""
    pitfalls: tuple[str, ...]
    """The warnings that its text alone gives cause for."""

    @property
    def form(self) -> Form:
        return self.query.form

    @property
    def prefixes(self) -> Mapping[str, str]:
        return self.query.prefixes


@within_stack
def prepare(text: str, prefixes: Mapping[str, str], budget: Budget, *, base: str | None = None) -> Plan:
    query = parse_query(text, prefixes, budget, base)
    budget.check()
    where = after_passes(query.where)
    budget.check()
    implied = (DESCRIPTION,) if query.form == "describe" else ()
    everywhere = (part for part in walk(where) if isinstance(part, Bgp))
    outside = (part for part in walk(where, lambda part: not isinstance(part, Graph)) if isinstance(part, Bgp))
    patterns, reasoned_patterns = (*everywhere, *implied), (*outside, *implied)
    return Plan(query, where, patterns, reasoned_patterns, looked_up_iris(query), pitfalls(query.where, budget))


@within_stack
def execute(plan: Plan, scope: Scope, *, graphs: GraphSelection | None = None) -> Outcome:
    """`graphs` takes the place of the query's own FROM and FROM NAMED."""
    query = plan.query
    active = ActiveGraphs.selected(scope, graphs or query.graphs)
    evaluator = Evaluator(scope, Environment(scope.terms, scope.budget, query.base), active)
    match query.form:
        case "select":
            return Rows(evaluator.solve(plan.where, Need()))
        case "ask":
            return Verdict(evaluator.solve(plan.where, Need(distinct=True, limit=1)).size > 0)
        case "construct":
            rows = evaluator.solve(plan.where, Need(distinct=not makes_blank_nodes(query.template)))
            return Statements(as_ids(instantiate(query.template, rows, scope.terms, scope.budget)[:, :3]))
        case "describe":
            rows = evaluator.solve(plan.where, Need(distinct=True))
            return Statements(describe(query.described, rows, active.matcher, scope))


def warnings_for(plan: Plan, dataset: Dataset) -> list[str]:
    """The query's pitfalls, and each IRI that it looks for and that no statement has."""
    return [*plan.pitfalls, *warnings_about(plan.iris, dataset, plan.prefixes)]
