"""What-if: the standing bids solved again under other conditions, outside the ledger."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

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
from solvers.kinds import least_amendments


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


class Case(NamedTuple):
    """A market under some conditions, solved."""

    name: str
    market: BaseMarket
    solution: Solution
    amendments: Sequence[str] = ()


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
    if must_vary and not variations and not analysis.prices_rules:
        raise InputError("give at least one variation, such as --max-winners 2")
    for variation in variations:  # refused before anything is solved
        varied(market, variation)
    cases = base_cases(market, solving, award)
    found, base = [_alternative(one, one) for one in cases], cases[-1]
    found += [_alternative(varied_case(base, one, solving), base) for one in variations]
    for place, rule in enumerate(analysis.rule_names(market) if analysis.prices_rules else ()):
        case = case_without_rules(base, [place], solving)
        found.append(_alternative(case, base, rule=rule, rule_cost=rules_cost(base, case)))
    return found, base.market.terms


def base_cases(market: BaseMarket, solving: Solving, award: BasePlan | None = None) -> list[Case]:
    """The award and, if there can be none, the least amendments. Measure against the last."""
    proving = replace(solving, certify=True)
    cases = [Case("the award", market, best_award(market, proving, given=award))]
    market, eased = _amended(market, solving) if cases[0].solution.infeasible else (market, [])
    if eased:
        cases.append(Case("the least amendments", market, best_award(market, proving), eased))
    return cases


def varied_case(base: Case, variation: Variation, solving: Solving) -> Case:
    """The base under a variation."""
    return _solved(in_words(variation), varied(base.market, variation), base, solving)


def case_without_rules(base: Case, places: Sequence[int], solving: Solving) -> Case:
    """The base without the rules at these places among its `rule_names`."""
    analysis = kind_of(base.market.terms).analysis
    names = analysis.rule_names(base.market)
    name = f"without the rule{'s' * (len(places) > 1)} {', '.join(repr(names[n]) for n in places)}"
    return _solved(name, analysis.without_rules(base.market, places), base, solving)


def _solved(name: str, market: BaseMarket, base: Case, solving: Solving) -> Case:
    starts = (base.solution.plan,) if base.solution.plan else ()
    return Case(name, market, best_award(market, solving, starts))


def _read(ledger: File) -> tuple[BaseMarket, BasePlan | None]:
    """A market with rules may have no award to show, since its rules may be what prevents one."""
    state = require_valid(examine(Path(ledger)))
    has_rules = kind_of(state.terms).analysis.prices_rules
    if has_rules and state.market.suppliers and (not state.award or state.stage == "award-due"):
        return state.market, None
    return state.market, standing_award(state).plan


def _amended(market: BaseMarket, solving: Solving) -> tuple[BaseMarket, list[str]]:
    eased = []
    for found in least_amendments(market, effort_of(solving)):
        eased.append(market.easing(found[0]))
        market = market.amended(found[0])
    return market, eased


def loss_of(base: Case, case: Case) -> Decimal | None:
    """By how much a case is worse than the base, if both have a plan."""
    before, after = base.solution.value, case.solution.value
    return None if before is None or after is None else stated(before - after)


def rules_cost(base: Case, without: Case) -> Decimal | None:
    """A better plan that keeps the rules all the same shows only the gap that the award had."""
    if base.solution.plan is None or without.solution.plan is None:
        return None
    try:
        base.market.value(without.solution.plan)
    except RefusedError:
        return loss_of(without, base)
    return ZERO


def _alternative(case: Case, base: Case, **more: Any) -> Alternative:
    more |= fields_of(Alternative, case.market, case.solution)
    more |= {"amendments": case.amendments} if case.amendments else {}
    return Alternative(name=case.name, loss=loss_of(base, case), **more)


def varied(market: BaseMarket, variation: Variation) -> BaseMarket:
    """Refuses a variation that does not fit the market."""
    for name in dict.fromkeys(variation.without):
        if name not in market.suppliers:
            raise InputError(unknown("supplier with a standing bid", name, market.suppliers))
        market = market.without(name)
    changed: BaseMarket = kind_of(market.terms).analysis.varied(market, variation)
    return changed
