"""The edge index against a set of tuples."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from owlnest.graph.arrays import as_ids
from owlnest.graph.edges import EdgeIndex, forward, inverse
from owlnest.limits import Budget

# The large number makes the index sparse.
nodes = st.integers(0, 40) | st.just(100_000)
triple_lists = st.lists(st.tuples(nodes, st.integers(0, 2), nodes), max_size=120)


def array(triples):
    return np.array(triples, np.int32).reshape(-1, 3)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(triple_lists, triple_lists, triple_lists)
def test_an_index_holds_the_set_that_was_built_and_added_to(first, added, others):
    index = EdgeIndex.of(array(first)).plus(array(added))
    expected = {*first, *added}
    assert list(map(tuple, index.triples().tolist())) == sorted(expected)
    assert index.contains(array(others)).tolist() == [triple in expected for triple in others]
    rows, subjects, _ = index.neighbours(np.arange(41), as_ids([inverse(forward(1))]), Budget())
    assert {*zip(subjects.tolist(), rows.tolist(), strict=True)} == {
        (s, o) for s, p, o in expected if p == 1 and o < 41
    }
