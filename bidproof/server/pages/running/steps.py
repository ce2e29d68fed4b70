"""What the buyer would sign to move an auction on: a close, an award, amendments and the end."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, Literal, TypeVar

from bidproof.markets.kinds import presentation_of, words_of
from bidproof.parties import awarding
from bidproof.parties.duties import formality_at
from bidproof.server.pages.running.proposals import Asking, Proposal
from bidproof.server.pages.running.situation import closing, silent, uninvited
from bidproof.server.pages.running.wording import has, sentence, some_of
from bidproof.server.service import Service
from bidproof.solving.awards import Solving
from bidproof.values.figures import money, proved_gap
from rules.auction import statements as said
from rules.auction.stages import closes_early, require_stage
from rules.auction.state import Award, State
from rules.values.errors import require
from rules.values.models import Model, Text
from rules.values.numbers import round_up
from solvers.interface import Solution

T = TypeVar("T")
SEARCH_SECONDS = (60, 240, 960)
"""The first search, and each longer one that the buyer may ask for."""
_SECONDS_PER_TURN = 100
AMENDING_SECONDS = 45
"""Each amendment is proved over the whole market, so very many are offered some at a time."""
_AMENDING_TURNS = 2
_WORKING = Proposal(more={"working": True})


class Close(Model):
    """Close the open stage."""

    want: Literal["close"]
    reason: Text | None = None

    def proposal(self, asking: Asking) -> Proposal:
        """It has no statement while it lacks a reason that the rules want."""
        state = asking.state
        early = state.version.opening_waits and closes_early(state, asking.now)
        body = said.Closed(reason=said.Reason(text=self.reason or "Not given") if early else None)
        after, warnings = asking.after([body]), []
        if absent := uninvited(state):
            warnings.append(f"This shuts out {some_of(absent)}, whom you have not invited.")
        elif state.stage == "opening" and not state.terms.invited:
            warnings.append("No other supplier can be added afterwards.")
        if names := silent(state):
            fate = "The last prices stand." if state.round else "That rules out any later bid."
            warnings.append(f"{some_of(names)} {has(len(names))} not answered. {fate}")
        answered = {one.answers for one in state.clarifications}
        if state.stage == "opening" and any(one.id not in answered for one in state.questions):
            warnings.append("A question has no answer yet. Once you close, no price can be raised.")
        follows, first_award = _what_follows(after), after.stage == "award-due" and not state.round
        if first_award and (short := presentation_of(state.terms).short_items(after.market)):
            warnings.append(sentence(f"The bids do not cover the whole volume of {some_of(short)}"))
            ways = "ease the terms by the least that allows one, or " * after.market.amendable
            follows = f"So no award can meet your terms. After closing, you can {ways}end."
        statements = [] if early and not self.reason else [(body, None)]
        more = {"needs_reason": early, "title": closing(state).label}
        return Proposal(statements, [follows], warnings, more)


class Step(Model):
    """Whatever is due and leaves no choice. Where there is one, it tells of that instead."""

    want: Literal["step"]
    search: Literal[0, 1, 2] = 0
    """Which of the searches, at least."""

    def proposal(self, asking: Asking) -> Proposal:
        """It is empty once the auction waits for others."""
        state = asking.state
        if body := formality_at(state, asking.now):
            return Proposal([(body, None)])
        if state.stage != "award-due":
            return Proposal()
        if (solution := _solution(asking, self.search)) is None:
            return _WORKING
        if solution.infeasible:
            return _no_plan(state, solution)
        award = awarding.award_in(state, solution) if solution.plan else None
        if award and award.is_proved(state.terms.mechanism):
            return Proposal([(awarding.verdict(state, solution, None), solution.certificate)])
        return _unproved(asking, solution, award)


class Settle(Model):
    """Publish the best award that was found, though it is not proved within the terms' gap."""

    want: Literal["settle"]
    shown: str
    """What `Step` said of the award that the buyer saw."""
    reason: Text | None = None

    def proposal(self, asking: Asking) -> Proposal:
        """The rules say whether that is allowed, and whether it takes a reason."""
        if (solution := _solution(asking)) is None:
            return _WORKING
        again = "the search was run again, with another result: go back, and look at that"
        require(self.shown == _mark(solution), "other-award", again)
        body = awarding.verdict(asking.state, solution, self.reason)
        asking.after([body])
        return Proposal([(body, solution.certificate)])


class Amend(Model):
    """Ease the terms by the least that gives a plan."""

    want: Literal["amend"]
    ease: Text | None = None
    reason: Text | None = None

    def proposal(self, asking: Asking) -> Proposal:
        """With no reason it only tells what would be eased."""
        solving = Solving(time_limit=SEARCH_SECONDS[1])
        find = partial(awarding.least_easings, asking.state, solving, self.ease, AMENDING_SECONDS)
        if (found := _solved(asking, ("amend", self.ease), find, _AMENDING_TURNS)) is None:
            return _WORKING
        (easings, complete), why = found, self.reason
        told = [f"Ease {one.market.easing(one.amendment)}." for one in easings]
        statements = [(one.statement(why), one.certificate) for one in easings] if why else []
        more = "These are the first changes. If more are needed, you are shown them next."
        return Proposal(statements, told, [] if complete else [more])


