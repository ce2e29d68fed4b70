"""Whatever is done to a certificate, the checker refuses it or gives a bound that is true."""

import json
import random
from contextlib import suppress
from decimal import Decimal
from functools import cache

import pytest

from ledger.auditing.audit import audit
from rules.auction import statements as said
from rules.markets.production.costing import market_at_floors
from rules.markets.production.relaxation import Relaxation
from rules.optimality.certificate import Certificate, check_certificate, proved_bound
from rules.values.encoding import canonical, digest
from rules.values.errors import BidproofError, RefusedError
from solvers.interface import Effort, Problem
from solvers.production.certified import CertifiedSolver
from tests import awkward
from tests.cases import costings_of, load, market_of
from tests.stories import Story, in_round_one, plan, update


def solved(market):
    return CertifiedSolver(settle=False).best_plan(Problem(market), Effort())


@cache
def paper():
    market = market_of(load("paper"))
    return market, solved(market)


def doctored(**changes):
    return Certificate.model_validate_json(paper()[1].certificate).model_copy(update=changes)


def assert_true_or_refused(certificate, market=None, best=None):
    market, best = market or paper()[0], paper()[1].value if best is None else best
    with suppress(RefusedError):
        assert proved_bound(Relaxation(market), certificate) >= best


def test_a_tree_with_any_node_removed_or_added_is_refused():
    tree = doctored().tree
    for at in range(len(tree)):
        for wrong in (tree[:at] + tree[at + 1 :], tree[: at + 1] + tree[at:]):
            with pytest.raises(RefusedError):
                proved_bound(Relaxation(paper()[0]), doctored(tree=wrong))


def test_any_altered_branch():
    tree = doctored().tree
    for at, node in enumerate(tree):
        if node.startswith("split"):
            _, dimension, value = node.split()
            others = [f"{other} {value}" for other in range(20)]
            others += [f"{dimension} {v}" for v in ("0", "0.5", "1", "2", "1e9", "-1")]
            for other in others:
                assert_true_or_refused(
                    doctored(tree=(*tree[:at], f"split {other}", *tree[at + 1 :]))
                )


def test_any_corrupted_multiplier_or_row():
    tree, chance = doctored().tree, random.Random(0)
    for at, node in enumerate(tree):
        kind, *words = node.split()
        wrong = [] if kind == "split" else [" ".join(["empty", *words]), kind]
        for place in range(len(words) if kind != "split" else 0):
            new = chance.choice(["0", "7", "-3", "NaN", f"{float(words[place]) * 1.01:.6g}"])
            wrong.append(" ".join([kind, *words[:place], new, *words[place + 1 :]]))
        for other in wrong:
            assert_true_or_refused(doctored(tree=(*tree[:at], other, *tree[at + 1 :])))


def test_any_altered_cut():
    cuts = doctored().cuts
    for at, (kind, index, parameters) in enumerate(cuts):
        for factor in (0, 0.5, 3):
            scaled = tuple(f"{float(x) * factor:.6g}" for x in parameters)
            for cut in ((kind, index, scaled), (kind, index + 1, parameters), (kind, index, ())):
                assert_true_or_refused(doctored(cuts=(*cuts[:at], cut, *cuts[at + 1 :])))


@pytest.mark.parametrize("case", ["paper", "small-1", "small-3", *range(12)])
def test_other_bids_behind_it(case):
    scenario = load(case) if isinstance(case, str) else awkward.scenario(case)
    market = market_of(scenario)
    cheaper = market_at_floors(market, costings_of(scenario))
    data, best = solved(market).certificate, solved(cheaper).value
    with pytest.raises(RefusedError, match="other terms, bids or prices"):
        check_certificate(cheaper, data)
    if best is not None:
        assert_true_or_refused(Certificate.model_validate_json(data), cheaper, best)
        assert_true_or_refused(doctored(), cheaper, best)


@pytest.mark.parametrize(
    "changes", [{"bound": "16437"}, {"bound": None}, {"tree": []}, {"version": 3}, {"cuts": 1}]
)
def test_a_false_or_malformed_statement_of_the_bound(changes):
    market, solution = paper()
    with pytest.raises(BidproofError):
        check_certificate(market, canonical(json.loads(solution.certificate) | changes))


def certified_story(winner, bound=None, **terms):
    story = Story(**terms).admit().bid().close()
    solution = solved(story.state.market)
    name = digest("certificate", solution.certificate)
    claim = said.Optimality(certificate=name, bound=bound or solution.bound)
    return story, story.awarded(plan(winner), optimality=claim), {name: solution.certificate}


def test_audit_reports_each_awards_proof():
    story, award, certificates = certified_story("brio")
    story.say("buyer", award).say("acme", update("acme", 9)).passes().close().award("acme")
    proved, unproved = audit(story.lines, certificates.get).awards
    assert (proved.proof, unproved.proof) == ("proved", "unproved")
    assert float(proved.gap) == pytest.approx(200 / 800, abs=1e-4)
    assert story.audit().awards[0].proof == "missing"
    assert audit(story.lines, lambda _: b"{}").fault.code == "bad-certificate"


def test_an_award_cannot_claim_more_than_its_certificate_proves():
    story, award, certificates = certified_story("brio", bound=Decimal(800))
    assert audit(story.say("buyer", award).lines, certificates.get).fault.code == "bad-certificate"


def test_terms_that_demand_a_gap():
    terms = {"mechanism": {"max_gap": "0.01"}}
    story, poor, _ = certified_story("brio", **terms)
    assert story.refusal("buyer", poor).code == "gap-too-wide"
    assert story.refusal("buyer", story.awarded(plan("acme"))).code == "unproved-award"
    story, good, certificates = certified_story("acme", **terms)
    assert audit(story.say("buyer", good).lines, certificates.get).fault is None
    assert story.audit().fault.code == "missing-certificate"


def test_a_bound_is_no_proof_that_no_plan_exists():
    story, award, certificates = certified_story("acme")
    name = award.optimality.certificate
    story.say("buyer", story.ended("infeasible").model_copy(update={"certificate": name}))
    assert audit(story.lines, certificates.get).fault.code == "bad-certificate"


def poorly_awarded(**terms):
    return Story(**terms).admit().bid().close().award("brio")


def test_a_challenge_forces_an_award_but_does_not_hold_gamma_up():
    story = poorly_awarded().say("cato", said.Challenged(plan=plan("acme")))
    assert story.state.waiting_for() == ["acme", "brio", "cato"]
    story.passes().close()
    assert story.refusal("buyer", story.next_gamma()).code == "wrong-stage"
    assert story.refusal("buyer", story.awarded(plan("brio"))).code == "poor-award"
    state = story.award("acme").cut().state
    assert (state.round, state.gamma, state.required_value) == (2, Decimal("0.05"), 1050)


def test_a_challenge_must_beat_the_tolerance():
    challenge = said.Challenged(plan=plan("acme"))
    assert in_round_one().refusal("cato", challenge).code == "short-challenge"
    story = poorly_awarded(mechanism={"challenge_tolerance": "0.25"})
    assert story.refusal("cato", challenge).code == "short-challenge"


def test_a_challenge_holds_up_the_end():
    story = poorly_awarded(mechanism={"gamma": "0.001"}, schedule={"challenge_seconds": 60})
    assert story.refusal("buyer", story.ended()).code == "still-open"
    story.wait(61).say("acme", said.Challenged(plan=plan("acme")))
    assert story.refusal("buyer", story.ended()).code == "wrong-stage"
    assert story.award("acme").wait(60).end().state.award.value == 1000
