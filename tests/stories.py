"""A host that signs whatever it is told to, and a tender whose profits can be worked out by eye.

The buyer sells 100 boxes at 20, each of one bolt. There is no cost but the price, so buying
all from one supplier at price p earns 2000 − 100·p.
"""

import hashlib
from decimal import Decimal

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ledger.auditing.audit import audit
from ledger.auditing.proofs import prove_termination
from ledger.chain.chain import Chain
from ledger.chain.entries import NO_ENTRY, Record, Signed
from ledger.chain.keys import Key, join_with
from ledger.chain.notices import SignedNotice
from rules.auction import statements as said
from rules.auction.awarding import award_of, statement_of
from rules.auction.opening import shown_terms
from rules.markets.production.bids import Offer
from rules.markets.production.plans import Plan
from rules.markets.production.terms import Supplier, Terms
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT

PRICES = {"acme": 10, "brio": 12, "cato": 13}
SALT = "5a" * 32
START = 1_800_000_000_000


def key_of(name):
    return Key(Ed25519PrivateKey.from_private_bytes(hashlib.sha256(name.encode()).digest()))


def terms(**changes):
    return Terms.model_validate(
        {
            "title": "Bolts",
            "mechanism": {"gamma": "0.1", "alpha": "0.5", "beta": "0.04"},
            "items": [{"id": "bolt"}],
            "products": [
                {
                    "id": "box",
                    "demand": {"kind": "fixed", "volume": 100, "price": 20},
                    "uses": {"bolt": 1},
                }
            ],
            **changes,
        }
    )


def offer(price, capacity=100):
    return Offer(
        capacity={"bolt": capacity}, bids=[{"id": "all", "tiers": [{"bolt": {"price": price}}]}]
    )


def plan(*suppliers, quantity=100):
    bought = [{"bid": "all", "tier": 1, "quantities": {"bolt": quantity}}]
    orders = [{"supplier": name, "orders_per_cycle": 1, "bids": bought} for name in suppliers]
    return Plan(cycle_time=1, selling_prices={"box": 20}, orders=orders)


def update(name, price, witness=None):
    return said.Updated(prices=offer(price).prices(), witness=witness or plan(name))


class Story:
    """`say` goes by the rules. `force` does not, but signs just as perfectly."""

    def __init__(self, nonce="0", version=1, of=None, **changes):
        self.host, self.time = key_of("host"), START
        self.records, self.entries, self.chains, self.chain = [], [], [], Chain()
        of = of or terms(**changes)
        self.say("buyer", opening(shown_terms(of, SALT), nonce, version))
        if of.confidential:
            self.say("buyer", said.TermsGiven(terms=of, salt=SALT))

    @property
    def state(self):
        return self.chain.state

    @property
    def lines(self):
        return [record.line for record in self.records]

    def signed(self, who, body, **place):
        state, key = self.state, key_of(who)
        where = {"auction": None, "round": 0, "anchor": None}
        if state:
            where = {"auction": state.auction, "round": state.round, "anchor": state.anchor}
        if isinstance(body, said.Unanchored):
            where |= {"round": 0, "anchor": None}
        return Signed.of(said.Statement(**{**where, **place}, signer=key.public, body=body), key)

    def record(self, signed):
        head = self.records[-1].hash if self.records else NO_ENTRY
        return Record.of(signed, len(self.records) + 1, head, self.time, self.host)

    def say(self, who, body, **place):
        return self.append(self.signed(who, body, **place))

    def append(self, signed):
        record = self.record(signed)
        self.chain, entry = self.chain.extended(record)
        self.records.append(record)
        self.entries.append(entry)
        self.chains.append(self.chain)
        return self

    def force(self, who, body, **place):
        self.records.append(self.record(self.signed(who, body, **place)))
        return self

    def refusal(self, who, body, **place):
        try:
            self.chain.extended(self.record(self.signed(who, body, **place)))
        except RefusedError as refusal:
            return refusal
        raise AssertionError(f"{body.kind} was accepted")

    def wait(self, seconds):
        self.time += round(1000 * seconds)
        return self

    def admit(self, *names):
        for name in names or PRICES:
            key = key_of(name).public
            self.say("buyer", said.SupplierAdmitted(supplier=Supplier(id=name), key=key))
        return self

    def bid(self, *names):
        for name in names or PRICES:
            self.say(name, said.Offered(revision=1, offer=offer(PRICES[name])))
        return self

    def passes(self, *names):
        for name in names or self.state.waiting_for():
            self.say(name, said.Passed())
        return self

    def joining(self, name, link=None):
        return join_with(key_of(link or f"{name}'s link"), self.state.auction, key_of(name).public)

    def invite_auditor(self, name, link=None):
        key = key_of(link or f"{name}'s link").public
        return self.say("buyer", said.AuditorAdmitted(name=name, key=key, one_time=True))

    def attestation(self, **more):
        given = {"size": self.chain.size, "head": self.chain.head, "time": self.time}
        given["wider_gaps"] = [n for n in self.state.wider_gaps if n <= (given | more)["size"]]
        return said.Attested(**given | more)

    def attest_chain(self, who="auditor"):
        return self.attest(who, chain_only=True, wider_gaps=())

    def attest(self, who="auditor", **more):
        return self.say(who, self.attestation(**more))

    def close(self):
        return self.say("buyer", said.Closed())

    def awarded(self, chosen, **more):
        return statement_of(self.state, award_of(self.state, chosen)).but(**more)

    def award(self, winner):
        return self.say("buyer", self.awarded(plan(winner)))

    def next_gamma(self):
        return said.GammaCut(
            gamma=EXACT.multiply(self.state.gamma, self.state.terms.mechanism.alpha)
        )

    def cut(self):
        return self.say("buyer", self.next_gamma())

    def ended(self, reason=None):
        reason = reason or self.state.reason_to_end() or "converged"
        return said.Ended(reason=reason, outline=self.state.outline.hash)

    def end(self):
        return self.say("buyer", self.ended())

    def finish(self):
        while self.state.stage == "round":
            self.passes().close().cut()
        return self.end()

    def audit(self, **pins):
        return audit(self.lines, lambda _: None, **pins)

    def share(self, name):
        """The lines that an honest host shows a supplier."""
        return [r.withheld() if self.chain.hides(r, name) else r.line for r in self.records]

    def notices(self, name):
        """A supplier's signed notice after every entry since its admission."""
        chains = [chain for chain in self.chains if name in chain.state.bidders]
        return [SignedNotice.of(chain.notice(name), self.host) for chain in chains]

    def proof(self):
        return prove_termination(list(zip(self.records, self.entries, strict=True)))


def opening(of, nonce="0", version=1):
    return said.Opened(
        format_version=version,
        rules_version=version,
        terms=of,
        host=key_of("host").public,
        nonce=nonce * 64,
    )


def auditor(name="auditor", **more):
    return {"name": name, "key": key_of(name).public, **more}


def in_round_one(**changes):
    """acme wins at 10, so the profit is 1000 and an update must reach 1100."""
    return Story(**changes).admit().bid().close().award("acme")


def finished(**changes):
    """Profits of 1000, 1100 and 1155, with a quiet round before and after the last."""
    story = in_round_one(**changes)
    story.say("brio", update("brio", 9)).passes().close().award("brio")
    story.passes().close().cut()
    story.say("acme", update("acme", Decimal("8.45"))).passes().close().award("acme")
    return story.finish()
