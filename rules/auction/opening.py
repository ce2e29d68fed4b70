"""How an auction begins. A confidential one takes two entries: the invitation, then the terms."""

from rules.auction import admission, stages
from rules.auction.outline import Outline
from rules.auction.state import Party, State
from rules.auction.statements import Entry, Opened, TermsGiven
from rules.auction.trail import Trail
from rules.auction.versions import VERSIONS, check_form
from rules.markets.kinds import invitation_of, market_for
from rules.markets.terms import BaseTerms, Invitation
from rules.values.encoding import canonical, digest
from rules.values.errors import RefusedError, require


def shown_terms(terms: BaseTerms, salt: str) -> BaseTerms:
    """What the opening statement holds, and suppliers see: the terms, or their invitation."""
    if not terms.confidential:
        return terms
    salted = canonical({"salt": salt, "terms": terms.model_dump()})
    return invitation_of(terms, digest("terms", salted))


def open_auction(entry: Entry) -> State:
    """The state after the first entry."""
    statement, body = entry.statement, entry.statement.body
    if not isinstance(body, Opened):
        raise RefusedError("not-opened", "an auction begins with its opening statement")
    require(
        (statement.auction, statement.round, statement.anchor) == (None, 0, None),
        "wrong-auction",
        "an opening statement names no auction, round or anchor",
    )
    admission.require_sound_key(statement.signer)
    admission.require_sound_key(body.host)
    version, terms = VERSIONS[body.rules_version], body.terms
    check_form(version, body)
    require(
        terms.confidential == isinstance(terms, Invitation),
        "wrong-terms",
        "a confidential auction opens with its invitation, and an open one with its whole terms",
    )
    if version.names_as_read:
        admission.require_distinct(terms.invited)
    state = State(
        auction=entry.auction,
        version=version,
        valid_until=entry.time + 1000 * terms.schedule.validity if version.bids_lapse else None,
        terms=terms,
        buyer=statement.signer,
        host=body.host,
        parties={statement.signer: Party("buyer", "buyer")},
        market=market_for(terms, ()),
        gamma=terms.mechanism.gamma,
        anchor=entry.hash,
        time=entry.time,
        began_time=entry.time,
        deadline=stages.deadline_after(entry.time, terms.schedule.opening_seconds),
        outline=Outline().with_entry(entry, None),
        clerk=body.host if terms.clerk == "host" else terms.clerk,
        trail=Trail(entry.index).extended(entry.hash) if terms.auditors else None,
    )
    if state.clerk and state.clerk != state.buyer:
        admission.require_sound_key(state.clerk)
        state = state.but(parties={**state.parties, state.clerk: Party("clerk", "clerk")})
    for auditor in terms.auditors:
        state = admission.with_key(state, auditor.key, Party("auditor", auditor.name))
    return state


def give_terms(state: State, body: TermsGiven) -> State:
    """The whole terms must have the invitation's hash, and give exactly that invitation."""
    require(state.awaits_terms, "already-opened", "the terms have been given, and cannot change")
    check_terms(state.terms, body)
    admission.require_distinct(body.terms.invited)
    return state.but(terms=body.terms, market=market_for(body.terms, ()))


def check_terms(invitation: BaseTerms, body: TermsGiven) -> None:
    """Refuse terms other than those from which an invitation was made."""
    require(
        canonical(shown_terms(body.terms, body.salt)) == canonical(invitation),
        "wrong-terms",
        "these are not the terms that the invitation was made from",
    )
