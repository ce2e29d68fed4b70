"""Finding the witness for prices that a supplier has chosen itself."""

from dataclasses import replace

from bidproof.solving.awards import Solving, solver_for
from rules.auction.bidding import check_update
from rules.auction.state import State
from rules.auction.statements import Updated
from rules.markets.offers import Prices, repriced_tiers
from rules.values.errors import RefusedError, require
from rules.values.models import Model
from solvers.interface import Problem


class PriceList(Model):
    """Prices that are yet to be given a witness."""

    prices: Prices


def witnessed(state: State, supplier: str, prices: Prices, solving: Solving) -> Updated:
    """An update of the open round, or a refusal that says how far the prices fall short.

    The shortfall is that of the best plan that buys from a repriced tier.
    """
    assert state.award is not None and state.required_value is not None
    fallen = repriced_tiers(state.market.prices[supplier], prices)
    require(fallen, "no-price-fell", "an update must lower some price; otherwise, pass")
    problem = Problem(state.market.repriced({supplier: prices}), (supplier, frozenset(fallen)))
    solver, effort = solver_for(state.market, solving)
    found = solver.best_plan(problem, effort, [state.award.plan])
    if found.plan and found.value is not None:
        short = float(state.required_value - found.value)
        if 0 < short <= 2 * effort.gap * max(abs(float(problem.market.base(found.plan))), 1):
            # Too close for the solver's gap to decide.
            found = solver.best_plan(problem, replace(effort, gap=1e-8), [found.plan])
    witness = found.plan
    if witness is None:
        raise RefusedError("no-plan", "no plan was found that buys from a repriced tier")
    update = Updated(prices=prices, witness=witness)
    check_update(state.market, supplier, update, state.required_value)
    return update
