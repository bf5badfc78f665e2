"""Where one individual is a B or a C, the certain answers are those of both Horn cases. None is missed unannounced."""

import os
from random import Random

import pytest

from tests.knowledge import only, rows_of, snapshot_of, some, value

CLASSES, PROPERTIES, INDIVIDUALS = [":A", ":B", ":C", ":D", ":E"], [":p", ":q", ":r"], [":a", ":b", ":c"]
PATTERNS = [
    *(f"?x a {cls}" for cls in [*CLASSES, ":Far"]),
    *(f"?x {name} ?y" for name in [*PROPERTIES, ":far"]),
    *(f"?x {one} ?y ; {other} [ {one} ?y ]" for one in PROPERTIES for other in PROPERTIES),
    *(f"?x {one}/^{other} ?y" for one in PROPERTIES for other in PROPERTIES),
]


def knowledge_base(random):
    pick = random.choice

    def role():
        return pick(PROPERTIES) if random.random() < 0.7 else f"[ owl:inverseOf {pick(PROPERTIES)} ]"

    def restriction():
        at_most_one = f"[ owl:onProperty {role()} ; owl:maxCardinality 1 ]"
        usual = [some(role(), pick(CLASSES)), some(role(), pick(CLASSES)), only(role(), pick(CLASSES)), at_most_one]
        nominal = f"[ owl:oneOf ({pick(INDIVIDUALS)}) ]"
        return pick([*usual, *usual, value(role(), pick(INDIVIDUALS)), only(role(), nominal)])

    shared = [restriction() for _ in range(random.randint(1, 2))]
    statements = [
        *(f"{cls} rdfs:subClassOf {each}" for cls in (":B", ":C") for each in shared),
        *(f"{pick(CLASSES)} rdfs:subClassOf {restriction()}" for _ in range(random.randint(0, 3))),
        *(f"{pick(PROPERTIES)} a owl:{pick(['', 'Inverse'])}FunctionalProperty" for _ in range(random.randint(0, 3))),
        *(f"{pick(PROPERTIES)} rdfs:subPropertyOf {role()}" for _ in range(random.randint(0, 2))),
        *(f"{pick(INDIVIDUALS)} {pick(PROPERTIES)} {pick(INDIVIDUALS)}" for _ in range(random.randint(1, 4))),
        f"{pick(INDIVIDUALS)} a {pick(CLASSES)}",
        f":a a {restriction()}",
        ":b a :Far ; :far :c",
    ]
    return "".join(f"{statement} .\n" for statement in statements)


@pytest.mark.parametrize("seed", range(int(os.environ.get("OWLNEST_SEEDS", "50"))))
def test_a_complete_result_has_the_rows_of_both_cases(seed):
    turtle = knowledge_base(Random(seed))
    either, *cases = (snapshot_of(f"{turtle} :a a {cls} .") for cls in ("[ owl:unionOf (:B :C) ]", ":B", ":C"))
    for query in (f"SELECT DISTINCT * {{ {pattern} }}" for pattern in PATTERNS):
        if (result := either.query(query)).complete:
            one, other = (rows_of(case.query(query)) for case in cases)
            assert [row for row in one if row in other and row not in rows_of(result)] == [], f"{turtle}{query}"
