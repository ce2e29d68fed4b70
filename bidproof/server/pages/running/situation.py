"""Where an auction stands, in a sentence, and what its buyer can do next."""

from dataclasses import dataclass
from typing import NamedTuple

from bidproof.checking.status import ENDINGS
from bidproof.markets.kinds import words_of
from bidproof.parties.duties import Sign, Wait, formality_at, next_duty
from bidproof.server.pages.running.wording import Text, has, sentence, some_of
from bidproof.transport.host_time import HostTime
from rules.auction import statements as said
from rules.auction.clerk import close_is_due
from rules.auction.stages import awaits_search
from rules.auction.state import OPEN_STAGES, State


class Action(NamedTuple):
    """A button. `do` names one of the deeds in static/buyer/banner.js, or else a view."""

    do: str
    label: str


@dataclass(frozen=True)
class Situation:
    """With no `main` action, there is nothing to do but wait."""

    title: str
    text: Text
    main: Action | None = None
    other: Action | None = None


_REOPEN = Action("reopen", "Reopen")


def situation(state: State, clock: HostTime, *, no_plan: bool, noted: bool) -> Situation:
    """`no_plan` is whether a search has shown that, and `noted` whether the clerk left a note."""
    if state.awaits_terms:
        text = "The connection was lost as it was being opened, so nobody can bid yet."
        return Situation("This is not open yet", [text], Action("draft", "Finish opening"))
    if state.ending:
        return _ended(state)
    if state.valid_until and state.has_lapsed(clock.now):
        lapsed: Text = ["They were valid until ", state.valid_until, ", so nothing can be awarded."]
        return Situation("The bids have lapsed", lapsed, Action("step", "End without an award"))
    if state.stage in OPEN_STAGES:
        return _late(state, clock) if state.is_late(clock.now) else _open(state, clock.now)
    if state.stage == "award-due":
        return _award_due(state, no_plan=no_plan, noted=noted)
    if state.stage == "cut-due":
        text = f"The rules now change {words_of(state.terms).the_step}. That leaves you no choice."
        return _due(state, "The round is closed", [text], Action("step", "Carry on"))
    return _end_due(state, clock.now)


def uninvited(state: State) -> list[str]:
    """The listed suppliers that cannot bid yet, while the opening lasts."""
    listed = state.terms.invited if state.stage == "opening" else ()
    return [name for name in listed if name not in state.bidders]


def silent(state: State) -> list[str]:
    """Those who are waited for, less any who answered before the stage was reopened."""
    if state.stage == "opening":
        return [name for name in state.waiting_for() if not state.bidders[name].revision]
    return [name for name in state.waiting_for() if name not in state.updates]


def closing(state: State) -> Action:
    """Closing the open stage, named for what follows."""
    present = [bidder for bidder in state.bidders.values() if not bidder.disqualified]
    if state.stage == "opening" and any(bidder.commitment for bidder in present):
        return Action("close", "Close bidding")
    bids = any(bidder.offer for bidder in present)
    return Action("close", "Close and award" if bids else "End without an award")


def _has_clerk(state: State) -> bool:
    return state.clerk not in (None, state.buyer)


def _clerk(state: State) -> str:
    """A buyer who chose "Run it for me" has named no clerk that it knows of."""
    return "server" if state.clerk == state.host else "clerk"


def _due(state: State, title: str, text: Text, action: Action) -> Situation:
    """A step that a clerk takes by itself, if there is one."""
    if not _has_clerk(state):
        return Situation(title, text, action)
    return Situation(
        title, [f"The {_clerk(state)} is seeing to it. You may step in at any time."], None, action
    )


def _tally(state: State) -> str:
    expected = state.expected()
    if state.stage == "opening":
        bidders = map(state.bidders.__getitem__, expected)
        done, what = sum(bool(one.offer or one.commitment) for one in bidders), "bid"
    else:
        done = len(expected) - len(state.waiting_for())
        what = f"answered in round {state.round}" if state.round else "opened their sealed bids"
    return f"{done:,} of {len(expected) + len(uninvited(state)):,} {has(done)} {what}"


def _open(state: State, now: int) -> Situation:
    waiting, by_link = state.waiting_for(), state.version.number >= said.Joined.since
    if absent := uninvited(state):
        invite = Action("invite", "Make links") if by_link else Action("suppliers", "Admit them")
        if not state.bidders:
            how = "a link of its own, which you send it" if by_link else "you to admit it"
            return Situation("Invite your suppliers", [f"To bid, each needs {how}."], invite)
        early = None if waiting else closing(state)
        text = f"{some_of(absent)} {has(len(absent))} not been invited yet."
        return Situation(_tally(state), [text], invite, early)
    if not state.bidders:
        text = "The terms list nobody, so add each supplier that you want to bid."
        return Situation("Invite your suppliers", [text], Action("add", "Add a supplier"))
    if waiting:
        return Situation(_tally(state), _waiting(state, waiting))
    if awaits_search(state, now):
        until: Text = [" or until ", state.deadline] if state.deadline else []
        return _unsearched(state, "The round stays open", until)
    if not close_is_due(state, now):
        text = "Everyone whom you added has answered. Add more suppliers, or close."
        return Situation(_tally(state), [text], closing(state))
    return _due(state, _tally(state), ["Everyone has answered, so you can close."], closing(state))


