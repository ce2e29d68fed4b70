"""A tender under other rules and volumes, and at its suppliers' floors."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from bidproof.markets.analysis import Analysis, AwardLimits, Variation, in_words
from bidproof.markets.scenario import BaseScenario
from bidproof.markets.tender.scenario import Tender
from bidproof.values.documents import validated
from bidproof.values.figures import exact
from rules.markets.costing import Costing, floor_prices
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import Rule, TenderItem, TenderTerms
from rules.values.numbers import EXACT, PLACES, ZERO, round_up


class TenderAnalysis(Analysis[TenderMarket, TenderPlan]):
    """See `Analysis`."""

    prices_rules = True

    def varied(self, market: TenderMarket, variation: Variation) -> TenderMarket:
        """A limit takes the place of any rule of its own form. Demand scales every volume."""
        terms, added = market.terms, _rules_of(variation)
        forms = set(map(_form, added))
        replaced = {n for n, rule in enumerate(terms.rules, 1) if _form(rule) in forms}
        eased = dict(market.eased) | {
            limit.requirement: None
            for limit in market.limits
            if limit.requirement.rule in replaced and limit.requirement.side == "at_most"
        }
        fields: dict[str, Any] = {name: getattr(terms, name) for name in TenderTerms.model_fields}
        fields["rules"] = [*terms.rules, *added]
        if variation.demand:
            fields["items"] = [_scaled(item, 1 + variation.demand) for item in terms.items]
        changed = validated(TenderTerms, fields, in_words(variation))
        for key, amount in market.eased.items():
            if key.rule is None and key.item and amount is not None:
                eased[key] = min(amount, changed.item[key.item].volume)
        return replace(market, terms=changed, eased=eased)

    def limited(self, scenario: BaseScenario, limits: AwardLimits) -> Tender:
        """As in a variation, a limit takes the place of any upper limit of its own form."""
        assert isinstance(scenario, Tender)
        added = _rules_of(Variation(max_winners=limits.max_winners, max_share=limits.max_share))
        if share := limits.max_spend_share:
            name = f"nobody over {exact(100 * share)}% of the spend"
            added.append(
                Rule(name=name, measure="spend", each_supplier=True, share=True, at_most=share)
            )
        forms = set(map(_form, added))
        own = (rule.but(at_most=None) if _form(rule) in forms else rule for rule in scenario.rules)
        kept = [rule for rule in own if (rule.at_least, rule.at_most) != (None, None)]
        fields = {name: getattr(scenario, name) for name in scenario.model_fields_set}
        return validated(Tender, fields | {"rules": [*kept, *added]})

    def rule_names(self, market: TenderMarket) -> list[str]:
        """See `Analysis`."""
        return [rule.name for rule in market.terms.rules]

    def without_rules(self, market: TenderMarket, places: Collection[int]) -> TenderMarket:
        """See `Analysis`."""
        numbers, limits = {place + 1 for place in places}, market.limits
        dropped = (limit.requirement for limit in limits if limit.requirement.rule in numbers)
        return market.with_eased(dict.fromkeys(dropped))

    def at_floors(self, market: TenderMarket, costings: Mapping[str, Costing]) -> TenderMarket:
        """Rules on spend and rebates stay measured at the opening prices, as in the auction."""
        known = [name for name in market.suppliers if name in costings]
        return market.repriced({name: floor_prices(market, name, costings[name]) for name in known})

    def supplier_profit(
        self, market: TenderMarket, supplier: str, costing: Costing, plan: TenderPlan
    ) -> Fraction:
        """What it is paid after its rebate, less its costs, in the buyer's currency."""
        order = plan.winners.get(supplier)
        if order is None:
            return Fraction(0)
        offer, paid, at_opening, cost = market.offers[supplier], ZERO, ZERO, ZERO
        with localcontext(EXACT):
            for bought in order.bids:
                bid, tier = bought.bid, bought.tier - 1
                for item, quantity in bought.quantities.items():
                    paid += quantity * market.prices[supplier][bid][tier][item]
                    at_opening += quantity * offer.bid[bid].tiers[tier][item].price
                    cost += quantity * costing.costs[bid][tier][item]
            return Fraction(((1 - offer.rebate(at_opening)) * paid - cost) * market.rate(supplier))

    def deepest_rebate(self, market: TenderMarket, supplier: str) -> Fraction:
        """See `Analysis`."""
        return Fraction(max((one.share for one in market.offers[supplier].rebates), default=0))


def _rules_of(variation: Variation) -> list[Rule]:
    rules = []
    if count := variation.max_winners:
        name = in_words(Variation(max_winners=count))
        rules.append(Rule(name=name, measure="winners", at_most=Decimal(count)))
    if share := variation.max_share:
        rules.append(_share_cap(share))
    return rules


def _share_cap(share: Decimal) -> Rule:
    return Rule(
        name=f"shares up to {exact(100 * share)}%",
        measure="volume",
        each_item=True,
        each_supplier=True,
        share=True,
        at_most=share,
    )


def _form(rule: Rule) -> Rule:
    return rule.but(name="", at_least=None, at_most=None)


def _scaled(item: TenderItem, factor: Decimal) -> dict[str, Any]:
    """Volumes are rounded up to whole steps."""

    def scaled(volume: Decimal) -> Decimal:
        more = Fraction(volume) * Fraction(factor)
        if item.step:
            return EXACT.multiply(math.ceil(more / Fraction(item.step)), item.step)
        return round_up(more, PLACES)

    most = item.max_volume and scaled(item.max_volume)
    return item.model_dump() | {"volume": scaled(item.volume), "max_volume": most}
