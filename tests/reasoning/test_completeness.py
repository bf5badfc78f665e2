"""A result is called incomplete exactly where a left-out axiom can reach it."""

import pytest

from tests.knowledge import snapshot_of, some, value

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


@pytest.mark.parametrize(
    "pattern", ["?x rdfs:subClassOf* {}", "?x a/rdfs:subClassOf* {}", "?x :far/a {}", "?x :far/a/rdfs:subClassOf+ {}"]
)
def test_a_path_to_a_class_asks_about_that_class_alone(pattern):
    turtle = f"{UNION} :a a :A . :B rdfs:subClassOf :E . :C rdfs:subClassOf :E ."
    assert is_complete(turtle, pattern.format(":Far"))
    assert not is_complete(turtle, pattern.format(":E"))


# Either option gives an A a child, which the functional :f makes one with any neighbour that it has.
MERGING = f"""{UNION} :a a :A . :f a owl:FunctionalProperty . :B rdfs:subClassOf {some(":f", ":D")} .
    :C rdfs:subClassOf {some(":f", ":D")} ."""


def test_a_merge_that_takes_in_an_unnamed_child_bears_only_on_what_the_child_brings():
    assert is_complete(f"{MERGING} :a :f :b .", "?x a :Far ; :far ?y")
    assert not is_complete(f"{MERGING} :a :f :b .", "?x a :D")


@pytest.mark.parametrize(
    "axioms",
    [
        ":B rdfs:subClassOf [ owl:onProperty :g ; owl:maxCardinality 1 ] . :a :g :x , :z .",
        f":B rdfs:subClassOf {some(':h')} . :h rdfs:subPropertyOf :f , :g . :g a owl:FunctionalProperty ."
        " :a :f :x ; :g :z .",
        f":B rdfs:subClassOf {value(':f', ':z')} . :a :f :x .",
        ":B rdfs:subClassOf [ owl:onProperty :f ; owl:hasSelf true ] . :a :f :x .",
    ],
)
def test_a_merge_of_named_individuals_bears_on_every_query(axioms):
    assert not is_complete(f"{MERGING} {axioms} :C rdfs:subClassOf :B .", "?x a :Far")


def test_a_merge_that_an_option_avoids_costs_no_completeness():
    bound = ":B rdfs:subClassOf [ owl:onProperty :g ; owl:maxCardinality 1 ] ."
    assert is_complete(f"{UNION} {bound} :a a :A ; :g :x , :z .", "?x a :Far")


def test_a_model_is_found_where_a_bound_is_the_wrong_option():
    rich = ":Rich owl:equivalentClass [ owl:onProperty :owns ; owl:minCardinality 3 ] ."
    assert snapshot_of(f"{rich} :x :owns :b , :c , :d .").report.complete


def test_an_option_is_passed_over_if_it_leaves_a_child_no_option():
    empty = ":D rdfs:subClassOf [ owl:unionOf (:E :F) ] ; owl:disjointWith :E , :F ."
    assert is_complete(f"{UNION} {empty} :a a :A . :B rdfs:subClassOf {some(':p', ':D')} .", "?x a :Far")


def test_an_unnamed_member_of_an_enumeration_bears_on_its_own_property():
    turtle = f":hue rdfs:range [ owl:oneOf (:red :blue) ] . :x a :Far , {some(':hue')} . :red a :Hue . :blue a :Hue ."
    assert is_complete(turtle, "?x a :Far")
    assert not is_complete(turtle, "?x :hue/[a :Hue] []")


def test_a_union_bears_on_all_subclasses_only_if_it_may_leave_a_class_empty():
    assert is_complete(f"{UNION} :B owl:disjointWith :C .", "?x rdfs:subClassOf :Far")
    assert not is_complete(f"{UNION} :D rdfs:subClassOf :A ; owl:disjointWith :B , :C .", "?x rdfs:subClassOf :Far")


def test_a_characteristic_that_is_only_entailed_is_owned_up_to():
    turtle = ":Order rdfs:subClassOf owl:TransitiveProperty . :a :before :b . :b :before :c ."
    assert is_complete(turtle, "?x :before ?y")
    assert not is_complete(f"{turtle} :before a :Order .", "?x :before ?y")
