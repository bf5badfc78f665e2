"""The walks that entail a role, each with the inclusions and chains that make it do so.

They are the words of `automata.roles`. Those automata merge their states, and so forget which axiom allows what.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from owlnest.graph.edges import inverse
from owlnest.limits import Budget
from owlnest.ontology.rules import Chain
from owlnest.ontology.tbox import TBox


class Leg(NamedTuple):
    role: int
    walked: bool = False
    """Once walked, a role may still be prolonged by a chain that starts with it."""


Route = tuple[Leg, ...]
"""What is left to walk. A regular hierarchy has finitely many."""
Chains = tuple[Chain, ...]


class Turn(NamedTuple):
    role: int | None
    """Of the edge to cross, if any."""
    rules: Chains
    rest: Route


class RoleWalks:
    def __init__(self, tbox: TBox) -> None:
        self._roles = tbox.roles
        self._stated: dict[tuple[tuple[int, ...], int], Chain] = {}
        self.above: defaultdict[int, dict[int, Chain]] = defaultdict(dict)
        """For a role, those that are said to include it."""
        self._turns: dict[Route, list[Turn]] = {(): []}
        for rule in (rule for rule in tbox.rules if isinstance(rule, Chain)):
            for roles, sup in (rule.roles, rule.sup), (tuple(map(inverse, rule.roles[::-1])), inverse(rule.sup)):
                self._stated.setdefault((roles, sup), rule)
                if len(roles) == 1:
                    self.above[roles[0]].setdefault(sup, rule)

    def turns(self, route: Route) -> list[Turn]:
        if route not in self._turns:
            self._turns[route] = list(self._unfolded(route[0], route[1:]))
        return self._turns[route]

    def reading(self, role: int, word: Sequence[Set[int]], budget: Budget) -> list[tuple[int, Chains]] | None:
        """Given the roles that each edge of a walk has: the role to read each under, and the rules that join it on."""
        start: tuple[int, Route] = 0, (Leg(role),)
        came: dict[tuple[int, Route], tuple[Route, Turn] | None] = {start: None}
        agenda = deque([start])
        while (len(word), ()) not in came:
            budget.check()
            if not agenda:
                return None
            place, route = agenda.popleft()
            for turn in self.turns(route):
                fits = turn.role is None or (place < len(word) and turn.role in word[place])
                if fits and (reached := (place + (turn.role is not None), turn.rest)) not in came:
                    came[reached] = route, turn
                    agenda.append(reached)
        roles, rules = [role] * len(word), list[Chains]([()] * len(word))
        place, route = len(word), ()
        while before := came[place, route]:
            route, turn = before
            if turn.role is not None:
                roles[place := place - 1] = turn.role
            rules[min(place, len(word) - 1)] += turn.rules
        return list(zip(roles, rules, strict=True))

    def _unfolded(self, leg: Leg, rest: Route) -> Iterator[Turn]:
        roles, role = self._roles, leg.role
        if role not in roles.composite:
            yield Turn(role, (), rest)
            return
        walked = Leg(role, walked=True), *rest
        yield Turn(None, (), rest) if leg.walked else Turn(role, (), walked)
        equivalents = roles.equivalents(role)
        for same in sorted(equivalents):
            for chain in roles.chains.get(same, ()):
                leads, middle, trails = roles.split(chain, role)
                if leads == leg.walked:
                    ends = [end for end, recurs in ((chain[0], leads), (chain[-1], trails)) if recurs]
                    lifts = [self._inclusions(same, role), *(self._inclusions(role, end) for end in ends)]
                    rules = self._stated[chain, same], *(rule for lift in lifts for rule in lift)
                    yield Turn(None, rules, (*map(Leg, middle), Leg(role, walked=not trails), *rest))
        for sub in () if leg.walked else sorted((roles.subs(role) - equivalents) & roles.chains.keys()):
            yield Turn(None, self._inclusions(sub, role), (Leg(sub), *walked))

    def _inclusions(self, sub: int, sup: int) -> Chains:
        """The fewest that lead up from one role to the other."""
        ways: dict[int, Chains] = {sub: ()}
        reached = [sub]
        for role in reached:
            for higher, rule in self.above[role].items():
                if higher not in ways:
                    ways[higher] = *ways[role], rule
                    reached.append(higher)
        return ways[sup]
