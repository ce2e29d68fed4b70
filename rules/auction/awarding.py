"""What the buyer does between rounds: awards, amendments, changes of γ, and the end."""

from decimal import Decimal
from fractions import Fraction

from rules.auction import judging
from rules.auction.shares import stated
from rules.auction.stages import advance, moment, owing_a_round, require_stage
from rules.auction.state import Award, State
from rules.auction.statements import (
    Amended,
    Awarded,
    Cancelled,
    Ended,
    Entry,
    GammaCut,
    GammaRestored,
    Lapsed,
    Optimality,
)
from rules.markets.plans import BasePlan
from rules.values.errors import RefusedError, require
from rules.values.numbers import EXACT, round_up, written


def award_of(state: State, plan: BasePlan, optimality: Optimality | None = None) -> Award:
    """A plan as it would stand if it were awarded now. Refuses an infeasible one."""
    value = state.market.value(plan)
    base = state.market.base(plan) if state.version.shares_of_base else value
    bound = state.terms.measure.figure(optimality.bound) if optimality else None
    return Award(plan, value, base, optimality, bound)


def statement_of(state: State, award: Award, reason: str | None = None) -> Awarded:
    """The statement that publishes an award, with the figures that the rules expect of it."""
    measure = state.terms.measure
    figure = measure.figure(stated(award.value))
    return Awarded(
        plan=award.plan,
        profit=figure if measure.noun == "profit" else None,
        cost=figure if measure.noun == "cost" else None,
        base=stated(abs(award.base)) if state.version.shares_of_base else None,
        optimality=award.optimality,
        reason=reason,
    )


def award(state: State, entry: Entry, body: Awarded) -> State:
    """An award is feasible, and as good as the last one and every witness and challenge since."""
    require_stage(state, "an award", "award-due")
    published, measure = award_of(state, body.plan, body.optimality), state.terms.measure
    _check_figures(state, body, statement_of(state, published))
    floor = max(map(state.market.value, state.plans_to_match), default=published.value)
    if published.value < floor:
        raise RefusedError(
            "poor-award",
            f"the award {measure.verb} {measure.reached(published.value)}, but a plan already in "
            f"the ledger {measure.verb} {measure.needed(floor)} at these prices",
        )
    _check_gap(state, published, body.reason)
    state = judging.awarded(state, published.value).but(
        award=published,
        award_time=entry.time,
        award_entry=entry.index,
        award_tested=False,
        plans_to_match=(body.plan,),
        challengers=frozenset(),
    )
    if body.reason and state.has_wider_gap:
        state = state.but(wider_gaps=(*state.wider_gaps, entry.index))
    return advance(state, entry, award_owed=False)


def _check_figures(state: State, body: Awarded, right: Awarded) -> None:
    measure = state.terms.measure
    given, figure = getattr(body, measure.noun), getattr(right, measure.noun)
    require(
        given == figure,
        f"wrong-{measure.noun}",
        f"the award states a {measure.noun} of {given or Decimal(0):f}, "
        f"but its plan {measure.verb} {figure:f}",
    )
    require(body.base == right.base, "wrong-base", f"the award's base is {right.base}")


def _check_gap(state: State, award: Award, reason: str | None) -> None:
    """Judge the bound that the award claims. `claims` holds it to its certificate."""
    mechanism, claimed = state.terms.mechanism, award.gap
    require(mechanism.pooled or not reason, "wrong-reason", "only pooled rounds take a wider gap")
    if claimed is None or award.bound is None:
        demand = "the terms demand a certificate with each award"
        require(not mechanism.demands_proof, "unproved-award", demand)
        return
    noun = state.terms.measure.noun
    require(claimed >= 0, "false-bound", f"the award claims a bound that its own {noun} beats")
    if reason or not mechanism.demands_proof or award.is_proved(mechanism):
        return
    share, most = mechanism.demanded_gap, mechanism.max_gap_amount
    if share is not None and award.bound > award.raised_by(share):
        proved, allowed = f"{round_up(100 * claimed, 4):f}%", f"{written(share.scaleb(2, EXACT))}%"
    else:
        proved, allowed = f"{round_up(Fraction(award.bound) - award.value, 2):,f}", f"{most:,f}"
    raise RefusedError(
        "gap-too-wide", f"the award is proved to within {proved}, and the terms demand {allowed}"
    )


def amend(state: State, entry: Entry, body: Amended) -> State:
    """Where no plan exists, the terms may be eased as the market allows. A round follows."""
    require_stage(state, "an amendment", "award-due")
    require(not state.plans_to_match, "wrong-amendment", "the ledger holds a feasible plan")
    state.market.conflict(body.amendment)
    state = state.but(market=state.market.amended(body.amendment), amendments=state.amendments + 1)
    return advance(owing_a_round(state), entry, award_owed=True)


def change_gamma(state: State, entry: Entry, body: GammaCut | GammaRestored) -> State:
    """Each change of γ is a statement of its own."""
    require_stage(state, "cutting γ", "cut-due")
    return advance(judging.changed(state, body), entry, award_owed=False)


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
            awaited = ", ".join(auditor.name for auditor in state.awaited_auditors())
            why = f"waits for {awaited} to attest," if awaited else "is open to challenge"
            raise RefusedError("still-open", f"the award {why} until {until}")
        require(
            not state.needs_search,
            "still-open",
            "the award has a wider gap, so an auditor must attest that its own search found "
            "nothing better",
        )
    require(body.outline == state.outline.hash, "wrong-outline", "the outline's hash is wrong")
    return _over(state, entry, body)


def cancel(state: State, entry: Entry, body: Cancelled) -> State:
    """The buyer may call the auction off at any time before its end, with a reason."""
    return _over(state, entry, body).but(award=None)


def lapse(state: State, entry: Entry, body: Lapsed) -> State:
    """Once the bids have run out, this is all that can be said."""
    require(state.has_lapsed(entry.time), "still-open", "the bids are still valid")
    return _over(state, entry, body).but(award=None)


def _over(state: State, entry: Entry, ending: Ended | Cancelled | Lapsed) -> State:
    return state.but(
        stage="ended",
        anchor=entry.hash,
        began=entry.index,
        ending=ending,
        deadline=None,
        required_value=None,
    )
