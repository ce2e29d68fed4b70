"""Sealed opening bids, and the salts without which they cannot be revealed."""

import secrets

from ledger.following.records_folder import RecordsFolder
from rules.auction.stages import require_stage
from rules.auction.state import State
from rules.auction.statements import Committed, Revealed, commitment
from rules.markets.offers import BaseOffer
from rules.values.errors import InputError, RefusedError


def next_revision(state: State, supplier: str, *, changed: bool) -> int:
    """Saying the same again gets its first receipt, unless the opening was reopened since."""
    return state.bidders[supplier].revision + (changed or supplier not in state.acted)


def seal(state: State, supplier: str, offer: BaseOffer, folder: RecordsFolder) -> Committed:
    """The commitment to send, once its bid and salt are kept. The same bid keeps its salt."""
    offer.check(state.terms)  # nobody else can, until it is too late
    own, kept = state.bidders[supplier], _kept(state, supplier, folder)
    if kept is None or kept.offer != offer:
        kept = Revealed(offer=offer, salt=secrets.token_hex(32))
    sealed = commitment(state.auction, supplier, offer, kept.salt)
    folder.keep_sealed(sealed, kept)
    revision = next_revision(state, supplier, changed=own.commitment != sealed)
    return Committed(revision=revision, commitment=sealed)


def unseal(state: State, supplier: str, folder: RecordsFolder) -> Revealed:
    """The bid and salt to send."""
    require_stage(state, "revealing", "revealing")  # or the host would see the bid too soon
    sealed = state.bidders[supplier].commitment
    if sealed is None:
        raise RefusedError("no-standing-bid", f"{supplier!r} has no sealed bid")
    kept = folder.sealed(sealed)
    if kept is None:
        raise InputError("the sealed bid and its salt are not in this key's records folder")
    return kept


def is_salt_lost(state: State, key: str, folder: RecordsFolder) -> bool:
    """Whether a public key's holder has a bid to reveal, and the folder lacks what that takes."""
    party = state.parties.get(key)
    if not party or party.role != "supplier" or state.stage not in ("opening", "revealing"):
        return False
    own = state.bidders[party.name]
    is_due = own.commitment and not (own.offer or own.disqualified)
    return bool(is_due) and _kept(state, party.name, folder) is None


def _kept(state: State, supplier: str, folder: RecordsFolder) -> Revealed | None:
    """The bid and salt that open a supplier's commitment. A damaged file is as good as none."""
    sealed = state.bidders[supplier].commitment
    try:
        kept = folder.sealed(sealed) if sealed else None
    except InputError:
        return None
    opens = kept and commitment(state.auction, supplier, kept.offer, kept.salt) == sealed
    return kept if opens else None
