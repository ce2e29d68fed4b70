"""Whom a host lets read an auction, on a server and on a local store alike."""

from rules.auction.admission import LINK_USED
from rules.auction.disclosure import may_read, veiled_for
from rules.auction.state import Party, State
from rules.values.errors import RefusedError, require

_REFUSALS = {
    "retired": ("retired-key", "this key has been replaced"),
    "used-link": ("link-used", LINK_USED),
    "nominee": ("too-early", "a nominated auditor reads only after the end"),
}
_STRANGER = ("unknown-signer", "this key is not admitted to any auction with that id")


def refusal_of(state: State | None, key: str) -> RefusedError | None:
    """Why a key may read nothing, if so. A stranger is not told whether the auction exists."""
    if state and may_read(state, key):
        return None
    return refusal_for(state.parties.get(key) if state else None)


def refusal_for(party: Party | None) -> RefusedError:
    """What a key that is turned away is told."""
    return RefusedError(*_REFUSALS.get(party.role if party else "", _STRANGER))


def has_share(state: State, key: str) -> bool:
    """Whether a reader gets only a share of the auction, and so no award or certificate."""
    return state.terms.confidential and veiled_for(state, key) is not None


def require_whole(state: State, key: str) -> None:
    """The refusal is the same for any hash that is asked for, so it confirms no guess."""
    reason = "in a confidential auction only the buyer and the auditors get certificates"
    require(not has_share(state, key), "confidential", reason)


def notified(state: State | None, key: str) -> str:
    """The supplier whose notices a key may have."""
    supplier = veiled_for(state, key) if state and state.terms.confidential else None
    if not supplier:
        raise RefusedError("wrong-role", "notices are for a supplier in a confidential auction")
    return supplier
