"""The seam: all that the auction, its ledger and its proofs ask of a kind of market."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

from rules.markets.offers import BaseOffer, Line, Prices
from rules.markets.plans import BasePlan
from rules.markets.ranks import Ranking
from rules.markets.terms import BaseSupplier, BaseTerms
from rules.optimality.linear import Program
from rules.values.errors import RefusedError
from rules.values.models import Model
from rules.values.numbers import ONE, ZERO


class Yardstick(NamedTuple):
    """For Lemma 2: any plan's |base| is at least |value − pivot| / scale, below the pivot."""

    pivot: Decimal = ZERO
    scale: Decimal = ONE
    grows: bool = True
    """Whether that holds above the pivot too."""


class SpendRule(NamedTuple):
    """A limit on spend, and what a plan comes to at the standing prices, in words."""

    rule: str
    limit: str
    measured: str
    kept: bool


class BaseAmendment(Model):
    """An easing of the terms, for a market in which no plan exists."""


@dataclass(frozen=True)
class BaseMarket(ABC):
    """The terms and the standing bids, which is all that a plan is judged against.

    The three mappings have the same keys: the suppliers with a standing bid, sorted.
    """

    amendable: ClassVar[bool] = False
    """Whether the buyer may ease the terms where no plan exists."""

    terms: BaseTerms
    suppliers: Mapping[str, BaseSupplier]
    offers: Mapping[str, BaseOffer]
    """The opening bids, at their opening prices."""
    prices: Mapping[str, Prices]
    """The standing prices."""
    arrival: tuple[str, ...] = field(default=(), compare=False)
    """The suppliers in the order in which they bid. Only a solver's choice in a tie uses it."""

    @classmethod
    def of(cls, terms: BaseTerms, bidders: Iterable[tuple[BaseSupplier, BaseOffer]]) -> Self:
        """The market of these opening bids."""
        bidders = list(bidders)
        ordered = sorted(bidders, key=lambda bidder: bidder[0].id)
        return cls(
            terms,
            {supplier.id: supplier for supplier, _ in ordered},
            {supplier.id: offer for supplier, offer in ordered},
            {supplier.id: offer.prices() for supplier, offer in ordered},
            tuple(supplier.id for supplier, _ in bidders),
        )

    def __getstate__(self) -> dict[str, object]:
        """What it has cached does not travel to another process."""
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @abstractmethod
    def value(self, plan: BasePlan) -> Fraction:
        """What a plan is worth to the buyer: the more, the better. Refuses an infeasible one.

        A lower price never makes a plan infeasible, nor lowers its value.
        """

    @abstractmethod
    def base(self, plan: BasePlan) -> Fraction:
        """The amount of which γ, a gap or a tolerance is a share, for a feasible plan."""

    @abstractmethod
    def yardstick(self) -> Yardstick:
        """How small a base can be."""

    @abstractmethod
    def program(self) -> Program:
        """A program that no plan's value can exceed: what a certificate is about."""

    @abstractmethod
    def hash(self) -> str:
        """A hash of all that a plan's value and feasibility depend on."""

    @abstractmethod
    def spends(self, plan: BasePlan) -> dict[str, Fraction]:
        """What a feasible plan really pays each winner, in the buyer's currency."""

    def rate(self, supplier: str) -> Decimal:
        """The buyer's currency for one unit of a supplier's."""
        return ONE

    def weights(self, supplier: str) -> tuple[Decimal, Mapping[str, Decimal]]:
        """What a supplier's unit prices are multiplied by to be compared, and by item then gain."""
        return self.rate(supplier), {}

    def applies(self, item: str, line: Line) -> bool:
        """Whether a line's price is one for the item's volume, where the terms fix that."""
        return True

    @cached_property
    def ranking(self) -> Ranking:
        """The ranks at the standing prices. They are worked out once for all suppliers."""
        return Ranking(self)

    def spend_rules(self, plan: BasePlan) -> list[SpendRule]:
        """The limits that are kept at the opening prices, as they stand at the present ones."""
        return []

    def caps_escaped(self, supplier: str) -> list[str]:
        """The names of the rules that hold down chosen suppliers, and not this one."""
        return []

    def easing(self, amendment: BaseAmendment) -> str:
        """What an amendment that this market accepts would ease, in words."""
        return "the terms"

    def conflict(self, amendment: BaseAmendment) -> Self:
        """The market in which no plan may exist, if the amendment is to stand. May refuse it."""
        raise RefusedError("wrong-market", "the terms of this kind of market cannot be amended")

    def amended(self, amendment: BaseAmendment) -> Self:
        """The market after an amendment, in which every feasible plan stays so."""
        return self.conflict(amendment)

    def repriced(self, prices: Mapping[str, Prices]) -> Self:
        """The market after these suppliers have changed their prices."""
        return replace(self, prices={**self.prices, **prices})

    def without(self, supplier: str) -> Self:
        """The market with one supplier's bids gone."""
        kept = [name for name in self.suppliers if name != supplier]
        return replace(
            self,
            suppliers={name: self.suppliers[name] for name in kept},
            offers={name: self.offers[name] for name in kept},
            prices={name: self.prices[name] for name in kept},
        )

    def standing_offer(self, supplier: str) -> BaseOffer:
        """A supplier's bids at their standing prices."""
        return self.offers[supplier].repriced(self.prices[supplier])
