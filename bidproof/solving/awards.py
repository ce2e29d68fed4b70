"""Choosing a solver, and solving a scenario outside any ledger."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from pydantic import Field

from bidproof.markets.production.scenario import Scenario
from bidproof.markets.production.warnings import dust_warnings, shortages, why_no_plan
from bidproof.markets.scenario import market_of
from rules.auction.shares import gap, stated
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import Money, round_up
from solvers.interface import DEFAULT_GAP, Effort, Solution, Solver
from solvers.production.problem import Problem

DEFAULT_SOLVER = "certified"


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

    plan: Plan | None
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


def solver_for(solving: Solving) -> tuple[Solver, Effort]:
    """The solver and its effort. Only here is a solver imported."""
    effort = Effort(solving.gap, solving.time_limit, solving.progress)
    if solving.solver != DEFAULT_SOLVER:
        from solvers.production.pyomo_solver import PyomoSolver

        return PyomoSolver(solving.solver), effort
    from solvers.production.certified import CertifiedApart, CertifiedSolver

    return CertifiedApart() if isinstance(solving, SolvingApart) else CertifiedSolver(), effort


def solve(
    scenario: Scenario, solving: Solving | None = None, *, plan: Plan | None = None
) -> Solved:
    """The best award for a scenario's opening bids, or what a given plan earns.

    Ctrl-C stops the search, and the best plan so far is returned.
    """
    market = market_of(scenario)
    return solved(market, best_award(market, solving or Solving(), given=plan, interruptible=True))


def best_award(
    market: Market,
    solving: Solving,
    starts: tuple[Plan, ...] = (),
    *,
    given: Plan | None = None,
    interruptible: bool = False,
) -> Solution:
    """Solve the buyer's problem or price a given plan, then certify that if it is asked for."""
    if given is not None:
        solution = Solution(given, profit(market, given))
    else:
        solver, effort = solver_for(solving)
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


def solved(market: Market, solution: Solution) -> Solved:
    """A solver's answer as users see it."""
    reached, bound = solution.value, solution.bound
    if solution.plan:
        cautions = dust_warnings(market.terms, solution.plan)
    else:
        cautions = why_no_plan(market, proved=solution.infeasible)
    return Solved(
        plan=solution.plan,
        profit=None if reached is None else stated(reached),
        bound=bound,
        gap=None if reached is None or bound is None else round_up(gap(reached, bound, reached), 9),
        infeasible=solution.infeasible,
        warning=". ".join(filter(None, [solution.warning, *cautions])) or None,
        short=() if solution.plan else tuple(one.item for one in shortages(market)),
        certificate=solution.certificate,
    )
