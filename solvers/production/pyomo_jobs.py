"""Running a Pyomo solver on the flow model. This runs in a worker process."""

import logging
import shutil
import time
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from rules.values.errors import InputError
from solvers.modelling import bonmin as bridge
from solvers.production.flow_model import FlowModel
from solvers.production.problem import Cycle, Draft, Problem

logging.getLogger("pyomo").setLevel(logging.CRITICAL)


def solve(problem: Problem, name: str, gap: float, deadline: float) -> Draft | None:
    """The named solver's answer by a time on the wall clock, if it finds one."""
    best = None
    # The model is not convex. Bonmin gets a quick pass, and then one that solves each node from
    # more than one starting point.
    for options in ({}, _RESTARTS) if name == "bonmin" else ({},):
        solver, flow = _named(name), FlowModel(problem)
        seconds = deadline - time.time()
        if not flow.possible or (options and seconds < 0.2):
            break
        seconds = max(seconds, 0.05)
        if name == "bonmin":
            _set(solver, time_limit=seconds, allowable_fraction_gap=gap, **options, **_BONMIN)
        if _run(solver, flow.model, seconds):
            draft = flow.draft()
            best = draft if best is None or draft.objective > best.objective else best
    return best


def settle(problem: Problem, draft: Draft) -> Draft | None:
    """Bonmin's whole orders per cycle, quantities and selling prices, for a draft's tiers.

    The market holds only those tiers. The cycle may not grow, and the nodes are limited in
    number and not in time, so that equal inputs give equal answers.
    """
    assert draft.cycle is not None
    flow, terms = FlowModel(problem), problem.market.terms
    cycle_time, counts = flow.variable(0, draft.cycle.time, draft.cycle.time), {}
    for name, order in draft.orders.items():
        count, weight = draft.cycle.orders[name], 0.0
        counts[name] = flow.variable(max(count - 1, 1), count + 1, count, whole=True)
        flow.require(flow.rate[name] * cycle_time == counts[name])
        flow.rate[name].set_value(order.rate, skip_validation=True)
        flow.wins[name].fix(1)
        for tier, flows in order.flows.items():
            flow.chosen[name][tier].fix(1)
            for item, units in flows.items():
                flow.flow[name][tier][item].set_value(units, skip_validation=True)
                weight += units * float(terms.item[item].weight)
        if name in flow.trucks:
            loads = weight / order.rate / float(terms.truck_capacity)
            flow.trucks[name].set_value(round(loads), skip_validation=True)
    solver = _named("bonmin")
    _set(solver, node_limit=12, **_BONMIN)
    if not _run(solver, flow.model, None):
        return None
    whole = {name: round(count.value) for name, count in counts.items()}
    return replace(flow.draft(), cycle=Cycle(cycle_time.value, whole))


_BONMIN = {
    "variable_selection": "most-fractional",
    "honor_original_bounds": "yes",
    "nlp_failure_behavior": "fathom",
}
_RESTARTS = {"num_resolve_at_root": 5, "num_resolve_at_node": 1}


def _named(name: str) -> Any:
    if name == "bonmin" and not shutil.which("bonmin"):
        name = bridge.NAME
    if name not in pyo.SolverFactory and not shutil.which(name):
        raise InputError(f"Pyomo knows no solver named {name!r}")
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise InputError(f"the solver {name!r} is not installed")
    return solver


def _set(bonmin: Any, **options: Any) -> None:
    prefix = "" if isinstance(bonmin, bridge.CasadiBonmin) else "bonmin."
    for option, value in options.items():
        bonmin.options[option if option == "honor_original_bounds" else prefix + option] = value


def _run(solver: Any, model: Any, seconds: float | None) -> bool:
    """Whether the model now holds an answer."""
    results = solver.solve(model, load_solutions=False, timelimit=seconds)
    if isinstance(solver, bridge.CasadiBonmin):
        return bool(results.solver.termination_condition == TerminationCondition.feasible)
    if len(results.solution):
        model.solutions.load_from(results)
    return bool(len(results.solution))
