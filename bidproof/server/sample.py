"""The sample tender, and its simulated suppliers.

Their keys follow from the host's key and the auction's id, and their moves from the ledger, so
nothing is kept and any server can play them. They are played in no auction on other terms.
"""

import hmac
from functools import cache

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from bidproof.data import WAREHOUSE
from bidproof.markets.kinds import scenario_from
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario
from bidproof.solving.awards import Solving
from bidproof.solving.strategies import best_update
from bidproof.values.documents import read_document
from ledger.chain.entries import Signed
from ledger.chain.keys import Key
from ledger.stores.store import Store
from rules.auction import statements as said
from rules.auction.state import State
from rules.markets.terms import DAY, BaseTerms
from rules.values.errors import RefusedError

TITLE = "Sample: fitting out a warehouse (simulated suppliers)"
_QUESTION = "Do your quantities include delivery to the site, and unloading?"
_OVERTAKEN = ("stale", "already-acted", "wrong-stage", "deadline-passed", "ended", "lapsed")


@cache
def sample() -> BaseScenario:
    """The made-up tender that `demo` plays, kept to three rounds."""
    schedule = {"opening_seconds": 7 * DAY, "round_seconds": DAY}
    changes = {"title": TITLE, "mechanism": {"max_rounds": 3}, "schedule": schedule}
    return scenario_from(read_document(WAREHOUSE) | changes)


def is_sample(terms: BaseTerms) -> bool:
    """Whether these are the sample's whole terms, to the letter."""
    return terms.title == TITLE and terms.model_dump() == sample().terms().model_dump()


def admissions(state: State, host: Key) -> list[said.SupplierAdmitted]:
    """What the buyer has yet to sign, to let the simulated suppliers in."""
    absent = (one for name, one in state.terms.invited.items() if name not in state.bidders)
    return [
        said.SupplierAdmitted(supplier=one, key=_key(host, state, one.id).public) for one in absent
    ]


def play(store: Store, state: State) -> None:
    """Move for each simulated supplier that the stage is waiting for."""
    quotes = sample().quotes()
    for name in state.waiting_for():
        key = _key(store.key, state, name)
        if name in quotes and state.bidders[name].key == key.public:
            if name == next(iter(quotes)) and state.stage == "opening":
                _say(store, state, key, said.Asked(text=_QUESTION, nonce=key.public))
            _say(store, state, key, _move(state, name, quotes[name]))


def _move(state: State, name: str, quote: BaseQuote) -> said.Body:
    if state.stage == "opening":
        return said.Offered(revision=state.bidders[name].revision + 1, offer=quote.offer())
    move = best_update(state, name, quote.costing(), Solving())  # pooled, so nothing is solved
    return move.update if move else said.Passed()


def _say(store: Store, state: State, key: Key, body: said.Body) -> None:
    round, anchor = (0, None) if isinstance(body, said.Unanchored) else (state.round, state.anchor)
    statement = said.Statement(
        auction=state.auction, round=round, anchor=anchor, signer=key.public, body=body
    )
    try:
        store.append(Signed.of(statement, key).data)
    except RefusedError as refusal:
        if refusal.code not in _OVERTAKEN:
            raise


def _key(host: Key, state: State, name: str) -> Key:
    about = f"bidproof sample supplier {state.auction} {name}".encode()
    seed = hmac.digest(host._private.private_bytes_raw(), about, "sha256")
    return Key(Ed25519PrivateKey.from_private_bytes(seed))
