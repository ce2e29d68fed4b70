"""Work done in another process, so that its noise, a crash or an overrun stays there.

`multiprocessing` is not used: it would import the user's main script again, and cannot end one
overrunning task. Calls and results travel as pickles over private pipes.
"""

import atexit
import copyreg
import io
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from rules.markets.offers import BaseOffer
from rules.values.collector import no_collection
from rules.values.errors import BidproofError

T = TypeVar("T")


class WorkerError(BidproofError):
    """A worker crashed or ran out of time. That says nothing about the problem it was given."""


class Worker:
    """One process that runs one call at a time."""

    def __init__(self, preload: str, niceness: int) -> None:
        start = (
            "import sys; sys.path.append(sys.argv[1]); from solvers.workers import _serve; "
            "_serve(sys.argv[2], int(sys.argv[3]))"
        )
        home = str(Path(__file__).parent.parent)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", start, home, preload, str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl-C is for the parent to handle.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )

    @property
    def alive(self) -> bool:
        """Whether it can take another call."""
        return self._process.poll() is None

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        """Run a module-level function there. The worker is ended if the wait is cut short."""
        answer: Future[tuple[bool, Any]] = Future()
        request = pickle.dumps(_pickled((function, arguments)))  # see `_listen`
        threading.Thread(target=self._exchange, args=(request, answer), daemon=True).start()
        try:
            succeeded, value = answer.result(seconds)
        except BaseException as error:
            self.end()
            if isinstance(error, TimeoutError):
                raise WorkerError("the work ran out of time") from None
            raise
        if not succeeded:
            raise value
        result: T = value
        return result

    def end(self) -> None:
        """Stop the process at once."""
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _exchange(self, request: bytes, answer: Future[tuple[bool, Any]]) -> None:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            answer.set_result(pickle.load(self._process.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            answer.set_exception(WorkerError("the worker process stopped unexpectedly"))


class Workers:
    """Workers that are started on demand, kept for reuse, and ended when this process ends."""

    def __init__(self, preload: str, niceness: int = 0) -> None:
        self._settings = preload, niceness
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._lock = threading.Lock()
        atexit.register(self.close)

    def warm(self) -> None:
        """Have a worker do its imports now, while the caller is busy with something else."""
        with self._borrowed():
            pass

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        """Run a module-level function in a worker that is free."""
        with self._borrowed() as worker:
            return worker.call(function, *arguments, seconds=seconds)

    def close(self) -> None:
        """End every worker."""
        with self._lock:
            workers, self._idle = [*self._idle, *self._busy], []
        for worker in workers:
            worker.end()

    @contextmanager
    def _borrowed(self) -> Iterator[Worker]:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            worker = self._idle.pop() if self._idle else Worker(*self._settings)
            self._busy.add(worker)
        try:
            yield worker
        finally:
            with self._lock:
                self._busy.remove(worker)
                self._idle.append(worker)


@no_collection()
def _pickled(call: object) -> bytes:
    pickler = pickle.Pickler(data := io.BytesIO())
    offers = dict.fromkeys(BaseOffer.__subclasses__(), _pickled_once)
    pickler.dispatch_table = {**copyreg.dispatch_table, **offers}
    pickler.dump(call)
    return data.getvalue()


def _pickled_once(offer: BaseOffer) -> tuple[Callable[[bytes], Any], tuple[bytes]]:
    """Opening bids are most of a large market, and every call for that auction sends them."""
    if "_pickled" not in vars(offer):
        vars(offer)["_pickled"] = pickle.dumps(offer.but())
    return pickle.loads, (vars(offer)["_pickled"],)


def _serve(preload: str, niceness: int) -> None:
    """The worker's side. Whatever a library prints goes nowhere."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if hasattr(os, "nice"):
        os.nice(niceness)
    import_module(preload)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        answer: tuple[bool, Any]
        try:
            request = requests.get()
            with no_collection():
                function, arguments = pickle.loads(request)
            answer = True, function(*arguments)
        except BidproofError as error:
            answer = False, error
        except Exception as error:
            answer = False, WorkerError(f"{type(error).__name__}: {error}")
        pickle.dump(answer, answers)
        answers.flush()


def _listen(requests: SimpleQueue[bytes]) -> None:
    """Pass on requests, and end the process with the pipe, which closes however the parent ends.

    The parent's process id would not do: on Windows it stays the same after the parent is gone.
    """
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)
