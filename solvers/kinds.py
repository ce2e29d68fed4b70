"""The solvers of each kind of market. Outside their own folders, only this file names them."""

from collections.abc import Iterator

from rules.markets.market import BaseAmendment, BaseMarket
from rules.markets.production.market import Market
from rules.markets.tender.market import TenderMarket
from solvers.interface import Effort, Solver
from solvers.production.interface import production_solver
from solvers.tender.interface import tender_solver

PRELOAD = "solvers.production.certified"
"""What a worker that will solve does well to import while it waits."""


def solver_named(name: str, market: BaseMarket) -> Solver:
    """The certified search or a solver that Pyomo knows, for the kind that a market is."""
    if isinstance(market, Market):
        return production_solver(name)
    if isinstance(market, TenderMarket):
        return tender_solver(name)
    raise TypeError(f"there is no solver for a {type(market).__name__}")


def least_amendments(
    market: BaseMarket, effort: Effort, ease: str | None = None
) -> Iterator[tuple[BaseAmendment, bytes]]:
    """Each next amendment and its certificate, until a plan exists. A kind may have none.

    `ease` is the name of a rule or the id of an item that should give way if it is in a conflict.
    Otherwise a rule gives way before a volume.
    """
    if isinstance(market, TenderMarket):
        from solvers.tender.conflicts import amendments_of

        yield from amendments_of(market, effort, ease)
