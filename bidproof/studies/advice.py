"""What a mechanism's parameters mean, and which did best in simulation."""

import random
import tempfile
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from statistics import fmean

from bidproof.markets.scenario import BaseScenario, costings_of, market_of
from bidproof.solving.awards import Solving, best_award
from bidproof.studies.runs import Run, crossed
from bidproof.studies.study import study
from bidproof.values.figures import nearest
from bidproof.values.measured import figure_in, measured
from bidproof.values.results import Result, per_kind
from rules.auction.shares import stated
from rules.markets.measures import PROFIT
from rules.markets.terms import Mechanism
from rules.termination.round_bound import most_rounds
from rules.values.errors import InputError, RefusedError
from rules.values.numbers import EXACT, Factor, Money, round_up

_GAMMAS, _ALPHAS = ("0.4", "0.2", "0.1", "0.05"), ("0.75", "0.4", "0.1")
_POOLED_GAMMAS = (1, 2, 4, 10)
"""As multiples of β. A pooled round can gain any amount, so a high γ₀ only adds rounds."""
_DOUBT = 0.1
"""How far each draw but the first may move a supplier's estimated costs."""


class Trial(Result):
    """One choice of γ₀ and α, with its means over the draws."""

    gamma: Money
    alpha: Money
    final_profit: Money | None = per_kind()
    final_cost: Money | None = per_kind()
    rounds: Money


class Advice(Result):
    """`lost_improvement` is the last γ used less β: gains so small are never asked for."""

    ladder: tuple[Factor, ...]
    lost_improvement: Money | None
    nearby_gammas: tuple[Money, ...]
    """The γ₀ on either side whose ladder ends on β (38)."""
    opening_profit: Money | None = per_kind()
    """The best award for the scenario's bids, or 0 if it has none."""
    opening_cost: Money | None = per_kind()
    """The same for a tender, but None if it has none."""
    base: Money | None = None
    """The amount of that award of which γ is a share."""
    round_bound: int | None
    """None for a tender with no opening cost to start from."""
    trials: tuple[Trial, ...]
    """Best first. Empty unless a budget of rounds was given."""


def advise(
    scenario: BaseScenario,
    solving: Solving | None = None,
    *,
    max_rounds: int | None = None,
    draws: int = 3,
    progress: Callable[[int, int], None] | None = None,
) -> Advice:
    """Explain a scenario's mechanism. With `max_rounds` and costs, also try others."""
    mechanism, solving, market = scenario.mechanism, solving or Solving(), market_of(scenario)
    trials = () if max_rounds is None else _trials(scenario, solving, max_rounds, draws, progress)
    ladder = mechanism.ladder()
    plan = best_award(market, solving).plan if market.suppliers else None
    opening = market.value(plan) if plan else Fraction(0) if scenario.measure == PROFIT else None
    bound = mechanism.max_rounds
    if opening is not None:
        most = most_rounds(scenario, opening, market.yardstick())
        bound = min(most, bound or most)
    return Advice(
        ladder=tuple(ladder),
        lost_improvement=nearest(EXACT.subtract(ladder[-1], mechanism.beta), 12)
        if ladder
        else None,
        nearby_gammas=_nearby(mechanism, len(ladder)),
        base=stated(abs(market.base(plan))) if plan else None,
        round_bound=bound,
        trials=trials,
        **measured(scenario.measure, {"opening_{}": None if opening is None else stated(opening)}),
    )


def _nearby(mechanism: Mechanism, rungs: int) -> tuple[Decimal, ...]:
    """Rounded up, so that the last rung is not lost by falling just under β."""
    exact = [
        Fraction(mechanism.beta) / Fraction(mechanism.alpha) ** n
        for n in (rungs - 1, rungs)
        if n >= 0
    ]
    if exact[0] == Fraction(mechanism.gamma):
        return ()
    return tuple(
        round_up(gamma, min(5 - round_up(gamma, 24).adjusted(), 24) if gamma < 1 else 5)
        for gamma in exact
    )


def _trials(
    scenario: BaseScenario,
    solving: Solving,
    rounds: int,
    draws: int,
    progress: Callable[[int, int], None] | None,
) -> tuple[Trial, ...]:
    if not costings_of(scenario):
        raise InputError("to try parameters, put the bids and costs that you expect in 'Bids'")
    if draws < 1:
        raise InputError("there must be a draw or more")
    own, measure = scenario.mechanism, scenario.measure
    others = [own.beta * n for n in _POOLED_GAMMAS] if own.pooled else map(Decimal, _GAMMAS)
    gammas = list(dict.fromkeys([own.gamma, *others]))
    alphas = list(dict.fromkeys([own.alpha, *map(Decimal, _ALPHAS)]))
    guesses = [Run(_doubted(scenario, draw), {"seed": draw}) for draw in range(draws)]
    runs = crossed(guesses, gamma=gammas, alpha=alphas, max_rounds=[rounds])
    with tempfile.TemporaryDirectory() as scratch:
        results = study(runs, scratch, solving, progress=progress)
    finals = {one.run: figure_in(one, measure, "final_{}") for one in results}
    if failed := next((one for one in results if finals[one.run] is None), None):
        raise RefusedError(
            "no-plan", f"a simulation gave no award: {failed.error or failed.ending}"
        )
    trials = []
    for gamma, alpha in dict.fromkeys(
        (one.labels["gamma"], one.labels["alpha"]) for one in results
    ):
        alike = [
            one for one in results if (one.labels["gamma"], one.labels["alpha"]) == (gamma, alpha)
        ]
        final = nearest(fmean(float(finals[one.run] or 0) for one in alike), 2)
        took = nearest(fmean(one.rounds or 0 for one in alike), 1)
        value = measure.figure(final)
        mean = measured(measure, {"final_{}": value})
        trials.append(
            (value, Trial(gamma=Decimal(gamma), alpha=Decimal(alpha), rounds=took, **mean))
        )
    return tuple(trial for _, trial in sorted(trials, key=lambda one: (-one[0], one[1].rounds)))


def _doubted(scenario: BaseScenario, draw: int) -> BaseScenario:
    """Estimates are uncertain, and an auction's path turns on small differences."""
    document, chance = scenario.model_dump(), random.Random(draw)
    for supplier in document["suppliers"] if draw else ():
        factor = Fraction(1 + _DOUBT * (2 * chance.random() - 1))
        for tier in (tier for bid in supplier["bids"] for tier in bid["tiers"]):
            for line in tier.values():
                line["cost"] = nearest(Fraction(line["cost"]) * factor, 9)
    return type(scenario).model_validate(document)
