"""A supplier's new prices for a given witness: the least reduction that meets the round's need."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from rules.auction.bidding import check_update
from rules.auction.statements import Updated
from rules.markets.costing import floor_price
from rules.markets.offers import Prices
from rules.markets.production.costing import supplier_profit
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.values.numbers import PLACES, round_down
from solvers.interface import BestUpdate
from solvers.production.model.problem import Seller


@dataclass(frozen=True)
class _Line:
    place: tuple[str, int, str]
    flow: Fraction
    price: Fraction
    floor: Fraction


def priced(
    market: Market, seller: Seller, witness: Plan, reached: Fraction, tolerance: float
) -> BestUpdate | None:
    """Spread the reduction over the witness's lines, in proportion to their room above the floor.

    `reached` is the witness's profit at the standing prices. New prices have the fewest places
    that give away no more than the tolerance. None if the floor leaves too little room.
    """
    lines = _lines(market, seller, witness)
    reducible = [line for line in lines if line.price > line.floor]
    spread = sum((line.flow * (line.price - line.floor) for line in reducible), Fraction(0))
    room = spread
    if seller.costing.floor != "line":
        room = sum((line.flow * (line.price - line.floor) for line in lines), Fraction(0))
    room -= Fraction(seller.costing.least_profit)
    # Some price must fall, even if the witness is good enough as it is.
    needed = max(seller.required - reached, Fraction(1, 10**30))
    if needed > room:
        return None
    for places in range(2, PLACES + 1):
        new = {
            line.place: max(
                round_down(line.price - (line.price - line.floor) * needed / spread, places),
                floor_price(seller.costing, *line.place),
            )
            for line in reducible
        }
        given = sum(line.flow * (line.price - Fraction(new[line.place])) for line in reducible)
        if given <= room and (given - needed <= tolerance or places == PLACES):
            update = Updated(prices=_changed(market.prices[seller.name], new), witness=witness)
            check_update(market, seller.name, update, seller.required)
            after = market.repriced({seller.name: update.prices})
            return BestUpdate(update, supplier_profit(after, seller.name, seller.costing, witness))
    return None


def _lines(market: Market, seller: Seller, witness: Plan) -> list[_Line]:
    order = witness.winners.get(seller.name)
    if order is None:
        return []
    rate = order.orders_per_cycle / Fraction(witness.cycle_time)
    return [
        _Line(
            (purchase.bid, purchase.tier, item),
            rate * Fraction(quantity),
            Fraction(market.prices[seller.name][purchase.bid][purchase.tier - 1][item]),
            Fraction(floor_price(seller.costing, purchase.bid, purchase.tier, item)),
        )
        for purchase in order.bids
        for item, quantity in purchase.quantities.items()
        if quantity
    ]


def _changed(prices: Prices, new: dict[tuple[str, int, str], Decimal]) -> Prices:
    return {
        bid: tuple(
            {item: new.get((bid, number, item), price) for item, price in tier.items()}
            for number, tier in enumerate(tiers, 1)
        )
        for bid, tiers in prices.items()
    }
