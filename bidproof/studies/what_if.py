"""What-if: the standing bids solved again under other conditions, outside the ledger."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from bidproof.checking.audits import examine
from bidproof.checking.standing_award import standing_award
from bidproof.files.reading import read_scenario
from bidproof.markets.analysis import Variation, in_words
from bidproof.markets.kinds import kind_of
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.solving.awards import Conflict, Solving, best_award, effort_of, fields_of
from bidproof.values.results import Result, per_kind
from ledger.auditing.audit import require_valid
from ledger.auditing.export import is_ledger
from ledger.disk.files import File
from rules.auction.shares import stated
from rules.markets.kinds import AnyPlan
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown
from rules.values.numbers import ZERO, Money
from solvers.interface import Solution
from solvers.kinds import least_amendment


class Alternative(Result):
    """The best plan under a variation. `loss` is by how much it is worse than the award.

    A production scenario has `profit` and `total_cost`. A tender has `cost`, `spend` and
    `conflicts`, as in `Solved`.
    """

    name: str
    profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    loss: Money | None
    total_cost: Money | None = per_kind()
    spend: Money | None = per_kind()
    gap: Money | None
    infeasible: bool
    plan: AnyPlan | None
    warning: str | None = None
    short: tuple[str, ...] = ()
    """As in `Solved`."""
    conflicts: tuple[Conflict, ...] | None = per_kind()
    amendments: tuple[str, ...] | None = per_kind()
    """Where no plan exists: what was eased to make one, for this and all that follow it."""
    rule: str | None = per_kind()
    """The name of the rule that is left out, if that is the variation."""
    rule_cost: Money | None = per_kind()
    """What keeping that rule costs the buyer, with all the others in force."""


def what_if(
    source: File | BaseScenario,
    variations: Iterable[Variation] = (),
    solving: Solving | None = None,
) -> list[Alternative]:
    """The award of a ledger file, or the best for a scenario, and then each variation.

    A tender is also solved without each of its rules. If it has no plan, the least amendments
    that give it one come second, and the rest is measured against those.
    """
    return alternatives_and_terms(source, variations, solving or Solving())[0]


def alternatives_and_terms(
    source: File | BaseScenario,
    variations: Iterable[Variation],
    solving: Solving,
    *,
    must_vary: bool = False,
) -> tuple[list[Alternative], BaseTerms]:
    """What `what_if` gives, and the terms. `must_vary` refuses to show an award alone."""
    if not isinstance(source, BaseScenario) and not is_ledger(Path(source)):
        source = read_scenario(source)
    market, award = (market_of(source), None) if isinstance(source, BaseScenario) else _read(source)
    analysis, variations = kind_of(market.terms).analysis, list(variations)
    if must_vary and not variations and analysis.without_each_rule(market) is None:
        raise InputError("give at least one variation, such as --max-winners 2")
    for variation in variations:  # refused before anything is solved
        _varied(market, variation)
    base = best_award(market, replace(solving, certify=True), given=award)
    found = [_alternative("the award", market, base, base)]
    market, eased = _amended(market, solving) if base.infeasible else (market, [])
    if eased:
        base = best_award(market, replace(solving, certify=True))
        found.append(_alternative("the least amendments", market, base, base, amendments=eased))
    starts = (base.plan,) if base.plan else ()
    for variation in variations:
        other = _varied(market, variation)
        solution = best_award(other, solving, starts)
        found.append(_alternative(in_words(variation), other, solution, base))
    for rule, other in analysis.without_each_rule(market) or ():
        solution = best_award(other, solving, starts)
        more = {"rule": rule, "rule_cost": _rule_cost(market, base, solution)}
        found.append(_alternative(f"without the rule {rule!r}", other, solution, base, **more))
    return found, market.terms


def _read(ledger: File) -> tuple[BaseMarket, BasePlan | None]:
    """A market with rules may have no award to show, since its rules may be what prevents one."""
    state = require_valid(examine(Path(ledger)))
    has_rules = kind_of(state.terms).analysis.without_each_rule(state.market) is not None
    if has_rules and state.market.suppliers and (not state.award or state.stage == "award-due"):
        return state.market, None
    return state.market, standing_award(state).plan


def _amended(market: BaseMarket, solving: Solving) -> tuple[BaseMarket, list[str]]:
    eased = []
    while found := least_amendment(market, effort_of(solving)):
        eased.append(market.easing(found[0]))
        market = market.amended(found[0])
    return market, eased


def _rule_cost(market: BaseMarket, base: Solution, without: Solution) -> Decimal | None:
    """A better plan that keeps the rule all the same shows only the gap that the award had."""
    if base.value is None or without.value is None or without.plan is None:
        return None
    try:
        market.value(without.plan)
    except RefusedError:
        return stated(without.value - base.value)
    return ZERO


def _alternative(
    name: str, market: BaseMarket, solution: Solution, base: Solution, **more: Any
) -> Alternative:
    reached = solution.value
    loss = None if base.value is None or reached is None else stated(base.value - reached)
    return Alternative(name=name, loss=loss, **fields_of(Alternative, market, solution), **more)


def _varied(market: BaseMarket, variation: Variation) -> BaseMarket:
    for name in dict.fromkeys(variation.without):
        if name not in market.suppliers:
            raise InputError(unknown("supplier with a standing bid", name, market.suppliers))
        market = market.without(name)
    varied: BaseMarket = kind_of(market.terms).analysis.varied(market, variation)
    return varied
