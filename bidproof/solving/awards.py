"""Choosing a solver, and solving a scenario outside any ledger."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pydantic import Field

from bidproof.markets.kinds import presentation_of
from bidproof.markets.scenario import BaseScenario, market_of
from rules.auction.shares import gap, stated
from rules.markets.kinds import AnyPlan
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import Money, round_up
from solvers.interface import DEFAULT_GAP, Effort, Problem, Solution, Solver
from solvers.interface import DEFAULT_SOLVER as DEFAULT_SOLVER
from solvers.kinds import solver_named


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
    progress: Callable[[float | None, float | None], None] | None = None
    """Called now and then with the best objective so far, and its bound."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.gap) and self.gap >= 0):
            raise InputError("the gap must be 0 or more, such as 0.0001 for 0.01%")
        if self.time_limit is not None and not 0 < self.time_limit <= 1e6:
            raise InputError("the time limit must be above 0 and at most 1,000,000 seconds")


class Solved(Model):
    """The best plan found. `bound` and `gap` are null unless a certificate proves them."""

    plan: AnyPlan | None
    profit: Money | None
    bound: Money | None
    gap: Money | None
    infeasible: bool
    """True only if it is proved that no plan exists."""
    warning: str | None
    """What cut the search short, why no plan exists, or which quantities are dust."""
    short: tuple[str, ...] = ()
    """Where no plan exists, the items of which the bids cannot supply enough."""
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
    """The best award for a scenario's opening bids, or what a given plan earns.

    Ctrl-C stops the search, and the best plan so far is returned.
    """
    market = market_of(scenario)
    return solved(market, best_award(market, solving or Solving(), given=plan, interruptible=True))


def best_award(
    market: BaseMarket,
    solving: Solving,
    starts: tuple[BasePlan, ...] = (),
    *,
    given: BasePlan | None = None,
    interruptible: bool = False,
) -> Solution:
    """Solve the buyer's problem or price a given plan, then certify that if it is asked for."""
    if given is not None:
        solution = Solution(given, market.value(given))
    else:
        solver, effort = solver_for(market, solving)
        effort = replace(effort, interruptible=interruptible)
        solution = solver.best_plan(Problem(market), effort, starts)
    if solution.certificate or not solving.certify:
        return solution
    starts += (solution.plan,) if solution.plan else ()
    certified = replace(solving, solver=DEFAULT_SOLVER)
    proof = best_award(market, certified, starts, interruptible=interruptible)
    if solution.plan is None:
        return proof
    return replace(solution, bound=proof.bound, certificate=proof.certificate)


def solved(market: BaseMarket, solution: Solution) -> Solved:
    """A solver's answer as users see it."""
    reached, bound = solution.value, solution.bound
    presentation, width = presentation_of(market.terms), None
    if solution.plan and reached is not None and bound is not None:
        width = round_up(gap(reached, bound, market.base(solution.plan)), 9)
    if solution.plan:
        cautions = presentation.warnings(solution.plan)
    else:
        cautions = presentation.why_no_plan(market, proved=solution.infeasible)
    return Solved(
        plan=solution.plan,
        profit=None if reached is None else stated(reached),
        bound=bound,
        gap=width,
        infeasible=solution.infeasible,
        warning=". ".join(filter(None, [solution.warning, *cautions])) or None,
        short=() if solution.plan else tuple(presentation.short_items(market)),
        certificate=solution.certificate,
    )
