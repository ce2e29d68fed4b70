"""The second core. What runs there depends only on what it was given, never on timing."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Event, Lock
from typing import Generic, TypeVar

from threadpoolctl import ThreadpoolController

from solvers.search.milp.relaxing.lp import Meter

Result = TypeVar("Result")
_GRACE = 0.2
"""Seconds for which an errand that was told to stop is waited for."""


class Errand(Generic[Result]):
    """A job in a thread and with a meter of its own. It must change nothing that is shared."""

    def __init__(self, job: Callable[[Meter], Result]) -> None:
        self._over = Event()
        self.meter = Meter(self._over.is_set)
        pool = ThreadPoolExecutor(1)
        self._running = pool.submit(job, self.meter)
        pool.shutdown(wait=False)

    def done_within(self, work: float, stop: Callable[[], bool]) -> bool:
        """Whether it needs no more than so much work. Waits until that is known, or a stop."""
        while self.meter.work <= work and not wait([self._running], 0.005).done:
            if stop():
                return False
        return self.meter.work <= work

    def result(self, stop: Callable[[], bool]) -> Result | None:
        """Wait for it, reporting progress and hearing Ctrl-C. None if it is slow to stop."""
        try:
            while not wait([self._running], 0.05).done and not stop():
                pass
        finally:
            self.cancel()
        return self._running.result() if wait([self._running], _GRACE).done else None

    def cancel(self) -> None:
        """It ends as soon as it next looks at its meter."""
        self._over.set()


def side_by_side(jobs: Sequence[Callable[[Meter], Result]], meter: Meter) -> list[Result]:
    """The results of one job or two, less the second's if it is slow to stop."""
    errands = [Errand(job) for job in jobs[1:]]
    try:
        results = [jobs[0](meter), *(errand.result(meter.stop) for errand in errands)]
    finally:
        for errand in errands:
            errand.cancel()
    return [result for result in results if result is not None]


_libraries = cache(ThreadpoolController)
_lock, _limit, _searches = Lock(), ExitStack(), list[None]()


@contextmanager
def serial_algebra() -> Iterator[None]:
    """Keep NumPy's linear algebra to one thread, for as long as any search runs.

    It would otherwise add in an order that depends on the number of cores.
    """
    with _lock:
        if not _searches:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _searches.append(None)
    try:
        yield
    finally:
        with _lock:
            _searches.pop()
            if not _searches:
                _limit.close()
