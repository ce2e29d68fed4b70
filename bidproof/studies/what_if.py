"""What-if: the standing bids solved again under other conditions, outside the ledger."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from bidproof.files.reading import read_scenario
from bidproof.markets.production.scenario import Scenario
from bidproof.markets.production.tables import cost_rows, read_award
from bidproof.markets.scenario import market_of
from bidproof.solving.awards import Solving, best_award, solved
from bidproof.values.documents import validated
from bidproof.values.figures import exact
from ledger.auditing.export import is_ledger
from ledger.disk.files import File
from rules.auction.shares import stated
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Terms
from rules.values.errors import InputError
from rules.values.models import Count, Model, Name, unknown
from rules.values.numbers import EXACT, PLACES, Money, Share, round_down
from solvers.interface import Solution

_SCALED = ("market_size", "slope", "volume")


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


class Alternative(Model):
    """The best plan under a variation. `loss` is the award's profit less this one's."""

    name: str
    profit: Money | None
    loss: Money | None
    total_cost: Money | None
    gap: Money | None
    infeasible: bool
    plan: Plan | None
    warning: str | None = None
    short: tuple[str, ...] = ()
    """As in `Solved`."""


def what_if(
    source: File | Scenario, variations: Iterable[Variation], solving: Solving | None = None
) -> list[Alternative]:
    """The award of a ledger file, or the best for a scenario, and then each variation."""
    solving = solving or Solving()
    if not isinstance(source, Scenario) and not is_ledger(Path(source)):
        source = read_scenario(source)
    if isinstance(source, Scenario):
        market, base = market_of(source), None
    else:
        state, award, _ = read_award(Path(source))
        market, base = state.market, award.plan
    markets = [(_name(variation), _varied(market, variation)) for variation in variations]
    first = best_award(market, replace(solving, certify=True), given=base)
    starts = (first.plan,) if first.plan else ()
    found = [("the award", market, first)]
    found += [(name, other, best_award(other, solving, starts)) for name, other in markets]
    return [_alternative(name, other, solution, first.value) for name, other, solution in found]


def _alternative(
    name: str, market: Market, solution: Solution, base: Fraction | None
) -> Alternative:
    shown, plan, reached = solved(market, solution), solution.plan, solution.value
    return Alternative(
        name=name,
        profit=shown.profit,
        loss=None if base is None or reached is None else stated(base - reached),
        total_cost=stated(cost_rows(market, plan)[-1][1][-1]) if plan else None,
        gap=shown.gap,
        infeasible=shown.infeasible,
        plan=plan,
        warning=shown.warning,
        short=shown.short,
    )


def _varied(market: Market, variation: Variation) -> Market:
    for name in dict.fromkeys(variation.without):
        if name not in market.suppliers:
            raise InputError(unknown("supplier with a standing bid", name, market.suppliers))
        market = market.without(name)
    terms: dict[str, Any] = market.terms.model_dump()
    terms["limits"] |= variation.model_dump(include={"max_winners", "max_share"}, exclude_none=True)
    terms["limits"]["must_win"] = market.must_win
    for item in terms["items"] if variation.max_share else ():
        item["max_share"] = item["max_share"] and min(
            Decimal(item["max_share"]), variation.max_share or 1
        )
    for product in terms["products"] if variation.demand else ():
        for field in product["demand"].keys() & _SCALED:
            scaled = EXACT.multiply(Decimal(product["demand"][field]), 1 + (variation.demand or 0))
            product["demand"][field] = round_down(scaled, PLACES)
    return replace(market, terms=validated(Terms, terms, _name(variation)))


def _name(variation: Variation) -> str:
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
