"""How much one request may cost, and the running account that holds it to that."""

import math
import time
from dataclasses import dataclass

from owlnest.errors import SizeLimitError, TimeLimitError

MEBIBYTE = 1 << 20


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on one query or upload. Query answering is exponential in the worst case, so each is enforced."""

    timeout: float = 30.0
    """Seconds for one query."""
    max_memory_mb: int = 2048
    """Mebibytes for any one table of rows, or for a written result."""
    max_query_length: int = 1_000_000
    """Characters in a query or update."""
    max_nesting: int = 100
    """Depth of brackets, braces and parentheses in a query."""
    max_types: int = 250_000
    """Types that reasoning, or the nested tests of one pattern, may tell apart; also the states of one automaton."""
    max_rewritings: int = 50_000
    """Rewritings of one basic graph pattern."""
    max_upload_mb: int = 2048
    """Mebibytes in one upload, as sent and once unzipped."""


class Budget:
    """The account of one running request. Every loop that input can prolong calls `check`."""

    def __init__(self, limits: Limits | None = None, timeout: float | None = None) -> None:
        self.limits = limits or Limits()
        self.timeout = self.limits.timeout if timeout is None else timeout
        self._deadline = time.monotonic() + self.timeout
        self._cancelled = False

    @classmethod
    def untimed(cls, limits: Limits | None = None) -> "Budget":
        return cls(limits, math.inf)

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def cancel(self) -> None:
        """Make the next `check` fail. Safe to call from another thread."""
        self._cancelled = True

    def check(self) -> None:
        if self._cancelled:
            raise TimeLimitError("The request was cancelled.")
        if time.monotonic() > self._deadline:
            raise TimeLimitError(
                f"The time limit of {self.timeout:g} s has passed. Make the query more selective, or raise `timeout`."
            )

    def reserve(self, size: int) -> None:
        """Call before allocating `size` bytes for rows."""
        self.check()
        if size > self.limits.max_memory_mb * MEBIBYTE:
            raise SizeLimitError(
                f"The query's rows need more than {self.limits.max_memory_mb} MiB. "
                "Make it more selective, or raise `max_memory_mb`."
            )

    def count_types(self, count: int) -> None:
        self.check()
        if count > self.limits.max_types:
            raise SizeLimitError(
                f"Reasoning needs more than {self.limits.max_types} types of object. "
                "Simplify the nested tests or the ontology, or raise `max_types`."
            )

    def count_states(self, count: int) -> None:
        if count > self.limits.max_types:
            raise SizeLimitError(
                f"A path or a property's chains need an automaton of more than {self.limits.max_types} states. "
                "Simplify them, or raise `max_types`."
            )

    def count_rewritings(self, count: int) -> None:
        self.check()
        if count > self.limits.max_rewritings:
            raise SizeLimitError(
                f"The pattern has more than {self.limits.max_rewritings} rewritings. "
                "Select more of its variables, or raise `max_rewritings`."
            )
