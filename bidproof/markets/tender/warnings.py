"""What a tender's buyer or supplier may not have meant, and why no plan exists."""

import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext

from bidproof.values.figures import exact
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderLine, TenderOffer, span
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderItem, TenderTerms
from rules.values.numbers import EXACT, ZERO

_MOST_NAMED = 10
_UNLIKE = 50
"""Items are unlike if one costs over so many times as much as another."""


def _some(parts: Iterable[str], joint: str = ", ") -> str:
    parts = list(parts)
    more = len(parts) - _MOST_NAMED
    return joint.join(parts[:_MOST_NAMED]) + f"{joint}and {more:,} more" * (more > 0)


def why_left(item: TenderItem) -> str:
    """Without a reserve price, only an amendment lets a plan buy less than the volume."""
    if item.reserve_price is None:
        return "the bids could not cover it within the rules, so the volume was eased"
    return "no more is to be had within the rules for less than the reserve price"


def volume_warnings(terms: TenderTerms, plan: TenderPlan) -> list[str]:
    """Every item of which a plan buys more than the volume, or less."""
    bought = dict.fromkeys(terms.item, ZERO)
    for purchase in (purchase for order in plan.orders for purchase in order.bids):
        for name, quantity in purchase.quantities.items():
            bought[name] = EXACT.add(bought.get(name, ZERO), quantity)
    over, under = [], dict[str, list[str]]()
    for item in terms.items:
        got, volume = bought[item.id], item.volume
        if got > volume:
            over.append(f"{exact(got)} of {item.id!r} for a volume of {exact(volume)}")
        elif got < volume:
            left = f"{exact(EXACT.subtract(volume, got))} of {exact(volume)} of {item.id!r}"
            under.setdefault(why_left(item), []).append(left)
    found = [f"More is bought than the volume: {_some(over, '; ')}"] if over else []
    return found + [f"Left unawarded: {_some(x, '; ')}, as {why}" for why, x in under.items()]


def uncapped_rules(terms: TenderTerms) -> list[str]:
    """Rules under which a supplier could name its price.

    Spend is measured at opening prices, so an absurd one can meet a rule on it. A lower limit
    guarantees somebody a sale, unless it binds only those who win anyway.
    """
    free = {i.id for i in terms.items if i.ceiling_price is None and i.reserve_price is None}
    found = []
    for number, rule in enumerate(terms.rules):
        if rule.measure == "spend":
            risk = "is measured at opening prices, so a supplier could inflate one to get round it"
        elif rule.at_least and not rule.if_any:
            risk = "guarantees a sale, so a supplier could charge anything"
        else:
            continue
        if items := [repr(item) for item in terms.select_items(rule.items) if item in free]:
            which = "every item" if len(items) == len(terms.items) > 3 else _some(items)
            advice = f"set a ceiling_price or reserve_price for {which}"
            found.append(f"rules[{number}]: the rule {rule.name!r} {risk}: {advice}")
    return found


def unlike_units(terms: TenderTerms) -> list[str]:
    """Shares of a volume that adds up cables and laptops: the cables alone could meet them."""
    found = []
    for number, rule in enumerate(terms.rules):
        if rule.measure != "volume" or not rule.share or rule.each_item:
            continue
        items = (terms.item[name] for name in terms.select_items(rule.items))
        priced = sorted((one.baseline_price, one.id) for one in items if one.baseline_price)
        if priced and priced[-1][0] > _UNLIKE * priced[0][0]:
            found.append(
                f"rules[{number}]: the rule {rule.name!r} counts units, so one {priced[0][1]!r} "
                f"weighs as much as one {priced[-1][1]!r}: you may mean a share of the spend"
            )
    return found


def twin_tags(terms: TenderTerms) -> list[str]:
    """Tags that differ only in case or punctuation: a rule on one silently misses the other."""
    found = []
    for place, things in (("items", terms.items), ("suppliers", terms.suppliers)):
        spellings: dict[str, list[str]] = {}
        for tag in dict.fromkeys(tag for thing in things for tag in thing.tags):
            letters = filter(str.isalnum, unicodedata.normalize("NFKC", tag).casefold())
            spellings.setdefault("".join(letters), []).append(repr(tag))
        if twins := [" and ".join(tags[:3]) for tags in spellings.values() if len(tags) > 1]:
            found.append(f"{place}: tags that look alike count as different: {_some(twins, '; ')}")
    return found


