"""The graphs that a query can be matched in, with or without reasoning, and one query's use of them."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

from owlnest.errors import QueryError
from owlnest.evaluation.caveats import Caveats
from owlnest.evaluation.full import FullMatcher
from owlnest.evaluation.matching import MatchedGraph, PatternMatcher
from owlnest.evaluation.scope import Matcher, Reasoning, Scope
from owlnest.graph.dataset import Dataset
from owlnest.graph.edges import EdgeIndex
from owlnest.limits import Budget
from owlnest.reasoning.reasoner import Reasoner
from owlnest.reasoning.saturation import bare_graph
from owlnest.sparql.patterns import Bgp

_MODES = get_args(Reasoning)
_KEPT_VIEWS = 64

GraphNames = frozenset[int] | None
"""Some named graphs, or for None all graphs."""


class View(NamedTuple):
    graph: MatchedGraph
    asserted: EdgeIndex
    caveats: Caveats | None
    """None without reasoning, where no row can be missing."""


class Views:
    """Made on first use, and shared by all queries of a snapshot."""

    def __init__(self, dataset: Dataset, reasoner: Reasoner) -> None:
        self.dataset, self.reasoner = dataset, reasoner
        self._views: dict[tuple[GraphNames, bool], View] = {}

    def of(self, names: GraphNames, reasons: bool, budget: Budget) -> View:
        """The merge of the graphs. Reasoning applies the whole ontology to the facts in them."""
        if (view := self._views.get((names, reasons))) is None:
            if len(self._views) > _KEPT_VIEWS:
                self._views = {key: kept for key, kept in self._views.copy().items() if key[0] is None}
            view = self._views[names, reasons] = self._make(names, reasons, budget)
        return view

    def _make(self, names: GraphNames, reasons: bool, budget: Budget) -> View:
        edges = self._merge(names)
        if not reasons:
            return View(MatchedGraph(bare_graph(self.dataset.terms, edges)), edges, None)
        reasoner = self.reasoner if names is None else self.reasoner.over(edges, budget)
        graph = MatchedGraph(reasoner.model)
        return View(graph, edges, Caveats(self.dataset, graph.entailed, reasoner.completeness))

    def _merge(self, names: GraphNames) -> EdgeIndex:
        parts = [self.dataset.edges] if names is None else [self.dataset.graph(name) for name in names]
        if len(parts) == 1:
            return parts[0]
        return EdgeIndex.of(*(part.triples() for part in parts))


class Inquiry:
    """One request's matchers. It remembers which graphs they reasoned in, to tell afterwards what may be missing."""

    def __init__(self, views: Views, reasoning: Reasoning, budget: Budget) -> None:
        if reasoning not in _MODES:
            raise QueryError(f"There is no reasoning mode {reasoning!r}. Choose one of {', '.join(_MODES)}.")
        self.views = views
        self._reasoning, self._budget = reasoning, budget
        self._terms = views.dataset.terms.overlay()
        self._consulted: list[Caveats | FullMatcher] = []

    def scope(self) -> Scope:
        return Scope(self.views.dataset, self._terms, self._budget, self._default_graph, self._named_graph)

    def doubts(self, patterns: Sequence[Bgp], known: dict[Caveats, list[str]]) -> list[str]:
        """Why the rows of these patterns may not be all. `known` keeps what does not change from run to run."""
        doubts: list[str] = []
        for source in self._consulted:
            if isinstance(source, FullMatcher):
                doubts += source.caveats(patterns)
            else:
                doubts += (
                    known[source]
                    if source in known
                    else known.setdefault(source, source.native(patterns, self._budget))
                )
        return doubts

    def _default_graph(self, names: GraphNames) -> Matcher:
        graph, asserted, caveats = self.views.of(names, self._reasoning != "none", self._budget)
        native = PatternMatcher(graph, self._terms, self._budget, unnamed=self._reasoning in ("certain", "full"))
        if caveats and self._reasoning == "full":
            self._consulted.append(full := FullMatcher(native, caveats, asserted, self._terms, self._budget))
            return full
        if caveats:
            self._consulted.append(caveats)
        return native

    def _named_graph(self, name: int) -> Matcher:
        graph = self.views.of(frozenset({name}), False, self._budget).graph
        return PatternMatcher(graph, self._terms, self._budget, unnamed=False)
