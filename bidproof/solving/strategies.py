"""The ways in which a supplier's update is worked out from its costs."""

from collections.abc import Callable

from bidproof.solving.awards import Solving, solver_for
from bidproof.solving.production.forecasting import Forecaster
from rules.auction.state import State
from rules.markets.costing import Costing
from rules.markets.production.costing import supplier_profit
from rules.values.errors import InputError
from rules.values.models import unknown
from solvers.interface import BestUpdate
from solvers.production.problem import Problem, Seller

Strategy = Callable[[State, Seller, Solving], BestUpdate | None]
"""Gives None if passing is best, and raises `timed_out()` if it had no time to tell."""


def paper(state: State, seller: Seller, solving: Solving) -> BestUpdate | None:
    """The problem (27)–(30), which assumes that the buyer adopts the witness.

    For simulations alone: the buyer solves again, and this witness gives the costs away.
    """
    solver, effort = solver_for(solving)
    return solver.best_update(Problem(state.market, seller=seller), effort)


def forecast(state: State, seller: Seller, solving: Solving) -> BestUpdate | None:
    """What real suppliers use: prices are judged by the buyer's own best award at them."""
    return Forecaster(state, seller, solving).best_update()


_STRATEGIES: dict[str, Strategy] = {"paper": paper, "forecast": forecast}


def strategy_named(name: str) -> Strategy:
    """The strategy that a user asked for."""
    if name not in _STRATEGIES:
        known = " or ".join(_STRATEGIES)
        raise InputError(f"{unknown('strategy', name, _STRATEGIES)}: choose {known}")
    return _STRATEGIES[name]


def seller_in(state: State, name: str, costing: Costing) -> Seller:
    """A supplier in the open round, with its share of the standing award to beat."""
    assert state.award is not None and state.required_value is not None
    share = supplier_profit(state.market, name, costing, state.award.plan)
    return Seller(name, costing, state.required_value, share)
