"""What a buyer must be told beside a result: items that are short, and dust in an award."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from bidproof.values.figures import exact, rough
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.supply import capacities, most_supplied, need_ranges
from rules.markets.production.terms import Terms

_DUST = Fraction(1, 1000)
"""Less than a unit in an order is dust, if it comes to less than this part of the item's need."""
_MOST_NAMED = 20


@dataclass(frozen=True)
class Shortage:
    """An item of which the bids cannot supply the fixed need."""

    item: str
    sentence: str


def shortages(market: Market) -> list[Shortage]:
    """Every item that is short even if all else is left aside, in the terms' order."""
    terms, offered, found = market.terms, capacities(market), []
    for item, (need, _) in need_ranges(terms).items():
        if (most := most_supplied(terms, item, offered[item].values())) < need:
            cause = _cause(market, item, offered[item], need, most)
            sentence = (
                f"{item!r} is short by {rough(need - most)} per {terms.time_unit}: "
                f"{rough(need, 12)} are needed, and {cause}"
            )
            found.append(Shortage(item, sentence))
    return found


def _cause(
    market: Market, item: str, offered: dict[str, Decimal], need: Fraction, most: Fraction
) -> str:
    limits, total = market.terms.limits, sum(map(Fraction, offered.values()), Fraction(0))
    if not offered:
        if any(item in bid.tiers[0] for offer in market.offers.values() for bid in offer.bids):
            return "every bid for it has minimum orders that pass its supplier's capacity"
        return "nobody bids for it"
    step, limited = market.terms.item[item].step, limits.max_winners or market.terms.max_share(item)
    if step and most < total and not limited:
        return f"the bids can supply {rough(most, 12)} in whole steps of {exact(step)}"
    if (
        most < total
        and need - most < need / 10**15
        and limits.min_order_rate == limits.max_order_rate
    ):
        return (
            f"the capacity does not divide exactly into {exact(limits.min_order_rate)} orders. "
            "A little more capacity, or a range of order rates, would do"
        )
    within = " within the limits on shares and winners" if total - most > total / 10**15 else ""
    return f"the bids can supply {rough(most, 12)}{within}"


def why_no_plan(market: Market, *, proved: bool) -> list[str]:
    """The short items. If there is none, what else rules out every plan, as far as is known."""
    if short := shortages(market):
        return _first([one.sentence for one in short], "items are short")
    offered = capacities(market)
    supplied = [
        by for item, by in offered.items() if most_supplied(market.terms, item, by.values())
    ]
    if barred := [name for name in market.must_win if not any(name in by for by in supplied)]:
        return [
            f"{name!r} must win, but nothing that it bids for can be bought within its capacity "
            "and the limits"
            for name in barred
        ]
    if not proved:
        return []
    steps = ", the steps" if market.terms.has_steps else ""
    return [
        f"No one item is short: the minimum orders{steps} and the limits on winners, shares and "
        "who must win cannot all be kept together"
    ]


def dust(terms: Terms, plan: Plan) -> dict[tuple[str, str, str], str]:
    """A sentence for each (supplier, bid, item) of which too little is bought to be ordered."""
    needed, found = need_ranges(terms), {}
    for order in plan.orders:
        rate = order.orders_per_cycle / Fraction(plan.cycle_time)
        token = order.supplier in terms.limits.must_win and not terms.limits.must_win_volume
        why = " Any amount meets must_win." if token else ""
        for bought in order.bids:
            for item, quantity in bought.quantities.items():
                if terms.item[item].step:
                    continue
                if 0 < quantity < 1 and rate * Fraction(quantity) < _DUST * (needed[item][1] or 1):
                    found[order.supplier, bought.bid, item] = (
                        f"{order.supplier!r} wins only {rough(quantity, 3)} of {item!r} in each "
                        f"order, which is too little to place.{why}"
                    ).removesuffix(".")
    return found


def dust_warnings(terms: Terms, plan: Plan) -> list[str]:
    """The sentences of `dust`, as many as anyone would read."""
    return _first(list(dust(terms, plan).values()), "quantities are as small")


def _first(sentences: list[str], others: str) -> list[str]:
    more = len(sentences) - _MOST_NAMED
    return [*sentences[:_MOST_NAMED], f"{more} more {others}"] if more > 1 else sentences
