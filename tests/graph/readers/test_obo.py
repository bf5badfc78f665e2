from pathlib import Path

import pytest

from owlnest.errors import DocumentError
from tests.graph.statements import read, shape

ANATOMY = Path(__file__).parent / "samples" / "anatomy.obo"
EXPECTED = r"""
Prefix(:=<http://purl.obolibrary.org/obo/AN_>) Prefix(obo:=<http://purl.obolibrary.org/obo/>)
Prefix(an:=<http://purl.obolibrary.org/obo/an#>) Prefix(ex:=<http://example.org/>)
Prefix(in:=<http://www.geneontology.org/formats/oboInOwl#>)
Ontology(obo:an.owl <http://purl.obolibrary.org/obo/an/2020-01-01/an.owl>
Import(obo:bones.owl)
SubClassOf(ex:Wing ex:Limb)
Declaration(Class(:1))
AnnotationAssertion(rdfs:label :1 "5\" hand, café!")
AnnotationAssertion(Annotation(in:hasDbXref "PMID:1") Annotation(in:hasDbXref "http://example.org/a,b")
  obo:IAO_0000115 :1 "The \"end\" of an arm! {not=\"a qualifier\"}")
AnnotationAssertion(in:hasExactSynonym :1 "manus")
AnnotationAssertion(Annotation(in:source "wiki") in:hasDbXref :1 "http://example.org/Category:Hand")
AnnotationAssertion(in:inSubset :1 an:slim)
SubClassOf(:1 :2)
SubClassOf(:1 ObjectSomeValuesFrom(obo:BFO_0000050 :3))
SubClassOf(:1 ObjectIntersectionOf(ObjectMinCardinality(1 an:has_digit :4) ObjectMaxCardinality(5 an:has_digit :4)))
SubClassOf(:1 ObjectAllValuesFrom(an:has_digit ObjectComplementOf(:5)))
SubClassOf(:1 ObjectAllValuesFrom(an:has_digit :4))
SubClassOf(ObjectIntersectionOf(:1 ObjectSomeValuesFrom(obo:BFO_0000050 ex:Bird))
  ObjectSomeValuesFrom(obo:BFO_0000050 :6))
Declaration(AnnotationProperty(an:seen_in)) AnnotationAssertion(an:seen_in :1 ex:Atlas)
DisjointClasses(:1 :3)
EquivalentClasses(:2 ObjectIntersectionOf(:7 ObjectSomeValuesFrom(obo:BFO_0000050 :3)))
EquivalentClasses(:2 ObjectUnionOf(:1 :4))
EquivalentClasses(:2 :8)
AnnotationAssertion(owl:deprecated :2 "true"^^xsd:boolean)
TransitiveObjectProperty(obo:BFO_0000050)
InverseObjectProperties(obo:BFO_0000050 an:has_digit)
SubObjectPropertyOf(ObjectPropertyChain(obo:BFO_0000050 an:has_digit) obo:BFO_0000050)
SubObjectPropertyOf(ObjectPropertyChain(an:has_digit obo:BFO_0000050) obo:BFO_0000050)
ObjectPropertyDomain(obo:BFO_0000050 :7) ObjectPropertyRange(obo:BFO_0000050 :8)
SubObjectPropertyOf(an:has_digit ex:has) InverseFunctionalObjectProperty(an:has_digit)
ClassAssertion(:1 ex:left) ObjectPropertyAssertion(obo:BFO_0000050 ex:left ex:me)
DataPropertyAssertion(ex:width ex:left "08"^^xsd:integer)
)"""


@pytest.fixture(scope="module")
def anatomy():
    return read(ANATOMY.read_bytes())


def test_clauses_become_the_axioms_of_the_standard_mapping(anatomy):
    assert shape(read(EXPECTED)) - shape(anatomy) == set()


def test_nothing_else_is_stated_but_declarations_and_annotations(anatomy):
    others = shape(anatomy) - shape(read(EXPECTED))
    declarations = ("#Class>", "#ObjectProperty>", "#AnnotationProperty>", "#NamedIndividual>", "#SubsetProperty>")
    assert [row for row in others if not ("oboInOwl" in row[1] or row[2].endswith(declarations))] == [
        ("<http://purl.obolibrary.org/obo/an#slim>", "<http://www.w3.org/2000/01/rdf-schema#comment>", '"A few terms"')
    ]


def test_logic_that_owl_cannot_state_is_listed(anatomy):
    assert anatomy.unread == ("treat-xrefs-as-equivalent: MA", "part_of disjoint_over: has_digit")


def test_id_spaces_are_prefixes(anatomy):
    assert anatomy.prefixes["AN"] == "http://purl.obolibrary.org/obo/AN_"
    assert anatomy.prefixes["ex"] == "http://example.org/"


@pytest.mark.parametrize(
    ("stanza", "line", "cause"),
    [
        ("[Term]\nname: x", 2, "exactly one id"),
        ("[Term]\nid: A:1\nno colon", 4, "tag: value"),
        ("[Thing]\nid: A:1", 2, "no \\[Thing\\] stanza"),
        ("[Term]\nid: A:1\nrelationship: p A:2 {cardinality=many}", 4, "whole number"),
    ],
)
def test_a_fault_is_named_with_its_line(stanza, line, cause):
    with pytest.raises(DocumentError, match=cause) as error:
        read(f"format-version: 1.2\n{stanza}")
    assert error.value.line == line
