"""Who takes part: admission, replacement of keys, and disqualification."""

from dataclasses import replace

from rules.auction.stages import advance, require_in_time, require_stage
from rules.auction.state import Bidder, Party, State
from rules.auction.statements import (
    AuditorAdmitted,
    Disqualified,
    Entry,
    KeyReplaced,
    SupplierAdmitted,
)
from rules.markets.terms import MAX_SUPPLIERS
from rules.values.errors import RefusedError, require
from rules.values.models import unknown
from rules.values.public_keys import is_sound_key

MAX_KEYS = 5000


def require_sound_key(key: str) -> None:
    """Refuse a key whose signatures would prove nothing."""
    require(is_sound_key(key), "weak-key", f"{key} is not a sound Ed25519 public key")


def admit_supplier(state: State, entry: Entry, body: SupplierAdmitted) -> State:
    """Suppliers join during the opening. One that the terms list joins on the terms' costs."""
    name = body.supplier.id
    require_stage(state, "admitting a supplier", "opening")
    require_in_time(state, entry)
    require(name not in state.bidders, "already-admitted", f"{name!r} is already admitted")
    require(len(state.bidders) < MAX_SUPPLIERS, "too-many", f"at most {MAX_SUPPLIERS} suppliers")
    require(
        state.terms.invited.get(name, body.supplier) == body.supplier,
        "costs-differ",
        f"the terms give other ordering, administration or freight costs for {name!r}",
    )
    state = _with_key(state, body.key, Party("supplier", name))
    return state.with_bidder(Bidder(body.supplier, body.key))


def admit_auditor(state: State, body: AuditorAdmitted) -> State:
    """An auditor may join at any time, even after the end, and can only read."""
    return _with_key(state, body.key, Party("auditor", body.name))


def replace_key(state: State, body: KeyReplaced) -> State:
    """What the old key signed stands. From now on only the new one speaks for the supplier."""
    bidder = _bidder(state, body.supplier)
    state = _with_key(state, body.key, Party("supplier", body.supplier))
    state = state.but(parties={**state.parties, bidder.key: Party("retired", body.supplier)})
    return state.with_bidder(replace(bidder, key=body.key))


def disqualify(state: State, entry: Entry, body: Disqualified) -> State:
    """A supplier's bids go, and with them every plan that buys from it.

    If its bids were standing, a new award is owed and the required profit restarts from that.
    An open round ends at once with no cut of γ; the others' updates in it stand.
    """
    name = body.supplier
    bidder = _bidder(state, name)
    require(not bidder.disqualified, "disqualified", f"{name!r} is already disqualified")
    state = state.with_bidder(replace(bidder, disqualified=True))
    if name not in state.market.suppliers:
        return state
    state = state.but(
        market=state.market.repriced(state.updates).without(name),
        award=None,
        plans_to_match=tuple(plan for plan in state.plans_to_match if name not in plan.winners),
    )
    return advance(state, entry, award_owed=True)


def _bidder(state: State, name: str) -> Bidder:
    if name not in state.bidders:
        raise RefusedError("unknown-supplier", unknown("supplier", name, state.bidders))
    return state.bidders[name]


def _with_key(state: State, key: str, party: Party) -> State:
    require_sound_key(key)
    require(
        key not in state.parties and key != state.host,
        "key-in-use",
        "that key has already been used in this auction; every party needs its own",
    )
    require(len(state.parties) < MAX_KEYS, "too-many", f"an auction has at most {MAX_KEYS} keys")
    return state.but(parties={**state.parties, key: party})
