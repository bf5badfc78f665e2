"""Which left-out axioms can add a row to which query.

Suppose each broken rule concluded all that it possibly could, and follow the other rules from there, by class and
property alone. A class or property that this does not reach has the same members in some model as in the canonical
one, unless every model is upset: by ⊥, or by a merger of named individuals. Where either is reached, a model is looked
for that has neither, and only if none is found does the axiom bear on every query.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from owlnest.graph.edges import predicate_of
from owlnest.graph.vocabulary import RDF
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.axioms import Statement
from owlnest.ontology.roles import reachable
from owlnest.ontology.rules import ANYTHING, BOTTOM, LITERAL, MERGER, NAMING, THING, TOP
from owlnest.reasoning.choices import with_choices_made
from owlnest.reasoning.gaps import broken_rules
from owlnest.reasoning.model import Model

_UPSETS = frozenset({BOTTOM, MERGER})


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
        self._upsets = _unavoidable(model, budget) if self._reach.may_upset else frozenset()
        self._upsets_of_classes: frozenset[int] | None = None
        self.verdict_is_certain = BOTTOM not in self._upsets
        """Whether the canonical model's consistency is that of the whole knowledge base."""

    def bearing_on(self, facts: Signature, *, if_consistent: bool = False) -> set[Statement]:
        """The left-out axioms that may add a fact about these names; `if_consistent`, other than by a contradiction."""
        return self._reach.culprits(facts, self._upsets - {BOTTOM} if if_consistent else self._upsets)

    def bearing_on_hierarchy(self, above: Signature, budget: Budget) -> set[Statement]:
        """The left-out axioms that may put a further class or property below one of these."""
        reach = self._reach_in_any_data
        culprits = reach.culprits(above, _UPSETS)
        if not culprits or above.any_property or self._upsets or reach.culprits(above, frozenset()):
            return culprits
        # All that is left to fear is a class that can have no member, and so is below every other.
        if self._upsets_of_classes is None:
            upsets = _unavoidable(_with_members(self._model, budget), budget)
            budget.check()  # A search that ran out of time says nothing to the next query.
            self._upsets_of_classes = upsets
        return reach.culprits(above, self._upsets_of_classes)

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
        effects = [self._effect(rule) for rule in model.tbox.rules if not isinstance(rule, nf.Disjoint)]
        effects.append(self._naming(any_data=any_data))
        possible = self._possible(effects)
        able = [effect for effect in effects if any_data or effect.needs <= possible]
        for group in (rule for rule in model.tbox.rules if isinstance(rule, nf.Disjoint)):
            if len(rivals := group.classes if any_data else group.classes & possible) > 1:
                able += [_Effect(group, frozenset({cls}), frozenset({BOTTOM})) for cls in rivals]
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
    def may_upset(self) -> bool:
        return not self.causes.keys().isdisjoint({ANYTHING, *_UPSETS})

    def culprits(self, signature: Signature, upsets: Set[int]) -> set[Statement]:
        """The left-out axioms from which a name of the signature, or one of the upsets, is reached."""

        def causes_of(name: Name) -> Iterator[Name]:
            return (need for effect in self.causes[name] for need in effect.needs if need in self.causes)

        goals = (name for name in self.causes if name in signature or name == ANYTHING or name in upsets)
        rules = {effect.rule for name in reachable(goals, causes_of) for effect in self.causes[name]}
        left_out = (rule for rule in rules if rule in self.broken or nf.why_left_out(rule))
        return {statement for rule in left_out for statement in self._model.tbox.sources[rule]}

    def _effect(self, rule: nf.Rule) -> _Effect:
        tbox = self._model.tbox
        (needs_classes, gives_classes), (needs_roles, gives_roles) = nf.classes_of(rule), nf.roles_of(rule)
        if isinstance(rule, nf.AtMost | nf.Key):
            # Any other merge takes in an unnamed child, and adds what that brings. Two values can only clash.
            children = self._children.get(predicate_of(rule.role), ()) if isinstance(rule, nf.AtMost) else ()
            gives_classes, gives_roles = _brought_by(children)
            gives_classes |= _UPSETS
        gives: set[Name] = {*gives_classes - {TOP}, *_predicates(gives_roles)}
        nominals = tbox.nominals.keys() & gives_classes
        if isinstance(rule, nf.Existential) and len(nominals) == 1:
            gives -= nominals  # An edge to an individual does not change who that individual is.
        elif nominals - (tbox.data_ranges.classes if isinstance(rule, nf.AtMost) else set()):
            gives.add(NAMING)
        if not tbox.data_ranges.classes.isdisjoint(gives_classes):
            gives |= {BOTTOM, *tbox.data_ranges.classes - tbox.nominals.keys()}
        return _Effect(rule, frozenset({*needs_classes, *_predicates(needs_roles)}), frozenset(gives))

    def _naming(self, *, any_data: bool) -> _Effect:
        """A named object merges with the individual, and an unnamed one hands it what it has. In any data that can be
        anything; in this data it is what some child brings."""
        existentials = (rule for rule in self._model.tbox.rules if isinstance(rule, nf.Existential))
        children = [rule for rule in existentials if rule.premise in self._present]
        classes, roles = _brought_by(children)
        gives = frozenset[Name]({ANYTHING} if any_data else {*_UPSETS, *classes - {TOP}, *_predicates(roles)})
        return _Effect(nf.Implication(frozenset({NAMING}), MERGER), frozenset({NAMING}), gives)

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
    def _children(self) -> dict[int, list[nf.Existential]]:
        """The rules that make a child, by each property of the edge to it."""
        tbox, by_property = self._model.tbox, defaultdict(list)
        for rule in tbox.rules:
            if isinstance(rule, nf.Existential):
                for role in tbox.roles.supers(rule.role):
                    by_property[predicate_of(role)].append(rule)
        return by_property

    @cached_property
    def _present(self) -> frozenset[Name]:
        model = self._model
        classes = (model.types.classes[number] for number in (*model.named_types, *model.unnamed_types))
        predicates = {*model.edges.counts, *model.tree_predicates, model.terms.id(RDF.type)}
        return frozenset[Name]({THING, LITERAL, *map(Predicate, predicates)}).union(*classes)


def _brought_by(children: Sequence[nf.Existential]) -> tuple[frozenset[int], frozenset[int]]:
    """Their fillers and their roles, from which all else that holds of the children follows."""
    return frozenset(cls for child in children for cls in child.fillers), frozenset(child.role for child in children)


def _predicates(roles: Iterable[int]) -> list[Predicate]:
    return [Predicate(predicate_of(role)) for role in roles]


def _by_need(effects: Iterable[_Effect]) -> dict[Name, list[_Effect]]:
    by_need = defaultdict(list)
    for effect in effects:
        for name in effect.needs:
            by_need[name].append(effect)
    return by_need


def _with_members(model: Model, budget: Budget) -> Model:
    """The model with a member for each class that the Horn rules allow one."""
    types = model.types
    able = (cls for cls in model.tbox.classes if BOTTOM not in types.classes[types.type_of({cls, THING}, budget)])
    return replace(model, supposed=frozenset(able))


def _unavoidable(model: Model, budget: Budget) -> frozenset[int]:
    """The upsets that the search for a model does not get round."""
    candidate = with_choices_made(model, budget)
    if candidate is None or _Reach(candidate, broken_rules(candidate)).may_upset:
        return _UPSETS
    everyone = np.arange(len(model.terms), dtype=np.int32)
    return (
        frozenset() if np.array_equal(candidate.names.of(everyone), model.names.of(everyone)) else frozenset({MERGER})
    )
