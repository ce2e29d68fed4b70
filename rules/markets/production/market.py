"""The paper's market, as the auction sees it: a plan's value is the buyer's profit."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from rules.markets.market import BaseMarket, Yardstick
from rules.markets.plans import BasePlan
from rules.markets.production.bids import Offer
from rules.markets.production.demand import FixedDemand
from rules.markets.production.plans import Plan
from rules.markets.production.profit import costs, profit
from rules.markets.production.program import ProductionProgram
from rules.markets.production.terms import Supplier, Terms
from rules.values.encoding import canonical, digest
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ZERO


@dataclass(frozen=True)
class Market(BaseMarket):
    """See `BaseMarket`."""

    terms: Terms
    suppliers: Mapping[str, Supplier]
    offers: Mapping[str, Offer]

    def value(self, plan: BasePlan) -> Fraction:
        """Equation (12)."""
        if not isinstance(plan, Plan):
            raise RefusedError("wrong-market", "this plan is for another kind of market")
        return profit(self, plan)

    def base(self, plan: BasePlan) -> Fraction:
        """The profit less the revenue of fixed demand, which a buyer could state at will."""
        return self.value(plan) - Fraction(self.yardstick().pivot)

    def spends(self, plan: BasePlan) -> dict[str, Fraction]:
        """The purchasing cost (6), per time unit."""
        assert isinstance(plan, Plan)
        return {name: own.purchasing for name, own in costs(self, plan).items()}

    def yardstick(self) -> Yardstick:
        """The base is the profit less a constant."""
        demands = (product.demand for product in self.terms.products)
        fixed = (d.margin_ceiling(ZERO) for d in demands if isinstance(d, FixedDemand))
        return Yardstick(reduce(EXACT.add, fixed, ZERO))

    def program(self) -> ProductionProgram:
        """A relaxation, which splits and cuts make as tight as is wanted."""
        return ProductionProgram(self)

    def hash(self) -> str:
        """Of the terms' economics and limits, and of each supplier's costs and standing offer."""
        relevant = {"truck_capacity", "items", "products", "limits"}
        bids = [
            [supplier.model_dump(), self.standing_offer(name).model_dump()]
            for name, supplier in self.suppliers.items()
        ]
        return digest("market", canonical([self.terms.model_dump(include=relevant), bids]))

    def standing_offer(self, supplier: str) -> Offer:
        """See `BaseMarket`."""
        return self.offers[supplier].repriced(self.prices[supplier])

    @property
    def must_win(self) -> list[str]:
        """The suppliers that every plan must buy from."""
        return [name for name in self.terms.limits.must_win if name in self.suppliers]
