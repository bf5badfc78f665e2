"""Which left-out axioms can add a row to which query.

Suppose each broken rule concluded all that it possibly could, and follow the other rules from there, by class and
property alone. A class or property that this does not reach has the same members in every model as in the canonical
one. If it reaches ⊥, there might be no model at all; then one is looked for, and only if none is found does the axiom
bear on every query.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from owlnest.errors import LimitError
from owlnest.graph.edges import predicate_of
from owlnest.graph.vocabulary import RDF
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.axioms import Statement
from owlnest.ontology.roles import reachable
from owlnest.ontology.rules import ANYTHING, BOTTOM, LITERAL, THING, TOP
from owlnest.reasoning.gaps import broken_rules
from owlnest.reasoning.model import Model
from owlnest.reasoning.saturation import retyped
from owlnest.reasoning.type_graph import TypeGraph


class Predicate(NamedTuple):
    number: int


Name = int | Predicate
"""A class or a property."""


@dataclass
class Signature:
    """The names that a query asks about."""

    names: set[Name] = field(default_factory=set)
    any_class: bool = False
    any_property: bool = False

    def __contains__(self, name: Name) -> bool:
        return name in self.names or (
            self.any_property if isinstance(name, Predicate) else self.any_class and name >= 0
        )


class _Effect(NamedTuple):
    """A rule by names alone: once all it needs have members, it may add members to all it gives."""

    rule: nf.Rule
    needs: frozenset[Name]
    gives: frozenset[Name]


class Completeness:
    def __init__(self, model: Model, budget: Budget) -> None:
        self._model = model
        self._reach = _Reach(model, broken_rules(model) if model.consistent else {})
        self.left_out: dict[Statement, str] = {
            **{each: why for rule, why in self._reach.broken.items() for each in model.tbox.sources.get(rule, ())},
            **model.tbox.left_out,
        }
        """The axioms that are not handled exactly, with the reason, whether or not they bear on any query."""
        self.verdict_is_certain = not model.consistent or not self._reach.may_clash or _has_model(model, budget)
        """Whether the canonical model's consistency is that of the whole knowledge base."""

    def bearing_on(self, facts: Signature, *, if_consistent: bool = False) -> set[Statement]:
        """The left-out axioms that may add a fact about these names; `if_consistent`, other than by a contradiction."""
        return self._reach.culprits(facts, fatal=not (if_consistent or self.verdict_is_certain))

    def bearing_on_hierarchy(self, above: Signature) -> set[Statement]:
        """The left-out axioms that may put a further class or property below one of these."""
        return self._reach_in_any_data.culprits(above, fatal=True)

    @cached_property
    def _reach_in_any_data(self) -> "_Reach":
        broken = {rule: why for rule in self._model.tbox.rules if (why := nf.why_left_out(rule))}
        return _Reach(self._model, {**self._reach.broken, **broken}, any_data=True)


