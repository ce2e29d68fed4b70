"""The kinds of market. Outside their own folders, only this file names them.

A signed statement's fields are the `Any…` types. To a type checker each is its base class, so
code that holds one can ask only what every kind of market answers.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer
from rules.markets.plans import BasePlan
from rules.markets.production.bids import Offer
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Supplier, Terms
from rules.markets.terms import BaseSupplier, BaseTerms

if TYPE_CHECKING:
    AnyTerms = BaseTerms
    AnySupplier = BaseSupplier
    AnyOffer = BaseOffer
    AnyPlan = BasePlan
else:
    AnyTerms, AnySupplier, AnyOffer, AnyPlan = Terms, Supplier, Offer, Plan


def market_for(terms: BaseTerms, bidders: Iterable[tuple[BaseSupplier, BaseOffer]]) -> BaseMarket:
    """The market of these opening bids, of the kind that the terms are."""
    return Market.of(terms, bidders)
