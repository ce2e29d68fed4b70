"""What an audit says of a tender's rules, in the buyer's words."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING

from rules.markets.market import SpendRule
from rules.markets.plans import BasePlan
from rules.markets.tender.amendments import Amendment
from rules.markets.tender.limits import in_words, named
from rules.markets.tender.pricing import Tally
from rules.values.numbers import EXACT, round_down, round_up, written

if TYPE_CHECKING:
    from rules.markets.tender.market import TenderMarket


def spend_rules(market: TenderMarket, plan: BasePlan) -> list[SpendRule]:
    """Each side of each rule on spend at the standing prices, where it has least to spare."""
    limits = [limit for limit in market.limits if limit.measure == "spend"]
    if not limits:
        return []
    tightest: dict[object, tuple[Decimal, SpendRule]] = {}
    with localcontext(EXACT):
        tally = Tally(market, market.evaluate(plan).lines, at_standing_prices=True)
        for limit in limits:
            measured, whole, winners = tally.of(limit)
            rule, _, _, side = limit.requirement
            spare = (measured - limit.amount * whole) * (-1 if side == "at_most" else 1)
            if limit.if_any and not winners:
                continue
            if (rule, side) in tightest and tightest[rule, side][0] <= spare:
                continue
            rounded = round_up if side == "at_most" else round_down  # a breach is never hidden
            shown = f"{rounded(measured, 2):,f}"
            if limit.share:
                shown = f"{rounded(100 * Fraction(measured) / Fraction(whole or 1), 2):f}%"
            name = named(market.terms, limit.requirement)
            tightest[rule, side] = spare, SpendRule(name, in_words(limit), shown, spare >= 0)
    return [found for _, found in tightest.values()]


def caps_escaped(market: TenderMarket, supplier: str) -> list[str]:
    """The rules that put an upper limit on chosen suppliers, of which this is none."""
    own = {supplier, *market.suppliers[supplier].tags}
    return [
        rule.name
        for rule in market.terms.rules
        if rule.at_most is not None and rule.suppliers and own.isdisjoint(rule.suppliers)
    ]


def easing(market: TenderMarket, amendment: Amendment) -> str:
    """Which limit gives way, how far, and what it conflicted with."""
    old = next(limit for limit in market.limits if limit.requirement == amendment.eased)
    new = old._replace(amount=amendment.amount)
    others = [named(market.terms, one) for one in amendment.against[:5]]
    if len(amendment.against) > len(others):
        others.append(f"{len(amendment.against) - len(others):,} more")
    beside = f" together with {', '.join(others)}" if others else ""
    how = f"from {in_words(old)} to {in_words(new)}"
    if old.requirement.rule is None:
        volume = market.terms.item[old.items[0]].volume
        left = f"{written(EXACT.subtract(volume, new.amount))} of" if new.amount else "all"
        how = f"by leaving {left} {written(volume)} unawarded"
    return f"{named(market.terms, old.requirement)} {how}, as the bids could not meet it{beside}"
