"""How one stage of an auction follows another, and when each is open."""

from datetime import UTC, datetime, timedelta

from rules.auction import judging
from rules.auction.state import OPEN_STAGES, Stage, State
from rules.auction.statements import Closed, Entry, Extended
from rules.markets.kinds import market_for
from rules.values.errors import RefusedError, require

STAGE_IN_WORDS: dict[Stage, str] = {
    "opening": "opening bids are being taken",
    "revealing": "sealed bids are being revealed",
    "round": "a round is open",
    "award-due": "an award is due",
    "cut-due": "a cut of γ is due",
    "end-due": "the end is due",
    "ended": "the auction has ended",
}


def moment(time: int) -> datetime:
    """An entry time or deadline as a date in UTC."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=time)


def deadline_after(time: int, seconds: int | None) -> int | None:
    """The deadline of a stage of that length, if it has one."""
    return None if seconds is None else time + 1000 * seconds


def require_stage(state: State, what: str, *stages: Stage) -> None:
    """Refuse an act outside the stages that allow it."""
    if state.stage not in stages:
        raise RefusedError("wrong-stage", f"{what} is not allowed: {STAGE_IN_WORDS[state.stage]}")


def require_in_time(state: State, entry: Entry) -> None:
    """Refuse an act at or after the deadline, judged by the host's entry time."""
    if state.deadline is not None and state.is_late(entry.time):
        raise RefusedError(
            "deadline-passed",
            f"the deadline was {_shown(state.deadline)}, and this came at {_shown(entry.time)}",
        )


def extend(state: State, entry: Entry, body: Extended) -> State:
    """A deadline may be moved later, before it passes."""
    require_stage(state, "extending a deadline", *OPEN_STAGES)
    if state.deadline is None:
        raise RefusedError("no-deadline", "this stage has no deadline to extend")
    require_in_time(state, entry)
    require(
        body.deadline > state.deadline,
        "deadline-shortened",
        f"the new deadline must be later than {_shown(state.deadline)}",
    )
    return state.but(deadline=body.deadline)


def reopen(state: State, entry: Entry) -> State:
    """A stage that has run out but is not closed runs again. What was said in it stands."""
    require_stage(state, "reopening", *OPEN_STAGES)
    require(state.is_late(entry.time), "still-open", "the stage is open; its deadline can be moved")
    schedule = state.terms.schedule
    seconds = schedule.opening_seconds if state.stage == "opening" else schedule.round_seconds
    return state.but(
        anchor=entry.hash,
        deadline=deadline_after(entry.time, seconds),
        acted=state.acted if state.stage == "revealing" else frozenset(),
    )


def closes_early(state: State, time: int) -> bool:
    """Whether closing now could shut out of the opening a supplier that is not yet admitted."""
    if state.stage != "opening" or state.is_late(time):
        return False
    if not state.terms.invited:
        return state.deadline is not None
    return bool(state.terms.invited.keys() - state.bidders.keys())


def awaits_search(state: State, time: int) -> bool:
    """Whether a round stays open for an auditor, whose challenge in it could take back a cut."""
    undecided = state.stage == "round" and state.needs_search and not state.challengers
    return undecided and not state.is_late(time)


def close(state: State, entry: Entry, body: Closed) -> State:
    """A stage closes once everyone has acted or its deadline has passed. Silence is a pass."""
    require_stage(state, "closing", *OPEN_STAGES)
    if not state.is_late(entry.time) and (waiting := state.waiting_for()):
        until = "" if state.deadline is None else f", who may act until {_shown(state.deadline)}"
        raise RefusedError("still-open", f"still waiting for {', '.join(waiting)}{until}")
    require(
        not awaits_search(state, entry.time),
        "still-open",
        "the award has a wider gap, so the round waits for an auditor's search, or its deadline",
    )
    require(
        body.reason or not (state.version.opening_waits and closes_early(state, entry.time)),
        "reason-needed",
        "not everyone invited is admitted: wait for the opening's deadline, or give a reason",
    )
    if state.stage == "round":
        award_owed = bool(state.updates or state.challengers)
        return advance(judging.round_closed(state), entry, award_owed=award_owed)

    present = [bidder for bidder in state.bidders.values() if not bidder.disqualified]
    if state.stage == "opening" and any(bidder.commitment for bidder in present):
        return _begin(state, entry, "revealing")
    present.sort(key=lambda bidder: bidder.bid_at)
    market = market_for(state.terms, ((b.supplier, b.offer) for b in present if b.offer))
    return advance(state.but(market=market), entry, award_owed=True)


def advance(state: State, entry: Entry, *, award_owed: bool) -> State:
    """Go on to whatever the rules demand next: an award, a cut, the end or a new round."""
    if not state.market.suppliers:
        return _begin(state.but(gamma_due=None), entry, "end-due")
    if award_owed or state.award is None:
        return _begin(state, entry, "award-due")
    if state.gamma_due is not None:
        return _begin(state, entry, "cut-due")
    if state.reason_to_end():
        return _begin(state, entry, "end-due")
    begun = _begin(state, entry, "round")
    return begun.but(
        deadline=begun.deadline and max(begun.deadline, state.promised),
        promised=0,
        round=state.round + 1,
        required_value=state.award.raised_by(state.gamma),
        to_reach=None,
        quiet=False,
        round_owed=False,
    )


def owing_a_round(state: State) -> State:
    """The suppliers get a whole round more. One that is open does not count toward the limit."""
    spare = state.stage == "round" or state.at_round_limit
    return state.but(round_owed=True, spare_rounds=state.spare_rounds + spare)


def _begin(state: State, entry: Entry, stage: Stage) -> State:
    seconds = state.terms.schedule.round_seconds if stage in OPEN_STAGES else None
    return state.but(
        stage=stage,
        anchor=entry.hash,
        began=entry.index,
        began_time=entry.time,
        deadline=deadline_after(entry.time, seconds),
        acted=frozenset(),
        updates={},
        required_value=None,
    )


def _shown(time: int) -> str:
    # A dishonest host's clock plus a stage's length still lies within datetime's range.
    return moment(time).isoformat(sep=" ", timespec="milliseconds")
