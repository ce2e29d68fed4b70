"""Pyomo's work is done in a worker process, which alone has to import Pyomo."""

from importlib import import_module
from typing import Any, Generic, TypeVar

from solvers.interface import Effort
from solvers.workers import Workers

Answer = TypeVar("Answer")

DEFAULT_SECONDS = 60.0
TOLD_SHARE = 0.85
"""Solvers look at the clock only now and then, so they are told of this share of the time."""


def seconds_for(effort: Effort) -> float:
    """There is always a limit, since a local solver may never finish."""
    return DEFAULT_SECONDS if effort.time_limit is None else effort.time_limit


class PyomoWorkers(Generic[Answer]):
    """Workers for the functions of one module, each of which gives an answer or None."""

    def __init__(self, module: str) -> None:
        self._module, self._workers = module, Workers(module)

    def warm(self) -> None:
        """See `Workers`."""
        self._workers.warm()

    def call(self, job: str, *arguments: Any, seconds: float) -> Answer | None:
        """Run a function by name. Raises `WorkerError` if it crashes or overruns."""
        answer: Answer | None = self._workers.call(
            _by_name, self._module, job, *arguments, seconds=seconds
        )
        return answer


def _by_name(module: str, job: str, *arguments: Any) -> Any:
    return getattr(import_module(module), job)(*arguments)
