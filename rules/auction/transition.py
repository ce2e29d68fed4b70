"""The transition function. Appending, replaying and auditing all come through `apply`."""

from typing import assert_never

from rules.auction import (
    admission,
    auditors,
    awarding,
    bidding,
    clarifications,
    clerk,
    opening,
    stages,
)
from rules.auction import statements as said
from rules.auction.state import LINKS, Party, Role, State
from rules.auction.statements import Entry
from rules.auction.versions import check_form
from rules.values.errors import RefusedError, require

_AFTER_THE_END = said.AuditorAdmitted | said.Nominated | said.Attested


def apply(state: State | None, entry: Entry) -> State:
    """The state after an entry, or a RefusedError that says why there is none."""
    if state is None:
        return opening.open_auction(entry)
    body, supplier = entry.statement.body, None
    party = _speaker(state, entry.statement)
    check_form(state.version, body)
    _check_place(state, entry, party)
    if party.role == "clerk":
        clerk.check_powers(state, entry)
    if isinstance(body, said.SupplierBody):
        after, supplier = _supplier_says(state, entry, party.name, body), party.name
    elif isinstance(body, said.Unanchored):
        after = _aside(state, entry, party.name, body)
    else:
        after = _buyer_says(state, entry, body)
    return after.but(
        time=entry.time,
        outline=state.outline.with_entry(entry, supplier),
        trail=after.trail and after.trail.extended(entry.hash),
        last_said=state.last_said if isinstance(body, said.Attested) else entry.index,
    )


def _speaker(state: State, statement: said.Statement) -> Party:
    """The party that signed, if it may say such a thing. A stranger learns nothing more."""
    body = statement.body
    require(statement.auction == state.auction, "wrong-auction", "this is for another auction")
    party = state.parties.get(statement.signer)
    if isinstance(body, said.Joined):
        party = admission.invited_by(state, statement.signer, body)
    if party is None:
        raise RefusedError("unknown-signer", "the signing key is not admitted to this auction")
    if party.role == "retired":
        raise RefusedError("retired-key", f"this key of {party.name!r} has been replaced")
    require(party.role != "used-link", "link-used", admission.LINK_USED)
    if party.role not in (roles := _roles(state, body)):
        raise RefusedError(
            "wrong-role",
            f"{body.kind!r} is for the {roles[0]} to say, and this is the {party.role}'s key",
        )
    barred = party.role in ("supplier", "link") and state.bidders[party.name].disqualified
    if barred and not isinstance(body, said.Nominated):
        raise RefusedError("disqualified", f"{party.name!r} has been disqualified")
    return party


def _roles(state: State, body: said.Body) -> tuple[Role, ...]:
    """Who may say it. The answer to a supplier's challenge would be a probe of hidden prices."""
    if isinstance(body, said.Challenged) and state.terms.confidential:
        return ("auditor",)
    if isinstance(body, said.SupplierBody | said.Asked | said.Nominated):
        return ("supplier",)
    if isinstance(body, said.Attested):
        return "auditor", "nominee"
    if isinstance(body, said.Joined):
        return tuple(LINKS)
    return ("buyer", "clerk") if isinstance(body, clerk.ClerkBody) else ("buyer",)


def _check_place(state: State, entry: Entry, party: Party) -> None:
    statement, body = entry.statement, entry.statement.body
    may_follow = isinstance(body, _AFTER_THE_END) or party.role == "auditor-link"
    if state.awaits_terms and not isinstance(body, said.TermsGiven):
        raise RefusedError("no-terms", "the buyer has not finished opening this auction")
    if state.stage == "ended" and not may_follow:
        raise RefusedError("ended", "the auction has ended")
    if state.has_lapsed(entry.time) and not (may_follow or isinstance(body, said.Lapsed)):
        until = stages.moment(state.valid_until or 0).isoformat(sep=" ", timespec="seconds")
        raise RefusedError("lapsed", f"the bids were valid until {until}; the auction has lapsed")
    if isinstance(body, said.Unanchored):
        placeless = (statement.round, statement.anchor) == (0, None)
        require(placeless, "malformed", f"{body.kind!r} is signed with round 0 and no anchor")
    elif statement.round != state.round or statement.anchor != state.anchor:
        raise RefusedError(
            "stale",
            f"this was signed for another stage (round {statement.round}); "
            f"it is now round {state.round}, and {stages.STAGE_IN_WORDS[state.stage]}",
        )
    require(entry.time >= state.time, "time-reversed", "its time is before the previous entry's")


def _supplier_says(state: State, entry: Entry, name: str, body: said.SupplierBody) -> State:
    match body:
        case said.Updated():
            return bidding.update(state, entry, name, body)
        case said.Passed():
            return bidding.take_turn(state, entry, name)
        case said.Challenged():
            return bidding.challenge(state, entry, name, body)
        case said.Waived():
            return bidding.waive(state, name)
        case said.Offered() | said.Committed() | said.Withdrawn():
            return bidding.revise(state, entry, state.bidders[name], body)
        case said.Revealed():
            return bidding.reveal(state, entry, state.bidders[name], body)
    assert_never(body)


def _aside(state: State, entry: Entry, name: str, body: said.Unanchored) -> State:
    match body:
        case said.Attested():
            return auditors.attest(state, entry, body)
        case said.Nominated():
            return auditors.nominate(state, entry, name, body)
        case said.Asked():
            return clarifications.ask(state, entry, name, body)
        case said.Joined():
            return admission.join(state, entry, name, body)
    assert_never(body)


def _buyer_says(state: State, entry: Entry, body: said.BuyerBody) -> State:
    match body:
        case said.Closed():
            return stages.close(state, entry, body)
        case said.Awarded():
            return awarding.award(state, entry, body)
        case said.GammaCut() | said.GammaRestored():
            return awarding.change_gamma(state, entry, body)
        case said.Amended():
            return awarding.amend(state, entry, body)
        case said.Ended():
            return awarding.end(state, entry, body)
        case said.Cancelled():
            return awarding.cancel(state, entry, body)
        case said.Lapsed():
            return awarding.lapse(state, entry, body)
        case said.Reopened():
            return stages.reopen(state, entry)
        case said.Extended():
            return stages.extend(state, entry, body)
        case said.SupplierAdmitted():
            return admission.admit_supplier(state, entry, body)
        case said.AuditorAdmitted():
            return auditors.admit_auditor(state, entry, body)
        case said.KeyReplaced():
            return admission.replace_key(state, body)
        case said.Disqualified():
            return admission.disqualify(state, entry, body)
        case said.Clarified():
            return clarifications.clarify(state, body)
        case said.TermsGiven():
            return opening.give_terms(state, body)
        case said.Opened():
            raise RefusedError("already-opened", "the auction is already open")
    assert_never(body)
