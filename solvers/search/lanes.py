"""Threads that overlap their LP solves, and yet do everything else in one fixed order."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context


class Relay:
    """Only the lane whose turn it is runs Python, so lanes share state with no locks.

    The turn goes round the lanes, and passes only at `aside` or at a lane's end. How long
    anything takes therefore changes nothing, and neither does the number of cores.
    """

    def __init__(self) -> None:
        self._order = deque([0])
        self._over = False
        self._changed = threading.Condition()

    @property
    def lane(self) -> int:
        """The number of the caller's lane. It is 0 outside `repeat`."""
        return self._order[0]

    def repeat(self, step: Callable[[], bool], lanes: int) -> None:
        """Repeat a step in every lane, until one returns False or fails; the others finish theirs.

        Lane 0 is the calling thread. The others get its decimal context.
        """
        self._order, self._over = deque(range(lanes)), False
        with ThreadPoolExecutor(lanes) as pool:
            try:
                others = [
                    pool.submit(copy_context().run, self._run, lane, step)
                    for lane in range(1, lanes)
                ]
                self._run(0, step)
            finally:
                self._leave(0)  # Ctrl-C may come before this lane has begun
        self._order = deque([0])
        for other in others:
            other.result()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Let the others go on during work that touches nothing shared."""
        lane = self.lane
        with self._changed:
            self._order.rotate(-1)
            self._changed.notify_all()
        try:
            yield
        finally:
            self._await(lane)

    def _run(self, lane: int, step: Callable[[], bool]) -> None:
        try:
            self._await(lane)
            while not self._over and step():
                pass
        finally:
            self._leave(lane)

    def _leave(self, lane: int) -> None:
        with self._changed:
            self._over = True
            self._order = deque(other for other in self._order if other != lane)
            self._changed.notify_all()

    def _await(self, lane: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.lane == lane)
