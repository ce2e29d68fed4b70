"""The transition function. Appending, replaying and auditing all come through `apply`."""

from typing import assert_never

from rules.auction import admission, awarding, bidding, stages
from rules.auction import statements as said
from rules.auction.outline import Outline
from rules.auction.state import Party, State
from rules.auction.statements import Entry
from rules.auction.versions import VERSIONS, check_form
from rules.markets.kinds import market_for
from rules.values.errors import RefusedError, require


def apply(state: State | None, entry: Entry) -> State:
    """The state after an entry, or a RefusedError that says why there is none."""
    if state is None:
        return _open(entry)
    body = entry.statement.body
    party = _speaker(state, entry)
    check_form(state.version, body)
    _check_place(state, entry)
    if isinstance(body, said.SupplierBody):
        after, supplier = _supplier_says(state, entry, party.name, body), party.name
    else:
        after, supplier = _buyer_says(state, entry, body), None
    return after.but(time=entry.time, outline=state.outline.with_entry(entry, supplier))


def _open(entry: Entry) -> State:
    statement, body = entry.statement, entry.statement.body
    if not isinstance(body, said.Opened):
        raise RefusedError("not-opened", "an auction begins with its opening statement")
    require(
        (statement.auction, statement.round, statement.anchor) == (None, 0, None),
        "wrong-auction",
        "an opening statement names no auction, round or anchor",
    )
    admission.require_sound_key(statement.signer)
    admission.require_sound_key(body.host)
    version, schedule = VERSIONS[body.rules_version], body.terms.schedule
    check_form(version, body)
    if version.names_as_read:
        admission.require_distinct(body.terms.invited)
    return State(
        auction=entry.auction,
        version=version,
        valid_until=entry.time + 1000 * schedule.validity if version.bids_lapse else None,
        terms=body.terms,
        buyer=statement.signer,
        host=body.host,
        parties={statement.signer: Party("buyer", "buyer")},
        market=market_for(body.terms, ()),
        gamma=body.terms.mechanism.gamma,
        anchor=entry.hash,
        time=entry.time,
        deadline=stages.deadline_after(entry.time, schedule.opening_seconds),
        outline=Outline().with_entry(entry, None),
    )


def _speaker(state: State, entry: Entry) -> Party:
    """The party that signed, if it may say such a thing. A stranger learns nothing more."""
    statement = entry.statement
    require(statement.auction == state.auction, "wrong-auction", "this is for another auction")
    party = state.parties.get(statement.signer)
    if party is None:
        raise RefusedError("unknown-signer", "the signing key is not admitted to this auction")
    if party.role == "retired":
        raise RefusedError("retired-key", f"this key of {party.name!r} has been replaced")
    role = "supplier" if isinstance(statement.body, said.SupplierBody) else "buyer"
    if party.role != role:
        raise RefusedError(
            "wrong-role",
            f"{statement.body.kind!r} is for the {role} to say, and this is the {party.role}'s key",
        )
    if role == "supplier" and state.bidders[party.name].disqualified:
        raise RefusedError("disqualified", f"{party.name!r} has been disqualified")
    return party


def _check_place(state: State, entry: Entry) -> None:
    statement = entry.statement
    if state.stage == "ended" and not isinstance(statement.body, said.AuditorAdmitted):
        raise RefusedError("ended", "the auction has ended")
    if state.has_lapsed(entry.time) and not isinstance(
        statement.body, said.Lapsed | said.AuditorAdmitted
    ):
        until = stages.moment(state.valid_until or 0).isoformat(sep=" ", timespec="seconds")
        raise RefusedError("lapsed", f"the bids were valid until {until}; the auction has lapsed")
    if statement.round != state.round or statement.anchor != state.anchor:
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
            return admission.admit_auditor(state, body)
        case said.KeyReplaced():
            return admission.replace_key(state, body)
        case said.Disqualified():
            return admission.disqualify(state, entry, body)
        case said.Opened():
            raise RefusedError("already-opened", "the auction is already open")
    assert_never(body)
