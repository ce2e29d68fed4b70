"""Finding a solver that Pyomo knows, and running a model on it. This runs in a worker process."""

import logging
import shutil
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from rules.values.errors import InputError
from solvers.modelling import bonmin as bridge

logging.getLogger("pyomo").setLevel(logging.CRITICAL)

_BONMIN = {
    "variable_selection": "most-fractional",
    "honor_original_bounds": "yes",
    "nlp_failure_behavior": "fathom",
}


def backend_named(name: str) -> Any:
    """The solver that a user asked for. An installed Bonmin comes before casadi's copy."""
    if name == "bonmin" and not shutil.which("bonmin"):
        name = bridge.NAME
    if name not in pyo.SolverFactory and not shutil.which(name):
        raise InputError(f"Pyomo knows no solver named {name!r}")
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise InputError(f"the solver {name!r} is not installed")
    return solver


def set_bonmin_options(bonmin: Any, **options: Any) -> None:
    """Set these options and the usual ones, as this copy of Bonmin spells them."""
    prefix = "" if isinstance(bonmin, bridge.CasadiBonmin) else "bonmin."
    for option, value in (options | _BONMIN).items():
        bonmin.options[option if option == "honor_original_bounds" else prefix + option] = value


def run(solver: Any, model: Any, seconds: float | None) -> bool:
    """Solve, and say whether the model then holds an answer."""
    results = solver.solve(model, load_solutions=False, timelimit=seconds)
    if isinstance(solver, bridge.CasadiBonmin):
        return bool(results.solver.termination_condition == TerminationCondition.feasible)
    if len(results.solution):
        model.solutions.load_from(results)
    return bool(len(results.solution))
