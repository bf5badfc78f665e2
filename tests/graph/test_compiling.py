import time

import pytest
from numba.core.compiler_lock import global_compiler_lock

from owlnest.errors import TimeLimitError
from owlnest.graph.compiling import PatientBudget


@pytest.fixture
def clock(monkeypatch):
    """Its one item is the time."""
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    return now


def test_compiling_is_not_charged_and_all_else_is(clock):
    budget = PatientBudget(timeout=10)
    with global_compiler_lock, global_compiler_lock:
        clock[0] += 100
        budget.check()
    clock[0] += 4
    assert budget.seconds_left == pytest.approx(6)
    clock[0] += 7
    with pytest.raises(TimeLimitError):
        budget.check()


def test_compiling_that_came_earlier_gives_no_extra_time(clock):
    with global_compiler_lock:
        clock[0] += 100
    assert PatientBudget(timeout=10).seconds_left == pytest.approx(10)
