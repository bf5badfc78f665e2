from tests.evaluation.answers import rows, snapshot_of


def test_construct_leaves_out_what_is_not_rdf_and_says_nothing_twice():
    query = "CONSTRUCT { ?o :of ?s . :a ?o :b . ?s :has ?unbound . :c :seen ?s } { ?s :p ?o }"
    assert sorted(rows(snapshot_of(":a :p 1, :b ."), query)) == ["a b b", "b of a", "c seen a"]


def test_construct_makes_new_blank_nodes_for_each_row():
    result = snapshot_of(":a :p [], [] .").query("CONSTRUCT { _:b0 :one ?o ; :other [] } { _:b0 :p ?o }")
    assert len({row.subject for row in result}) == 2
    assert len({term for row in result for term in (row.subject, row.object)}) == 6


def test_describe_follows_blank_nodes_and_stops_at_names():
    snapshot = snapshot_of(":a :p _:x . _:x :q _:y . _:y :r _:x, :b . :b :s :c . :c :t :a .")
    assert sorted(row.split()[1] for row in rows(snapshot, "DESCRIBE :a")) == ["p", "q", "r", "r"]
    assert rows(snapshot, "DESCRIBE ?x :absent { ?x :s [] }") == ["b s c"]
    assert sorted(rows(snapshot, "DESCRIBE * { ?x :s ?y }")) == ["b s c", "c t a"]


def test_describe_includes_what_is_entailed():
    snapshot = snapshot_of(":p rdfs:subPropertyOf :q . :a :p :b .")
    assert "a q b" in rows(snapshot, "DESCRIBE :a")
    assert rows(snapshot, "DESCRIBE :a", "none") == ["a p b"]
