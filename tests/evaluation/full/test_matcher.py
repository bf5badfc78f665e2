"""What `reasoning=full` adds to the native rows. HermiT takes a moment to start, so a test asks it few questions."""

import pytest

from owlnest.errors import InconsistentError, QueryError
from owlnest.evaluation.full import hermit
from tests.knowledge import answers, cases, only, rows_of, snapshot_of, some, value

BY_CASES = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :E . :C rdfs:subClassOf :E ."
"""Every :A is an :E, which only reasoning by cases shows."""


@pytest.fixture
def no_hermit(monkeypatch):
    monkeypatch.setattr(hermit, "realise", lambda *_: pytest.fail("HermiT was run"))


@pytest.mark.parametrize("case", cases("disjunctive"), ids=lambda case: case["id"])
def test_a_case_that_needs_reasoning_by_cases_gets_its_certain_answers(case):
    result = snapshot_of(case["turtle"]).query(case["query"], "full")
    assert rows_of(result) == case["rows"]
    assert result.complete


def test_a_complete_native_result_needs_no_hermit(no_hermit):
    assert answers(BY_CASES + ":a a :A ; :p :b .", "SELECT * { ?x a :A ; :p ?y }", "full") == ["a b"]


def test_native_rows_keep_their_duplicates_and_each_further_answer_comes_once():
    turtle = BY_CASES + ":x :p :b, :c . :b a :B . :c a :C . :y :p :a1, :a2 . :a1 a :A . :a2 a :A ."
    assert answers(turtle, "SELECT ?s { ?s :p ?o . ?o a :E }", "full") == ["x", "x", "y"]


def test_a_tree_of_existential_variables_and_constants_folds():
    turtle = f"""{BY_CASES} :k :p :m . :l :p :n . :m :q :one ; :r :two ; a {some(":s", ":A")} .
        :n :q :one ; a {some(":s", ":A")} ."""
    assert answers(turtle, "SELECT ?x { ?x :p ?e . ?e :q :one ; :r :two ; :s ?f . ?f a :E }", "full") == ["k"]


def test_a_boolean_pattern_may_be_certain_without_a_certain_witness():
    turtle = f":a :p :b ; a [ owl:unionOf (:B {some(':q', ':B')} {only(':p', ':B')}) ] ."
    assert answers(turtle, "ASK { [] a :B }", "full") == [""]
    assert answers(turtle, "ASK { ?x a :B ; :p ?y }", "full") == []


def test_literals_are_answers_and_come_back_as_written():
    turtle = f"""{BY_CASES} :a a :A ; rdfs:label "ä \\"q\\"\\n\\\\"@de, "01"^^xsd:int . :b rdfs:label "b" .
        :A rdfs:label "a class" ."""
    assert answers(turtle, "SELECT ?label { ?x a :E ; rdfs:label ?label }", "full") == ["01", 'ä "q"\n\\']


def test_a_value_may_follow_by_cases():
    turtle = f""":a a [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf {value(":age", 7)} .
        :C rdfs:subClassOf {value(":age", 7)} . :b :age 07 . :c :age 8 ."""
    rows = answers(turtle, "SELECT * { ?x :age ?v FILTER (STR(?v) != '07' || ?x = :b) }", "full")
    assert rows == ["a 7", "b 07", "c 8"]


def test_blank_nodes_puns_and_all_names_of_an_individual_are_answers():
    turtle = BY_CASES + "[] a :A . :B a :A . :a a :A ; owl:sameAs :also ."
    *names, blank = answers(turtle, "SELECT ?x { ?x a :E }", "full")
    assert (names, blank[0]) == (["B", "a", "also"], "b")


def test_equality_may_follow_by_cases():
    turtle = ":a a [ owl:oneOf (:b :c) ] ; owl:differentFrom :b . :c :p :d ."
    assert answers(turtle, "SELECT * { ?x :p* :d }", "full") == ["a", "c", "d"]


