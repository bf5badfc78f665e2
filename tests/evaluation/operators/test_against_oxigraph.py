import pyoxigraph
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyoxigraph import DefaultGraph, QueryBoolean, QueryResultsFormat, QueryTriples, RdfFormat

from tests.evaluation.answers import snapshot_of
from tests.evaluation.operators.random_queries import random_graphs, random_query


def as_bag(results):
    if isinstance(results, QueryBoolean):
        return bool(results)
    names = results.variables
    return sorted(sorted((name.value, str(row[name])) for name in names if row[name] is not None) for row in results)


@settings(max_examples=100, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=True))
def test_standard_queries_give_oxigraphs_rows_with_their_duplicates(random):
    trig = random_graphs(random)
    snapshot, store = snapshot_of(trig), pyoxigraph.Store()
    store.load(trig, RdfFormat.TRIG)
    for reasoning in ["none", "named", "certain"] * 3:
        query = random_query(random)
        result = snapshot.query(query, reasoning)
        expected = store.query(query, default_graph=[DefaultGraph(), *store.named_graphs()])
        if isinstance(expected, QueryTriples):
            found = pyoxigraph.parse(result.serialize("turtle"), RdfFormat.TURTLE)
            assert sorted(str(quad.triple) for quad in found) == sorted(set(map(str, expected))), (trig, query)
        else:
            found = pyoxigraph.parse_query_results(result.serialize("json"), QueryResultsFormat.JSON)
            assert as_bag(found) == as_bag(expected), (trig, query, reasoning)
