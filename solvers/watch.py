"""When a certified search must stop, and what its user is told meanwhile."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.interface import Effort, timed_out
from solvers.search.guide import Found
from solvers.search.tree import Tree

# Past about this many multipliers in its leaves, a certificate would outgrow what a server takes.
_MOST_MULTIPLIERS = 7_000_000
_LATE = "the search stopped at its time limit"


class Watch:
    """Keeps the time limit, reports progress, and hears Ctrl-C."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._started = self._reported = time.monotonic()
        self.end = self._started + (effort.time_limit or math.inf)
        self.interrupted = False
        self._reason: str | None = None

    def says_stop(self, tree: Tree[Found]) -> bool:
        """Whether to stop now, leaving time to write and check the certificate."""
        evaluator = tree.evaluator
        multipliers = tree.leaves * len(tree.root.multipliers.rows)
        # Measured seconds to write and check the leaves.
        checking = 5e-6 * multipliers + 1.7e-6 * tree.leaves * len(evaluator.program.bounds)
        best = evaluator.value if evaluator.best else None
        return self.stops_at(best, tree.bound, multipliers, checking)

    def stops_at(
        self,
        best: float | None,
        bound: float,
        multipliers: int,
        checking: float,
        *,
        too_costly: bool = False,
    ) -> bool:
        """The same for any search, whose certificate would take `checking` seconds."""
        now = time.monotonic()
        if self._effort.progress and now > self._reported + 0.25:
            self._reported = now
            self._effort.progress(best, bound if math.isfinite(bound) else None)
        if self.interrupted:
            self._reason = "the search was interrupted"
        elif now + 0.03 * (now - self._started) + checking >= self.end:  # 3% for slower days
            self._reason = _LATE
        elif too_costly or multipliers > _MOST_MULTIPLIERS:
            self._reason = "the search stopped at the largest certificate allowed"
        return self._reason is not None

    def warning(self, *, gap_missed: bool) -> str | None:
        """Why the search stopped early, or else why its result is not within the gap."""
        if self._reason or not gap_missed:
            return self._reason
        return _LATE if time.monotonic() >= self.end else "floating point could not close the gap"

    def require_in_time(self) -> None:
        """A search that the clock stopped has not shown that there is nothing to find."""
        if self._reason == _LATE or time.monotonic() >= self.end:
            raise timed_out()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C stops the search; a second abandons it."""
        if (
            not self._effort.interruptible
            or threading.current_thread() is not threading.main_thread()
        ):
            yield
            return

        def heard(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, heard)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
