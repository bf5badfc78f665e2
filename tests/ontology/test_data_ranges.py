"""Literals by value, and data ranges as classes."""

import pytest

from tests.knowledge import answers, snapshot_of, some, value


def between(low, high):
    facets = f"[ xsd:minInclusive {low} ] [ xsd:maxInclusive {high} ]"
    return f"[ owl:onDatatype xsd:integer ; owl:withRestrictions ( {facets} ) ]"


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("1", '"01"^^xsd:int', True),
        ("1", "1.0", True),
        ("1", "2", False),
        ("1", "1e0", False),
        ("1", '"1"', False),
        ("true", '"1"^^xsd:boolean', True),
        ('"a"', '"a"^^xsd:token', True),
        ('"a"@en', '"a"@de', False),
        ('"0"^^xsd:float', '"-0"^^xsd:float', False),
        ('"2020-01-01T01:00:00+01:00"^^xsd:dateTime', '"2020-01-01T00:00:00Z"^^xsd:dateTime', True),
        ('"2020-01-01"^^xsd:date', '"2020-01-02"^^xsd:date', False),
    ],
)
def test_a_functional_data_property_compares_values_and_not_spellings(one, other, same):
    report = snapshot_of(f":v a owl:FunctionalProperty . :a :v {one} , {other} .").report
    assert (report.consistent, report.complete) == (same, True)


def test_values_of_an_unknown_datatype_leave_the_verdict_open():
    report = snapshot_of(':v a owl:FunctionalProperty . :a :v "x"^^:code , "y"^^:code .').report
    assert (report.consistent, report.complete) == (True, False)
    assert report.ignored_axioms[0].axiom == "Functional: :v"


@pytest.mark.parametrize(
    ("data_range", "literal", "fits"),
    [
        ("xsd:byte", "127", True),
        ("xsd:byte", "128", False),
        ("xsd:integer", "2.0", True),
        ("xsd:integer", "2.5", False),
        ("xsd:string", '"a"@en', False),
        ("rdfs:Literal", '"a"@en', True),
        ("[ owl:oneOf ( 1 2 ) ]", "3", False),
        ("[ owl:unionOf ( xsd:string xsd:integer ) ]", "3", True),
        ("[ owl:datatypeComplementOf xsd:integer ]", "3", False),
        ('[ owl:onDatatype xsd:string ; owl:withRestrictions ( [ xsd:pattern "a+" ] ) ]', '"aab"', False),
        ("[ owl:onDatatype xsd:string ; owl:withRestrictions ( [ xsd:maxLength 3 ] ) ]", '"aab"', True),
    ],
)
def test_a_literal_outside_its_range_is_a_contradiction(data_range, literal, fits):
    assert snapshot_of(f":v rdfs:range {data_range} . :a :v {literal} .").report.consistent == fits


def test_a_facet_classifies_by_written_and_by_unnamed_values():
    turtle = f"""{some(":age", between(18, 200))} rdfs:subClassOf :Adult .
        :a :age 18 . :b :age 17 . :c a {some(":age", between(30, 40))} . :d a {some(":age", between(10, 40))} ."""
    assert answers(turtle, "SELECT ?x { ?x a :Adult }") == ["a", "c"]


def test_ranges_with_no_common_value_contradict_an_unnamed_value():
    turtle = f":age rdfs:range {between(0, 9)} . :a a {some(':age', between(10, 20))} ."
    assert not snapshot_of(turtle).report.consistent


def test_has_value_gives_a_literal_and_is_met_by_any_spelling_of_it():
    turtle = f":Biped owl:equivalentClass {value(':legs', 2)} . :a a :Biped . :b :legs 2.0 . :c :legs 4 ."
    assert answers(turtle, "SELECT ?x { ?x a :Biped }") == ["a", "b"]
    assert answers(turtle, "SELECT ?n { :a :legs ?n }") == ["2"]


def test_ranges_that_cover_an_unnamed_value_only_together_make_the_result_incomplete():
    turtle = f""":a a {some(":v", "xsd:boolean")} .
        {value(":v", "true")} rdfs:subClassOf :Known . {value(":v", "false")} rdfs:subClassOf :Known ."""
    assert not snapshot_of(turtle).query("ASK { :a a :Known }").complete


def test_a_literal_is_never_the_subject_of_an_entailed_type():
    assert answers(':p rdfs:range :C . :a :p "text" , :b .', "SELECT ?x { ?x a :C }") == ["b"]
