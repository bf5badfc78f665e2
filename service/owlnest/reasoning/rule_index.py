"""The rules that reasoning applies, each filed under the class that triggers it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import cached_property

from owlnest.automata.nfa import InClass, Step
from owlnest.automata.roles import RoleAutomata
from owlnest.graph.edges import inverse
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.tbox import TBox


class RuleIndex:
    def __init__(self, tbox: TBox, rules: Iterable[nf.Rule]) -> None:
        """`rules` must speak of simple steps only, as those from `unfolded` do."""
        self.tbox = tbox
        self.rules = list(rules)
        self.implications: defaultdict[int, list[nf.Implication]] = defaultdict(list)
        self.rivals: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
        """For a class, the groups of disjoint classes that it is in."""
        self.existentials: defaultdict[int, list[nf.Existential]] = defaultdict(list)
        self.at_most_one: defaultdict[int, list[nf.AtMost]] = defaultdict(list)
        self.about_pairs: list[nf.Rule] = []
        """The rules that must also be applied to pairs of named individuals."""
        self._universals: defaultdict[int, list[nf.Universal]] = defaultdict(list)
        self._rival_roles: defaultdict[int, set[int]] = defaultdict(set)
        self._pushes: dict[frozenset[int], dict[int, set[int]]] = {}
        for rule in self.rules:
            self._file(rule)

    def plus(self, rules: Iterable[nf.Rule]) -> "RuleIndex":
        return RuleIndex(self.tbox, [*self.rules, *rules])

    def pushed(self, classes: Set[int], roles: frozenset[int]) -> set[int]:
        """What an object in these classes says of its neighbour over an edge with these roles.

        A(x), r(x, y), A ⊑ ∀r.B  ⟹  B(y)
        """
        if roles not in self._pushes:
            by_premise: dict[int, set[int]] = {}
            for rule in (rule for role in roles for rule in self._universals.get(role, ())):
                by_premise.setdefault(rule.premise, set()).add(rule.conclusion)
            self._pushes[roles] = by_premise
        by_premise = self._pushes[roles]
        return set().union(*(by_premise[premise] for premise in by_premise.keys() & classes))

    def depend_on_sender(self, roles: frozenset[int]) -> bool:
        """Whether what an object says over such an edge may depend on its classes. Domains and ranges do not."""
        return not self._telling_roles.isdisjoint(roles)

    @cached_property
    def _telling_roles(self) -> frozenset[int]:
        universals = (rule for rules in self._universals.values() for rule in rules if rule.premise != nf.TOP)
        limits = (rule for rules in self.at_most_one.values() for rule in rules)
        return frozenset({rule.role for rule in universals} | {rule.role for rule in limits})

    def are_disjoint(self, roles: frozenset[int]) -> bool:
        """Whether no edge can have all these roles."""
        return any(not self._rival_roles[role].isdisjoint(roles) for role in self._rival_roles.keys() & roles)

    def limits_on(self, classes: Set[int]) -> list[nf.AtMost]:
        """The at-most-one restrictions that hold of an object in these classes."""
        return [rule for premise in self.at_most_one.keys() & classes for rule in self.at_most_one[premise]]

    @cached_property
    def active_classes(self) -> frozenset[int]:
        """Those from which more may follow than their superclasses."""
        rules = (rule for rule in self.rules if not (isinstance(rule, nf.Implication) and len(rule.premises) == 1))
        premises = (cls for rule in rules for cls in nf.classes_of(rule)[0])
        return frozenset({nf.BOTTOM, *premises, *self.rivals, *self.tbox.nominals})

    def _file(self, rule: nf.Rule) -> None:
        if isinstance(rule, nf.AtMost | nf.Key | nf.Loop | nf.DisjointRoles | nf.Different) and not nf.why_left_out(
            rule
        ):
            self.about_pairs.append(rule)
        match rule:
            case nf.Implication(premises):
                for premise in premises:
                    self.implications[premise].append(rule)
            case nf.Disjoint(classes):
                for cls in classes:
                    self.rivals[cls].append(classes)
            case nf.Existential(premise):
                self.existentials[premise].append(rule)
            case nf.Universal(role=role):
                self._universals[role].append(rule)
            case nf.AtMost(premise, 1):
                self.at_most_one[premise].append(rule)
            case nf.DisjointRoles(one, other):
                self._rival_roles[one].add(other)
                self._rival_roles[inverse(one)].add(inverse(other))


def unfolded(tbox: TBox, automata: RoleAutomata, budget: Budget) -> Iterator[nf.Rule]:
    """The TBox's rules, with each composite role replaced by the simple steps of its automaton."""
    premises: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for rule in tbox.rules:
        if isinstance(rule, nf.Universal) and rule.role in tbox.roles.composite:
            premises[rule.role, rule.conclusion].append(rule.premise)
            continue
        yield rule
        if isinstance(rule, nf.Loop):
            for cls in (cls for sub in tbox.roles.subs(rule.role) for cls in tbox.roles.reflexive_on.get(sub, ())):
                yield nf.Implication(frozenset({cls}), rule.conclusion)

    # A ⊑ ∀r.B gets a fresh class for each state: "a walk from some A brings r's automaton here in that state".
    for (role, conclusion), starts in premises.items():
        automaton = automata.of(role, budget)
        busy = {source for source, _, _ in automaton.transitions}
        names = [tbox.fresh() if state in busy else conclusion for state in range(automaton.size)]
        for source, symbol, target in automaton.transitions:
            for premise in (names[source], *(starts if source == 0 else ())):
                if isinstance(symbol, Step):
                    yield from (nf.Universal(premise, simple, names[target]) for simple in symbol.roles)
                elif isinstance(symbol, InClass):
                    yield nf.Implication(frozenset({premise, symbol.cls}), names[target])
        yield from (nf.Implication(frozenset({names[final]}), conclusion) for final in automaton.finals & busy)
