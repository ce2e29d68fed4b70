"""What people are told of a market, in forms that every command, page and export can show."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Generic, TypeVar

from bidproof.markets.comparison import Comparison, Listed
from bidproof.values.figures import exact
from bidproof.values.tables import Table
from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer, Line
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms

MarketT = TypeVar("MarketT", bound=BaseMarket)
OfferT = TypeVar("OfferT", bound=BaseOffer)
PlanT = TypeVar("PlanT", bound=BasePlan)


@dataclass(frozen=True, kw_only=True)
class Words:
    """The words in which a kind of market's buyer thinks, to be set into shared sentences."""

    value: str
    """What a plan is judged by: "the award's profit"."""
    gain: str
    """By how much one award is better than another: "gain on the opening award"."""
    step: str
    """The share by which a round must better the award: "γ is 10%"."""
    improve: str
    """As in "an update must raise the profit"."""
    improved: str
    attains: str
    """As in "the award earns 100"."""
    better: str
    """As in "no plan earns more than 100"."""
    beaten_by: str
    """As in "no award can be more than {} cheaper"."""
    past_the_limit: str
    """As in "no award is above the revenue ceiling of 100"."""
    period: str
    """What volumes and amounts are for: "quantity per week". Empty if they are bought once."""
    unit: str
    """Of a value or a spend: "USD per week"."""
    outlay: str
    """What `total_cost` is called."""
    loss: str
    """By how much a variation is worse than the award."""
    earnings: str
    """What a supplier is left with after its costs."""

    @property
    def the_step(self) -> str:
        """The step within a sentence, where a word takes an article and a letter does not."""
        return f"the {self.step}" if len(self.step) > 1 else self.step


@dataclass(frozen=True)
class OrderLine:
    """One item of one winner's order. Volume and spend are for the words' period."""

    supplier: str
    bid: str
    tier: int
    item: str
    unit: str
    price: Decimal
    volume: Fraction
    spend: Fraction


@dataclass(frozen=True)
class AwardBook:
    """What an award's workbook holds, beside its summary."""

    tables: list[Table]
    """The first is the orders."""
    savings: list[tuple[str, Decimal]] = field(default_factory=list)
    """Against the other bids."""


@dataclass(frozen=True)
class SupplierCost:
    """A field of a supplier, as a form asks for it."""

    name: str
    label: str
    form: str = "number"
    """`number`; `list`, of words; or `by item`, which a form only shows."""
    required: bool = False