def dead_tiers(terms: TenderTerms, offer: TenderOffer) -> list[str]:
    """Tiers that no plan can use, at any price."""
    pools = [(set(terms.select_items(pool.items)), pool.capacity) for pool in offer.pools]
    with localcontext(EXACT):
        dead = [
            f"tier {number} of {bid.id!r} can never win, as {cause}"
            for bid in offer.bids
            for number, tier in enumerate(bid.tiers, 1)
            if (cause := _why_dead(terms, offer, pools, tier))
        ]
    return [_some(dead, "; ")] if dead else []


def _why_dead(
    terms: TenderTerms,
    offer: TenderOffer,
    pools: list[tuple[set[str], Decimal]],
    tier: Mapping[str, TenderLine],
) -> str | None:
    loads = {}
    for name, line in tier.items():
        item = terms.item[name]
        unit, least = line.pack or item.step, line.min_quantity
        if unit and least % unit:
            least = span(item, line).least
        if len(tier) == 1:  # a tier that wins sells something
            least = max(least, unit)
        for limit, what in (
            (line.max_quantity, "its max_quantity"),
            (item.max_volume, "the buyer's max_volume"),
            (offer.capacity.get(name), "the capacity"),
        ):
            if limit is not None and least > limit:
                return f"it sells at least {exact(least)} of {name!r}, and {what} is {exact(limit)}"
        loads[name] = least * item.load
    for items, capacity in pools:
        if (load := sum((x for name, x in loads.items() if name in items), ZERO)) > capacity:
            return f"it takes at least {exact(load)} from a pool of {exact(capacity)}"
    return None


def most_offered(terms: TenderTerms, offer: TenderOffer) -> dict[str, Decimal]:
    """By item, the most that an offer can supply if all other items are left aside."""
    items, own = terms.item, dict[str, Decimal]()
    with localcontext(EXACT):
        for bid in offer.bids:
            for name in bid.tiers[0]:
                most = max(span(items[name], tier[name]).most for tier in bid.tiers)
                own[name] = own.get(name, ZERO) + most
    return own | {name: most for name, most in offer.capacity.items() if most < own.get(name, 0)}


def shortages(market: TenderMarket) -> dict[str, tuple[Decimal, Decimal]]:
    """By item, the most on offer and the volume to cover, where the first is less."""
    offered = dict.fromkeys(market.terms.item, ZERO)
    for offer in market.offers.values():
        for name, most in most_offered(market.terms, offer).items():
            offered[name] = EXACT.add(offered[name], most)
    needed = {x.items[0]: x.amount for x in market.limits if x.requirement.rule is None}
    return {name: (offered[name], need) for name, need in needed.items() if offered[name] < need}


def why_no_plan(market: TenderMarket, *, proved: bool) -> list[str]:
    """As much as can be told without a solver."""
    short = [
        f"at most {exact(offered)} of the {exact(need)} of {name!r}"
        for name, (offered, need) in shortages(market).items()
    ]
    if short:
        return [f"The bids cover {_some(short, '; ')}"]
    return ["The volumes and rules cannot all be met with these bids"] if proved else []


def exposures(terms: TenderTerms) -> list[str]:
    """The buyer's own figures among some terms, or among their invitation."""
    items = terms.items
    in_money = [rule for rule in terms.rules if rule.measure == "spend" and not rule.share]
    found = {
        "your reserve prices, and so your budget: the most that you would pay": any(
            item.reserve_price is not None for item in items
        ),
        "your baseline prices, and so your budget and the saving": any(
            item.baseline_price is not None for item in items
        ),
        "your ceiling prices, which they may read as your budget": any(
            item.ceiling_price is not None for item in items
        ),
        "the most that your rules let you spend, which may be your budget": any(
            rule.at_most is not None for rule in in_money
        ),
        "how you weigh each of them: factors, fixed costs, extras and tags": any(
            one.factor != 1 or one.fixed_cost or one.extra or one.tags for one in terms.suppliers
        ),
        "each other's quality scores": any(one.quality is not None for one in terms.suppliers),
    }
    return [what for what, shown in found.items() if shown]
