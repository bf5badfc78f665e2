"""Explanations of knowledge bases with known answers, and of random ones, loaded again on their own."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.explanation.reloading import check_answer, check_clash
from tests.knowledge import cases, rows_of, snapshot_of
from tests.oracle.generation import INDIVIDUALS, Generator, sparql, turtle

CASES = cases("dl-lite", "elhi", "horn", "chains", "counting")


@pytest.mark.parametrize("case", [case for case in CASES if case["rows"]], ids=lambda case: case["id"])
def test_what_is_cited_for_an_answer_gives_it_again(case):
    check_answer(snapshot_of(case["turtle"]), case["query"], case["rows"][len(case["rows"]) // 2])


@pytest.mark.parametrize("case", [case for case in CASES if case["rows"] is None], ids=lambda case: case["id"])
def test_what_is_cited_for_a_clash_is_inconsistent_and_minimal(case):
    check_clash(snapshot_of(case["turtle"]))


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(st.randoms(use_true_random=True))
def test_the_same_holds_with_nominals_loops_and_keys(random):
    generator = Generator(random)
    snapshot = snapshot_of(turtle(generator.axioms(), generator.facts()))
    if not snapshot.report.consistent:
        check_clash(snapshot)
        return
    for query in (sparql(*generator.query()) for _ in range(4)):
        rows = [row for row in rows_of(snapshot.query(query)) if set(row) <= set(INDIVIDUALS)]
        if rows:
            check_answer(snapshot, query, random.choice(rows))
