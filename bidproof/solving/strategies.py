"""The ways in which a supplier's update is worked out from its costs."""

from collections.abc import Callable

from bidproof.solving.awards import Solving
from bidproof.solving.production.forecasting import Forecaster
from bidproof.solving.production.ideal_updates import ideal_update, seller_in
from bidproof.solving.undercutting import Move, undercut
from rules.auction.state import State
from rules.markets.costing import Costing
from rules.markets.production.market import Market
from rules.values.errors import InputError
from rules.values.models import unknown
from solvers.interface import BestUpdate
from solvers.production.model.problem import Seller

Strategy = Callable[[State, Seller, Solving], BestUpdate | None]
"""For the paper's auction. Gives None if passing is best, and raises `timed_out()` if it had no
time to tell."""


def forecast(state: State, seller: Seller, solving: Solving) -> BestUpdate | None:
    """What real suppliers use: prices are judged by the buyer's own best award at them."""
    return Forecaster(state, seller, solving).best_update()


_STRATEGIES: dict[str, Strategy] = {"paper": ideal_update, "forecast": forecast}


def strategy_named(name: str) -> Strategy:
    """The strategy that a user asked for."""
    if name not in _STRATEGIES:
        known = " or ".join(_STRATEGIES)
        raise InputError(f"{unknown('strategy', name, _STRATEGIES)}: choose {known}")
    return _STRATEGIES[name]


def best_update(
    state: State, name: str, costing: Costing, solving: Solving, strategy: Strategy = forecast
) -> Move | None:
    """A supplier's update in the open round. Outside the paper's auction, it undercuts."""
    if name in state.updates:  # the round was reopened, and nothing new has been learned
        return None
    if state.terms.mechanism.pooled or not isinstance(state.market, Market):
        return undercut(state, name, costing, solving)
    best = strategy(state, seller_in(state, name, costing), solving)
    return Move(best.update, best.supplier_profit) if best else None
