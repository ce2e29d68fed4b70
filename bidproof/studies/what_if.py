"""What-if: the standing bids solved again under other conditions, outside the ledger."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from bidproof.checking.standing_award import read_award
from bidproof.files.reading import read_scenario
from bidproof.markets.analysis import Variation, in_words
from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.solving.awards import Solving, best_award, solved
from ledger.auditing.export import is_ledger
from ledger.disk.files import File
from rules.auction.shares import stated
from rules.markets.kinds import AnyPlan
from rules.markets.market import BaseMarket
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError
from rules.values.models import Model, unknown
from rules.values.numbers import Money
from solvers.interface import Solution


class Alternative(Model):
    """The best plan under a variation. `loss` is the award's profit less this one's."""

    name: str
    profit: Money | None
    loss: Money | None
    total_cost: Money | None
    gap: Money | None
    infeasible: bool
    plan: AnyPlan | None
    warning: str | None = None
    short: tuple[str, ...] = ()
    """As in `Solved`."""


def what_if(
    source: File | BaseScenario, variations: Iterable[Variation], solving: Solving | None = None
) -> list[Alternative]:
    """The award of a ledger file, or the best for a scenario, and then each variation."""
    return alternatives_and_terms(source, variations, solving or Solving())[0]


def alternatives_and_terms(
    source: File | BaseScenario, variations: Iterable[Variation], solving: Solving
) -> tuple[list[Alternative], BaseTerms]:
    """What `what_if` gives, and the terms that were varied."""
    if not isinstance(source, BaseScenario) and not is_ledger(Path(source)):
        source = read_scenario(source)
    if isinstance(source, BaseScenario):
        market, base = market_of(source), None
    else:
        state, award, _ = read_award(Path(source))
        market, base = state.market, award.plan
    markets = [(in_words(variation), _varied(market, variation)) for variation in variations]
    first = best_award(market, replace(solving, certify=True), given=base)
    starts = (first.plan,) if first.plan else ()
    found = [("the award", market, first)]
    found += [(name, other, best_award(other, solving, starts)) for name, other in markets]
    return [_alternative(*one, first.value) for one in found], market.terms


def _alternative(
    name: str, market: BaseMarket, solution: Solution, base: Fraction | None
) -> Alternative:
    shown, plan, reached = solved(market, solution), solution.plan, solution.value
    return Alternative(
        name=name,
        profit=shown.profit,
        loss=None if base is None or reached is None else stated(base - reached),
        total_cost=stated(presentation_of(market.terms).total_cost(market, plan)) if plan else None,
        gap=shown.gap,
        infeasible=shown.infeasible,
        plan=plan,
        warning=shown.warning,
        short=shown.short,
    )


def _varied(market: BaseMarket, variation: Variation) -> BaseMarket:
    for name in dict.fromkeys(variation.without):
        if name not in market.suppliers:
            raise InputError(unknown("supplier with a standing bid", name, market.suppliers))
        market = market.without(name)
    varied: BaseMarket = kind_of(market.terms).analysis.varied(market, variation)
    return varied
