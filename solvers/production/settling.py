"""Bonmin's last word on a plan's orders per cycle, quantities and selling prices.

It costs another process, so it is asked only where something can still be gained.
"""

from contextlib import suppress
from dataclasses import replace

from rules.markets.production.demand import FixedDemand
from rules.markets.production.market import Market
from solvers.production.model.problem import Draft, ProductionProblem, draft_of
from solvers.production.model.submarkets import Narrowed
from solvers.production.postsolve import Priced, plan_from
from solvers.production.pyomo_solver import pyomo_workers
from solvers.workers import WorkerError

_MOST_LINES = 500
_ROUNDING = 1e-6
"""The share of a profit that writing a plan in seven digits may cost."""


def is_linear(market: Market, draft: Draft) -> bool:
    """Whether the LP prices a draft's tiers exactly, and so has already found their best plan."""
    terms = market.terms
    if not all(isinstance(product.demand, FixedDemand) for product in terms.products):
        return False
    rates_vary = terms.limits.min_order_rate < terms.limits.max_order_rate
    for name, order in draft.orders.items():
        items = [terms.item[item] for flows in order.flows.values() for item in flows]
        supplier = market.suppliers[name]
        trucks_pay = 0 < supplier.truck_rate < supplier.ltl_rate * terms.truck_capacity
        if any((x.holding_cost and rates_vary) or (x.weight and trucks_pay) for x in items):
            return False
    return True


def can_gain(problem: ProductionProblem, draft: Draft, ceiling: float) -> bool:
    """Whether to settle a draft, when no plan with its tiers is worth more than the ceiling."""
    lines = sum(len(flows) for order in draft.orders.values() for flows in order.flows.values())
    room = ceiling - draft.objective
    return 0 < lines <= _MOST_LINES and room > _ROUNDING * problem.scale(draft.objective)


def settled(
    problem: ProductionProblem, best: Priced, ceiling: float, seconds: float
) -> Priced | None:
    """Bonmin's plan for the same winners and tiers, if there is room and time for a better one."""
    draft = draft_of(problem.market, best[0], float(best[1]))
    if seconds < 0.1 or not can_gain(problem, draft, ceiling):
        return None
    narrowed = Narrowed(problem, {name: order.flows for name, order in draft.orders.items()})
    orders = {
        name: replace(order, flows={(bid, 1): flows for (bid, _), flows in order.flows.items()})
        for name, order in draft.orders.items()
    }
    arguments = narrowed.problem, replace(draft, orders=orders)
    with suppress(WorkerError):
        if answer := pyomo_workers.call("settle", *arguments, seconds=min(seconds, 120)):
            return plan_from(
                problem, narrowed.widened(answer), 5e-6 * problem.scale(answer.objective)
            )
    return None
