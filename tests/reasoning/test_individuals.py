from owlnest.limits import Limits
from tests.knowledge import rows_of, snapshot_of


def test_an_individual_of_many_classes_and_domains_takes_no_type_for_each():
    facts = (f":a a :A{n} ; :p{n} :b . :p{n} rdfs:domain :D{n} ; rdfs:range :R{n} ." for n in range(100))
    snapshot = snapshot_of(" ".join(facts), Limits(max_types=12))
    assert len(snapshot.query("SELECT * { :a a ?class }")) == 200
    assert rows_of(snapshot.query("SELECT * { ?x a :R0, :R99 }")) == [["b"]]
