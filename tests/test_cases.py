"""Knowledge bases with known certain answers."""

import pytest

from owlnest.errors import InconsistentError
from owlnest.reasoning import refinement, searching
from tests.knowledge import cases, rows_of, snapshot_of

HORN_CASES = cases("graph", "dl-lite", "elhi", "horn", "chains", "counting", "hard")


@pytest.mark.parametrize("case", HORN_CASES, ids=lambda case: case["id"])
def test_a_case_gets_its_certain_answers(case, monkeypatch):
    snapshot = snapshot_of(case["turtle"])
    if case["rows"] is None:
        with pytest.raises(InconsistentError):
            snapshot.query(case["query"])
        return
    result = snapshot.query(case["query"])
    assert rows_of(result) == case["rows"]
    assert result.complete

    # A graph this small has its tests decided everywhere at once, unless deciding them node by node is free.
    monkeypatch.setattr(searching, "ROUND_COST", -(10**6))
    monkeypatch.setattr(refinement, "FEW_TYPES", 0)
    assert rows_of(snapshot_of(case["turtle"]).query(case["query"])) == case["rows"]


@pytest.mark.parametrize("case", cases("disjunctive"), ids=lambda case: case["id"])
def test_a_result_that_needs_reasoning_by_cases_is_sound_and_says_when_rows_are_missing(case):
    result = snapshot_of(case["turtle"]).query(case["query"])
    assert all(row in case["rows"] for row in rows_of(result))
    assert rows_of(result) == case["rows"] or not result.complete
