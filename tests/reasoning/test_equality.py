"""Individuals that are one, under all their names."""

import pytest

from tests.knowledge import answers, snapshot_of, some, value


def test_an_answer_holds_under_every_name():
    turtle = ":a owl:sameAs :b . :a :p :c . :b a :B ."
    assert answers(turtle, "SELECT ?x ?y { ?x a :B ; :p ?y }") == ["a c", "b c"]
    assert answers(turtle, "SELECT ?y { :b :p/[= :c] ?y }") == ["c"]
    assert answers(turtle, "SELECT ?x { VALUES ?x { :b } ?x :p :c }") == ["b"]
    assert answers(turtle, "SELECT ?x { :b owl:sameAs ?x }") == ["a", "b"]
    assert answers(turtle, "SELECT ?x { ?x :p :c }", "none") == ["a"]


def test_each_name_of_a_dropped_variable_counts_as_a_row():
    assert answers(":a owl:sameAs :b . :a :p :c .", "SELECT ?y { ?x :p ?y }") == ["c", "c"]


def test_one_merge_leads_to_the_next_along_a_functional_property():
    chains = "".join(f":{side}{n} :next :{side}{n + 1} .\n" for side in "ab" for n in range(20_000))
    turtle = f":next a owl:FunctionalProperty . :a0 owl:sameAs :b0 . {chains}"
    assert answers(turtle, "SELECT ?x { :a20000 owl:sameAs ?x }") == ["a20000", "b20000"]


def test_a_named_value_of_a_functional_property_is_the_implied_one():
    turtle = f""":parent a owl:FunctionalProperty . :mother rdfs:subPropertyOf :parent .
        :a a {some(":mother", ":Woman")} ; :parent :m ."""
    assert answers(turtle, "SELECT ?m { :a :mother ?m . ?m a :Woman }", "named") == ["m"]


def test_a_key_merges_members_of_its_class_that_share_all_its_values():
    turtle = """:P owl:hasKey ( :id :land ) .
        :a a :P ; :id 1 ; :land :x . :b a :P ; :id 1.0 ; :land :x . :c a :P ; :id 1 ; :land :y .
        :d :id 1 ; :land :x ."""
    assert answers(turtle, "SELECT ?x { :a owl:sameAs ?x }") == ["a", "b"]


def test_a_path_runs_from_an_unnamed_object_to_its_named_value_and_on():
    turtle = f""":a a {some(":wrote", ":Latin")} . :Latin rdfs:subClassOf {value(":language", ":latin")} .
        :latin :family :italic . {some(":language", some(":family"))} rdfs:subClassOf :Traceable ."""
    assert answers(turtle, "SELECT ?f { :a :wrote/:language/:family ?f }") == ["italic"]
    assert answers(turtle, "SELECT ?x { :latin ^:language/[a :Traceable]/^:wrote ?x }") == ["a"]


@pytest.mark.parametrize(
    "turtle",
    [
        ":p a owl:InverseFunctionalProperty . :a :p :c . :b :p :c . :a owl:differentFrom :b .",
        ":a owl:sameAs :b . [] a owl:AllDifferent ; owl:members ( :a :b :c ) .",
        ":p a owl:IrreflexiveProperty . :a :p :b ; owl:sameAs :b .",
        ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .",
        ":p a owl:ReflexiveProperty ; rdfs:subPropertyOf :q . :q a owl:IrreflexiveProperty .",
        "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C ) . :a a :A . :b a :C ; owl:sameAs :a .",
        "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :c ."
        " :p a owl:TransitiveProperty . :a :p :b . :b :p :c .",
        ":p a owl:FunctionalProperty . :a a [ owl:onProperty :p ; owl:minCardinality 5 ] .",
        ":a a [ owl:onProperty :p ; owl:minCardinality 5 ] , [ owl:onProperty :p ; owl:maxCardinality 4 ] .",
        ":a a owl:Nothing .",
    ],
)
def test_a_contradiction_is_found(turtle):
    assert not snapshot_of(turtle).report.consistent
