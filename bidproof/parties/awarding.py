"""Working out the award that is due, or the amendments without which there is none.

Nothing here signs or sends.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from bidproof.markets.kinds import presentation_of
from bidproof.solving.awards import DEFAULT_SOLVER, Solving, best_award, effort_of
from bidproof.values.documents import validated
from rules.auction import statements as said
from rules.auction.awarding import award_of, statement_of
from rules.auction.stages import require_stage
from rules.auction.state import Award, State
from rules.markets.market import BaseAmendment, BaseMarket
from rules.markets.plans import BasePlan
from rules.values.encoding import digest
from rules.values.errors import RefusedError, require
from solvers.interface import Memory, Solution
from solvers.kinds import least_amendments

NO_PLAN_EXISTS, NO_PLAN_FOUND, NOT_PROVED = "amend-or-end", "no-plan", "gap-too-wide"
NO_PLAN = "no plan can meet the terms with these bids"


class Easing(NamedTuple):
    """An amendment that is yet to be signed, the market that it eases, and its certificate."""

    market: BaseMarket
    amendment: BaseAmendment
    certificate: bytes

    def statement(self, reason: str) -> said.Amended:
        """What the buyer signs."""
        name = digest("certificate", self.certificate)
        given = {"amendment": self.amendment, "certificate": name, "reason": reason}
        return validated(said.Amended, given)


def needs_proof(state: State) -> bool:
    """Whether the terms demand one, or without one the end would wait for challenges."""
    mechanism = state.terms.mechanism
    converges = state.gamma_due is not None and state.gamma_due < mechanism.beta
    may_be_last = converges or state.reason_to_end() is not None
    return mechanism.demands_proof or (may_be_last and state.version.last_award_tested)


def due_award(
    state: State,
    solving: Solving,
    given: BasePlan | None = None,
    *,
    closely: bool,
    memory: Memory | None = None,
) -> Solution:
    """Solve, or price a given plan. `closely` asks for a proof within the terms' own gap."""
    require_stage(state, "an award", "award-due")
    market, mechanism, starts = state.market, state.terms.mechanism, state.plans_to_match
    share = mechanism.demanded_gap if mechanism.demands_proof else mechanism.tolerance
    if closely or mechanism.demands_proof:
        solving = replace(solving, certify=True)
    if closely and share is not None:
        solving = replace(solving, gap=min(solving.gap, float(share)))
    best = partial(best_award, market, memory=memory, version=state.version.number)
    solution = best(solving, starts, given=given)
    if solution.warning and solution.certificate is None:
        # The solver failed. Only the certified search can tell whether any plan exists.
        solving = replace(solving, solver=DEFAULT_SOLVER)
        solution = best(solving, starts)
    if not (closely and solution.plan) or (award := award_in(state, solution)).is_proved(mechanism):
        return solution
    # The room may be less than a share of the base, and another solver's plan only a local best.
    room = award.raised_by(share, mechanism.max_gap_amount) - award.value
    gap = float(room / max(abs(market.base(award.plan)), Fraction(1)))
    if gap >= solving.gap and (given or solving.solver == DEFAULT_SOLVER):
        return solution
    solving = replace(solving, solver=DEFAULT_SOLVER, gap=min(solving.gap, 0.9 * gap))
    return best(solving, (*starts, award.plan), given=given)


def verdict(state: State, solution: Solution, reason: str | None) -> said.Awarded | said.Ended:
    """What a solution lets the buyer say. A reason is signed only if the gap needs one."""
    mechanism = state.terms.mechanism
    if solution.infeasible and state.market.amendable:
        conflicts = "".join(
            f"\n  {' together with '.join(one.limits)}" for one in solution.conflicts
        )
        raise RefusedError(
            NO_PLAN_EXISTS,
            f"{NO_PLAN}, so nothing was signed. You can amend the terms and go on, or end the "
            f"auction. In conflict:{conflicts or ' not found in time'}",
        )
    if solution.infeasible:
        return ending_without_plan(state, solution)
    if solution.plan is None:
        raise _undecided(state, solution)
    award = award_in(state, solution)
    return statement_of(
        state, award, None if mechanism.pooled and award.is_proved(mechanism) else reason
    )


def proved_award(state: State, solving: Solving, memory: Memory) -> tuple[said.Awarded, bytes]:
    """What a clerk may publish, with its certificate. Anything else is refused, with why."""
    solution = due_award(state, solving, closely=True, memory=memory)
    body = verdict(state, solution, None)
    if isinstance(body, said.Ended):
        raise RefusedError(
            NO_PLAN_EXISTS,
            f"{NO_PLAN}, so nothing was signed. You can end the auction with the proof of that",
        )
    if solution.certificate is None or not award_in(state, solution).is_proved(
        state.terms.mechanism
    ):
        why = solution.warning or "the search ended"
        raise RefusedError(NOT_PROVED, f"{why} before the award was proved within the terms' gap")
    return body, solution.certificate


def ending_without_plan(state: State, solution: Solution) -> said.Ended:
    """The end of an auction for which it is proved that no plan exists."""
    require(solution.plan is None, "wrong-ending", "a plan exists, so an award is due")
    if solution.certificate is None or not solution.infeasible:
        raise _undecided(state, solution)
    name = digest("certificate", solution.certificate)
    return said.Ended(reason="infeasible", outline=state.outline.hash, certificate=name)


def least_easings(
    state: State, solving: Solving, ease: str | None, seconds: float = math.inf
) -> tuple[list[Easing], bool]:
    """The amendments after which a plan exists, in the order in which they must be signed.

    After so many seconds it looks for no further one. It also says whether they are all.
    """
    give_up = time.monotonic() + seconds
    require_stage(state, "an amendment", "award-due")
    market, easings = state.market, []
    require(market.amendable, "wrong-market", "the terms of this kind of market cannot be amended")
    for found in least_amendments(market, effort_of(solving), ease):
        easings.append(Easing(market, *found))
        market = market.amended(found[0])
        if time.monotonic() >= give_up:
            return easings, False
    require(easings, "wrong-amendment", "a plan exists, so the terms stay as they are")
    return easings, True


def award_in(state: State, solution: Solution) -> Award:
    """A solution's plan as an award, with whatever its certificate proves."""
    assert solution.plan is not None
    optimality = None
    if solution.certificate and solution.bound is not None:
        optimality = said.Optimality(
            certificate=digest("certificate", solution.certificate),
            bound=state.terms.measure.figure(solution.bound),
        )
    return award_of(state, solution.plan, optimality)


def _undecided(state: State, solution: Solution) -> RefusedError:
    why = solution.warning or "no plan was found"
    short = presentation_of(state.terms).why_no_plan(state.market, proved=False)
    return RefusedError(
        NO_PLAN_FOUND, ". ".join([why, *(short or ["That does not prove that none exists"])])
    )
