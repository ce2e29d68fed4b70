"""What is due next in an auction, for the buyer's agent and for any clerk.

Nothing here signs or sends, and the time is given.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from bidproof.parties.awarding import NO_PLAN_EXISTS, NO_PLAN_FOUND, NOT_PROVED
from bidproof.solving.awards import Solving
from bidproof.transport.host_time import HostTime
from rules.auction import statements as said
from rules.auction.clerk import close_is_due
from rules.auction.judging import change_due
from rules.auction.stages import awaits_search, moment
from rules.auction.state import State
from rules.values.errors import RefusedError
from solvers.workers import WorkerError

_OUTAGE = said.Reason(text="The host may have been down at the deadline", automatic=True)
_UNSEARCHED = "The award has a wider gap, so the auction waits for an auditor's search."


class Sign(NamedTuple):
    """A statement that is due, and what to tell once it is accepted."""

    body: said.Body
    told: str


class Solve:
    """An award is due."""


class Wait(NamedTuple):
    """Nothing is due before another entry comes, or else before `until`, by the host's clock."""

    until: int | None = None
    for_buyer: str | None = None
    """What the buyer should know, because it may have to step in."""


def next_duty(state: State, clock: HostTime, *, as_buyer: bool) -> Sign | Solve | Wait:
    """Only the buyer may move a deadline or reopen a stage, to make up for an outage."""
    if state.awaits_terms:
        return Wait()
    if state.has_lapsed(clock.now):
        return Sign(said.Lapsed(), "Recorded that the bids ran out before the end.")
    if state.stage == "ended":
        return Wait()
    if state.stage == "award-due":
        return Solve()
    if state.stage == "end-due":
        return _ending(state, clock)
    if body := formality(state):
        return _signing(state, body)
    return _closing(state, clock, as_buyer=as_buyer)


def formality(state: State) -> said.GammaCut | said.GammaRestored | said.Ended | None:
    """The statement that is due, if it leaves no choice."""
    if state.stage == "cut-due":
        return change_due(state)
    if state.stage == "end-due" and (reason := state.reason_to_end()):
        return said.Ended(reason=reason, outline=state.outline.hash)
    return None


def formality_at(state: State, now: int) -> said.Body | None:
    """The same or a lapse, if the rules would take it at this time."""
    if state.has_lapsed(now):
        return said.Lapsed()
    waits = state.needs_search or (state.award and now < state.earliest_end())
    return None if state.stage == "end-due" and waits else formality(state)


def after_failed_search(
    failure: RefusedError | WorkerError, solving: Solving, longest: float
) -> tuple[Solving | None, str]:
    """How to search next, if that is of any use, and what the buyer should know."""
    code = failure.code if isinstance(failure, RefusedError) else NOT_PROVED
    if code == NO_PLAN_EXISTS:
        return None, f"{str(failure)[:1].upper()}{str(failure)[1:]}"
    limit = solving.time_limit
    if code not in (NOT_PROVED, NO_PLAN_FOUND) or limit is None or 2 * limit > longest:
        return None, f"No award was published: {failure}. This one is left to you."
    told = f"No award was proved in {limit:,g} s, so the search goes on for longer."
    return replace(solving, time_limit=2 * limit), told


def _ending(state: State, clock: HostTime) -> Sign | Wait:
    if state.needs_search:
        return Wait(None, _UNSEARCHED)
    earliest, body = state.earliest_end(), formality(state)
    window = math.ceil((earliest - state.began_time) / 1000)
    if state.award and window > 0 and (wait := _until_run_out(clock, earliest, window)):
        return wait
    return _signing(state, body) if body else Wait()


def _closing(state: State, clock: HostTime, *, as_buyer: bool) -> Sign | Wait:
    """An opening waits for all whom the terms list, or if they list nobody for its deadline."""
    opening, schedule = state.stage == "opening", state.terms.schedule
    if close_is_due(state, state.began_time):
        return _signing(state, said.Closed())
    deadline = state.deadline
    if awaits_search(state, clock.now) and not state.waiting_for():
        return Wait(deadline, _UNSEARCHED)
    seconds = schedule.opening_seconds if opening else schedule.round_seconds
    if deadline is None or seconds is None:
        if opening and not state.terms.invited:
            return Wait(None, "The terms list no supplier and set no deadline: close the opening.")
        return Wait()
    if as_buyer and (later := _made_up_for(clock, deadline, seconds)):
        told = f"The host was down, so the deadline is extended to {_shown(later)}."
        return Sign(said.Extended(deadline=later), told)
    is_back = clock.now >= max(deadline, clock.serving_since)
    can_reopen = state.version.number >= said.Reopened.since
    if as_buyer and can_reopen and is_back and _was_down_at(clock, deadline, seconds):
        told = f"{_OUTAGE.text}, {_shown(deadline)}, so the stage is reopened."
        return Sign(said.Reopened(reason=_OUTAGE), told)
    remedy = "reopen it" if can_reopen else None
    return _until_run_out(clock, deadline, seconds, remedy) or _signing(state, said.Closed())


def _signing(state: State, body: said.Body) -> Sign:
    signed = f"Signed {body.kind!r} in round {state.round}."
    silent = ", ".join(state.waiting_for())
    return Sign(body, f"{signed} No move came from {silent}." if silent else signed)


def _until_run_out(
    clock: HostTime, deadline: int, seconds: int, remedy: str | None = None
) -> Wait | None:
    """None once a stage of that length is over, and any time for the buyer to step in too."""
    if clock.now < deadline:
        return Wait(deadline)
    until = clock.serving_since + 1000 * seconds
    if clock.now >= until or not _was_down_at(clock, deadline, seconds):
        return None
    return Wait(
        until,
        f"{_OUTAGE.text}, {_shown(deadline)}, and suppliers shut out. This stage is left as it is "
        f"for {seconds:,} s from the host's return. Until then you can "
        f"{remedy or 'cancel the auction and run it again'}, or close by hand.",
    )


def _last_moments(seconds: int) -> int:
    """The milliseconds at a stage's end in which a host's return is too late to be of use."""
    return min(100 * seconds, 60_000)


def _was_down_at(clock: HostTime, deadline: int, seconds: int) -> bool:
    return clock.serving_since > deadline - _last_moments(seconds)


def _made_up_for(clock: HostTime, deadline: int, seconds: int) -> int | None:
    """A later deadline, if the host came back with less time left than its outage took."""
    owed = min(max(clock.outage, _last_moments(seconds)), 1000 * seconds)
    later = clock.serving_since + owed
    return later if clock.now < deadline < later and clock.serving_since <= clock.now else None


def _shown(time: int) -> str:
    return moment(time).isoformat(sep=" ", timespec="seconds")
