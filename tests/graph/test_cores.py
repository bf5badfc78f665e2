import subprocess
import sys
import time

import pytest

from owlnest.graph.cores import Conveyor, shares, side_by_side


def slow_at_first(number):
    time.sleep(0.02 * (number == 0))
    return 12 // (number - 30)


def test_outcomes_come_in_the_order_of_the_items():
    expected = [12 // (number - 30) for number in range(30)]
    assert list(Conveyor(slow_at_first).over(range(30))) == side_by_side(slow_at_first, range(30)) == expected


def test_an_error_on_another_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(Conveyor(slow_at_first).over(range(40)))
    with pytest.raises(ZeroDivisionError):
        side_by_side(slow_at_first, [1, 30])


@pytest.mark.parametrize("count", [0, 1, 7])
def test_shares_cover_the_range_once(count):
    assert [number for share in shares(count, 3) for number in range(*share)] == list(range(count))


def test_a_thread_that_outlives_the_main_one_still_gets_its_work_done():
    program = """if True:
        import threading
        from owlnest.graph.cores import Conveyor, side_by_side
        def late():
            threading.main_thread().join()
            print(*Conveyor(abs).over([-1, -2]), *side_by_side(abs, [-3, -4]))
        threading.Thread(target=late).start()
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60) == "1 2 3 4\n"
