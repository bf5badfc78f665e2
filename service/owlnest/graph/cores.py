"""Sharing work among the processor's cores. Only kernels gain by it, since they let go of the interpreter's lock.

Threads are started for each piece of work. A shared pool would let one request hold up another, and not survive a fork.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from itertools import pairwise
from typing import Generic, TypeVar

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")

# Some of every job runs in the interpreter or waits for memory, so more threads than this gain nothing.
_MOST_CORES = 4
CORES = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, _MOST_CORES)


def started(pool: ThreadPoolExecutor, work: Callable[[], _Outcome]) -> Callable[[], _Outcome]:
    """What to call for the outcome. If no thread is to be had, as once the main one has ended, that does the work."""
    try:
        return pool.submit(work).result
    except RuntimeError:
        pool.shutdown()  # The job may be in its queue all the same, and must not run twice at once.
        return work


def side_by_side(work: Callable[[_Item], _Outcome], items: Sequence[_Item]) -> list[_Outcome]:
    """The outcome for each item, all worked out at once. The first is the caller's own job."""
    if len(items) == 1:
        return [work(items[0])]
    with ThreadPoolExecutor(len(items) - 1) as pool:
        others = [started(pool, partial(work, item)) for item in items[1:]]
        return [work(items[0]), *(outcome() for outcome in others)]


def shares(count: int, parts: int) -> list[tuple[int, int]]:
    """`range(count)` cut evenly into so many (start, stop)."""
    return list(pairwise(count * part // parts for part in range(parts + 1)))


class Conveyor(Generic[_Item, _Outcome]):
    """Works on items on other threads, a few ahead of the caller, who gets the outcomes in order."""

    def __init__(self, work: Callable[[_Item], _Outcome]) -> None:
        self._work = work
        self._under_way: deque[Callable[[], _Outcome]] = deque()

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        """Its threads end when it is dropped."""
        return ThreadPoolExecutor(CORES)

    def put(self, item: _Item) -> list[_Outcome]:
        """Start on the item. If enough are under way, wait for the oldest."""
        self._under_way.append(started(self._pool, partial(self._work, item)))
        return [self._under_way.popleft()()] if len(self._under_way) > 2 * CORES else []

    def rest(self) -> Iterator[_Outcome]:
        while self._under_way:
            yield self._under_way.popleft()()

    def over(self, items: Iterable[_Item]) -> Iterator[_Outcome]:
        for item in items:
            yield from self.put(item)
        yield from self.rest()
