"""Bonmin, or any other solver that Pyomo knows, on the tender's own program.

Its answer is a plan and never a bound, and its failure to find one proves nothing.
"""

import time
from collections.abc import Sequence

from rules.markets.plans import BasePlan
from solvers.interface import Effort, Problem, Solution
from solvers.modelling.jobs import TOLD_SHARE, PyomoWorkers, seconds_for
from solvers.search.guide import Floats
from solvers.search.milp.finding.finders import polished
from solvers.tender.formulation import Formulation, best_of, best_start
from solvers.workers import WorkerError

_workers = PyomoWorkers[Floats]("solvers.modelling.milp")


class PyomoSolver:
    """Without a time limit it takes at most DEFAULT_SECONDS."""

    def __init__(self, name: str) -> None:
        self._name = name

    def best_plan(
        self, problem: Problem, effort: Effort, starts: Sequence[BasePlan] = ()
    ) -> Solution:
        """See `Solver`."""
        seconds = seconds_for(effort)
        told, end = time.time() + TOLD_SHARE * seconds, time.monotonic() + seconds
        best, formulation = best_start(problem, starts), Formulation(problem, effort)
        milp, found, failure = formulation.milp, None, "it found no plan"
        try:
            arguments = milp, self._name, effort.search_gap, told
            left = max(end - time.monotonic(), 0) + 0.5
            if (point := _workers.call("solve", *arguments, seconds=left)) is not None:
                found = formulation.plan_at(polished(milp, point))
        except WorkerError as error:
            failure = str(error)
        except KeyboardInterrupt:
            if not effort.interruptible:
                raise
            failure = "it was interrupted"
        warning = None if found else f"the solver {self._name!r} gave no answer: {failure}"
        best = best_of([best, found])
        return Solution(best.plan if best else None, best.value if best else None, warning=warning)
