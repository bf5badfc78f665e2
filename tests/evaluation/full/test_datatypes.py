"""Literals reach HermiT as the values they are, or not at all."""

from tests.knowledge import answers, rows_of, snapshot_of, some, value

READABLE = [
    *("1.50", "99999999999999999999999", '"1"^^xsd:boolean', '"x@y"', '""', '"chat"@fr-CA', '"a b"^^xsd:token'),
    *('"1e-7"^^xsd:double', '"NaN"^^xsd:double', '"-INF"^^xsd:float', '"-0"^^xsd:float', '"😀\\r\\n"'),
    *('"2020-01-01T00:00:00.5Z"^^xsd:dateTime', '"0aFF"^^xsd:hexBinary', '"YQ=="^^xsd:base64Binary'),
    '"http://example.com/a?b#c"^^xsd:anyURI',
]
UNREADABLE = ['"\\u0000"', '"a b"^^xsd:anyURI', '"300"^^xsd:byte', '"2020-01-01"^^xsd:date', '"x"@x-own', '"x"^^:own']


def by_cases(literals):
    """`:a0` has the first literal for `:u`, whichever of two classes it is in, and so on."""
    return "".join(
        f":a{place} a [ owl:unionOf (:B{place} :C{place}) ] . "
        + "".join(f":{cls}{place} rdfs:subClassOf {value(':u', literal)} . " for cls in "BC")
        for place, literal in enumerate(literals)
    )


def test_each_value_is_told_from_all_others_and_an_unreadable_one_costs_only_completeness():
    query = "SELECT * { ?x :u ?v }"
    result = snapshot_of(by_cases([*READABLE, *UNREADABLE])).query(query, "full")
    asserted = snapshot_of("".join(f":a{place} :u {literal} . " for place, literal in enumerate(READABLE)))
    assert rows_of(result) == rows_of(asserted.query(query))
    assert not result.complete
    assert sum("cannot read the value" in warning for warning in result.warnings) == len(UNREADABLE)


def test_ranges_that_share_a_bound_are_compared_exactly():
    def within(high):
        facets = f"[ xsd:minInclusive 1 ] [ xsd:maxExclusive {high} ]"
        return some(":u", f"[ owl:onDatatype xsd:integer ; owl:withRestrictions ({facets}) ]")

    turtle = f""":a a [ owl:unionOf ({within(2)} {within(3)}) ] . :b a [ owl:unionOf ({within(2)} {within(5)}) ] .
        {within(4)} rdfs:subClassOf :Low . :c a [ owl:unionOf ({within(2)} :Low) ] ."""
    assert answers(turtle, "SELECT * { ?x a :Low }", "full") == ["a", "c"]
