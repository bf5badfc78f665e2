"""The automata and rewritings of a query."""

import pytest

from owlnest.explanation.model import Automaton, Transition
from tests.knowledge import snapshot_of, some, value

TURTLE = f":A rdfs:subClassOf {some(':p', ':B')} . :a a :A ; :q :b ."


def test_a_nested_test_refers_to_its_own_automaton():
    explanation = snapshot_of(TURTLE).explain("SELECT * { ?x (^:q/[ :p/[a :B] ])* ?y }")
    assert explanation.holds is None
    assert explanation.automata == (
        Automaton("A1", "(^:q/[:p/[a :B]])*", 2, (0,), (Transition(0, "^:q", 1, None), Transition(1, "[A2]", 0, "A2"))),
        Automaton("A2", ":p/[a :B]", 3, (2,), (Transition(0, ":p", 1, None), Transition(1, "[a :B]", 2, None))),
    )


def test_a_variable_between_two_atoms_is_folded_away():
    (rewriting,) = snapshot_of(TURTLE).explain("SELECT ?x ?y { ?x :p ?u . ?y :p ?u }").rewritings
    assert rewriting.atoms == ("?x :p/^:p ?y",)


def test_a_variable_in_three_atoms_is_moved_up_to_its_parent():
    explanation = snapshot_of(TURTLE).explain("SELECT ?x ?y ?z { ?x :p ?u . ?y :p ?u . ?z :p ?u }")
    assert str(explanation).splitlines()[-2:] == [
        "  ?x A1[0→1] ?u . ?y A1[0→1] ?u . ?z A1[0→1] ?u",
        "  ?x A1[0→0] ?u . ?y A1[0→0] ?u . ?z A1[0→0] ?u . ?u has a fitting unnamed child, being of type {:A}",
    ]


@pytest.mark.parametrize("path", [":p/(:q|^:p)+", "^(:p/:q)", "(^:p)?", "!(:p|:q)", "[:p/[= :b]]*", "a/[a :Unknown]"])
def test_a_path_is_written_as_the_query_would_write_it(path):
    snapshot = snapshot_of(f"{TURTLE} :B rdfs:subClassOf {value(':q', ':b')} .")
    assert snapshot.explain(f"SELECT * {{ ?x {path} ?y }}").automata[0].path == path
