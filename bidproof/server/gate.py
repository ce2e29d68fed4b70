"""Who may ask for what, and how often."""

import threading
import time
from collections import OrderedDict
from collections.abc import Collection
from typing import NamedTuple

from bidproof.transport.wire import Credential
from ledger.chain.chain import Chain
from ledger.stores.buyers import Buyers
from ledger.stores.nonces import Nonces
from ledger.stores.readers import refusal_for, refusal_of
from ledger.stores.store import DamagedError, Store
from rules.auction.state import Party, State
from rules.values.errors import RefusedError, require

FRESH_MILLISECONDS = 60_000
_BURST_SECONDS = 5
_BUCKETS = 100_000


class Caller(NamedTuple):
    """A request's origin. The credential, if there is one, is well signed and fresh."""

    address: str
    credential: Credential | None

    @property
    def key(self) -> str:
        """The caller's public key, or "" if it gave none."""
        return self.credential.key if self.credential else ""

    def rationed_as(self, state: State) -> str:
        """Its key if it takes part in the auction, and else its address."""
        return self.key if is_party(self.key, state) else self.address


class Gate:
    """Parties are rationed by key. Everyone else is rationed by address, since keys are free."""

    def __init__(self, store: Store, buyers: Collection[str], rate: float) -> None:
        self.listed = frozenset(buyers)
        """The buyers that the operator names. `buyers` has those that came by a link."""
        self.buyers = Buyers(store.events, lambda: store.clock())
        self.nonces = Nonces(store.events)
        self._store, self._rate = store, rate
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def caller(self, address: str, header: str | None, method: str, target: str) -> Caller:
        """Check a request's signature and time."""
        if header is None:
            return Caller(address, None)
        credential = Credential.read(header)
        if credential is None or not credential.covers(self._store.key.public, method, target):
            self.charge(address)
            raise RefusedError("bad-request-signature", "the request is not signed for this host")
        if abs(self._store.clock() - credential.time) > FRESH_MILLISECONDS:
            self.charge(address)
            raise RefusedError(
                "stale-request", "the request's time is over a minute from the host's"
            )
        return Caller(address, credential)

    def chain_for(self, caller: Caller, auction: str) -> Chain:
        """An auction as it stands. To a stranger, a damaged one is like one that does not exist."""
        try:
            return self._store.chain(auction)
        except DamagedError as damage:
            self.admit_reader(caller, damage.state)
            raise

    def admit_buyer(self, caller: Caller) -> None:
        """Let in a buyer that the operator has listed, or that came by a link."""
        if caller.key in self.listed:
            self._admit(caller, None)
        else:
            self.admit_colleague(caller)

    def admit_colleague(self, caller: Caller) -> None:
        """Let in a buyer that came by a link. One that is only listed cannot bring others in."""
        unlisted = RefusedError("unlisted-buyer", "this host does not list that buyer")
        known = caller.key and caller.key in self.buyers.roll().names
        self._admit(caller, None if known else unlisted)

    def admit_buyers_link(self, caller: Caller) -> None:
        """Let in the holder of a link that was made for a buyer. Each try costs as ten requests."""
        self.charge(caller.address, cost=9)
        roll, refusal = self.buyers.roll(), None
        if caller.key not in roll.links and caller.key not in roll.spent:
            refusal = RefusedError("unknown-signer", "this link was not made for this host")
        elif self.listed and caller.key in roll.links and roll.links[caller.key].first:
            refusal = RefusedError("retired-key", "this link was for a host that had no buyer")
        self._admit(caller, refusal)

    def admit_speaker(self, caller: Caller, auction: str) -> Party:
        """Let in any party of an auction. The rules judge what it says."""
        state = self._store.remembered(auction)
        if state is None or caller.key not in state.parties:
            state = self.chain_for(caller, auction).state
        party = state.parties.get(caller.key) if state else None
        self._admit(caller, None if party and party.role != "retired" else refusal_for(party))
        assert party is not None
        return party

    def admit_reader(self, caller: Caller, state: State | None) -> State:
        """Let in a party, or anyone if the auction is public."""
        if state and state.terms.public and not is_party(caller.key, state):
            self.admit_anyone(caller)
        else:
            self._admit(caller, refusal_of(state, caller.key))
        assert state is not None
        return state

    def admit_anyone(self, caller: Caller, cost: float = 1) -> None:
        """Let anyone in, but a signed request only once."""
        self.charge(caller.address, cost)
        self._use_nonce(caller)

    def charge(self, who: str, cost: float = 1) -> None:
        """Take from a bucket that refills at the rate allowed."""
        with self._lock:
            now, full = time.monotonic(), self._rate * _BURST_SECONDS
            level, then = self._buckets.pop(who, (full, now))
            level, cost = min(full, level + (now - then) * self._rate), min(cost, full)
            self._buckets[who] = level - cost * (level >= cost), now
            if len(self._buckets) > _BUCKETS:
                self._buckets.popitem(last=False)
        require(level >= cost, "rate-limited", "too many requests; try again in a moment")

    def _admit(self, caller: Caller, refusal: RefusedError | None) -> None:
        self.charge(caller.address if refusal else caller.key)
        require(caller.credential, "unsigned-request", "this needs a request signed with your key")
        if refusal:
            raise refusal
        self._use_nonce(caller)

    def _use_nonce(self, caller: Caller) -> None:
        if given := caller.credential:
            # Kept well past its freshness, in case another server's clock is behind.
            expires = given.time + 10 * FRESH_MILLISECONDS
            first = self.nonces.use(given.key[:32] + given.nonce, self._store.clock(), expires)
            require(first, "replayed-request", "this request has been made before")


def is_party(key: str, state: State) -> bool:
    """Whether a key speaks or reads for anyone in an auction."""
    return key in state.parties and state.parties[key].role != "retired"
