"""A rehearsal on a tiny knowledge base, so that no request has to wait for a kernel to be compiled or loaded."""

from owlnest.evaluation.results import TABLE_FORMATS, write, write_answers
from owlnest.graph.dataset import Dataset
from owlnest.graph.readers import read_text
from owlnest.limits import Budget
from owlnest.snapshot import Snapshot

_PREFIXES = """
    @prefix : <http://example.org/> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
_ONTOLOGY = """
    :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :A ] , [ owl:onProperty :q ; owl:allValuesFrom :A ] .
    :p rdfs:domain :B . :q rdfs:subPropertyOf :p . :r a owl:TransitiveProperty . :f a owl:FunctionalProperty .
    :a a :A ; :q :b ; :r :b ; :f :c , :d ; :n 1 , 2.5 , "x" . :b :q :c ; :r :c ; :n 2 .
"""
_FACTS = "<http://example.org/c> <http://example.org/q> <http://example.org/e> .\n"
_QUERIES = (
    "SELECT * { ?s ?p ?o } LIMIT 5",
    "SELECT * { ?x a :A ; :q ?y . ?y :r ?z }",
    "SELECT ?y { :a :p+ ?y }",
    "SELECT DISTINCT ?x ?y { ?x (:p/[ :p/[a :A] ])* ?y }",
    "SELECT ?x { ?x :p ?y . ?y :p ?z . ?y a :B . ?z ^:p ?y ; a :A }",
    "SELECT ?x (SUM(?n) AS ?sum) { ?x :q ?y OPTIONAL { ?y :n ?n FILTER (?n > 1) } } GROUP BY ?x ORDER BY ?x",
    "SELECT * { { ?x !:q ?y } UNION { ?x :q/:q ?y } MINUS { ?x :n 2 } FILTER NOT EXISTS { ?y :f ?x } }",
)


def warm_up() -> None:
    budget = Budget.untimed()
    snapshot = Snapshot(Dataset.of([read_text(_PREFIXES + _ONTOLOGY)]), budget=budget)
    snapshot = snapshot.changed(snapshot.dataset.addition([read_text(_FACTS, "application/n-triples")]), budget)
    for query in _QUERIES:
        snapshot.query(query, "none", budget)
        result = snapshot.query(query, "certain", budget)
        for format in TABLE_FORMATS:
            write(result, format, budget)
        write_answers(result, 0, len(result), budget)
    write(snapshot.query("DESCRIBE :a", budget=budget), "turtle", budget)
    snapshot.changed(snapshot.change_for("DELETE WHERE { :a :n ?n }", budget=budget), budget)


if __name__ == "__main__":
    warm_up()
