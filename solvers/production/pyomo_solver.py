"""Bonmin, or any other solver that Pyomo knows, on the whole problem.

Its answer is a plan and never a bound, and its failure to find one proves nothing.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from rules.markets.production.plans import Plan
from solvers.interface import BestUpdate, Effort, Solution, timed_out
from solvers.production.postsolve import best_of, better, idle_plan, plan_from, update_from
from solvers.production.problem import Draft, Problem
from solvers.workers import WorkerError, Workers

DEFAULT_SECONDS = 60.0
_TOLD = 0.85
"""Solvers look at the clock only now and then, so they are told of this share of the time."""
_JOBS = "solvers.production.pyomo_jobs"
pyomo_workers = Workers(_JOBS)


def in_pyomo(job: str, *arguments: Any) -> Draft | None:
    """Run a function of `pyomo_jobs` by name, so that only the worker has to import Pyomo."""
    draft: Draft | None = getattr(import_module(_JOBS), job)(*arguments)
    return draft


class PyomoSolver:
    """Without a time limit it takes DEFAULT_SECONDS, since a local solver may never finish."""

    def __init__(self, name: str) -> None:
        self._name = name

    def best_plan(self, problem: Problem, effort: Effort, starts: Sequence[Plan] = ()) -> Solution:
        """See `Solver`."""
        best, failure = best_of(problem, [*starts, idle_plan(problem.market)]), None
        end = time.monotonic() + (effort.time_limit or DEFAULT_SECONDS)
        try:
            if draft := self._draft(problem, effort):
                tolerance = effort.cycle_gap * max(abs(draft.objective), 1)
                best = better(plan_from(problem, draft, tolerance, end), best)
            else:
                failure = "it found no plan"
        except WorkerError as error:
            failure = str(error)
        except KeyboardInterrupt:
            if not effort.interruptible:
                raise
            failure = "it was interrupted"
        warning = failure and f"the solver {self._name!r} gave no answer: {failure}"
        plan, reached = best or (None, None)
        return Solution(plan, reached, warning=warning)

    def best_update(self, problem: Problem, effort: Effort) -> BestUpdate | None:
        """See `Solver`."""
        end = time.monotonic() + _TOLD * _seconds(effort)
        with suppress(WorkerError):
            draft = self._draft(problem, effort)
            if draft and (found := update_from(problem, draft, effort.cycle_gap)):
                return found
        if time.monotonic() >= end:
            raise timed_out()
        return None

    def _draft(self, problem: Problem, effort: Effort) -> Draft | None:
        seconds = _seconds(effort)
        arguments = problem, self._name, effort.search_gap, time.time() + _TOLD * seconds
        return pyomo_workers.call(in_pyomo, "solve", *arguments, seconds=seconds + 0.5)


def _seconds(effort: Effort) -> float:
    return DEFAULT_SECONDS if effort.time_limit is None else effort.time_limit
