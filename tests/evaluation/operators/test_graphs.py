import pytest

from owlnest.evaluation.query import GraphSelection
from tests.evaluation.answers import rows, snapshot_of


@pytest.fixture(scope="module")
def graphs():
    return snapshot_of(":A rdfs:subClassOf :B . :u a :A . :g { :a a :A . :b a :A } :h { :b a :A . :c a :B }")


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        ("{ ?x a :A }", "abu"),
        ("{ ?x a :B }", "abcu"),
        ("{ GRAPH ?g { ?x a :A } }", "abb"),
        ("{ GRAPH ?g { ?x a :B } }", "c"),
        ("{ GRAPH :missing { BIND (:a AS ?x) } }", ""),
        ("{ GRAPH ?x {} }", "gh"),
        ("FROM :g FROM :h { ?x a :A }", "ab"),
        ("FROM :missing { ?x a :A }", ""),
        ("FROM :g { GRAPH ?g { ?x a :A } }", ""),
        ("FROM NAMED :h { ?x a :A }", ""),
        ("FROM NAMED :h FROM NAMED :missing { GRAPH ?x {} }", "h"),
    ],
)
def test_graphs_are_selected_among_the_loaded_ones(graphs, clauses, expected):
    assert sorted(rows(graphs, f"SELECT ?x {clauses}")) == list(expected)


def test_the_protocols_graphs_take_the_place_of_from(graphs):
    selection = GraphSelection(("http://example.org/h",), ())
    assert rows(graphs, "SELECT ?x FROM :g { ?x a :A }", graphs=selection) == ["b"]


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :p ?y",
        "?x :p [ :q ?y ]",
        "?x ?y ?x",
        "?g :q ?x . ?y :p ?z",
        "?x :absent ?y",
        "?x :p ?y FILTER (?y != :m1)",
        "?x :p ?y OPTIONAL { ?y :q ?z } FILTER (BOUND(?z))",
        "OPTIONAL { ?x :p :m1 } BIND (1 AS ?y)",
        "{ ?x :p ?y } UNION { VALUES ?y { 1 } } UNION { SELECT (COUNT(*) AS ?y) { ?x :p :m1 } }",
        "?x :p ?y MINUS { ?z :q 1 }",
        "?x :p ?y OPTIONAL { ?x :p ?z FILTER EXISTS { ?z :q 1 } } FILTER (BOUND(?z))",
    ],
)
@pytest.mark.parametrize("known", ["", "VALUES (?x ?g) { (:n1 UNDEF) (:n2 :g2) }"])
def test_many_graphs_at_once_give_the_rows_of_each_by_itself(pattern, known):
    names = range(40)
    snapshot = snapshot_of(
        "".join(f":g{n} {{ :n{n % 3} :p :m{n % 4}, :n1 . :m{n % 2} :q 1, 2 . :g{n // 2 * 2} :q :n1 }}" for n in names)
    )
    singly = " UNION ".join(
        f"{{ GRAPH :g{n} {{ {pattern.replace('?g', f':g{n}')} }} BIND (:g{n} AS ?g) }}" for n in names
    )
    found = rows(snapshot, f"SELECT ?g ?x ?y {{ {known} GRAPH ?g {{ {pattern} }} }}")
    assert sorted(found) == sorted(rows(snapshot, f"SELECT ?g ?x ?y {{ {known} {singly} }}"))
    assert found or ":absent" in pattern
