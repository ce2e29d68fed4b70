"""Any mixed-integer linear program as a Pyomo model. This runs in a worker process."""

import time
from typing import Any

import numpy as np
import pyomo.environ as pyo

from solvers.modelling.backends import backend_named, run, set_bonmin_options
from solvers.search.guide import Floats
from solvers.search.milp.arrays import Milp


def model_of(milp: Milp) -> Any:
    """`x[n]` is column n. Rows with no terms are left out, since Pyomo takes none."""
    model, rows = pyo.ConcreteModel(), milp.rows
    model.x = pyo.Var(
        range(len(milp.gains)),
        domain=lambda _, n: pyo.Integers if milp.whole[n] else pyo.Reals,
        bounds=lambda _, n: (float(milp.lower[n]), float(milp.upper[n])),
        initialize=0,
    )
    costs = enumerate((-milp.gains).tolist())
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * model.x[n] for n, cost in costs))
    model.rows = pyo.ConstraintList()
    terms = list(zip(rows.columns.tolist(), rows.values.tolist(), strict=True))
    for start, length, limit in zip(rows.starts, rows.lengths, rows.limits.tolist(), strict=True):
        if own := [value * model.x[n] for n, value in terms[start : start + length] if value]:
            model.rows.add(pyo.quicksum(own) <= limit)
    return model


def solve(milp: Milp, name: str, gap: float, deadline: float) -> Floats | None:
    """The named solver's point by a time on the wall clock, if it finds one."""
    solver = backend_named(name)
    if len(milp.impossible()):
        return None
    if not len(milp.gains):
        return np.zeros(0)
    model = model_of(milp)
    seconds = max(deadline - time.time(), 0.05)
    if name == "bonmin":
        set_bonmin_options(solver, time_limit=seconds, allowable_fraction_gap=gap)
    if not run(solver, model, seconds):
        return None
    return np.array([variable.value or 0 for variable in model.x.values()], dtype=float)
