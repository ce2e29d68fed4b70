"""Running a Pyomo solver on the flow model. This runs in a worker process."""

import time
from dataclasses import replace

from solvers.modelling.backends import backend_named, run, set_bonmin_options
from solvers.production.flow_model import FlowModel
from solvers.production.model.problem import Cycle, Draft, ProductionProblem

_RESTARTS = {"num_resolve_at_root": 5, "num_resolve_at_node": 1}


def solve(problem: ProductionProblem, name: str, gap: float, deadline: float) -> Draft | None:
    """The named solver's answer by a time on the wall clock, if it finds one."""
    best = None
    # The model is not convex. Bonmin gets a quick pass, and then one that solves each node from
    # more than one starting point.
    for options in ({}, _RESTARTS) if name == "bonmin" else ({},):
        solver, flow = backend_named(name), FlowModel(problem)
        seconds = deadline - time.time()
        if not flow.possible or (options and seconds < 0.2):
            break
        seconds = max(seconds, 0.05)
        if name == "bonmin":
            set_bonmin_options(solver, time_limit=seconds, allowable_fraction_gap=gap, **options)
        if run(solver, flow.model, seconds):
            draft = flow.draft()
            best = draft if best is None or draft.objective > best.objective else best
            if problem.seller is None and not options:  # Bonmin's gap is a share of the profit
                gap *= problem.scale(best.objective) / max(abs(best.objective), 1)
    return best


def settle(problem: ProductionProblem, draft: Draft) -> Draft | None:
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
    solver = backend_named("bonmin")
    set_bonmin_options(solver, node_limit=12)
    if not run(solver, flow.model, None):
        return None
    whole = {name: round(count.value) for name, count in counts.items()}
    return replace(flow.draft(), cycle=Cycle(cycle_time.value, whole))