class GiveUp(Model):
    """End an auction for which no plan exists."""

    want: Literal["give-up"]

    def proposal(self, asking: Asking) -> Proposal:
        """With the proof of that."""
        if (solution := _solution(asking)) is None:
            return _WORKING
        body = awarding.ending_without_plan(asking.state, solution)
        return Proposal([(body, solution.certificate)])


def found_no_plan(service: Service, state: State) -> bool:
    """Whether a search that the buyer asked for in this stage has proved that none exists."""
    job = service.jobs.started((state.anchor, _longest_search(service, state)))
    return bool(job and job.done() and not job.exception() and job.result().infeasible)


def _longest_search(service: Service, state: State) -> int:
    searches = range(len(SEARCH_SECONDS))
    return max((n for n in searches if service.jobs.started((state.anchor, n))), default=0)


def _solution(asking: Asking, search: int = 0) -> Solution | None:
    """That of the longest search so far, so that what is signed is what was shown."""
    state = asking.state
    require_stage(state, "an award", "award-due")
    search = max(search, _longest_search(asking.service, state))
    seconds = SEARCH_SECONDS[search]
    solve = partial(awarding.due_award, state, Solving(time_limit=seconds), closely=True)
    return _solved(asking, search, solve, math.ceil(seconds / _SECONDS_PER_TURN))


def _solved(asking: Asking, name: object, work: Callable[[], T], turns: int) -> T | None:
    service = asking.service
    in_a_worker = partial(service.solves.call, work, turns=turns)
    return service.jobs.result((asking.state.anchor, name), in_a_worker)


def _what_follows(after: State) -> str:
    if after.stage == "revealing":
        return "Each supplier must then open its sealed bid. One that is not opened does not count."
    if not after.market.suppliers:
        return "There is no bid, so this ends without an award. That cannot be undone."
    is_last = after.but(gamma=after.gamma_due or after.gamma).reason_to_end()
    if after.stage != "award-due":
        step = words_of(after.terms).the_step
        then = "it is the last" if is_last else f"another round opens, with {step} changed"
        return f"Nobody lowered a price, so the award stands, and {then}."
    if is_last:
        return "The best award is then worked out and published. No further round follows."
    return (
        "The best award so far is then worked out and published. It is not final: "
        f"round {after.round + 1} opens, in which suppliers can lower their prices."
    )


def _no_plan(state: State, solution: Solution) -> Proposal:
    conflicts = solution.conflicts
    told = [
        "these cannot all be met: " * (len(one.limits) > 1) + "; ".join(one.limits)
        for one in conflicts
    ] or presentation_of(state.terms).why_no_plan(state.market, proved=True)
    open_to_choice = [one for one in conflicts if len(one.limits) > 1]
    more = {
        "choice": "no-plan",
        "amendable": state.market.amendable,
        "rules": list(dict.fromkeys(name for one in open_to_choice for name in one.rules)),
        "items": list(dict.fromkeys(name for one in open_to_choice for name in one.items)),
    }
    return Proposal(told=[*map(sentence, told)], more=more)


def _unproved(asking: Asking, solution: Solution, award: Award | None) -> Proposal:
    state, mechanism = asking.state, asking.state.terms.mechanism
    told, words = [sentence(solution.warning)] if solution.warning else [], words_of(state.terms)
    if award is None:
        told.append("No award was found. That does not prove that there is none.")
    else:
        figure = money(state.terms.measure.figure(round_up(award.value, 2)))
        told.append(f"The best award that was found {words.attains} {figure} {words.unit}.")
    if award and award.bound is not None:
        room = money(round_up(Fraction(award.bound) - award.value, 2))
        told.append(
            f"A better one may exist, by up to {room} {words.unit} ({proved_gap(award.gap)}). "
            "That gap is wider than your terms ask for."
        )
    bounded = award is not None and award.bound is not None
    allowed = award is not None and (not mechanism.demands_proof or (mechanism.pooled and bounded))
    longer = _longest_search(asking.service, state) + 1
    more: dict[str, Any] = {"choice": "unproved", "may_settle": allowed}
    more |= {"needs_reason": mechanism.pooled, "shown": _mark(solution)}
    if longer < len(SEARCH_SECONDS):
        more["longer"] = {"search": longer, "minutes": math.ceil(SEARCH_SECONDS[longer] / 60)}
    return Proposal(told=told, warnings=[_price_of_a_gap(state)] if allowed else [], more=more)


def _mark(solution: Solution) -> str:
    return f"{solution.value} {solution.bound}"


def _price_of_a_gap(state: State) -> str:
    start = "If you publish it as it is and it turns out to be the last award,"
    if not state.terms.confidential:
        return f"{start} it stays open to suppliers' challenges for a time before it is final."
    who = some_of([auditor.name for auditor in state.terms.auditors], "or")
    who = f"{who} (and no other auditor)" if who else "an auditor whom you invite"
    return (
        f"{start} it becomes final only once {who} has searched for a better one and attested "
        "that there is none. If that never happens, all you can do is cancel."
    )
