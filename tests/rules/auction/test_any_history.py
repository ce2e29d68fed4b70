"""Whatever the parties try, accepted histories replay alike and end within Lemma 2's bound."""

import json
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule, run_state_machine_as_test

from ledger.auditing.proofs import records_of, verify_termination
from ledger.auditing.supplier_audit import audit_share
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.following.follower import Follower, Source
from ledger.following.records_folder import RecordsFolder
from rules.auction import statements as said
from rules.values.errors import RefusedError
from tests.histories import NAMES, OPENING, Parties
from tests.ledger.following.test_follower import Host
from tests.stories import key_of

ANYONE = st.sampled_from([*OPENING, "buyer", "stranger", "host", "auditor"])


class AnyParties(Parties):
    """The chain takes a claimed bound as stated, so no certificate is made."""

    def __init__(self, version, tender, judging, overseen):
        super().__init__()
        self.version, self.of_tender, self.judging = version, tender, judging
        self.overseen = overseen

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
            self.overseen,
            mechanism=mechanism | {"judging": self.judging},
            schedule={
                "opening_seconds": seconds,
                "round_seconds": seconds,
                "valid_seconds": valid if self.version > 1 else None,
            },
            sealed=sealed,
        )
        self.last, auction = self.state, self.state.auction
        source = Source(Host(self.story).fetch, None, key_of("host").public, key_of("cato").public)
        self.follower = Follower(auction, source, RecordsFolder(None, auction, "cato"))
        self.follower.checks_certificates = False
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
            body = said.Challenged(plan=self.plan(found[rank % len(found)]))
            if self.state.terms.confidential:
                assert not self.attempt(who, body)
                who = "auditor"
            self.attempt(who, body)

    @precondition(lambda self: self.overseen)
    @rule(behind=st.integers(0, 3), searched=st.booleans(), true=st.booleans())
    def attest(self, behind, searched, true):
        chain = self.story.chains[-1 - behind]
        body = self.story.attestation(size=chain.size - (not true), head=chain.head)
        assert not self.attempt("auditor", body.but(searched=searched)) or true

    @precondition(lambda self: self.overseen)
    @rule(name=NAMES, answered=st.booleans())
    def ask_and_nominate(self, name, answered):
        text, counsel = f"Entry {self.story.chain.size}?", key_of("counsel").public
        self.attempt(name, said.Asked(text=text, nonce="1" * 64))
        self.attempt(name, said.Nominated(name="counsel", key=counsel))
        if answered:
            self.attempt("buyer", said.Clarified(text=text))
            self.attempt(
                "buyer", said.AuditorAdmitted(name="counsel", key=counsel, nominated_by=name)
            )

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

    @precondition(lambda self: self.overseen == "open")
    @invariant()
    def a_supplier_keeps_up_though_an_open_stage_is_veiled(self):
        assert self.follower.refresh().anchor == self.state.anchor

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
        if state.terms.confidential:
            self.check_share("brio")

    def check_share(self, name):
        """An honest host's export audits, and no rival's act moves a notice."""
        notices = self.story.notices(name)
        found = audit_share(self.story.share(name), notices)
        assert found.fault is None and found.chain.head == self.story.chain.head
        if any(one.code == "auditor-silent" for one in found.remarks.warnings):
            assert self.story.chains[found.ended_at - 2].state.awaited_auditors()
        for before, after in pairwise(signed.notice for signed in notices):
            party = self.state.parties[self.story.entries[after.entry - 1].statement.signer]
            if party.role in ("supplier", "retired") and party.name != name:
                assert after.but(entry=before.entry, head=before.head) == before


@pytest.mark.parametrize(
    ("version", "tender", "judging", "overseen"),
    [
        (1, False, "witnessed", None),
        (2, False, "witnessed", "open"),
        (2, False, "pooled", None),
        (2, False, "pooled", "confidential"),
        (2, True, "witnessed", None),
        (2, True, "pooled", "open"),
        (2, True, "pooled", "confidential"),
    ],
)
@pytest.mark.soak
def test_any_history(version, tender, judging, overseen):
    run_state_machine_as_test(
        lambda: AnyParties(version, tender, judging, overseen),
        settings=settings(max_examples=30, stateful_step_count=30),
    )
