"""The solvers of each kind of market. Outside their own folders, only this file names them."""

from rules.markets.market import BaseMarket
from rules.markets.production.market import Market
from solvers.interface import Solver
from solvers.production.interface import production_solver

PRELOAD = "solvers.production.certified"
"""What a worker that will solve does well to import while it waits."""


def solver_named(name: str, market: BaseMarket) -> Solver:
    """The certified search or a solver that Pyomo knows, for the kind that a market is."""
    if isinstance(market, Market):
        return production_solver(name)
    raise TypeError(f"there is no solver for a {type(market).__name__}")
