"""What the buyer does between rounds: awards, cuts of γ, and the end."""

from fractions import Fraction

from rules.auction.shares import stated
from rules.auction.stages import advance, moment, require_stage
from rules.auction.state import Award, State
from rules.auction.statements import Awarded, Cancelled, Ended, Entry, GammaCut
from rules.values.errors import RefusedError, require
from rules.values.numbers import EXACT, round_down, round_up, written


def award(state: State, entry: Entry, body: Awarded) -> State:
    """An award is feasible, and as good as the last one and every witness and challenge since."""
    require_stage(state, "an award", "award-due")
    reached = state.market.value(body.plan)
    require(
        body.profit == stated(reached),
        "wrong-profit",
        f"the award states a profit of {body.profit:f}, but its plan earns {stated(reached):f}",
    )
    floor = max((state.market.value(plan) for plan in state.plans_to_match), default=reached)
    if reached < floor:
        raise RefusedError(
            "poor-award",
            f"the award earns {round_down(reached, 2):,f}, but a plan already in the ledger "
            f"earns {round_up(floor, 2):,f} at these prices",
        )
    published = Award(body.plan, reached, state.market.base(body.plan), body.optimality)
    _check_gap(state, published.gap)
    state = state.but(
        award=published,
        award_time=entry.time,
        plans_to_match=(body.plan,),
        challengers=frozenset(),
    )
    return advance(state, entry, award_owed=False)


def _check_gap(state: State, claimed: Fraction | None) -> None:
    """Judge the bound that the award claims. `rules.auction.claims` holds it to its certificate."""
    allowed = state.terms.mechanism.max_gap
    if claimed is None:
        require(allowed is None, "unproved-award", "the terms demand a certificate with each award")
        return
    require(claimed >= 0, "false-bound", "the award claims a bound below its own profit")
    if allowed is not None and claimed > Fraction(allowed):
        raise RefusedError(
            "gap-too-wide",
            f"the award is proved to within {round_up(100 * claimed, 4):f}%, "
            f"and the terms demand {written(allowed.scaleb(2, EXACT))}%",
        )


def cut(state: State, entry: Entry, body: GammaCut) -> State:
    """Equation (31): after a round with no update, γ becomes α · γ."""
    require_stage(state, "cutting γ", "cut-due")
    gamma = EXACT.multiply(state.terms.mechanism.alpha, state.gamma)
    require(body.gamma == gamma, "wrong-gamma", f"γ must become {written(gamma)}")
    state = state.but(gamma=body.gamma, cuts=state.cuts + 1, cut_owed=False)
    return advance(state, entry, award_owed=False)


def end(state: State, entry: Entry, body: Ended) -> State:
    """The auction ends when no round may open, or with a proof that no plan exists."""
    if body.reason == "infeasible":
        require_stage(state, "ending for want of a feasible plan", "award-due")
        require(not state.plans_to_match, "wrong-ending", "the ledger holds a feasible plan")
        require(body.certificate, "unproved-ending", "that no plan exists needs a certificate")
    else:
        require_stage(state, "ending", "end-due")
        reason = state.reason_to_end()
        require(body.reason == reason, "wrong-ending", f"the reason for ending is {reason!r}")
        require(body.certificate is None, "wrong-ending", "this ending takes no certificate")
        if state.award and entry.time < state.earliest_end():
            until = moment(state.earliest_end()).isoformat(sep=" ")
            raise RefusedError("still-open", f"the award is open to challenge until {until}")
    require(body.outline == state.outline.hash, "wrong-outline", "the outline's hash is wrong")
    return _over(state, entry, body)


def cancel(state: State, entry: Entry, body: Cancelled) -> State:
    """The buyer may call the auction off at any time before its end, with a reason."""
    return _over(state, entry, body).but(award=None)


def _over(state: State, entry: Entry, ending: Ended | Cancelled) -> State:
    return state.but(
        stage="ended", anchor=entry.hash, ending=ending, deadline=None, required_value=None
    )