def test_an_individual_does_not_get_the_classes_of_one_that_it_only_may_be():
    turtle = """:a a :A, :E . :b a :B, :E . :c a [ owl:oneOf (:a :b) ] . :d a [ owl:oneOf (:a :b) ] .
        :e :p :a, :b, :f ; a [ owl:onProperty :p ; owl:maxCardinality 2 ] . :a owl:differentFrom :b ."""
    rows = answers(turtle, "SELECT * { ?x a ?c FILTER (?c IN (:A, :B, :E)) }", "full")
    assert rows == ["a A", "a E", "b B", "b E", "c E", "d E", "f E"]


def test_a_test_for_each_possible_value_holds():
    assert answers(f":a a {some(':u', 'xsd:boolean')} .", "SELECT ?x { ?x :u/([= true]|[= false]) [] }", "full") == [
        "a"
    ]


def test_an_empty_path_still_matches_what_hermit_is_not_told_of():
    turtle = BY_CASES + ':a a :A ; :name "n" .'
    assert answers(turtle, 'SELECT * { VALUES ?x { :a "n" } ?x [a :E]|[= "n"] ?y }', "full") == ["a a", "n n"]


def test_the_classes_of_an_individual_and_the_hierarchy_are_answered():
    query = "SELECT ?c { { :a a ?c } UNION { :A rdfs:subClassOf ?c FILTER isIRI(?c) } }"
    assert answers(BY_CASES + ":a a :A .", query, "full") == ["A", "A", "E", "E"]


def test_many_candidate_ends_are_weeded_out_and_none_is_lost():
    chain = "".join(f":n{number} :p :n{number + 1} . " for number in range(40))
    turtle = f"{BY_CASES} {chain} :n7 a :A . :n8 a :B ."
    assert answers(turtle, "SELECT * { ?x (:p/[a :E])+ ?y }", "full") == ["n6 n7", "n6 n8", "n7 n8"]


def test_a_rule_without_built_ins_is_applied():
    turtle = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . :y a swrl:Variable .
        [] swrl:body (
            [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :p ; swrl:argument1 :x ; swrl:argument2 :y ]
            [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :q ; swrl:argument1 :x ; swrl:argument2 :y ]
        ) ; swrl:head (
            [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :has ; swrl:argument1 :x ; swrl:argument2 :both ]
        ) .
        :a :p :b ; :q :b . :b :p :a ; :q :c ."""
    assert answers(turtle, "SELECT * { ?x :has ?y }", "full") == ["a both"]


def test_a_clash_that_only_hermit_finds_is_an_error():
    snapshot = snapshot_of(BY_CASES + ":a a :A, [ owl:complementOf :E ] ; :p :b .")
    assert snapshot.report.consistent
    with pytest.raises(InconsistentError):
        snapshot.query("SELECT * { ?x :p ?y }", "full")


def test_what_hermit_cannot_be_given_keeps_the_result_incomplete():
    turtle = f"""{BY_CASES} :a a :A ; :born "1900-01-01"^^xsd:date . :born rdfs:range xsd:date .
        :t a owl:TransitiveProperty, owl:FunctionalProperty . :s owl:propertyChainAxiom (:p :s :q) . :s rdfs:range :B .
        <http://example.org/> owl:imports <http://example.org/missing> ."""
    result = snapshot_of(turtle).query("SELECT * { ?x a :E }", "full")
    assert (rows_of(result), result.complete) == ([["a"]], False)
    for cause in ("missing> is missing", ":born Range xsd:date", ":born has a value", "Functional: :t", ":p o :s o :q"):
        assert any(cause in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("?x :p ?e . ?e :p ?y ; :p ?z ; a :E", r"\?e does not fold"),
        ("?x :p ?e . ?e :p ?e ; a :E", r"\?e does not fold"),
        ("?x !:p ?y", "negated property set"),
        ("?x ?y ?z", "variable for a property"),
        ("?x [a :E]/:name/^:name ?y", "goes on from a literal"),
        ("?x a/rdfs:label ?y", "goes on from a class"),
    ],
)
def test_a_pattern_that_the_reduction_does_not_cover_is_refused(pattern, cause, no_hermit):
    snapshot = snapshot_of(BY_CASES + ':a a :A ; :p :a ; :name "n" . :E rdfs:label "e" .')
    with pytest.raises(QueryError, match=cause):
        snapshot.query(f"SELECT ?x ?y ?z {{ {pattern} }}", "full")
