"""A manufacturer's market under other limits and demand, and at its suppliers' floors."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bidproof.markets.analysis import Analysis, Variation, in_words
from bidproof.markets.production import limits
from bidproof.values.documents import validated
from rules.markets.costing import Costing
from rules.markets.production.costing import market_at_floors, supplier_profit
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Terms
from rules.values.numbers import EXACT, PLACES, round_down

_SCALED = ("market_size", "slope", "volume")


class ProductionAnalysis(Analysis[Market, Plan]):
    """See `Analysis`."""

    def varied(self, market: Market, variation: Variation) -> Market:
        """A change in demand scales every product's curve, at every price."""
        terms: dict[str, Any] = market.terms.model_dump()
        terms["limits"] |= variation.model_dump(
            include={"max_winners", "max_share"}, exclude_none=True
        )
        terms["limits"]["must_win"] = market.must_win
        if not market.must_win:
            terms["limits"].pop("must_win_volume", None)
        for item in terms["items"] if variation.max_share else ():
            item["max_share"] = item["max_share"] and min(
                Decimal(item["max_share"]), variation.max_share or 1
            )
        for product in terms["products"] if variation.demand else ():
            for field in product["demand"].keys() & _SCALED:
                scaled = EXACT.multiply(
                    Decimal(product["demand"][field]), 1 + (variation.demand or 0)
                )
                product["demand"][field] = round_down(scaled, PLACES)
        return replace(market, terms=validated(Terms, terms, in_words(variation)))

    def rule_names(self, market: Market) -> list[str]:
        """The limits on winners and shares, and who must win."""
        return limits.rule_names(market)

    def without_rules(self, market: Market, places: Collection[int]) -> Market:
        """See `Analysis`."""
        names = limits.rule_names(market)
        return limits.without_rules(market, [names[place] for place in places])

    def at_floors(self, market: Market, costings: Mapping[str, Costing]) -> Market:
        """See `Analysis`."""
        return market_at_floors(market, costings)

    def supplier_profit(
        self, market: Market, supplier: str, costing: Costing, plan: Plan
    ) -> Fraction:
        """Equation (27)."""
        return supplier_profit(market, supplier, costing, plan)
