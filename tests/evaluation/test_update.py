import pytest

from owlnest.errors import QueryError
from owlnest.evaluation.query import GraphSelection
from tests.evaluation.answers import rows, short, snapshot_of

DATA = ":a :p :b . :g { :a :p :b . :c :p :d }"
BEFORE = ["a p b", "a p b g", "c p d g"]


def lines(terms, quads):
    return sorted(short(" ".join(terms.text_list(quad))).strip() for quad in quads)


def after(snapshot, update, **options):
    dataset = snapshot.changed(snapshot.change_for(update, **options)).dataset
    return lines(dataset.terms, dataset.quads())


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("", BEFORE),
        ("INSERT { ?y :q ?x } WHERE { ?x :p ?y }", [*BEFORE, "b q a", "d q c"]),
        ("DELETE WHERE { ?x :p ?y }", ["a p b g", "c p d g"]),
        ("DELETE { ?x :p ?y GRAPH ?g { ?x :p ?y } } WHERE { ?x :p ?y OPTIONAL { GRAPH ?g { ?x :p ?y } } }", []),
        ("DELETE DATA { GRAPH :absent { :a :p :b } }", BEFORE),
        ("CLEAR GRAPH :absent ; CREATE GRAPH :new ; DROP GRAPH :new", BEFORE),
        ("INSERT { GRAPH ?unbound { :a :q :b } ?x :q :c . :a ?x :c } WHERE { BIND (1 AS ?x) }", BEFORE),
        ("WITH :absent INSERT { ?x :q ?y } WHERE { ?x :p ?y }", BEFORE),
        ("WITH :h INSERT { ?x :q ?g } WHERE { GRAPH ?g { ?x :p :d } }", [*BEFORE, "c q g h"]),
        (
            "INSERT DATA { :n :q 1 } ; INSERT { ?x :q ?m } WHERE { ?x :q ?n BIND (?n + 1 AS ?m) }",
            [*BEFORE, "n q 1", "n q 2"],
        ),
        ("INSERT DATA { GRAPH :h { :n :q 1 } } ; MOVE :h TO :g ; CLEAR DEFAULT", ["n q 1 g"]),
    ],
)
def test_operations_see_each_other_and_write_where_they_say(update, expected):
    assert after(snapshot_of(DATA), update) == sorted(expected)


def test_the_change_holds_only_what_differs():
    update = "DELETE DATA { :a :p :b, :x } ; INSERT DATA { :a :p :b, :y, :z . :c :p :d } ; DELETE DATA { :a :p :y }"
    change = snapshot_of(DATA).change_for(update)
    assert (lines(change.terms, change.added), lines(change.terms, change.removed)) == (["a p z", "c p d"], [])


def test_new_blank_nodes_never_meet_old_ones():
    snapshot = snapshot_of("[] :p 1 .")
    for update in 2 * ["INSERT DATA { _:b0 :p 1 }", "INSERT { ?new :p 1 . [] :p 1 } WHERE { BIND (BNODE() AS ?new) }"]:
        snapshot = snapshot.changed(snapshot.change_for(update))
    assert len(snapshot.query("SELECT DISTINCT ?x { ?x :p 1 }")) == 7


def test_where_reasons_unless_told_not_to():
    snapshot = snapshot_of(":A rdfs:subClassOf :B . :a a :A .")
    update = "INSERT { ?x :p 1 } WHERE { ?x a :B }"
    assert rows(snapshot.changed(snapshot.change_for(update)), "SELECT ?x { ?x :p 1 }") == ["a"]
    assert not len(snapshot.change_for(update, "none").added)


def test_a_delete_without_graph_warns_of_the_copies_that_it_leaves():
    snapshot = snapshot_of(DATA)
    (warning,) = snapshot.change_for("DELETE DATA { :c :p :d }").warnings
    assert "c p d is still in g" in short(warning)
    assert snapshot.change_for("DELETE DATA { :a :p :b GRAPH :g { :a :p :b } }").warnings == ()


def test_the_protocols_graphs_stand_for_using():
    graphs = GraphSelection(("http://example.org/absent",), ())
    assert after(snapshot_of(DATA), "DELETE WHERE { ?x :p ?y }", graphs=graphs) == BEFORE
    with pytest.raises(QueryError, match="USING or WITH"):
        snapshot_of(DATA).change_for("WITH :g DELETE { ?x :p ?y } WHERE { ?x :p ?y }", graphs=graphs)


@pytest.mark.parametrize(
    ("update", "message"),
    [("COPY :absent TO :g", "no graph <http://example.org/absent> to copy"), ("CREATE GRAPH :g", "exists already")],
)
def test_a_failing_operation_undoes_the_ones_before_it(update, message):
    snapshot = snapshot_of(DATA)
    with pytest.raises(QueryError, match=message):
        snapshot.change_for(f"INSERT DATA {{ :new :q :thing }} ; {update}")
    assert after(snapshot, "INSERT DATA { :other :q 1 }") == [*BEFORE, "other q 1"]
