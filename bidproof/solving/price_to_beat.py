"""Why did I lose? The least even reduction of a bid that meets a round's required value."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from bidproof.solving.awards import Solving, solver_for
from bidproof.solving.witnesses import witnessed
from rules.auction.state import State
from rules.markets.offers import Prices
from rules.values.errors import RefusedError
from rules.values.models import Model
from rules.values.numbers import PLACES, Money, round_down, round_up
from solvers.interface import Problem

_STEP = Decimal("0.0001")


class LeastCut(Model):
    """The share off every price of one bid, and the whole price list that results.

    Both are null if the bid could not meet the round's goal even for nothing.
    """

    bid: str
    cut: Money | None
    prices: Prices | None


def least_cut(state: State, supplier: str, bid: str, solving: Solving) -> LeastCut:
    """For one bid, from its standing prices."""
    found = least_even_cut(state, supplier, [bid], state.market.prices[supplier], solving)
    cut, prices = found or (None, None)
    return LeastCut(bid=bid, cut=cut, prices=prices)


def least_even_cut(
    state: State, supplier: str, bids: Collection[str], start: Prices, solving: Solving
) -> tuple[Decimal, Prices] | None:
    """The least share off some bids' prices in `start` that is enough, and the prices it gives.

    Uses public data alone. The prices have been through the same search as a typed update.

    The best value is convex in the reduction. So from one that is enough, the least that its
    plan needs is enough too, and repeating that comes down to the least of all.
    """
    assert state.required_value is not None
    market = state.market.repriced({supplier: start})
    tiers = frozenset((bid, number) for bid in bids for number in range(1, len(start[bid]) + 1))
    solver, effort = solver_for(market, solving)
    # What a plan would gain if the bids were free is its spend there, as the buyer weighs it.
    free = market.repriced({supplier: _reduced(start, bids, Decimal(1))})
    share, enough = Decimal(1), False
    while True:
        problem = Problem(
            market.repriced({supplier: _reduced(start, bids, share)}), (supplier, tiers)
        )
        if (plan := solver.best_plan(problem, effort).plan) is None:
            break
        reached = market.value(plan)
        spend, short = free.value(plan) - reached, state.required_value - reached
        if not spend or short > Fraction(share) * spend:
            break
        needed, enough = max(round_up(short / spend, 4), _STEP), True
        if needed >= share:
            break
        share = needed
    step = _STEP
    while enough and share <= 1:
        try:
            return share, witnessed(state, supplier, _reduced(start, bids, share), solving).prices
        except RefusedError:
            share, step = share + step, 2 * step
    return None


def _reduced(prices: Prices, bids: Collection[str], share: Decimal) -> Prices:
    return prices | {
        bid: tuple({i: lowered(p, share) for i, p in tier.items()} for tier in prices[bid])
        for bid in bids
    }


def lowered(price: Decimal, share: Decimal) -> Decimal:
    """A price with a share off, rounded down."""
    exact = Fraction(price) * (1 - Fraction(share))
    return round_down(exact, places_for(exact))


def places_for(price: Fraction) -> int:
    """A price is quoted to the cent, or to four digits if that is finer."""
    return min(max(2, 3 - round_up(price, PLACES).adjusted()), PLACES)