def _waiting(state: State, waiting: list[str]) -> Text:
    text: Text = [sentence(f"Waiting for {some_of(waiting)}") + " "]
    if unused := [n for n in waiting if state.parties[state.bidders[n].key].role == "link"]:
        links = "its link" if len(unused) == 1 else "their links"
        text = [f"{some_of(unused)} {has(len(unused))} not joined yet: have you sent {links}? "]
    if waiting != silent(state):
        text.append("The stage was reopened, so everyone has a fresh turn. ")
    by_clerk = _has_clerk(state) and (state.stage != "opening" or state.terms.invited)
    closes = f"The {_clerk(state)} closes" if by_clerk else "You can close"
    text.append(f"{closes} once all have answered")
    if state.deadline:
        return [*text, ", or at the deadline, ", state.deadline, "."]
    return [*text, ". With no deadline, going on without one means disqualifying it in Settings."]


def _late(state: State, clock: HostTime) -> Situation:
    assert state.deadline is not None
    unheard, close = [*silent(state), *uninvited(state)], closing(state)
    can_reopen = state.version.number >= said.Reopened.since
    missed = " " + sentence(f"Nothing came from {some_of(unheard, 'or')}") if unheard else ""
    duty = next_duty(state, clock, as_buyer=False)
    if not isinstance(duty, Sign):
        remedy = "reopen" if can_reopen else "cancel in Settings and start again"
        text: Text = ["The deadline was ", state.deadline, f".{missed} To be fair, {remedy}."]
        if _has_clerk(state) and isinstance(duty, Wait) and duty.until:
            text += [f" Otherwise the {_clerk(state)} closes on ", duty.until, "."]
        title = "The host may have been down at the deadline"
        return Situation(title, text, _REOPEN if can_reopen else None, close)
    title = f"Time is up: {_tally(state)}"
    if _has_clerk(state) or not (unheard and can_reopen):
        return _due(state, title, [f"You can close now.{missed}"], close)
    text = [f"{missed.strip()} You can close, or reopen to give everyone more time."]
    bids = any(bidder.offer or bidder.commitment for bidder in state.bidders.values())
    return Situation(title, text, *((close, _REOPEN) if bids else (_REOPEN, close)))


def _award_due(state: State, *, no_plan: bool, noted: bool) -> Situation:
    if no_plan:
        ways = "ease the terms by the least that allows one, or " * state.market.amendable
        text = f"You can {ways}end without an award."
        return Situation(
            "No award can meet your terms", [text], Action("short", "See what is short")
        )
    award = Action("step", "Work out the award")
    text = "Bidding is closed. The best award is worked out from the bids, and published."
    if noted:
        return Situation("The server has not found the award", ["You may take over."], award)
    return _due(state, "An award is due", [text], award)


def _end_due(state: State, now: int) -> Situation:
    if formality_at(state, now) and state.award:
        text = "No further round follows, and nothing more is awaited."
        return _due(state, "Bidding is over", [text], Action("step", "Make the award final"))
    if not state.award:
        end = Action("step", "End without an award")
        return _due(state, "There is no bid", ["So nothing can be awarded."], end)
    if state.needs_search:
        return _unsearched(state, "The award cannot be made final", [])
    then = f"The {_clerk(state)} then makes" if _has_clerk(state) else "You can then make"
    until: Text = [state.earliest_end(), f". {then} it final."]
    if awaited := [auditor.name for auditor in state.awaited_auditors()]:
        text = f"The terms ask {some_of(awaited)} to attest the award. The wait ends by "
        return Situation("Waiting for the auditors", [text, *until])
    waivers = f"{some_of(state.waiting_for())} waive" if state.needs_window else ""
    text = f"It stays so until {waivers and f'{waivers} that right, or until '}"
    return Situation("The last award is open to challenge", [text, *until])


def _unsearched(state: State, what: str, or_until: Text) -> Situation:
    named = [auditor.name for auditor in state.terms.auditors]
    who = some_of(named, "or") or "an auditor"
    text: Text = [
        f"The award was published with a wider gap. {what} until {who} has searched for a "
        "better one and attested that there is none",
        *or_until,
        "." if or_until else ". If that never comes, all you can do is cancel, in Settings.",
    ]
    admitted = named or any(party.role == "auditor" for party in state.parties.values())
    invite = None if admitted else Action("auditor", "Invite an auditor")
    return Situation("Waiting for an auditor's search", text, invite)


def _ended(state: State) -> Situation:
    if state.award:
        winners = some_of(list(state.award.plan.winners)) or "No supplier"
        text = f"{winners} won. Each supplier can now see its own result."
        orders = Action("downloads", "Get the purchase orders")
        return Situation("The award is final", [text], orders, Action("award", "See the award"))
    if isinstance(state.ending, said.Cancelled):
        return Situation("You cancelled this", [f"Nothing is awarded. Why: {state.ending.reason}"])
    why = state.ending.reason if isinstance(state.ending, said.Ended) else "lapsed"
    return Situation("It ended without an award", [sentence(ENDINGS[why])])
