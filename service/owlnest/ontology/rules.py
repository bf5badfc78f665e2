"""The normal form: every axiom as a few rules over numbered classes and roles.

A named class is its term's number. Negative numbers are classes that the translation makes up, so they can never show
in a result. A role is an edge label: twice the property's number, plus one for its inverse.
"""

from dataclasses import dataclass

from owlnest.ontology.axioms import Statement

TOP = -2
"""Holds of every node: individuals, literals, and the IRIs of classes and properties."""
BOTTOM = -3
THING = -4
"""Holds of individuals."""
LITERAL = -5
"""Holds of data values."""
SETTLED = -6
"""Holds of a literal whose value is known, and that is therefore in no data range but those it was tested to be in."""
OBSCURE = -7
"""Holds of a literal that cannot be read as its datatype demands, where a data range would need its value."""
ANYTHING = -8
"""What a left-out axiom may add when no class or role bounds its effect, as when it may equate any objects."""
MERGER = -9
"""What an at-most restriction or a key may add: that two named individuals are one."""
NAMING = -10
"""What a rule that concludes a nominal may add: that some object is that individual."""
FIRST_FRESH = -11


@dataclass(frozen=True, slots=True)
class Implication:
    """A1 ⊓ … ⊓ An ⊑ B"""

    premises: frozenset[int]
    conclusion: int


@dataclass(frozen=True, slots=True)
class Disjoint:
    """Ai ⊓ Aj ⊑ ⊥ for any two of the classes"""

    classes: frozenset[int]


@dataclass(frozen=True, slots=True)
class Existential:
    """A ⊑ ∃r.(B1 ⊓ … ⊓ Bn)"""

    premise: int
    role: int
    fillers: frozenset[int]


@dataclass(frozen=True, slots=True)
class Universal:
    """A ⊑ ∀r.B, which is the paper's ∃r⁻.A ⊑ B"""

    premise: int
    role: int
    conclusion: int


@dataclass(frozen=True, slots=True)
class AtMost:
    """A ⊑ ≤n r.B. With n = 1 it is Horn and merges objects; a larger n is only checked."""

    premise: int
    count: int
    role: int
    filler: int
    fitting: frozenset[int] = frozenset()
    """The marks of the successors that some ≥m r.B with m ≤ n demands: any others can stand in for them."""


@dataclass(frozen=True, slots=True)
class Disjunction:
    """A1 ⊓ … ⊓ An ⊑ B1 ⊔ … ⊔ Bm. It is not Horn, and is only checked."""

    premises: frozenset[int]
    options: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """r1 ∘ … ∘ rn ⊑ s. With one role it is a role inclusion."""

    roles: tuple[int, ...]
    sup: int


@dataclass(frozen=True, slots=True)
class Reflexive:
    """A ⊑ ∃r.Self"""

    premise: int
    role: int


@dataclass(frozen=True, slots=True)
class Loop:
    """∃r.Self ⊑ B"""

    role: int
    conclusion: int


@dataclass(frozen=True, slots=True)
class DisjointRoles:
    """r ⊓ s ⊑ ⊥"""

    one: int
    other: int


@dataclass(frozen=True, slots=True)
class Key:
    """Named members of the class that share a named value for each of the roles are the same."""

    premise: int
    roles: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Different:
    individuals: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Unhandled:
    """What is left out of an axiom, reduced to its reach: where all it needs has members, it may add what it gives."""

    reason: str
    needs_classes: frozenset[int] = frozenset()
    needs_roles: frozenset[int] = frozenset()
    gives_classes: frozenset[int] = frozenset()
    gives_roles: frozenset[int] = frozenset()


Rule = (
    Implication
    | Disjoint
    | Existential
    | Universal
    | AtMost
    | Disjunction
    | Chain
    | Reflexive
    | Loop
    | DisjointRoles
    | Key
    | Different
    | Unhandled
)

Sources = dict[Rule, list[Statement]]
"""Each rule with the axioms it came from."""


def why_left_out(rule: Rule) -> str | None:
    """Why reasoning does not draw all conclusions from this rule, or None if it does."""
    match rule:
        case Disjunction():
            return "needs reasoning by cases"
        case AtMost(count=count) if count > 1:
            return "counts beyond one"
        case Unhandled(reason):
            return reason
    return None


def classes_of(rule: Rule) -> tuple[frozenset[int], frozenset[int]]:
    """The classes that must have members for the rule to apply, and those that it may then add to."""
    match rule:
        case Implication(premises, conclusion):
            return premises, frozenset({conclusion})
        case Disjunction(premises, options):
            return premises, frozenset(options)
        case Existential(premise, _, fillers):
            return frozenset({premise}), fillers
        case Universal(premise, _, conclusion):
            return frozenset({premise}), frozenset({conclusion})
        case AtMost(premise, _, _, filler):
            return frozenset({premise, filler}), frozenset({ANYTHING})
        case Key(premise):
            return frozenset({premise}), frozenset({ANYTHING})
        case Reflexive(premise):
            return frozenset({premise}), frozenset()
        case Loop(_, conclusion):
            return frozenset(), frozenset({conclusion})
        case DisjointRoles():
            return frozenset(), frozenset({BOTTOM})
        case Unhandled():
            return rule.needs_classes, rule.gives_classes
    return frozenset(), frozenset()


def roles_of(rule: Rule) -> tuple[frozenset[int], frozenset[int]]:
    """The roles that must have edges for the rule to apply, and those that it may then add to."""
    match rule:
        case Chain(roles, sup):
            return frozenset(roles), frozenset({sup})
        case Existential(role=role) | Reflexive(role=role):
            return frozenset(), frozenset({role})
        case Universal(role=role) | AtMost(role=role) | Loop(role=role):
            return frozenset({role}), frozenset()
        case DisjointRoles(one, other):
            return frozenset({one, other}), frozenset()
        case Key(_, roles):
            return frozenset(roles), frozenset()
        case Unhandled():
            return rule.needs_roles, rule.gives_roles
    return frozenset(), frozenset()
