"""Certain members and subclasses, from what HermiT prints. All arguments are texts in functional syntax."""

from collections.abc import Sequence, Set

from owlnest.evaluation.full import hermit
from owlnest.limits import Budget


def instances(classes: Sequence[str], individuals: Sequence[str], axioms: list[str], budget: Budget) -> list[Set[str]]:
    """The individuals that are in each class in every model.

    HermiT reads members off one model. Where that model has merged two individuals by a mere choice, it takes all that
    is certain of one to be certain of the other. So each individual is tagged with the digits of its number, and one
    that comes back with another's digit has its classes confirmed.
    """
    width = len(individuals).bit_length() if classes else 0
    tagged: dict[str, set[str]] = {}
    for number, individual in enumerate(individuals):
        for place in range(width):
            tagged.setdefault(f"<urn:owlnest:digit:{place}:{number >> place & 1}>", set()).add(individual)
    tags = [f"ClassAssertion({digit} {individual})" for digit, members in tagged.items() for individual in members]
    taxonomy, everyone = hermit.realise([*axioms, *tags, *_goals(classes)], budget), set(individuals)
    found = [taxonomy.below(_goal(place), everyone) for place in range(len(classes))]
    merged = {individual for digit, own in tagged.items() for individual in taxonomy.below(digit, everyone) - own}
    claims = [(cls, each) for cls, members in zip(classes, found, strict=True) for each in sorted(members & merged)]
    refuted = _refuted(claims, axioms, budget) if claims else set()
    return [
        {each for each in members if (cls, each) not in refuted} for cls, members in zip(classes, found, strict=True)
    ]


def subclasses(classes: Sequence[str], axioms: list[str], budget: Budget) -> list[set[int]]:
    """For each class, the places of those below it."""
    places = {_goal(place): place for place in range(len(classes))}
    links = [f"EquivalentClasses({goal} {classes[place]})" for goal, place in places.items()]
    taxonomy = hermit.realise([*axioms, *links], budget)
    return [{places[sub] for sub in taxonomy.below(goal, places.keys())} for goal in places]


def _refuted(claims: Sequence[tuple[str, str]], axioms: list[str], budget: Budget) -> set[tuple[str, str]]:
    """The claimed (class, member) pairs that do not hold. Each gets a goal that no other individual can meet alone."""
    own = {individual: f"<internal:own:{number}>" for number, (_, individual) in enumerate(claims)}
    tags = [f"ClassAssertion({cls} {individual})" for individual, cls in own.items()]
    goals = _goals([f"ObjectIntersectionOf({cls} {own[individual]})" for cls, individual in claims])
    taxonomy = hermit.realise([*axioms, *tags, *goals], budget)
    return {claim for place, claim in enumerate(claims) if not taxonomy.below(_goal(place), {claim[1]})}


def _goals(classes: Sequence[str]) -> list[str]:
    return [f"SubClassOf({cls} {_goal(place)})" for place, cls in enumerate(classes)]


def _goal(place: int) -> str:
    return f"<urn:owlnest:goal:{place}>"
