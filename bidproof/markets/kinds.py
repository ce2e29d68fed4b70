"""The kinds of market. Outside their own folders, only this file names them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bidproof.markets.analysis import Analysis
from bidproof.markets.presentation import Presentation, Words
from bidproof.markets.production.analysis import ProductionAnalysis
from bidproof.markets.production.generator import generate
from bidproof.markets.production.presentation import ProductionPresentation
from bidproof.markets.production.scenario import Quote, QuotingSupplier, Scenario
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario
from bidproof.values.documents import validated
from rules.markets.kinds import AnyPlan
from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer
from rules.markets.plans import BasePlan
from rules.markets.production.terms import Supplier, Terms
from rules.markets.terms import BaseSupplier, BaseTerms


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One kind of market's models and answers.

    Each takes only its own kind's types. That holds because the rules admit nothing of another
    kind to an auction, which is more than a type checker can see: hence `Any`.
    """

    name: str
    terms: type[BaseTerms]
    supplier: type[BaseSupplier]
    scenario: type[BaseScenario]
    quote: type[BaseQuote]
    listed_quote: type[BaseQuote]
    """A quote as a scenario lists it, with the supplier's `id` and the buyer's view of it."""
    presentation: Callable[[Any], Presentation[Any, Any, Any]]
    analysis: Analysis[Any, Any]
    generate: Callable[..., BaseScenario]
    """A random scenario, from the keywords of `bidproof.generate`."""


PRODUCTION = Kind(
    name="production",
    terms=Terms,
    supplier=Supplier,
    scenario=Scenario,
    quote=Quote,
    listed_quote=QuotingSupplier,
    presentation=ProductionPresentation,
    analysis=ProductionAnalysis(),
    generate=generate,
)
KINDS = (PRODUCTION,)
DEFAULT_KIND = PRODUCTION
"""That of a file or a command which names none."""


def kind_of(terms: BaseTerms) -> Kind:
    """The kind of some terms, or of a scenario."""
    return next(kind for kind in KINDS if isinstance(terms, kind.terms))


def presentation_of(terms: BaseTerms) -> Presentation[BaseMarket, BaseOffer, BasePlan]:
    """How to show whatever is under these terms."""
    return kind_of(terms).presentation(terms)


def words_of(terms: BaseTerms) -> Words:
    """What things are called under these terms."""
    return presentation_of(terms).words


def scenario_from(document: dict[str, Any], name: Path | str | None = None) -> BaseScenario:
    """The scenario in a JSON document, as the model of its kind."""
    return validated(DEFAULT_KIND.scenario, document, name)


def plan_from(document: object, name: Path | str) -> BasePlan:
    """The plan in a JSON document, as the model of its kind."""
    return validated(AnyPlan, document, name)
