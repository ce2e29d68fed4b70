"""Work that outlasts a request. A page asks again until it is done, even after a reload."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

T = TypeVar("T")
PATIENCE_SECONDS = 15
"""Well within the time for which a proxy waits for an answer."""
_RESULTS_KEPT = 8


class Jobs:
    """Each runs once for its name. A failure is told once, and then the job may run again."""

    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def result(self, name: Hashable, work: Callable[[], T]) -> T | None:
        """Start the work unless it has been started. None if it is not done in a little while."""
        with self._lock:
            if name not in self._jobs:
                self._jobs[name] = Future()
                threading.Thread(target=_run, args=(work, self._jobs[name]), daemon=True).start()
            self._jobs.move_to_end(name)
            job: Future[T] = self._jobs[name]
            for old in [key for key, one in self._jobs.items() if one.done()][:-_RESULTS_KEPT]:
                del self._jobs[old]
        if not wait([job], PATIENCE_SECONDS).done:
            return None
        if job.exception():
            with self._lock:
                self._jobs.pop(name, None)
        return job.result()

    def started(self, name: Hashable) -> Future[Any] | None:
        """A job that is running, or whose result is still kept."""
        return self._jobs.get(name)


def _run(work: Callable[[], T], job: Future[T]) -> None:
    try:
        job.set_result(work())
    except Exception as error:
        job.set_exception(error)
