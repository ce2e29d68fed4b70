"""Bonmin, or any other solver that Pyomo knows, on the whole problem.

Its answer is a plan and never a bound, and its failure to find one proves nothing.
"""

import time
from collections.abc import Sequence
from contextlib import suppress

from rules.markets.plans import BasePlan
from solvers.interface import BestUpdate, Effort, Problem, Solution, timed_out
from solvers.modelling.jobs import TOLD_SHARE, PyomoWorkers, seconds_for
from solvers.production.exact.ties import earliest
from solvers.production.model.problem import Draft, ProductionProblem
from solvers.production.postsolve import (
    best_of,
    better,
    idle_plan,
    plan_from,
    rounding_allowance,
    update_from,
)
from solvers.workers import WorkerError

pyomo_workers = PyomoWorkers[Draft]("solvers.production.pyomo_jobs")


class PyomoSolver:
    """Without a time limit it takes DEFAULT_SECONDS, since a local solver may never finish."""

    def __init__(self, name: str) -> None:
        self._name = name

    def best_plan(
        self, problem: Problem, effort: Effort, starts: Sequence[BasePlan] = ()
    ) -> Solution:
        """See `Solver`."""
        problem = ProductionProblem.of(problem)
        best, failure = best_of(problem, [*starts, idle_plan(problem.market)]), None
        end = time.monotonic() + seconds_for(effort)
        try:
            if draft := self._draft(problem, effort):
                tolerance = rounding_allowance(problem, effort, draft)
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
        plan, reached = earliest(problem, *best) if best else (None, None)
        return Solution(plan, reached, warning=warning)

    def best_update(self, problem: ProductionProblem, effort: Effort) -> BestUpdate | None:
        """See `ProductionSolver`."""
        end = time.monotonic() + TOLD_SHARE * seconds_for(effort)
        with suppress(WorkerError):
            draft = self._draft(problem, effort)
            if draft and (found := update_from(problem, draft, effort.rounding_gap, end)):
                return found
        if time.monotonic() >= end:
            raise timed_out()
        return None

    def _draft(self, problem: ProductionProblem, effort: Effort) -> Draft | None:
        seconds = seconds_for(effort)
        arguments = problem, self._name, effort.search_gap, time.time() + TOLD_SHARE * seconds
        return pyomo_workers.call("solve", *arguments, seconds=seconds + 0.5)
