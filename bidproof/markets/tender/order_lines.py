"""A tender's award as figures: by line, by item, and as the parts of its evaluated cost."""

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from bidproof.markets.presentation import OrderLine
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.pricing import Evaluation
from rules.markets.tender.terms import TenderItem
from rules.values.numbers import EXACT


class ItemResult(NamedTuple):
    """What is bought of one item, from all suppliers."""

    item: TenderItem
    bought: Decimal
    spend: Fraction

    @property
    def saving(self) -> Fraction | None:
        """Against the baseline price. A surplus is paid for, but saves nothing."""
        if self.item.baseline_price is None or not self.bought:
            return None
        needed = Fraction(min(self.bought, self.item.volume))
        return needed * Fraction(self.item.baseline_price) - self.spend


def order_lines(market: TenderMarket, award: Evaluation) -> list[OrderLine]:
    """The award's lines in their order, at prices after rebates and in the buyer's currency."""
    lines = []
    with localcontext(EXACT):
        for x in award.lines:
            price = x.price * market.rate(x.supplier) * (1 - award.bills[x.supplier].rebate)
            unit = market.terms.item[x.item].unit
            volume, spend = Fraction(x.quantity), Fraction(x.quantity * price)
            lines.append(OrderLine(x.supplier, x.bid, x.tier, x.item, unit, price, volume, spend))
    return lines


def item_results(market: TenderMarket, award: Evaluation) -> list[ItemResult]:
    """Every item, in the terms' order."""
    spend = dict.fromkeys(market.terms.item, Fraction(0))
    for line in order_lines(market, award):
        spend[line.item] += line.spend
    return [ItemResult(item, award.volumes[item.id], spend[item.id]) for item in market.terms.items]


def cost_parts(award: Evaluation) -> list[tuple[str, Fraction]]:
    """The spend, and whatever else the evaluated cost holds."""
    bills = award.bills.values()
    others = {
        "weighting by factors": Fraction(award.weighted) - Fraction(award.spend),
        "extras": sum((Fraction(bill.extras) for bill in bills), Fraction(0)),
        "fixed costs": sum((Fraction(bill.fixed) for bill in bills), Fraction(0)),
        "unawarded volume at reserve prices": Fraction(award.reserve),
    }
    return [("spend", Fraction(award.spend)), *(part for part in others.items() if part[1])]
