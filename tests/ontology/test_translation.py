"""What axioms mean once translated, and how the report accounts for them."""

import pytest

from tests.knowledge import answers, only, snapshot_of, some, value

UNION = "[ owl:unionOf ( :B :C ) ]"


@pytest.mark.parametrize(
    ("turtle", "logic"),
    [
        (":a :p :b .", "RDF"),
        (f":A rdfs:subClassOf {some(':p', ':B')} ; owl:disjointWith :B . :p rdfs:range :B .", "DL-Lite_R"),
        (f"{some(':p', ':B')} rdfs:subClassOf :A .", "ELHI⊥"),
        (":p a owl:TransitiveProperty .", "Horn-SHI"),
        (":p a owl:FunctionalProperty .", "Horn-SHIQ"),
        (":p a owl:FunctionalProperty . :q owl:propertyChainAxiom ( :p :p ) .", "Horn-SRIQ"),
        (f":A rdfs:subClassOf {value(':p', ':b')} .", "Horn-SHOI"),
        (f":A rdfs:subClassOf {UNION} .", "SHI"),
    ],
)
def test_the_report_names_the_logic(turtle, logic):
    assert snapshot_of(turtle).report.logic == logic


@pytest.mark.parametrize(
    "axioms",
    [
        f":Goal owl:intersectionOf ( :A {some(':p', ':B')} ) .",
        ":Goal owl:onProperty :p ; owl:someValuesFrom :B .",
        ":Goal owl:equivalentClass [ owl:unionOf ( :A :Other ) ] .",
        ":Goal owl:disjointUnionOf ( :A :Other ) .",
        ":Goal owl:equivalentClass [ owl:oneOf ( :a :c ) ] . :c owl:sameAs :a .",
        f":B rdfs:subClassOf {only('[ owl:inverseOf :p ]', ':Goal')} .",
        f"{value(':p', ':b')} rdfs:subClassOf :Goal .",
        "[ owl:onProperty :p ; owl:minCardinality 1 ] rdfs:subClassOf :Goal .",
        "[ owl:complementOf :Goal ] rdfs:subClassOf [ owl:complementOf :A ] .",
        ":A rdfs:subClassOf [ owl:unionOf ( :Goal [ owl:onProperty :p ; owl:maxCardinality 0 ] ) ] .",
        ":a a [ owl:intersectionOf ( :Goal :Other ) ] .",
        ":isA rdfs:subPropertyOf rdf:type . :a :isA :Goal .",
    ],
)
def test_every_horn_way_to_say_it_puts_the_individual_in_the_class(axioms):
    assert answers(f":a a :A ; :p :b . :b a :B . {axioms}", "ASK { :a a :Goal FILTER NOT EXISTS { :b a :Goal } }") == [
        ""
    ]


@pytest.mark.parametrize(
    ("turtle", "axiom", "reason"),
    [
        (f":A owl:equivalentClass {UNION} .", ":A ≡ :B or :C", "needs reasoning by cases"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:cardinality 2 ] .", ":A ⊑ :p exactly 2", "counts beyond one"),
        (":p owl:propertyChainAxiom ( :q :p :q ) .", ":q o :p o :q ⊑ :p", "is an irregular property chain"),
        (":p a owl:TransitiveProperty , owl:FunctionalProperty .", "Functional: :p", "restricts a property"),
        (":A owl:onProperty :p .", ":A owl:onProperty :p", "is malformed"),
        (":A rdfs:subClassOf 7 .", ":A rdfs:subClassOf 7", "a literal stands where a class should"),
        (":A owl:unionOf :list . :list rdf:first :B ; rdf:rest :list .", ":A owl:unionOf :list", "runs in a circle"),
        (":p rdfs:subPropertyOf rdfs:subClassOf .", ":p ⊑ rdfs:subClassOf", "adds to the vocabulary"),
    ],
)
def test_an_axiom_that_is_not_handled_exactly_is_listed_with_its_reason(turtle, axiom, reason):
    (ignored,) = snapshot_of(turtle).report.ignored_axioms
    assert ignored.axiom == axiom
    assert reason in ignored.reason
    assert ignored.file


def test_an_expression_nested_thousands_deep_keeps_its_meaning():
    cells = "".join(f"_:e{n} owl:onProperty :p ; owl:someValuesFrom _:e{n + 1} .\n" for n in range(1500))
    turtle = f":a a :A . :A rdfs:subClassOf _:e0 . {cells} _:e1500 rdfs:subClassOf :End ."
    assert answers(turtle, "ASK { :a :p+/[a :End] ?end }") == [""]


def test_an_expression_that_contains_itself_is_read_as_a_class_with_a_definition():
    turtle = ":a a _:loop . _:loop owl:onProperty :p ; owl:someValuesFrom _:loop ."
    assert answers(turtle, "ASK { :a :p/:p/:p/:p ?end }") == [""]


def test_an_annotation_property_has_no_range_but_has_super_properties():
    turtle = ':note a owl:AnnotationProperty ; rdfs:range xsd:date ; rdfs:subPropertyOf rdfs:label . :a :note "x" .'
    assert answers(turtle, "SELECT ?x { :a rdfs:label ?x }") == ["x"]
