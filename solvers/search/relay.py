"""Threads that overlap their LP solves, and yet do everything else in one fixed order."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context


class Relay:
    """Only the runner whose turn it is runs Python, so runners share state with no locks.

    The turn goes round the runners, and passes only at `aside` or at a runner's end. How long
    anything takes therefore changes nothing, and neither does the number of cores.
    """

    def __init__(self) -> None:
        self._order = deque([0])
        self._over = False
        self._changed = threading.Condition()

    @property
    def runner(self) -> int:
        """The number of the caller's runner. It is 0 outside `repeat`."""
        return self._order[0]

    def repeat(self, step: Callable[[], bool], runners: int) -> None:
        """Repeat a step in every runner, until one returns False or fails; the rest end theirs.

        Runner 0 is the calling thread. The others get its decimal context.
        """
        self._order, self._over = deque(range(runners)), False
        with ThreadPoolExecutor(runners) as pool:
            try:
                others = [
                    pool.submit(copy_context().run, self._run, runner, step)
                    for runner in range(1, runners)
                ]
                self._run(0, step)
            finally:
                self._leave(0)  # Ctrl-C may come before this runner has begun
        self._order = deque([0])
        for other in others:
            other.result()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Let the others go on during work that touches nothing shared."""
        runner = self.runner
        with self._changed:
            self._order.rotate(-1)
            self._changed.notify_all()
        try:
            yield
        finally:
            self._await(runner)

    def _run(self, runner: int, step: Callable[[], bool]) -> None:
        try:
            self._await(runner)
            while not self._over and step():
                pass
        finally:
            self._leave(runner)

    def _leave(self, runner: int) -> None:
        with self._changed:
            self._over = True
            self._order = deque(other for other in self._order if other != runner)
            self._changed.notify_all()

    def _await(self, runner: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.runner == runner)