class Presentation(ABC, Generic[MarketT, OfferT, PlanT]):
    """Made for one auction's terms. Markets, offers and plans must be under those terms."""

    which_price: ClassVar[str] = Comparison.which_price
    """What stands for a supplier's bids on an item, where they are set side by side."""

    @property
    @abstractmethod
    def words(self) -> Words:
        """What things are called."""

    @abstractmethod
    def units(self) -> Mapping[str, str]:
        """Each item's unit, in the terms' order."""

    @abstractmethod
    def needs(self) -> Mapping[str, Decimal]:
        """The buyer's need for each item in a period, or nothing if that depends on the bids."""

    def listed_items(self) -> list[Listed]:
        """The items, in the terms' order."""
        needs = self.needs()
        return [Listed(id, None, needs.get(id), unit, None) for id, unit in self.units().items()]

    def comparison(self, market: MarketT) -> Comparison:
        """The bids side by side."""
        return Comparison(market, self.listed_items())

    @abstractmethod
    def supply(self, market: MarketT, supplier: str) -> Mapping[str, Decimal]:
        """By item, the most that one supplier can supply if all other items are left aside."""

    def line_conditions(self, item: str, line: Line) -> list[str]:
        """What a reader must know beside a line's price, each in a few words."""
        return [f"for orders of {exact(line.min_quantity)} or more"] if line.min_quantity else []

    def offer_conditions(self, offer: OfferT) -> list[str]:
        """The same for what bears on a whole offer."""
        return []

    @abstractmethod
    def offer_table(self, offer: OfferT) -> Table:
        """Every line of a supplier's bids, as it is shown before signing."""

    @abstractmethod
    def plan_table(self, plan: PlanT) -> Table:
        """All that a plan says, with no prices: what is signed in an award or a witness."""

    @abstractmethod
    def order_lines(self, market: MarketT, plan: PlanT) -> Sequence[OrderLine]:
        """Every line of a plan in which something is bought."""

    @abstractmethod
    def total_cost(self, market: MarketT, plan: PlanT) -> Fraction:
        """All that a plan costs the buyer in a period."""

    @abstractmethod
    def award_tables(self, market: MarketT, plan: PlanT) -> list[Table]:
        """An award to read: who won what, and what it costs."""

    @abstractmethod
    def order_tables(self, market: MarketT, plan: PlanT) -> list[Table]:
        """An award to act on, in full detail. The first table is the orders."""

    @abstractmethod
    def purchase_orders(self, market: MarketT, plan: PlanT) -> list[Table]:
        """One for each winner, and named for it. Each holds nothing of any other supplier."""

    def spends(self, market: MarketT, plan: PlanT) -> Mapping[str, Fraction]:
        """What each winner's purchase order comes to, in the buyer's currency."""
        return market.spends(plan)

    @abstractmethod
    def rule_table(self, market: MarketT, plan: PlanT) -> Table:
        """Each of the buyer's rules, and how near a plan comes to breaking it. See `rules_met`."""

    def award_book(self, market: MarketT, plan: PlanT) -> AwardBook | None:
        """The award for people, where that is more than `order_tables`."""
        return None

    @abstractmethod
    def totals(self, market: MarketT, plan: PlanT) -> list[tuple[str, Fraction]]:
        """The named amounts that a plan's value is made of."""

    @abstractmethod
    def warnings(self, plan: PlanT) -> list[str]:
        """What the buyer should know before acting on a plan."""

    def savings(self, market: MarketT, plan: PlanT) -> list[tuple[str, Fraction]]:
        """What a plan saves against any figures that the terms give for comparison."""
        return []

    def item_noun(self) -> str:
        """What the buyer calls one of its items, such as "lane"."""
        return "item"

    def terms_sentences(self) -> list[str]:
        """Whatever of the terms is easier to read in words than in a table."""
        return []

    def terms_warnings(self) -> list[str]:
        """What the buyer should know before opening an auction on these terms."""
        return []

    @abstractmethod
    def exposures(self) -> list[str]:
        """What a reader of these terms learns that most buyers would keep to themselves.

        Each follows "Suppliers will see".
        """

    def offer_warnings(self, offer: OfferT) -> list[str]:
        """What a supplier should know before signing an offer that these terms allow."""
        return []

    @abstractmethod
    def supplier_costs(self) -> list[SupplierCost]:
        """What the buyer says of a supplier that the terms do not list."""

    @abstractmethod
    def short_items(self, market: MarketT) -> list[str]:
        """The items of which the bids cannot supply enough."""

    @abstractmethod
    def why_no_plan(self, market: MarketT, *, proved: bool) -> list[str]:
        """What rules out every plan, as far as is known. `proved` says that something does."""


def rules_met(rows: Sequence[tuple[str, str, str, bool]], *notes: str) -> Table:
    """Each row is a rule, what it asks, what the award comes to, and whether that is its limit."""
    cells = [[*row[:3], "At its limit" if row[3] else "With room to spare"] for row in rows]
    header = ["rule", "asks for", "the award comes to", "kept"]
    table = Table("Rules", "How the rules are kept", notes, header, cells)
    return table.brief({"asks for"}) if all(row[0] == row[1] for row in rows) else table


def order_notes(terms: BaseTerms) -> list[str]:
    """The lines at the head of a purchase order. The buyer fills in what the terms do not say."""
    sender = f"From: {terms.buyer_name}" if terms.buyer_name else "From:"
    return [f"For: {terms.title}", sender, "Order number and date:", "Deliver to:"]
