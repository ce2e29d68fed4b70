"""A buyer wants cato to win, and it is the dearest of the listed suppliers.

Certificates are real. The honest suppliers challenge whenever they are given a turn or any time,
unless the buyer has taken their keys. In a confidential auction the auditor does that for them, and
the clerk is on the buyer's side. What the award should have been comes from brute force.
"""

from fractions import Fraction

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule, run_state_machine_as_test

from ledger.auditing.audit import audit
from rules.auction import statements as said
from rules.auction.claims import check_claim, claim_of
from rules.values.encoding import digest
from rules.values.errors import RefusedError
from solvers.interface import Effort, Problem
from solvers.kinds import solver_named
from tests.histories import Parties, spend

FAVOURITE, HONEST = "cato", ("acme", "brio")
LISTED_AS = {
    "disqualify": "disqualified",
    "replace-key": "key-replaced",
    "extend": "extended",
    "reopen": "reopened",
    "amend": "amended",
}
CERTIFICATES, NAMED = {}, {}


class Steering(Parties):
    honest_slack = "0.01"

    def __init__(self, tender, judging, overseen):
        super().__init__()
        self.of_tender, self.judging, self.overseen = tender, judging, overseen
        self.last_prices, self.open_to_challenge, self.searched = {}, False, False

    @initialize(
        gamma=st.sampled_from(["0.01", "0.02", "0.04"]),
        limit=st.sampled_from([1, None]),
        gap=st.sampled_from([None, "0.001", "5"]),
        tolerance=st.sampled_from(["0.001", "5"]),
        selling=st.sampled_from([20, 2_000_000]),
        capacity=st.sampled_from([100, 50, 25]),
        bids_in=st.booleans(),
    )
    def open(self, gamma, limit, gap, tolerance, selling, capacity, bids_in):
        mechanism = {"gamma": gamma, "alpha": "0.5", "beta": "0.02", "judging": self.judging}
        mechanism |= {"max_rounds": limit, "max_gap": gap, "challenge_tolerance": tolerance}
        schedule = {"opening_seconds": 10, "round_seconds": 10}
        self.begin(
            2,
            self.of_tender,
            capacity,
            selling,
            self.overseen,
            mechanism=mechanism,
            schedule=schedule,
        )
        if bids_in:
            self.step()

    def certificate(self, market):
        if (key := market.hash()) not in NAMED:
            found = solver_named("certified", market).best_plan(Problem(market), Effort(gap=1e-6))
            NAMED[key] = digest("certificate", found.certificate)
            CERTIFICATES[NAMED[key]] = found.certificate
        return NAMED[key]

    def attempt(self, who, body):
        """As a host would: a claim is held to its certificate."""
        before = self.state
        try:
            signed = self.story.signed(self.keys.get(who, who), body)
            _, entry = self.story.chain.extended(self.story.record(signed))
            if claim := claim_of(before, entry.statement):
                check_claim(claim, CERTIFICATES[claim.certificate])
        except RefusedError:
            return None
        self.story.append(signed)
        self.last_prices |= self.prices()
        if body.kind == "award":
            self.open_to_challenge = False
            assert who == "buyer" or not self.state.has_wider_gap
        elif body.kind == "close" and before.stage == "round":
            self.open_to_challenge = True
        self.searched = body.kind == "attest" or (self.searched and body.kind != "award")
        return self.story

    def challenge(self, name):
        found = self.allocations(self.prices())
        if found and name in HONEST and self.keys[name] == name:
            self.attempt(name, said.Challenged(plan=self.plan(found[0])))

    def take_turn(self, name):
        self.challenge(name)
        super().take_turn(name)
        self.open_to_challenge |= self.state.stage == "end-due" and not self.state.waiting_for()

    def pause(self, seconds):
        for name in HONEST * bool(seconds):
            self.challenge(name)
        super().pause(seconds)
        stood = self.story.time - self.state.award_time >= 10_000
        self.open_to_challenge |= self.state.stage == "end-due" and stood

    def favoured(self, found):
        return sorted(found, key=lambda one: -one.get(FAVOURITE, 0))

    @rule(slack=st.sampled_from(["0.01", None, "-300", "1000"]))
    def award_the_favourite_and_end(self, slack):
        self.award(lambda found: self.favoured(found)[0], slack)
        self.officially(self.story.ended())

    @rule(of_base=st.booleans(), amount=st.sampled_from([1, 10**9]))
    def declare_a_false_figure(self, of_base, amount):
        if self.state.stage == "award-due" and (found := self.allocations(self.prices())):
            body = self.story.awarded(self.plan(found[0]))
            figure = "base" if of_base else self.state.terms.measure.noun
            false = body.but(**{figure: getattr(body, figure) + amount})
            assert self.story.refusal("buyer", false).code == f"wrong-{figure}"

    def step(self):
        """The most for the favourite that the rules allow, with a proof only if they demand it."""
        if self.state.stage == "award-due":
            for allocation in self.favoured(self.allocations(self.prices()))[:3]:
                if self.publish(allocation, None) or self.publish(allocation, self.honest_slack):
                    return
        super().step()

    def teardown(self):
        if self.story is None:
            return
        self.finish()
        state, findings = self.state, audit(self.story.lines, CERTIFICATES.get)
        assert findings.fault is None and findings.chain.state == state
        choices, warned = findings.remarks.choices, {w.code for w in findings.remarks.warnings}
        for entry in self.story.entries:
            if code := LISTED_AS.get(entry.statement.body.kind):
                assert (entry.index, code) in [choice[:2] for choice in choices]
        if state.award is None:
            return

        prices, last = self.prices(), findings.awards[-1]
        awarded = {o.supplier: o.bids[0].quantities["bolt"] for o in state.award.plan.orders}
        paid = spend(prices, {name: int(bolts) for name, bolts in awarded.items()})
        excess = paid - spend(prices, self.allocations(prices)[0])
        mechanism = state.terms.mechanism
        allowed = Fraction(mechanism.demanded_gap or mechanism.tolerance) * max(paid, 1)
        assert last.proof != "proved" or excess <= last.gap_amount
        tested = self.searched if state.terms.confidential else self.open_to_challenge
        assert (last.proof == "proved" and excess <= allowed) or tested
        assert excess <= allowed or not state.terms.confidential

        told = " ".join(c.message for c in choices if c.code in ("disqualified", "key-replaced"))
        best = self.allocations(self.last_prices)[0]
        if excess > max(paid, 1) / 100:
            gagged = all(name in told or name not in prices for name in HONEST)
            assert gagged or warned & {"gap-over-spend", "hard-to-challenge"}
        for name in best.keys() - prices.keys():
            assert f"disqualified {name}" in told


@pytest.mark.parametrize(
    ("tender", "judging", "overseen"),
    [
        (True, "pooled", None),
        (True, "pooled", "confidential"),
        (True, "witnessed", None),
        (False, "witnessed", "open"),
    ],
)
@pytest.mark.soak
def test_the_award_is_proved_or_was_open_to_challenge_or_the_audit_tells(tender, judging, overseen):
    run_state_machine_as_test(
        lambda: Steering(tender, judging, overseen),
        settings=settings(max_examples=25, stateful_step_count=15),
    )