class _Reach:
    """The names that may have more members than in the canonical model, each with the effects that may add them."""

    def __init__(self, model: Model, broken: Mapping[nf.Rule, str], *, any_data: bool = False) -> None:
        """With `any_data`, every name is taken to have members."""
        self._model = model
        self.broken = broken
        self.causes: dict[Name, list[_Effect]] = {}
        if not model.consistent or not (self.broken or model.tbox.left_out):
            return
        effects = [effect for rule in model.tbox.rules for effect in self._effects(rule)]
        possible = self._possible(effects)
        able = [effect for effect in effects if any_data or effect.needs <= possible]
        triggered = _by_need(able)
        agenda = [effect for effect in able if isinstance(effect.rule, nf.Unhandled) or effect.rule in self.broken]
        agenda += [
            _Effect(rule, frozenset(), frozenset({ANYTHING})) for rule in self.broken if not nf.why_left_out(rule)
        ]
        fired = set(agenda)
        while agenda:
            effect = agenda.pop()
            for name in effect.gives:
                if name not in self.causes:
                    fresh = [each for each in triggered.get(name, ()) if each not in fired]
                    fired.update(fresh)
                    agenda += fresh
                self.causes.setdefault(name, []).append(effect)

    @property
    def may_clash(self) -> bool:
        return BOTTOM in self.causes or ANYTHING in self.causes

    def culprits(self, signature: Signature, *, fatal: bool) -> set[Statement]:
        """The left-out axioms from which a name of the signature is reached; if `fatal`, or from which ⊥ is."""

        def causes_of(name: Name) -> Iterator[Name]:
            return (need for effect in self.causes[name] for need in effect.needs if need in self.causes)

        goals = (name for name in self.causes if name in signature or name == ANYTHING or (fatal and name == BOTTOM))
        rules = {effect.rule for name in reachable(goals, causes_of) for effect in self.causes[name]}
        left_out = (rule for rule in rules if rule in self.broken or nf.why_left_out(rule))
        return {statement for rule in left_out for statement in self._model.tbox.sources[rule]}

    def _effects(self, rule: nf.Rule) -> Iterator[_Effect]:
        tbox = self._model.tbox
        if isinstance(rule, nf.Disjoint):
            yield from (_Effect(rule, frozenset(pair), frozenset({BOTTOM})) for pair in combinations(rule.classes, 2))
            return
        (needs_classes, gives_classes), (needs_roles, gives_roles) = nf.classes_of(rule), nf.roles_of(rule)
        gives: set[Name] = {*gives_classes - {TOP}, *_predicates(gives_roles)}
        nominals = tbox.nominals.keys() & gives_classes
        if isinstance(rule, nf.Existential) and len(nominals) == 1:
            gives -= nominals  # An edge to an individual does not change who that individual is.
        elif nominals:
            gives.add(ANYTHING)
        if not tbox.data_ranges.classes.isdisjoint(gives_classes):
            gives |= {BOTTOM, *tbox.data_ranges.classes - tbox.nominals.keys()}
        yield _Effect(rule, frozenset({*needs_classes, *_predicates(needs_roles)}), frozenset(gives))

    def _possible(self, effects: list[_Effect]) -> set[Name]:
        """The names that may have any member at all."""
        possible, waiting = set(self._present), _by_need(effects)
        agenda = [effect for effect in effects if effect.needs <= possible]
        while agenda:
            for name in agenda.pop().gives - possible:
                possible.add(name)
                agenda += [effect for effect in waiting.get(name, ()) if effect.needs <= possible]
        return possible

    @cached_property
    def _present(self) -> frozenset[Name]:
        model = self._model
        classes = (model.types.classes[number] for number in (*model.named_types, *model.unnamed_types))
        predicates = {*model.edges.counts, *model.tree_predicates, model.terms.id(RDF.type)}
        return frozenset[Name]({THING, LITERAL, *map(Predicate, predicates)}).union(*classes)


def _predicates(roles: Iterable[int]) -> list[Predicate]:
    return [Predicate(predicate_of(role)) for role in roles]


def _by_need(effects: Iterable[_Effect]) -> dict[Name, list[_Effect]]:
    by_need = defaultdict(list)
    for effect in effects:
        for name in effect.needs:
            by_need[name].append(effect)
    return by_need


def _has_model(model: Model, budget: Budget) -> bool:
    """Settle each open choice by its first harmless option, and see whether that satisfies every rule.

    A wrong choice is not taken back, so False proves nothing.
    """
    types, nominals = model.types, model.tbox.nominals.keys()
    choices = [rule for rule in model.tbox.rules if isinstance(rule, nf.Disjunction)]

    def is_harmless(classes: Set[int], option: int) -> bool:
        # The two successors that stand for any number could otherwise be two nominals, which stand for no more.
        outcome = types.classes[types.type_of({*classes, option}, budget)]
        return BOTTOM not in outcome and nominals & outcome <= classes

    def choose(classes: Set[int]) -> list[int]:
        chosen: list[int] = []
        for rule in choices:
            if rule.premises <= classes and classes.isdisjoint(rule.options):
                option = next((each for each in rule.options if is_harmless(classes, each)), BOTTOM)
                chosen.append(option)
                classes = types.classes[types.type_of({*classes, option}, budget)]
                if BOTTOM in classes:
                    break
        return chosen

    try:
        candidate = retyped(model, TypeGraph(types.rules, choose), budget) if choices else model
    except LimitError:
        return False
    return candidate.consistent and not _Reach(candidate, broken_rules(candidate)).may_clash
