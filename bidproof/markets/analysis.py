"""What studies ask of a market: itself under other conditions, and what suppliers earn in it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import ClassVar, Generic, Self

from pydantic import model_validator

from bidproof.markets.presentation import MarketT, PlanT
from bidproof.markets.scenario import BaseScenario
from bidproof.values.figures import exact
from rules.markets.costing import Costing
from rules.values.errors import InputError
from rules.values.models import Count, Model, Name
from rules.values.numbers import Money, Share


class Variation(Model):
    """Conditions to try together. `demand` 0.1 is 10% more at every price, and −0.1 is 10% less."""

    without: tuple[Name, ...] = ()
    max_winners: Count | None = None
    max_share: Share | None = None
    demand: Money | None = None

    @model_validator(mode="after")
    def _some_demand(self) -> Self:
        if self.demand is not None and self.demand <= -1:
            raise ValueError("demand can fall by less than 100% only")
        return self


class AwardLimits(Model):
    """Simple rules for bids that come without any. `max_share` is of each item's volume."""

    max_winners: Count | None = None
    max_share: Share | None = None
    max_spend_share: Share | None = None


def in_words(variation: Variation) -> str:
    """What a variation is called in a table or an error."""
    parts = [f"without {name}" for name in variation.without]
    if variation.max_winners:
        parts.append(f"at most {variation.max_winners} winner{'s' * (variation.max_winners > 1)}")
    if variation.max_share:
        parts.append(f"shares up to {exact(100 * variation.max_share)}%")
    if variation.demand:
        parts.append(
            f"demand {'up' if variation.demand > 0 else 'down'} "
            f"{exact(abs(100 * variation.demand))}%"
        )
    return ", ".join(parts) or "no change"


class Analysis(ABC, Generic[MarketT, PlanT]):
    """Markets that no ledger holds, and figures that need private costs."""

    prices_rules: ClassVar[bool] = False
    """Whether what-if tells the cost of each rule without being asked."""

    @abstractmethod
    def varied(self, market: MarketT, variation: Variation) -> MarketT:
        """The market under a variation's limits and demand. Its `without` is already applied."""

    def limited(self, scenario: BaseScenario, limits: AwardLimits) -> BaseScenario:
        """The scenario with these limits among its own rules."""
        raise InputError(
            "these limits are for a tender or a tabulation: put them in the scenario's own limits, "
            "or try them with what-if"
        )

    @abstractmethod
    def rule_names(self, market: MarketT) -> list[str]:
        """The buyer's rules that could be left out."""

    @abstractmethod
    def without_rules(self, market: MarketT, places: Collection[int]) -> MarketT:
        """The market without the rules at these places in `rule_names`, counted from 0."""

    @abstractmethod
    def at_floors(self, market: MarketT, costings: Mapping[str, Costing]) -> MarketT:
        """The market whose best award is the best that any auction could reach."""

    @abstractmethod
    def supplier_profit(
        self, market: MarketT, supplier: str, costing: Costing, plan: PlanT
    ) -> Fraction:
        """What a plan earns a supplier at the market's prices."""

    def deepest_rebate(self, market: MarketT, supplier: str) -> Fraction:
        """The greatest share of its prices that a supplier may have to give back."""
        return Fraction(0)
