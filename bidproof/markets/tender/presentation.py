"""A tender in its buyer's words: cost, saving and minimum step."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.comparison import Listed
from bidproof.markets.presentation import AwardBook, OrderLine, Presentation, SupplierCost, Words
from bidproof.markets.tender import award_book, comparison, order_lines, sentences, tables, warnings
from bidproof.markets.tender.comparison import TenderComparison
from bidproof.markets.tender.rules_met import rule_table
from bidproof.values.tables import Table
from rules.markets.offers import Line
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderLine, TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderTerms


@dataclass(frozen=True)
class TenderPresentation(Presentation[TenderMarket, TenderOffer, TenderPlan]):
    """See `Presentation`. Volumes are bought once, so there is no period."""

    which_price = TenderComparison.which_price

    terms: TenderTerms

    @property
    def words(self) -> Words:
        """See `Presentation`."""
        return Words(
            value="evaluated cost",
            gain="saving",
            step="minimum step",
            improve="lower",
            improved="lowered",
            attains="costs",
            better="less",
            beaten_by="be more than {} cheaper",
            past_the_limit="below a cost",
            period="",
            unit=self.terms.currency,
            outlay="spend",
            loss="extra cost",
            earnings="margin",
        )

    def units(self) -> dict[str, str]:
        """See `Presentation`."""
        return {item.id: item.unit for item in self.terms.items}

    def needs(self) -> dict[str, Decimal]:
        """The volumes."""
        return {item.id: item.volume for item in self.terms.items}

    def listed_items(self) -> list[Listed]:
        """See `Presentation`."""
        return comparison.listed_items(self.terms)

    def comparison(self, market: TenderMarket) -> TenderComparison:
        """See `Presentation`."""
        return TenderComparison(market)

    def supply(self, market: TenderMarket, supplier: str) -> dict[str, Decimal]:
        """See `Presentation`."""
        return warnings.most_offered(self.terms, market.offers[supplier])

    def line_conditions(self, item: str, line: Line) -> list[str]:
        """See `Presentation`."""
        assert isinstance(line, TenderLine)
        return comparison.line_conditions(self.terms.item[item], line)

    def offer_conditions(self, offer: TenderOffer) -> list[str]:
        """See `Presentation`."""
        return comparison.offer_conditions(self.terms, offer)

    def offer_table(self, offer: TenderOffer) -> Table:
        """Its notes have the pools and rebates."""
        return tables.offer_table(self.terms, offer)

    def plan_table(self, plan: TenderPlan) -> Table:
        """See `Presentation`."""
        return tables.plan_table(self.terms, plan)

    def order_lines(self, market: TenderMarket, plan: TenderPlan) -> list[OrderLine]:
        """Prices are what is really paid: after the rebate, and in the buyer's currency."""
        return order_lines.order_lines(market, market.evaluate(plan))

    def total_cost(self, market: TenderMarket, plan: TenderPlan) -> Fraction:
        """The spend."""
        return Fraction(market.evaluate(plan).spend)

    def award_tables(self, market: TenderMarket, plan: TenderPlan) -> list[Table]:
        """See `Presentation`."""
        return tables.award_tables(market, market.evaluate(plan))

    def order_tables(self, market: TenderMarket, plan: TenderPlan) -> list[Table]:
        """The orders, each order's total, the evaluated cost and the items."""
        orders, *others = tables.order_tables(market, market.evaluate(plan))
        notes = [*orders.notes, *(f"{warning}." for warning in self.warnings(plan))]
        return [replace(orders, notes=notes), *others]

    def purchase_orders(self, market: TenderMarket, plan: TenderPlan) -> list[Table]:
        """See `Presentation`."""
        orders = order_lines.purchase_orders(market, market.evaluate(plan))
        return [award_book.purchase_order(self.terms, order) for order in orders]

    def spends(self, market: TenderMarket, plan: TenderPlan) -> dict[str, Fraction]:
        """Each line is rounded to cents, as it is ordered."""
        orders = order_lines.purchase_orders(market, market.evaluate(plan))
        return {order.supplier: Fraction(order.spend) for order in orders}

    def rule_table(self, market: TenderMarket, plan: TenderPlan) -> Table:
        """See `Presentation`."""
        return rule_table(market, market.evaluate(plan))

    def award_book(self, market: TenderMarket, plan: TenderPlan) -> AwardBook:
        """The savings by item take the place of the items."""
        orders, totals, costs, _ = self.order_tables(market, plan)
        book = award_book.award_book(market, market.evaluate(plan))
        return replace(book, tables=[orders, totals, *book.tables, costs])

    def totals(self, market: TenderMarket, plan: TenderPlan) -> list[tuple[str, Fraction]]:
        """They add up to the evaluated cost."""
        parts = order_lines.cost_parts(market, market.evaluate(plan))
        return [(name, Fraction(amount)) for name, amount in parts]

    def savings(self, market: TenderMarket, plan: TenderPlan) -> list[tuple[str, Fraction]]:
        """Against the baseline prices, if anything that is bought has one."""
        results = order_lines.item_results(market, market.evaluate(plan))
        known = [Fraction(one.saving) for one in results if one.saving is not None]
        return [("saving against baseline prices", sum(known, Fraction(0)))] if known else []

    def warnings(self, plan: TenderPlan) -> list[str]:
        """What is bought beyond a volume, and what is left unawarded."""
        return warnings.volume_warnings(self.terms, plan)

    def item_noun(self) -> str:
        """See `Presentation`."""
        return sentences.item_noun(self.terms)

    def terms_sentences(self) -> list[str]:
        """The rules, and how quality counts."""
        return sentences.terms_sentences(self.terms)

    def terms_warnings(self) -> list[str]:
        """Rules that may be mistaken or exploited, and tags that may be misspelt."""
        checks = warnings.unlike_units, warnings.uncapped_rules, warnings.twin_tags
        return [warning for check in checks for warning in check(self.terms)]

    def exposures(self) -> list[str]:
        """See `Presentation`."""
        return warnings.exposures(self.terms)

    def offer_warnings(self, offer: TenderOffer) -> list[str]:
        """Tiers that can never win."""
        return warnings.dead_tiers(self.terms, offer)

    def supplier_costs(self) -> list[SupplierCost]:
        """A quality score fixes the factor."""
        score = SupplierCost("quality", "Quality score, from 0 to 100", required=True)
        factor = SupplierCost("factor", "Factor by which its prices are compared")
        return [
            score if self.terms.quality_weight else factor,
            SupplierCost("fixed_cost", f"Fixed cost if it wins anything ({self.terms.currency})"),
            SupplierCost("tags", "Groups that your rules use", "list"),
            SupplierCost("extra", "Extra cost per unit", "by item"),
        ]

    def short_items(self, market: TenderMarket) -> list[str]:
        """See `Presentation`."""
        return list(warnings.shortages(market))

    def why_no_plan(self, market: TenderMarket, *, proved: bool) -> list[str]:
        """See `Presentation`."""
        return warnings.why_no_plan(market, proved=proved)
