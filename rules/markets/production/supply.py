"""How much of an item a market can supply at most, and how much of it can be needed.

Each item is taken alone, so an item that is short rules out every plan, but not the reverse.
No verdict depends on this: it explains a proof, and guides a solver.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from rules.markets.production.demand import FixedDemand
from rules.markets.production.market import Market
from rules.markets.production.terms import Terms
from rules.values.numbers import PLACES


def need_ranges(terms: Terms) -> dict[str, tuple[Fraction, Fraction]]:
    """For each item, the need of fixed demand alone, and that of all that is worth selling."""
    ranges = {item.id: (Fraction(0), Fraction(0)) for item in terms.items}
    for product in terms.products:
        sold, fixed = product.demand.most_worth_selling(), isinstance(product.demand, FixedDemand)
        for item, units in product.uses.items():
            need, (least, most) = Fraction(units) * Fraction(sold), ranges[item]
            ranges[item] = least + need * fixed, most + need
    return ranges


def capacities(market: Market) -> dict[str, dict[str, Decimal]]:
    """By item and supplier, the capacities behind a tier whose minimums can be ordered."""
    least = Fraction(market.terms.limits.min_order_rate)
    found: dict[str, dict[str, Decimal]] = {item.id: {} for item in market.terms.items}
    for name, offer in market.offers.items():
        for tier in (tier for bid in offer.bids for tier in bid.tiers):
            minimums = {i: market.terms.least_order(i, x.min_quantity) for i, x in tier.items()}
            if all(Fraction(x) * least <= offer.capacity[i] for i, x in minimums.items()):
                for item in tier:
                    found[item][name] = offer.capacity[item]
    return found


def most_supplied(terms: Terms, item: str, offered: Iterable[Decimal]) -> Fraction:
    """The most per time unit that these capacities yield, within the limits of the terms."""
    limits, volumes = terms.limits, [Fraction(capacity) for capacity in offered]
    if limits.min_order_rate == limits.max_order_rate:  # an order's quantity is a decimal, or whole
        step = Fraction(terms.item[item].step or Fraction(1, 10**PLACES))
        least = step * Fraction(limits.min_order_rate)
        volumes = [volume // least * least for volume in volumes]
    volumes = sorted(volumes, reverse=True)[: limits.max_winners]
    most = rest = sum(volumes, Fraction(0))
    share = Fraction(terms.max_share(item) or 1)
    # With the k largest held to their share, the others must supply all that is left.
    for held, volume in enumerate(volumes, 1):
        if held * share >= 1:
            break
        rest -= volume
        most = min(most, rest / (1 - held * share))
    return most
