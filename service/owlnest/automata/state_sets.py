"""Sets of states as the bits of an integer, and relations between states as maps to such sets."""

from collections.abc import Iterable, Iterator, Mapping

States = int
Relation = Mapping[int, States]
"""Each state's successors. A state that has none is left out."""


def states_of(states: Iterable[int]) -> States:
    return sum(1 << state for state in set(states))


def each_state(states: States) -> Iterator[int]:
    while states:
        lowest = states & -states
        yield lowest.bit_length() - 1
        states ^= lowest


def image(relation: Relation, states: States) -> States:
    """Where the relation leads from these states."""
    reached = 0
    for state in each_state(states):
        reached |= relation.get(state, 0)
    return reached


def preimage(relation: Relation, states: States) -> States:
    """From where the relation leads to one of these states."""
    return sum(1 << state for state, successors in relation.items() if successors & states)


def converse(relation: Relation) -> Relation:
    return relation_of((successor, state) for state in relation for successor in each_state(relation[state]))


def relation_of(pairs: Iterable[tuple[int, int]]) -> dict[int, States]:
    relation: dict[int, States] = {}
    for state, successor in pairs:
        relation[state] = relation.get(state, 0) | 1 << successor
    return relation


def transitive_closure(relation: Relation) -> Relation:
    """Without the pairs (s, s), which every use takes for granted."""
    closure = {}
    for state, reached in relation.items():
        frontier = reached
        while frontier := image(relation, frontier) & ~reached:
            reached |= frontier
        if others := reached & ~(1 << state):
            closure[state] = others
    return closure
