"""Whatever the parties try, accepted histories replay alike and end within Lemma 2's bound."""

import json
from contextlib import suppress

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, rule, run_state_machine_as_test

from ledger.auditing.proofs import records_of, verify_termination
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from rules.auction import statements as said
from rules.values.errors import RefusedError
from tests.histories import NAMES, OPENING, Parties

ANYONE = st.sampled_from([*OPENING, "buyer", "stranger"])


class AnyParties(Parties):
    """The chain takes a claimed bound as stated, so no certificate is made."""

    def __init__(self, version, tender, judging):
        super().__init__()
        self.version, self.of_tender, self.judging = version, tender, judging

    @initialize(
        gamma=st.sampled_from(["0.02", "0.08", "0.04", "0.01"]),
        limit=st.none() | st.integers(1, 3),
        seconds=st.sampled_from([10, None]),
        valid=st.sampled_from([None, None, None, 30]),
        selling=st.sampled_from([20, 10, 2]),
        capacity=st.sampled_from([100, 100, 50, 25]),
        sealed=st.booleans(),
        until=st.sampled_from(["round", "round", "opening", "award-due"]),
    )
    def open(self, gamma, limit, seconds, valid, selling, capacity, sealed, until):
        mechanism = {"gamma": gamma, "alpha": "0.5", "beta": "0.02", "max_rounds": limit}
        self.begin(
            self.version,
            self.of_tender,
            capacity,
            selling,
            mechanism=mechanism | {"judging": self.judging},
            schedule={
                "opening_seconds": seconds,
                "round_seconds": seconds,
                "valid_seconds": valid if self.version > 1 else None,
            },
            sealed=sealed,
        )
        self.last = self.state
        while self.state.stage not in (until, "end-due", "ended"):
            self.step()

    def certificate(self, market):
        return "c" * 64

    @rule(name=NAMES, price=st.integers(5, 15), withdraw=st.booleans())
    def revise(self, name, price, withdraw):
        if withdraw and name in self.state.bidders:
            self.attempt(name, said.Withdrawn(revision=self.state.bidders[name].revision + 1))
        else:
            self.bid(name, price)

    @rule(
        who=ANYONE,
        body=st.sampled_from([said.Passed(), said.Closed(), said.Waived(), said.Lapsed()]),
    )
    def say(self, who, body):
        self.attempt(who, body)

    @rule(rank=st.integers(0, 40), slack=st.sampled_from([0, 50, None]))
    def award_any_plan(self, rank, slack):
        self.award(lambda found: found[rank % len(found)], slack)

    @rule(name=NAMES, challenger=st.none() | NAMES)
    def hide_a_gain(self, name, challenger):
        """The award stays as it was after a deep cut, until someone challenges it."""
        if self.state.stage != "round":
            return
        old = self.allocations(self.prices())[0]
        self.lower(name, "0.5", close=True)
        self.award(lambda _: old, 0)
        if challenger:
            if self.state.stage == "cut-due":
                self.step()
            self.challenge(challenger, 0)

    @rule(who=NAMES, rank=st.integers(0, 2))
    def challenge(self, who, rank):
        if found := self.allocations(self.prices()):
            self.attempt(who, said.Challenged(plan=self.plan(found[rank % len(found)])))

    @rule(who=ANYONE)
    def cut_or_end(self, who):
        self.attempt(who, self.story.next_gamma())
        self.attempt(who, said.GammaRestored(gamma=2 * self.state.gamma))
        self.attempt(who, self.story.ended())

    @rule(data=st.data())
    def replay_an_old_statement(self, data):
        record = data.draw(st.sampled_from(self.story.records))
        with suppress(RefusedError):
            self.story.append(record.holds())
            raise AssertionError("a statement was accepted twice")

    @invariant()
    def prices_never_rise_and_only_disqualification_worsens_the_award(self):
        before, after = self.last, self.state
        for name, prices in after.market.prices.items():
            if name in before.market.prices:
                assert prices["all"][0]["bolt"] <= before.market.prices[name]["all"][0]["bolt"]
        if before.award and after.award:
            assert after.award.value >= before.award.value
        self.last = after

    def teardown(self):
        if self.story is None:
            return
        self.finish()
        state, chain = self.state, Chain()
        for line in self.story.lines:
            chain, _ = chain.extended(Record.read(line))
        assert chain.state == state
        if not state.called_off:
            proof = verify_termination(records_of(json.loads(self.story.proof())))
            assert proof.rounds == state.round <= proof.round_bound
            assert (proof.reason, proof.cuts) == (state.ending.reason, state.cuts)


@pytest.mark.parametrize(
    ("version", "tender", "judging"),
    [
        (1, False, "witnessed"),
        (2, False, "witnessed"),
        (2, False, "pooled"),
        (2, True, "witnessed"),
        (2, True, "pooled"),
    ],
)
def test_any_history(version, tender, judging):
    run_state_machine_as_test(
        lambda: AnyParties(version, tender, judging),
        settings=settings(max_examples=30, stateful_step_count=30),
    )
