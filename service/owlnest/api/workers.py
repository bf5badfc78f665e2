"""Threads that do the work of requests, so that the event loop only ever moves bytes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.types import Receive

from owlnest.errors import TimeLimitError
from owlnest.limits import Budget

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.05


class Workers:
    """A pool with a bounded queue. Use it from the event loop only."""

    def __init__(self, name: str, threads: int, max_queue: int) -> None:
        self.name = name
        self._pool = ThreadPoolExecutor(threads, name)
        self._capacity = threads + max_queue
        self._admitted: set[Budget] = set()

    def __len__(self) -> int:
        """How many jobs are running or waiting."""
        return len(self._admitted)

    async def run(self, work: Callable[[], _Value], budget: Budget, receive: Receive) -> _Value:
        """The outcome of `work`, which must watch the budget. The request's body must have been read."""
        if len(self) >= self._capacity:
            raise HTTPException(503, "The queue is full. Try again soon, or raise `max_queue`.", {"Retry-After": "1"})
        self._admitted.add(budget)
        try:
            job = self._pool.submit(work)
            outcome = asyncio.wrap_future(job)
            await asyncio.wait([outcome], timeout=_POLL_SECONDS)
            if not outcome.done():
                await _supervise(job, outcome, budget, receive)
            return outcome.result()
        finally:
            self._admitted.remove(budget)

    def cancel_all(self) -> None:
        for budget in self._admitted:
            budget.cancel()

    def close(self) -> None:
        self.cancel_all()
        self._pool.shutdown(cancel_futures=True)


async def _supervise(job: Future[Any], outcome: asyncio.Future[Any], budget: Budget, receive: Receive) -> None:
    """Wait for a slow job: cancel it if its client leaves, and take it off the queue when its budget ends.

    A job that has started is always waited for. Only it knows whether it had already written something.
    """
    # With the body read, the only message left to receive is the disconnect.
    departure = asyncio.ensure_future(receive())
    departure.add_done_callback(lambda _: budget.cancel())
    try:
        while not outcome.done():
            await asyncio.wait([outcome], timeout=_POLL_SECONDS)
            try:
                budget.check()
            except TimeLimitError:
                if job.cancel():
                    raise
    finally:
        departure.cancel()
