"""A selective query never computes a whole pattern. Here the whole pattern would break the memory limit."""

import pytest

from owlnest.errors import SizeLimitError
from owlnest.limits import Limits
from tests.evaluation.answers import rows, snapshot_of

LENGTH = 2000


@pytest.fixture(scope="module")
def chain():
    links = "".join(f":n{place} :next :n{place + 1} .\n" for place in range(LENGTH))
    return snapshot_of(f":g {{ {links} }} :n1998 :mark 1 .", Limits(max_memory_mb=8))


def test_the_whole_pattern_is_too_large(chain):
    with pytest.raises(SizeLimitError):
        chain.query("SELECT * { ?x :next+ ?y }")


@pytest.mark.parametrize(
    "where",
    [
        "?x :mark 1 OPTIONAL { ?x :next+ ?y }",
        "?x :mark 1 OPTIONAL { ?x :next+ ?y OPTIONAL { ?y :next+ ?z FILTER (?z = :n0) } }",
        "?x :next+ ?y VALUES ?x { :n1998 }",
        "?x :next+ ?y OPTIONAL { ?y :label ?label } ?x :mark 1",
        "?x :next+ ?y BIND (?y AS ?z) VALUES ?x { :n1998 }",
        "?x :next+ ?y FILTER (?x = :n1998)",
        "?x :next+ ?y FILTER (isIRI(?y) && ?x IN (:n1998, :n2000))",
        "?x :next+ ?y FILTER (sameTerm(:n1998, ?x) || :n2000 = ?x)",
        "{ ?x :next+ ?y } UNION { ?x :other+ ?y } ?x :mark 1",
        "?x :mark 1 { SELECT DISTINCT ?x ?y { ?x :next+ ?y } }",
        "?x :mark 1 { SELECT ?x ?y (COUNT(*) AS ?n) { ?x :next+ ?y } GROUP BY ?x ?y }",
        "?x :mark 1 GRAPH ?g { ?x :next+ ?y }",
        "BIND (:n1998 AS ?x) ?x :next+ ?y",
        "VALUES (?x ?y) { (:n1998 UNDEF) (UNDEF :n0) } ?x :next+ ?y",
        "VALUES ?y { :n1999 :n2000 :n0 } FILTER EXISTS { ?x :next+ ?y FILTER (?x != ?y) }",
        "VALUES ?y { :n1999 :n2000 :n0 } MINUS { ?y :next+ ?z FILTER (?z = :n5) }",
    ],
)
def test_known_values_flow_into_a_pattern(chain, where):
    assert sorted(rows(chain, f"SELECT ?y {{ {where} }}")) == ["n1999", "n2000"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?x :next+ ?y } LIMIT 3",
        "SELECT * { ?x :next+ ?y OPTIONAL { ?y :mark ?mark } } LIMIT 3",
        "SELECT DISTINCT * { { ?x :next+ ?y } UNION { ?y :next+ ?x } FILTER (?x != ?y) } OFFSET 2 LIMIT 3",
    ],
)
def test_a_limit_stops_the_search(chain, query):
    assert len(chain.query(query)) == 3


def test_ask_stops_at_the_first_row(chain):
    assert chain.query("ASK { ?x :next+ ?y FILTER (?x != ?y) }").boolean


def test_a_limit_finds_rows_that_come_late(chain):
    assert rows(chain, "SELECT ?x { ?x :next ?y FILTER (STRENDS(STR(?y), 'n2000')) } LIMIT 1") == ["n1999"]


def test_a_row_that_two_seeds_ask_for_joins_with_each_once():
    query = "SELECT ?x ?y { VALUES (?x ?y) { (:a UNDEF) (UNDEF :b) } ?x :p ?y }"
    assert rows(snapshot_of(":a :p :b ."), query) == ["a b", "a b"]


def test_an_equality_with_a_number_finds_every_spelling():
    snapshot = snapshot_of(":a :p 1 . :b :p 1.0 . :c :p 01 . :d :p 2 .")
    assert sorted(rows(snapshot, "SELECT ?x { ?x :p ?n FILTER (?n = 1) }")) == ["a", "b", "c"]
