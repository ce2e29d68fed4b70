"""The paper's market in a manufacturer's words: profit, order rates and selling prices."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.presentation import Presentation, SupplierCost, Words
from bidproof.markets.production import limits, order_lines, tables, warnings
from bidproof.markets.production.order_lines import RepeatedLine
from bidproof.values.figures import money
from bidproof.values.tables import Table
from rules.markets.production.bids import Offer
from rules.markets.production.demand import FixedDemand
from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import revenue
from rules.markets.production.supply import capacities
from rules.markets.production.terms import Terms


@dataclass(frozen=True)
class ProductionPresentation(Presentation[Market, Offer, Plan]):
    """See `Presentation`. The period is the terms' time unit."""

    terms: Terms

    @property
    def words(self) -> Words:
        """The paper's own."""
        return Words(
            value="profit",
            gain="gain",
            step="γ",
            improve="raise",
            improved="raised",
            attains="earns",
            better="more",
            beaten_by="earn over {} more",
            past_the_limit="above the revenue ceiling",
            period=self.terms.time_unit,
            unit=tables.money_unit(self.terms),
            outlay="total cost",
            loss="profit lost",
            earnings="profit",
        )

    def units(self) -> dict[str, str]:
        """See `Presentation`."""
        return {item.id: item.unit for item in self.terms.items}

    def needs(self) -> dict[str, Decimal]:
        """Known only if all demand is fixed, and not from an invitation, which has no products."""
        products = self.terms.products
        fixed = {p.id: p.demand.price for p in products if isinstance(p.demand, FixedDemand)}
        if not products or len(fixed) < len(products):
            return {}
        return needs(self.terms, Plan(cycle_time=Decimal(1), selling_prices=dict(fixed), orders=()))

    def supply(self, market: Market, supplier: str) -> dict[str, Decimal]:
        """Its capacities, where it has a minimum order that they allow."""
        return {item: by[supplier] for item, by in capacities(market).items() if supplier in by}

    def offer_table(self, offer: Offer) -> Table:
        """See `Presentation`."""
        return tables.offer_table(self.terms, offer)

    def plan_table(self, plan: Plan) -> Table:
        """Its note has the cycle time and the selling prices."""
        return tables.plan_table(self.terms, plan)

    def order_lines(self, market: Market, plan: Plan) -> list[RepeatedLine]:
        """See `Presentation`."""
        return order_lines.order_lines(market, plan)

    def total_cost(self, market: Market, plan: Plan) -> Fraction:
        """Every winner's five costs."""
        return order_lines.cost_rows(market, plan)[-1][1][-1]

    def award_tables(self, market: Market, plan: Plan) -> list[Table]:
        """See `Presentation`."""
        return tables.award_tables(market, plan)

    def order_tables(self, market: Market, plan: Plan) -> list[Table]:
        """The orders, the costs and the selling prices."""
        return tables.order_tables(market, plan)

    def purchase_orders(self, market: Market, plan: Plan) -> list[Table]:
        """See `Presentation`."""
        return tables.purchase_orders(market, plan)

    def rule_table(self, market: Market, plan: Plan) -> Table:
        """The limits on winners and shares, and who must win."""
        return limits.rule_table(market, plan)

    def totals(self, market: Market, plan: Plan) -> list[tuple[str, Fraction]]:
        """The profit is the one less the other."""
        income, cost = Fraction(revenue(self.terms, plan)), self.total_cost(market, plan)
        return [("revenue, or budget", income), ("total cost", cost)]

    def warnings(self, plan: Plan) -> list[str]:
        """Quantities that are too small to order."""
        return warnings.dust_warnings(self.terms, plan)

    def exposures(self) -> list[str]:
        """A plain tender's budget is the revenue of its fixed demand."""
        demands = [product.demand for product in self.terms.products]
        fixed = [one.margin_ceiling(Decimal(0)) for one in demands if isinstance(one, FixedDemand)]
        found = []
        if budget := sum(fixed):
            found.append(f"your budget or fixed revenue, {money(budget)} {self.words.unit}")
        if len(fixed) < len(demands):
            found.append("your demand curves, bills of materials and profit, and so your margins")
        return found

    def supplier_costs(self) -> list[SupplierCost]:
        """See `Presentation`."""
        currency = self.terms.currency
        return [
            SupplierCost("order_cost", f"Cost of placing an order ({currency})"),
            SupplierCost("admin_cost", f"Administration cost ({self.words.unit})"),
            SupplierCost("truck_rate", f"Freight for a full truck ({currency})"),
            SupplierCost("ltl_rate", f"Freight for a part load, per unit of weight ({currency})"),
        ]

    def short_items(self, market: Market) -> list[str]:
        """See `Presentation`."""
        return [shortage.item for shortage in warnings.shortages(market)]

    def why_no_plan(self, market: Market, *, proved: bool) -> list[str]:
        """See `Presentation`."""
        return warnings.why_no_plan(market, proved=proved)
