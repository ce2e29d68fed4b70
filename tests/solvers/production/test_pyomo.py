import os
import time

import pyomo.environ as pyo
import pytest

from rules.values.errors import InputError
from solvers.interface import Effort, Problem
from solvers.modelling import bonmin as bridge
from solvers.production.pyomo_solver import PyomoSolver
from solvers.workers import WorkerError, Workers
from tests.cases import market_of, tender


def test_bonmin_is_a_pyomo_solver():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 9), initialize=1)
    model.n = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    model.row = pyo.Constraint(expr=model.x + model.n <= 4.5)
    model.gain = pyo.Objective(expr=pyo.log(model.x) - (model.n - 2.4) ** 2, sense=pyo.maximize)
    pyo.SolverFactory(bridge.NAME).solve(model)
    assert (model.n.value, model.x.value) == pytest.approx((2, 2.5), abs=1e-6)


def test_a_solver_that_finds_nothing_proves_nothing():
    market = market_of(tender({"a": [(10, 0)]}, capacity=99))
    solution = PyomoSolver("bonmin").best_plan(Problem(market), Effort())
    assert solution.plan is None and not solution.infeasible and "no plan" in solution.warning


def test_any_other_solver_that_pyomo_knows():
    problem = Problem(market_of(tender({"a": [(10, 0)], "b": [(9, 0)]})))
    assert PyomoSolver("highs").best_plan(problem, Effort()).value == 1100
    with pytest.raises(InputError, match="no solver named"):
        PyomoSolver("no-such-solver").best_plan(problem, Effort())


def test_a_workers_noise_crash_and_overrun_stay_there(capfd):
    workers = Workers("math")
    assert workers.call(os.write, 1, b"noise") == 5
    with pytest.raises(WorkerError, match="stopped unexpectedly"):
        workers.call(os._exit, 1)
    with pytest.raises(WorkerError, match="out of time"):
        workers.call(time.sleep, 600, seconds=0.2)
    assert workers.call(abs, -3) == 3
    workers.close()
    assert capfd.readouterr() == ("", "")
