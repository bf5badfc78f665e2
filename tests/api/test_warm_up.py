import subprocess

import numba
import pytest

from owlnest.api.warm_up import second_compiler


@pytest.fixture
def started(monkeypatch):
    """The processes that were started."""
    processes, start = [], subprocess.Popen

    def record(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return processes


def test_a_second_compiler_starts_only_if_there_is_work_and_does_not_outlive_it(started):
    with second_compiler():
        assert started == []
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    [process] = started
    assert process.returncode is not None


def test_compiling_goes_on_where_no_process_can_be_started(monkeypatch):
    monkeypatch.setattr("sys.executable", "/no/such/python")
    with second_compiler():
        assert numba.njit(lambda: 1)() == 1
