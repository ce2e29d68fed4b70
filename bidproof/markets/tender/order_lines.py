"""A tender's award as figures: by line, by item, and as the parts of its evaluated cost.

Orders are placed in cents. So each line is rounded once, here, and every table adds those up.
"""

from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from bidproof.markets.presentation import OrderLine
from bidproof.values.figures import nearest
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.pricing import Bought, Evaluation
from rules.markets.tender.terms import TenderItem
from rules.values.numbers import EXACT, ZERO


class Billed(NamedTuple):
    """A line of a purchase order."""

    line: Bought
    amount: Decimal
    """In the supplier's currency, before its rebate."""
    spend: Decimal
    """Its part of what is paid, in the buyer's currency."""
    needed: Fraction
    """Its quantity, less its part of any surplus: that is paid for, but saves nothing."""

    def worth(self, price: Decimal | Fraction) -> Decimal:
        """What the needed quantity would cost at another price."""
        return nearest(self.needed * Fraction(price), 2)


class PurchaseOrder(NamedTuple):
    """All that one winner is paid. Only `spend` is in the buyer's currency."""

    supplier: str
    currency: str
    lines: list[Billed]
    amount: Decimal
    rebate: Decimal
    """The share that comes off."""
    less: Decimal
    to_pay: Decimal
    spend: Decimal


class ItemResult(NamedTuple):
    """What is bought of one item, from all suppliers."""

    item: TenderItem
    bought: Decimal
    lines: list[Billed]

    @property
    def spend(self) -> Decimal:
        """In the buyer's currency."""
        return added_up(one.spend for one in self.lines)

    @property
    def saving(self) -> Decimal | None:
        """Against the baseline price."""
        if (price := self.item.baseline_price) is None or not self.lines:
            return None
        return EXACT.subtract(added_up(one.worth(price) for one in self.lines), self.spend)


def added_up(amounts: Iterable[Decimal | None]) -> Decimal:
    """The exact sum of those that are known."""
    with localcontext(EXACT):
        return sum(filter(None, amounts), ZERO)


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


def purchase_orders(market: TenderMarket, award: Evaluation) -> list[PurchaseOrder]:
    """One for each winner."""
    own: dict[str, list[Bought]] = {name: [] for name in award.bills}
    for line in award.lines:
        own[line.supplier].append(line)
    with localcontext(EXACT):
        return [_purchase_order(market, award, name, lines) for name, lines in own.items()]


def _purchase_order(
    market: TenderMarket, award: Evaluation, name: str, lines: list[Bought]
) -> PurchaseOrder:
    """A line's spend is what it adds to the order so far, so that no cent is lost in rounding."""
    rebate, rate = award.bills[name].rebate, market.rate(name)
    billed, total, less, spend = [], ZERO, ZERO, ZERO
    for line in lines:
        amount, before = nearest(line.quantity * line.price, 2), spend
        total += amount
        less = nearest(total * rebate, 2)
        spend = nearest((total - less) * rate, 2)
        bought, volume = award.volumes[line.item], market.terms.item[line.item].volume
        needed = Fraction(line.quantity)
        if bought > volume:
            needed *= Fraction(volume) / Fraction(bought)
        billed.append(Billed(line, amount, spend - before, needed))
    currency = market.offers[name].currency or market.terms.currency
    return PurchaseOrder(name, currency, billed, total, rebate, less, total - less, spend)


def item_results(market: TenderMarket, award: Evaluation) -> list[ItemResult]:
    """Every item, in the terms' order."""
    results = {item.id: ItemResult(item, award.volumes[item.id], []) for item in market.terms.items}
    for order in purchase_orders(market, award):
        for one in order.lines:
            results[one.line.item].lines.append(one)
    return list(results.values())


def cost_parts(market: TenderMarket, award: Evaluation) -> list[tuple[str, Decimal]]:
    """The spend, and whatever else the evaluated cost holds. They add up to it, to the cent."""
    bills, spend = award.bills.values(), added_up(x.spend for x in purchase_orders(market, award))
    exact = {
        "weighting by factors": EXACT.subtract(award.weighted, award.spend),
        "extras": added_up(bill.extras for bill in bills),
        "fixed costs": added_up(bill.fixed for bill in bills),
        "unawarded volume at reserve prices": award.reserve,
    }
    others = {name: nearest(amount, 2) for name, amount in exact.items()}
    shown = added_up([spend, *others.values()])
    others["rounding to cents"] = EXACT.subtract(nearest(award.cost, 2), shown)
    return [("spend", spend), *(part for part in others.items() if part[1])]
