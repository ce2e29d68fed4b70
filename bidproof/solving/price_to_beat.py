"""Why did I lose? The least even cut on a bid that meets a round's required profit."""

from decimal import Decimal
from fractions import Fraction

from bidproof.markets.production.order_lines import order_lines
from bidproof.solving.awards import Solving, solver_for
from bidproof.solving.witnesses import witnessed
from rules.auction.state import State
from rules.markets.offers import Prices
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError
from rules.values.models import Model
from rules.values.numbers import PLACES, Money, round_down, round_up
from solvers.production.problem import Problem

_STEP = Decimal("0.0001")


class LeastCut(Model):
    """The share off every price of one bid, and the whole price list that results.

    Both are null if the bid could not meet the required profit even for nothing.
    """

    bid: str
    cut: Money | None
    prices: Prices | None


def least_cut(state: State, supplier: str, bid: str, solving: Solving) -> LeastCut:
    """Uses public data alone. The prices have been through the same search as a typed update.

    The best profit is convex in the cut. So from a cut that is enough, the least cut that its
    plan needs is enough too, and repeating that comes down to the least of all.
    """
    assert state.required_value is not None
    market, standing = state.market, state.market.prices[supplier]
    tiers = frozenset((bid, number) for number in range(1, len(standing[bid]) + 1))
    solver, effort = solver_for(solving)
    cut, enough = Decimal(1), False
    while True:
        problem = Problem(market.repriced({supplier: _cut(standing, bid, cut)}), (supplier, tiers))
        if (plan := solver.best_plan(problem, effort).plan) is None:
            break
        lines = order_lines(market, plan)
        spend = sum((x.spend for x in lines if (x.supplier, x.bid) == (supplier, bid)), Fraction(0))
        short = state.required_value - profit(market, plan)
        if not spend or short > Fraction(cut) * spend:
            break
        needed, enough = max(round_up(short / spend, 4), _STEP), True
        if needed >= cut:
            break
        cut = needed
    step = _STEP
    while enough and cut <= 1:
        try:
            accepted = witnessed(state, supplier, _cut(standing, bid, cut), solving)
            return LeastCut(bid=bid, cut=cut, prices=accepted.prices)
        except RefusedError:
            cut, step = cut + step, 2 * step
    return LeastCut(bid=bid, cut=None, prices=None)


def _cut(prices: Prices, bid: str, share: Decimal) -> Prices:
    tiers = tuple({i: lowered(p, share) for i, p in tier.items()} for tier in prices[bid])
    return {**prices, bid: tiers}


def lowered(price: Decimal, share: Decimal) -> Decimal:
    """A price with a share off, rounded down."""
    exact = Fraction(price) * (1 - Fraction(share))
    return round_down(exact, places_for(exact))


def places_for(price: Fraction) -> int:
    """A price is quoted to the cent, or to four digits if that is finer."""
    return min(max(2, 3 - round_up(price, PLACES).adjusted()), PLACES)
