"""Who takes part: admission, joining by a link, replacement of keys, and disqualification."""

from collections.abc import Iterable
from dataclasses import replace

from rules.auction import judging
from rules.auction.stages import advance, owing_a_round, require_in_time, require_stage
from rules.auction.state import LINKS, Bidder, Party, State
from rules.auction.statements import (
    Disqualified,
    Entry,
    Joined,
    KeyReplaced,
    SupplierAdmitted,
    joining,
)
from rules.markets.terms import MAX_SUPPLIERS, BaseSupplier
from rules.values.errors import RefusedError, require
from rules.values.models import unknown
from rules.values.names import as_read
from rules.values.public_keys import is_sound_key
from rules.values.signatures import is_signed

MAX_KEYS = 5000
LINK_USED = (
    "this link has already been used. If that was not you, tell the buyer at once, "
    "and ask for a new link"
)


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
        f"the terms give other costs for {name!r}",
    )
    body.supplier.check(state.terms)
    if state.version.names_as_read:
        require_distinct({*state.terms.invited, *state.bidders, name})
    require(
        body.supplier == as_admitted(state, body.supplier),
        "costs-differ",
        f"bids are in, so {name!r} can have no tag, and no lower cost than any other supplier",
    )
    state = with_key(state, body.key, Party("link" if body.one_time else "supplier", name))
    return state.with_bidder(Bidder(body.supplier, body.key))


def as_admitted(state: State, supplier: BaseSupplier) -> BaseSupplier:
    """A supplier as it can be admitted now. The buyer may have read the bids that are in."""
    late = any(bidder.revision for bidder in state.bidders.values())
    if supplier.id in state.terms.invited or not (late and state.version.no_late_favours):
        return supplier
    admitted = (bidder.supplier for bidder in state.bidders.values())
    return supplier.no_better_than([*state.terms.invited.values(), *admitted])


def require_distinct(names: Iterable[str]) -> None:
    """Refuse suppliers' names that a reader would take for one."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        if (twin := seen.setdefault(as_read(name), name)) != name:
            raise RefusedError("twin-name", f"{name!a} and {twin!a} are the same name to a reader")


def is_countersigned(auction: str, signer: str, body: Joined) -> bool:
    """Whether the link's holder vouches for the key that signs the join."""
    return is_signed(body.link, "join", joining(auction, signer), body.countersignature)


def invited_by(state: State, statement_signer: str, body: Joined) -> Party:
    """The party whose link this is. Only the link's holder learns whether it has been used."""
    party = state.parties.get(body.link)
    vouched = is_countersigned(state.auction, statement_signer, body)
    if not vouched or party is None or party.role not in (*LINKS, "used-link", "retired"):
        raise RefusedError("unknown-signer", "this link is not an invitation to this auction")
    require(party.role != "used-link", "link-used", LINK_USED)
    require(party.role != "retired", "retired-key", "the buyer has withdrawn this link")
    return party


def join(state: State, entry: Entry, name: str, body: Joined) -> State:
    """The party's own key takes the place of the one-time key, which is then used up."""
    key, role = entry.statement.signer, LINKS[state.parties[body.link].role]
    state = with_key(state, key, Party(role, name))
    state = state.but(parties={**state.parties, body.link: Party("used-link", name)})
    return state.with_bidder(replace(state.bidders[name], key=key)) if role == "supplier" else state


def replace_key(state: State, body: KeyReplaced) -> State:
    """What the old key signed stands. From now on only the new one speaks for the supplier."""
    bidder = _bidder(state, body.supplier)
    require(
        body.retires == bidder.key or not state.version.keys_in_order,
        "wrong-key",
        f"a replacement must name the present key of {body.supplier!r}",
    )
    state = with_key(state, body.key, Party("link" if body.one_time else "supplier", body.supplier))
    state = state.but(parties={**state.parties, bidder.key: Party("retired", body.supplier)})
    return state.with_bidder(replace(bidder, key=body.key))


def disqualify(state: State, entry: Entry, body: Disqualified) -> State:
    """A supplier's bids go, and with them every plan that buys from it.

    If its bids were standing, a new award is owed and the required value restarts from that.
    An open round ends at once with no cut of γ; the others' updates in it stand. That round is
    run again in full, and the removal of a winner is followed by a round in any case.
    """
    name = body.supplier
    bidder = _bidder(state, name)
    require(not bidder.disqualified, "disqualified", f"{name!r} is already disqualified")
    state = state.with_bidder(replace(bidder, disqualified=True))
    if name not in state.market.suppliers:
        return state
    plans = state.plans_to_match
    if state.version.removal_costs_no_turn:
        if state.stage == "round" or any(name in plan.winners for plan in plans):
            promised = max(state.promised, state.deadline or 0)
            state = owing_a_round(state).but(to_reach=None, promised=promised)
        plans += tuple(plan for plan in state.witnesses.values() if plan not in plans)
    if state.stage == "round":
        state = judging.round_over(state)
    state = state.but(
        market=state.market.without(name),
        award=None,
        plans_to_match=tuple(plan for plan in plans if name not in plan.winners),
        witnesses={by: plan for by, plan in state.witnesses.items() if name not in plan.winners},
    )
    return advance(state, entry, award_owed=True)


def _bidder(state: State, name: str) -> Bidder:
    if name not in state.bidders:
        raise RefusedError("unknown-supplier", unknown("supplier", name, state.bidders))
    return state.bidders[name]


def with_key(state: State, key: str, party: Party) -> State:
    """The state with one more key, which must be sound and new."""
    require_sound_key(key)
    require(
        key not in state.parties and key != state.host,
        "key-in-use",
        "that key has already been used in this auction; every party needs its own",
    )
    require(len(state.parties) < MAX_KEYS, "too-many", f"an auction has at most {MAX_KEYS} keys")
    return state.but(parties={**state.parties, key: party})
