"""A result is called incomplete exactly where a left-out axiom can reach it."""

import pytest

from tests.knowledge import snapshot_of, some

UNION = ":A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :x a :Far ; :far :y ."
RULE = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :v a swrl:Variable .
    [] swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :v ] ) ;
       swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 :v ] ) ."""


def is_complete(turtle, pattern, reasoning="certain"):
    return snapshot_of(turtle).query(f"SELECT * {{ {pattern} }}", reasoning).complete


@pytest.mark.parametrize(
    ("pattern", "complete"),
    [
        ("?x a :A", True),
        ("?x a :Far ; :far+ ?y", True),
        ("?x rdfs:subClassOf :Far", True),
        ("GRAPH ?g { ?x a :E }", True),
        ("?x a :E", False),
        ("?x :far/[ :p ] ?y", False),
        ("?x a :Far FILTER NOT EXISTS { ?x a :E }", False),
        ("?x a ?c", False),
        ("?x ?p ?y", False),
        ("?x rdfs:subClassOf :E", False),
    ],
)
def test_a_union_bears_on_what_its_options_imply(pattern, complete):
    turtle = f"{UNION} :a a :A . :B rdfs:subClassOf :E . :C rdfs:subClassOf :E , {some(':p')} ."
    assert is_complete(turtle, pattern) == complete
    assert is_complete(turtle, pattern, "none")


def test_the_warning_names_the_axiom():
    (warning,) = snapshot_of(f"{UNION} :a a :A .").query("ASK { ?x a :B }").warnings
    assert warning.endswith("needs reasoning by cases: :A ⊑ :B or :C")


@pytest.mark.parametrize("facts", ["", ":a a :A , :C ."])
def test_a_union_that_every_object_satisfies_bears_on_no_fact(facts):
    assert is_complete(f"{UNION} {facts}", "?x a :B")


def test_a_union_at_an_unnamed_object_counts_too():
    assert not is_complete(f"{UNION} :a a {some(':p', ':A')} .", "?x :p/[a :B] []")


def test_disjoint_options_do_not_spoil_unrelated_queries_if_one_can_be_chosen():
    turtle = f"{UNION} :B owl:disjointWith :C . :a a :A . :c a :A , :C . :d a :A , [ owl:complementOf :B ] ."
    assert is_complete(turtle, "?x a :Far")
    assert snapshot_of(turtle).report.complete


def test_a_contradiction_that_only_cases_reveal_bears_on_every_query():
    turtle = f"{UNION} :A owl:disjointWith :B , :C . :a a :A ."
    assert not is_complete(turtle, "?x a :Far")
    assert not snapshot_of(turtle).report.complete


def test_a_rule_bears_on_its_head_once_its_body_may_hold():
    assert is_complete(f"{RULE} :x a :Far .", "?x a :B")
    assert not is_complete(f"{RULE} :x a :Far , :A .", "?x a :B")
    assert is_complete(f"{RULE} :x a :Far , :A .", "?x a :Far")


@pytest.mark.parametrize(("parents", "complete"), [(":m", True), (":m , :f", True), (":m , :f , :g", False)])
def test_a_bound_above_one_matters_only_where_it_may_be_exceeded(parents, complete):
    turtle = f":a a [ owl:onProperty :parent ; owl:cardinality 2 ] ; :parent {parents} . :m a :Far ."
    assert is_complete(turtle, "?x a :Far") == complete


def test_a_missing_import_bears_on_every_query():
    assert not is_complete("<urn:mine> a owl:Ontology ; owl:imports <urn:theirs> . :x a :Far .", "?x a :Far")
