"""The kinds of market. Outside their own folders, only this file names them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bidproof.markets.analysis import Analysis
from bidproof.markets.presentation import Presentation, Words
from bidproof.markets.production.analysis import ProductionAnalysis
from bidproof.markets.production.conversion import tender_document
from bidproof.markets.production.generator import generate as generate_production
from bidproof.markets.production.presentation import ProductionPresentation
from bidproof.markets.production.scenario import Quote, QuotingSupplier, Scenario
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario
from bidproof.markets.tender.analysis import TenderAnalysis
from bidproof.markets.tender.generator import generate_tender
from bidproof.markets.tender.presentation import TenderPresentation
from bidproof.markets.tender.scenario import QuotingTenderSupplier, Tender, TenderQuote
from bidproof.values.documents import validated
from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer
from rules.markets.plans import BasePlan
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Supplier, Terms
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderSupplier, TenderTerms
from rules.markets.terms import BaseSupplier, BaseTerms
from rules.values.errors import InputError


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
    """A random scenario, from the sizes, seed and likeness that `generate` takes."""
    result_fields: Mapping[str, str]
    """Its name in a result for a plan's `value`, `bound` and `outlay`, and for any `conflicts`."""


PRODUCTION = Kind(
    name="production",
    terms=Terms,
    supplier=Supplier,
    scenario=Scenario,
    quote=Quote,
    listed_quote=QuotingSupplier,
    presentation=ProductionPresentation,
    analysis=ProductionAnalysis(),
    generate=generate_production,
    result_fields={"value": "profit", "bound": "bound", "outlay": "total_cost"},
)
TENDER = Kind(
    name="tender",
    terms=TenderTerms,
    supplier=TenderSupplier,
    scenario=Tender,
    quote=TenderQuote,
    listed_quote=QuotingTenderSupplier,
    presentation=TenderPresentation,
    analysis=TenderAnalysis(),
    generate=partial(generate_tender, "lanes"),
    result_fields={
        "value": "cost",
        "bound": "least_cost",
        "outlay": "spend",
        "conflicts": "conflicts",
    },
)
KINDS = (PRODUCTION, TENDER)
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
    if document.get("kind") == TENDER.name:
        return validated(TENDER.scenario, document, name)
    if "kind" in document:
        fault = 'kind: must be "tender", or be left out for a production scenario'
    elif "products" not in document and document.keys() & {"rules", "rates"}:
        fault = 'kind: is missing; a tender needs "kind": "tender"'
    else:
        return validated(DEFAULT_KIND.scenario, document, name)
    raise InputError(f"{name}: {fault}" if name else fault)


def as_tender(scenario: BaseScenario) -> tuple[BaseScenario, list[str]]:
    """A plain production scenario as a tender, and what does not carry over."""
    if not isinstance(scenario, Scenario):
        return scenario, []
    document, losses = tender_document(scenario)
    return scenario_from(document), losses


def generate(
    *,
    suppliers: int = 3,
    items: int = 3,
    bids: int = 1,
    tiers: int = 2,
    seed: int = 0,
    likeness: float = 0.0,
    tender: str | None = None,
) -> Any:
    """A `Scenario` as the paper draws them, or a `Tender` of `lanes`, `parts` or `rebates`.

    It has private costs. Equal arguments give an equal scenario, on any machine. At `likeness` 0
    each supplier's unit costs are drawn on their own; at 1 they are as alike as can be.
    """
    draw = generate_production if tender is None else partial(generate_tender, tender)
    return draw(
        suppliers=suppliers, items=items, bids=bids, tiers=tiers, seed=seed, likeness=likeness
    )


def plan_from(document: object, name: Path | str) -> BasePlan:
    """The plan in a JSON document, as the model of its kind."""
    is_production = isinstance(document, dict) and document.keys() & {
        "cycle_time",
        "selling_prices",
    }
    model: type[BasePlan] = Plan if is_production else TenderPlan
    return validated(model, document, name)
