"""Whatever the parties try, accepted histories replay alike and end within Lemma 2's bound."""

import json
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ledger.auditing.proofs import records_of, verify_termination
from rules.auction import statements as said
from rules.values.errors import RefusedError
from rules.values.numbers import round_down
from tests.stories import PRICES, Story, key_of, offer, plan, update

NAMES = st.sampled_from(list(PRICES))
ANYONE = st.sampled_from([*PRICES, "buyer", "stranger"])


class Parties(RuleBasedStateMachine):
    @initialize(
        limit=st.none() | st.integers(1, 4),
        seconds=st.none() | st.just(10),
        price=st.sampled_from([20, 10, 2]),
        started=st.booleans(),
    )
    def open(self, limit, seconds, price, started):
        demand = {"kind": "fixed", "volume": 100, "price": price}
        self.selling = {"selling_prices": {"box": Decimal(price)}}
        self.story = Story(
            mechanism={"gamma": "0.2", "alpha": "0.5", "beta": "0.02", "max_rounds": limit},
            schedule={"opening_seconds": seconds, "round_seconds": seconds},
            products=[{"id": "box", "demand": demand, "uses": {"bolt": 1}}],
        ).admit()
        self.keys = {name: name for name in PRICES}
        self.last = self.story.state
        if started:
            self.story.bid().close()
            self.award("brio")

    def plan(self, name):
        return plan(name).model_copy(update=self.selling)

    def attempt(self, who, body):
        with suppress(RefusedError):
            self.story.say(self.keys.get(who, who), body)
            return True

    @rule(name=NAMES, price=st.integers(5, 15), withdraw=st.booleans())
    def bid(self, name, price, withdraw):
        revision = self.story.state.bidders[name].revision + 1
        bid = said.Offered(revision=revision, offer=offer(price))
        self.attempt(name, said.Withdrawn(revision=revision) if withdraw else bid)

    @rule(name=NAMES, beyond=st.sampled_from(["0", "0.01", "0.5", "-0.01"]))
    def update(self, name, beyond):
        required = self.story.state.required_value or Fraction(0)
        price = self.selling["selling_prices"]["box"] - Decimal(beyond)
        price += round_down(-required / 100, 12)
        accepted = self.attempt(name, update(name, max(price, 0), self.plan(name)))
        assert not (accepted and beyond == "-0.01")

    @rule(who=ANYONE, body=st.sampled_from([said.Passed(), said.Closed()]))
    def say(self, who, body):
        self.attempt(who, body)

    @rule(name=NAMES)
    def award(self, name):
        with suppress(RefusedError):
            self.attempt("buyer", self.story.awarded(self.plan(name)))

    @rule(who=NAMES, name=NAMES)
    def challenge(self, who, name):
        self.attempt(who, said.Challenged(plan=self.plan(name)))

    @rule(who=ANYONE)
    def cut_or_end(self, who):
        self.attempt(who, self.story.next_gamma())
        self.attempt(who, self.story.ended())

    @rule(name=NAMES, disqualify=st.booleans())
    def intervene(self, name, disqualify):
        if disqualify:
            self.attempt("buyer", said.Disqualified(supplier=name, reason="No licence"))
            return
        new = self.keys[name] + "'"
        body = said.KeyReplaced(supplier=name, key=key_of(new).public, reason="Lost")
        if self.attempt("buyer", body):
            self.keys[name] = new

    @rule(seconds=st.integers(0, 12), extend=st.booleans())
    def wait(self, seconds, extend):
        self.story.wait(seconds)
        if extend:
            self.attempt("buyer", said.Extended(deadline=self.story.time + 9000))

    @rule(data=st.data())
    def replay_an_old_statement(self, data):
        record = data.draw(st.sampled_from(self.story.records))
        with suppress(RefusedError):
            self.story.append(record.holds())
            raise AssertionError("a statement was accepted twice")

    @rule()
    def move_on(self):
        state = self.story.state
        for name in state.waiting_for():
            opening = said.Offered(revision=1, offer=offer(PRICES[name]))
            self.attempt(name, said.Passed() if state.round else opening)
        self.attempt("buyer", said.Closed())
        for name in state.market.suppliers:
            self.award(name)
        self.cut_or_end("buyer")

    @invariant()
    def prices_never_rise_and_only_disqualification_lowers_the_profit(self):
        before, after = self.last, self.story.state
        for name, prices in after.market.prices.items():
            if name in before.market.prices:
                assert prices["all"][0]["bolt"] <= before.market.prices[name]["all"][0]["bolt"]
        if before.award and after.award:
            assert after.award.value >= before.award.value
        self.last = after

    def teardown(self):
        if not hasattr(self, "story"):
            return
        for _ in range(20):
            self.move_on()
        state, findings = self.story.state, self.story.audit()
        assert state.stage == "ended"
        assert findings.fault is None and findings.chain.state == state
        proof = verify_termination(records_of(json.loads(self.story.proof())))
        assert proof.rounds == state.round <= proof.round_bound
        assert (proof.reason, proof.cuts) == (state.ending.reason, state.cuts)


TestParties = Parties.TestCase
TestParties.settings = settings(max_examples=80, stateful_step_count=40)
