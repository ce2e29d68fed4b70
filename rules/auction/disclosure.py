"""Who sees what. In a confidential auction, whatever is not allowed here is a header only."""

from rules.auction import statements as said
from rules.auction.state import LINKS, State

NOBODY = ""
"""The reader that is no supplier: the public, or the holder of a link that is not yet used."""


def reads_all(state: State, key: str | None) -> bool:
    """The buyer, the clerk and auditors do; a nominee only after the end."""
    party = state.parties.get(key or "")
    role = party.role if party else None
    return role in ("buyer", "clerk", "auditor") or (role == "nominee" and bool(state.ending))


def may_read(state: State, key: str | None) -> bool:
    """Whether a key, or with None a stranger, may see anything at all: a header, or the title."""
    party = state.parties.get(key or "")
    invited = party is not None and party.role in ("supplier", *LINKS)
    return invited or state.terms.public or reads_all(state, key)


def veiled_for(state: State, key: str | None) -> str | None:
    """As whom a key reads: None if it reads everything, or a supplier's name, or NOBODY."""
    if reads_all(state, key):
        return None
    party = state.parties.get(key or "")
    return party.name if party and party.role == "supplier" else NOBODY


def supplier_of(state: State, key: str) -> str | None:
    """The supplier that a key speaks or once spoke for."""
    party = state.parties.get(key)
    return party.name if party and party.role in ("supplier", "retired") else None


def sees(state: State, reader: str, signer: str, body: said.Body | None) -> bool:
    """Whether a supplier sees a statement that follows a confidential auction's invitation.

    `body` may be None if the statement is a supplier's, or too long to be any of those below.
    The buyer's reasons are free text that might name a rival, so a supplier sees only those that
    are about itself. A nominee could show who nominated it, so only that supplier sees it,
    and only from its admission for that supplier: anything earlier was for a rival.
    """
    if reader == NOBODY:
        return False
    match body:
        case said.Clarified():
            return True
        case said.Attested():
            nomination = state.nominations.get((reader, signer))
            own_nominee = nomination is not None and 0 < nomination.admitted_at <= body.size
            return own_nominee or state.parties[signer].role == "auditor"
        case said.AuditorAdmitted():
            return body.nominated_by in (None, reader)
        case said.Joined() if signer in state.parties and state.parties[signer].role == "auditor":
            return True
        case said.Disqualified() | said.KeyReplaced():
            return body.supplier == reader
    return supplier_of(state, signer) == reader


def sees_in_open_stage(state: State, reader: str, signer: str, body: said.Body | None) -> bool:
    """The same in an open auction, for a statement of a stage that has not closed.

    What the buyer says next may rest on a join or a nomination, so those are seen at once.
    """
    if state.parties[signer].role in ("buyer", "clerk"):
        return True
    return isinstance(body, said.Joined | said.Nominated) or supplier_of(state, signer) == reader
