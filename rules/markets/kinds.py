"""The kinds of market. Outside their own folders, only this file names them.

A signed statement's fields are the `Any…` types. To a type checker each is its base class, so
code that holds one can ask only what every kind of market answers.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Discriminator, Tag

from rules.markets.market import BaseAmendment, BaseMarket
from rules.markets.offers import BaseOffer
from rules.markets.plans import BasePlan
from rules.markets.production.bids import Offer
from rules.markets.production.invitation import ProductionInvitation
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Supplier, Terms
from rules.markets.tender.amendments import Amendment
from rules.markets.tender.invitation import TenderInvitation
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderSupplier, TenderTerms
from rules.markets.terms import BaseSupplier, BaseTerms, Invitation


def _has(value: object, mark: str) -> bool:
    return mark in value if isinstance(value, dict) else hasattr(value, mark)


def _terms_or_invitation(value: object) -> str:
    kind = "tender" if _has(value, "kind") else "production"
    return kind + " invitation" * _has(value, "terms_hash")


def _either(production: type, tender: type, mark: str, *, marks_tender: bool = True) -> Any:
    """One of two models, told apart by a field that only one of them has."""

    def kind(value: object) -> str:
        return "tender" if _has(value, mark) == marks_tender else "production"

    choices: Any = Annotated[production, Tag("production")] | Annotated[tender, Tag("tender")]
    return Annotated[choices, Discriminator(kind)]


if TYPE_CHECKING:
    AnyTerms = BaseTerms
    AnyOpeningTerms = BaseTerms
    AnySupplier = BaseSupplier
    AnyOffer = BaseOffer
    AnyPlan = BasePlan
    AnyAmendment = BaseAmendment
else:
    AnyTerms = _either(Terms, TenderTerms, "kind")
    AnyOpeningTerms = Annotated[
        Annotated[Terms, Tag("production")]
        | Annotated[TenderTerms, Tag("tender")]
        | Annotated[ProductionInvitation, Tag("production invitation")]
        | Annotated[TenderInvitation, Tag("tender invitation")],
        Discriminator(_terms_or_invitation),
    ]
    AnySupplier = _either(Supplier, TenderSupplier, "factor")
    AnyOffer = _either(Offer, TenderOffer, "pools")
    AnyPlan = _either(Plan, TenderPlan, "cycle_time", marks_tender=False)
    AnyAmendment = Amendment


def market_for(terms: BaseTerms, bidders: Iterable[tuple[BaseSupplier, BaseOffer]]) -> BaseMarket:
    """The market of these opening bids, of the kind that the terms are."""
    return (TenderMarket if isinstance(terms, TenderTerms) else Market).of(terms, bidders)


def invitation_of(terms: BaseTerms, terms_hash: str) -> Invitation:
    """What suppliers see of confidential terms."""
    if isinstance(terms, TenderTerms):
        return TenderInvitation.of(terms, terms_hash)
    assert isinstance(terms, Terms)
    return ProductionInvitation.of(terms, terms_hash)


def supplier_for(terms: BaseTerms, name: str) -> BaseSupplier:
    """A supplier of the terms' kind, with nothing added to its prices."""
    return (TenderSupplier if isinstance(terms, TenderTerms) else Supplier)(id=name)
