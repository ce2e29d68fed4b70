"""What every solver does with its drafts: make them exact, and keep the best."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from rules.markets.plans import BasePlan
from rules.markets.production.demand import FixedDemand
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError
from rules.values.numbers import ONE
from solvers.interface import BestUpdate, Effort
from solvers.production.exact.price_reductions import priced
from solvers.production.exact.rounding import exact_plans
from solvers.production.model.problem import Draft, ProductionProblem
from solvers.production.repair import in_steps, other_drafts

Priced = tuple[Plan, Fraction]
_TRIES = 10
_FAR = 1e-3
_ROUNDING_PART = 0.35
SEARCH_PART = 0.6
"""Of a gap in money: what is left beside rounding's part and a margin for floating point."""


def best_of(problem: ProductionProblem, plans: Iterable[BasePlan]) -> Priced | None:
    """The most profitable of the plans that solve the problem; the earliest, on a tie."""
    found = []
    for plan in plans:
        with suppress(RefusedError):
            if isinstance(plan, Plan) and problem.allows(plan):
                found.append((plan, profit(problem.market, plan)))
    return better(*found)


def idle_plan(market: Market) -> Plan:
    """Buy nothing and make nothing, which is feasible unless demand or a winner is fixed."""
    prices = {
        product.id: product.demand.price if isinstance(product.demand, FixedDemand) else None
        for product in market.terms.products
    }
    return Plan(cycle_time=ONE, selling_prices=prices, orders=())


def better(*candidates: Priced | None) -> Priced | None:
    """The more profitable; the earlier, on a tie."""
    return max(filter(None, candidates), key=lambda found: found[1], default=None)


def rounding_allowance(problem: ProductionProblem, effort: Effort, draft: Draft) -> float:
    """The profit that may be spent on making a draft exact."""
    most = _ROUNDING_PART * float(effort.amount or math.inf)
    return min(effort.rounding_gap * problem.scale(draft.objective), most)


def plan_from(
    problem: ProductionProblem, draft: Draft, tolerance: float, deadline: float = math.inf
) -> Priced | None:
    """The plainest exact plan within the tolerance of a draft, or else the nearest to it.

    If none is near, other tiers are searched for, until a time on the monotonic clock. A draft
    with a cycle only refines a plan that is already in hand.
    """
    if problem.market.terms.has_steps:
        whole = in_steps(problem, draft, deadline)
        return _nearest(problem, whole, tolerance) if whole else None
    best = _nearest(problem, draft, tolerance)
    near = draft.objective - max(tolerance, _FAR * problem.scale(draft.objective))
    if draft.cycle is None and (best is None or best[1] < near):
        for other in other_drafts(problem, draft, deadline):
            best = better(best, _nearest(problem, other, tolerance))
            if best and best[1] >= draft.objective - tolerance:
                break
    return best


def _nearest(problem: ProductionProblem, draft: Draft, tolerance: float) -> Priced | None:
    best = None
    for found in islice(exact_plans(problem, draft, 0.8 * tolerance), _TRIES):
        if problem.allows(found[0]):
            best = better(best, found)
            if found[1] >= draft.objective - tolerance:
                break
    return best


def update_from(
    problem: ProductionProblem, draft: Draft, gap: float, deadline: float = math.inf
) -> BestUpdate | None:
    """An update that the rules accept, from a draft of the supplier's problem, if it pays."""
    seller = problem.seller
    assert seller is not None
    if problem.market.terms.has_steps:
        if (whole := in_steps(problem, draft, deadline)) is None:
            return None
        draft = whole
    margin = problem.target - float(seller.required)
    tolerance = max(gap * max(abs(draft.objective), 1), margin)
    # A supplier at its floor cannot pay for a short cycle, so the second try spends nothing.
    for spend in (tolerance, margin / 10):
        for plan, reached in islice(exact_plans(problem, draft, spend), _TRIES // 2):
            if found := priced(problem.market, seller, plan, reached, tolerance):
                return found if found.supplier_profit > seller.to_beat else None
    return None
