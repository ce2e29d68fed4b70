"""Choosing a solver, and solving a scenario outside any ledger."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.markets.scenario import BaseScenario, market_of
from bidproof.values.results import Result, per_kind
from rules.auction.shares import gap, stated
from rules.markets.kinds import AnyPlan
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.optimality.certificate import LATEST_CERTIFICATE
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import ONE, Money, round_up
from solvers.interface import DEFAULT_GAP, Effort, Memory, Problem, Solution, Solver
from solvers.interface import DEFAULT_SOLVER as DEFAULT_SOLVER
from solvers.kinds import solver_named

_Progress = Callable[[float | None, float | None], None]
_SHORTEST_SEARCH = 0.5
"""Seconds that are left for the search however slow the start was, so that it may find a plan."""


@dataclass(frozen=True, kw_only=True)
class Solving:
    """How to solve: with what, how closely, and for how long."""

    solver: str = DEFAULT_SOLVER
    """`certified`, `bonmin`, or any other name that Pyomo knows."""
    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    """Seconds for each solve."""
    certify: bool = False
    """Whether to prove afterwards how good another solver's plan, or a given one, is."""
    progress: _Progress | None = None
    """Called now and then with the best objective so far, and its bound."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.gap) and self.gap >= 0):
            raise InputError("the gap must be 0 or more, such as 0.0001 for 0.01%")
        if self.time_limit is not None and not 0 < self.time_limit <= 1e6:
            raise InputError("the time limit must be above 0 and at most 1,000,000 seconds")


class Conflict(Model):
    """Limits that no plan can meet together, and the items whose volumes are among them."""

    items: tuple[str, ...]
    limits: tuple[str, ...]


class Solved(Result):
    """The best plan found. A bound and `gap` are null unless a certificate proves them.

    A production scenario has `profit` and `bound`. A tender has the evaluated `cost`, its bound
    `least_cost`, the `spend`, and where no plan exists the `conflicts`.
    """

    plan: AnyPlan | None
    profit: Money | None = per_kind()
    bound: Money | None = per_kind()
    cost: Money | None = per_kind()
    least_cost: Money | None = per_kind()
    spend: Money | None = per_kind()
    gap: Money | None
    infeasible: bool
    """True only if it is proved that no plan exists."""
    warning: str | None
    """What cut the search short, why no plan exists, or what to know before ordering."""
    short: tuple[str, ...] = ()
    """Where no plan exists, the items of which the bids cannot supply enough."""
    conflicts: tuple[Conflict, ...] | None = per_kind()
    certificate: bytes | None = Field(exclude=True, repr=False)


class SolvingApart(Solving):
    """Searches for updates in worker processes, so that threads can run several at once."""


def effort_of(solving: Solving) -> Effort:
    """When a solver is to stop."""
    return Effort(solving.gap, solving.time_limit, solving.progress)


def solver_for(market: BaseMarket, solving: Solving) -> tuple[Solver, Effort]:
    """The solver for this kind of market, and its effort."""
    return solver_named(solving.solver, market), effort_of(solving)


def solve(
    scenario: BaseScenario, solving: Solving | None = None, *, plan: BasePlan | None = None
) -> Solved:
    """The best award for a scenario's opening bids, or what a given plan is worth.

    Ctrl-C stops the search, and the best plan so far is returned.
    """
    began, market = time.monotonic(), market_of(scenario)
    solving = what_is_left(solving or Solving(), began)
    return solved(market, best_award(market, solving, given=plan, interruptible=True))


def what_is_left(solving: Solving, began: float) -> Solving:
    """The same, for a time limit that has been running since a moment on the monotonic clock."""
    if solving.time_limit is None:
        return solving
    left = solving.time_limit - (time.monotonic() - began)
    return replace(solving, time_limit=max(left, min(solving.time_limit, _SHORTEST_SEARCH)))


def best_award(
    market: BaseMarket,
    solving: Solving,
    starts: tuple[BasePlan, ...] = (),
    *,
    given: BasePlan | None = None,
    interruptible: bool = False,
    memory: Memory | None = None,
    version: int = LATEST_CERTIFICATE,
) -> Solution:
    """Solve the buyer's problem or price a given plan, then certify that if it is asked for.

    `version` is the highest that the certificate may have.
    """
    if given is not None:
        solution = Solution(given, market.value(given))
    else:
        solver, effort = solver_for(market, solving)
        progress = _in_figures(effort.progress, market)
        effort = replace(
            effort,
            interruptible=interruptible,
            progress=progress,
            memory=memory,
            certificate_version=version,
        )
        solution = solver.best_plan(Problem(market), effort, starts)
    if solution.certificate or not solving.certify:
        return solution
    starts += (solution.plan,) if solution.plan else ()
    certified = replace(solving, solver=DEFAULT_SOLVER)
    proof = best_award(
        market, certified, starts, interruptible=interruptible, memory=memory, version=version
    )
    if solution.plan is None:
        return proof
    return replace(solution, bound=proof.bound, certificate=proof.certificate)


def _in_figures(progress: _Progress | None, market: BaseMarket) -> _Progress | None:
    """A solver reports values, and a cost is a value negated."""
    if progress is None:
        return None
    sign = float(market.terms.measure.figure(ONE))
    return lambda best, bound: progress(best and sign * best, bound and sign * bound)


def solved(market: BaseMarket, solution: Solution) -> Solved:
    """A solver's answer as users see it."""
    return Solved(**fields_of(Solved, market, solution))


def fields_of(result: type[Result], market: BaseMarket, solution: Solution) -> dict[str, Any]:
    """All of a solver's answer that a result has a field for, under this kind of market's names."""
    plan, reached, bound = solution.plan, solution.value, solution.bound
    presentation, figure = presentation_of(market.terms), market.terms.measure.figure
    width, short = None, []
    if plan and reached is not None and bound is not None:
        width = round_up(gap(reached, bound, market.base(plan)), 9)
    conflicts = [Conflict(items=one.items, limits=one.limits) for one in solution.conflicts]
    if plan:
        cautions = presentation.warnings(plan)
    else:
        short = presentation.short_items(market) + [i for one in conflicts for i in one.items]
        cautions = [f"No plan can meet {' together with '.join(one.limits)}" for one in conflicts]
        cautions = cautions or presentation.why_no_plan(market, proved=solution.infeasible)
    own = {
        "value": None if reached is None else figure(stated(reached)),
        "bound": None if bound is None else figure(bound),
        "outlay": stated(presentation.total_cost(market, plan)) if plan else None,
        "conflicts": conflicts,
    }
    fields = {
        **{name: own[what] for what, name in kind_of(market.terms).result_fields.items()},
        "plan": plan,
        "gap": width,
        "infeasible": solution.infeasible,
        "warning": ". ".join(filter(None, [solution.warning, *cautions])) or None,
        "short": tuple(dict.fromkeys(short)),
        "certificate": solution.certificate,
    }
    return {name: value for name, value in fields.items() if name in result.model_fields}
