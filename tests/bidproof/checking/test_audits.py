"""What `audit`, `replay` and `verify` say, through the API and in the terminal."""

import json
import re
from decimal import Decimal

import pytest
from typer.testing import CliRunner

import bidproof
from bidproof.cli import app
from ledger.auditing.export import export_files
from rules.auction import statements as said
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.terms import TenderSupplier
from rules.values.encoding import digest
from solvers.interface import Effort, Problem
from solvers.kinds import solver_named
from tests.cases import CASES
from tests.rules.auction.test_pooled_rounds import amending
from tests.stories import key_of
from tests.tenders import TenderStory, tender_offer, tender_plan

FAULTS = CASES.parent / "faults/ledgers"
HALF = {"bolt": 50}


class ProvedStory(TenderStory):
    """Its awards and amendments have real certificates."""

    def __init__(self, **changes):
        super().__init__(**changes)
        self.certificates = {}

    def certify(self, market):
        found = solver_named("certified", market).best_plan(Problem(market), Effort(gap=1e-7))
        name = digest("certificate", found.certificate)
        self.certificates[name] = found.certificate
        return name, found.bound

    def claiming(self, plan, least=None, **more):
        name, bound = self.certify(self.state.market)
        proof = said.Optimality(certificate=name, bound=least or -bound)
        return self.awarded(plan, optimality=proof, **more)

    def split(self, least=None, **bolts):
        orders = [tender_plan(name, quantity=n).orders[0] for name, n in bolts.items()]
        return self.say("buyer", self.claiming(TenderPlan(orders=orders), least))

    def export(self, folder):
        (folder / "certificates").mkdir()
        history = list(zip(self.records, self.entries, strict=True))
        for name, data in export_files(history, self.certificates.get):
            (folder / name).write_bytes(data)
        return folder


def printed(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    return done.stdout


def warned(story, folder):
    audit = bidproof.audit(story.export(folder))
    assert audit.valid
    return {warning.code: warning.message for warning in audit.warnings}


@pytest.fixture(scope="module")
def tender(tmp_path_factory):
    """A gain is hidden and challenged; then a round saves too little, and the final one is wide."""
    story = ProvedStory().admit().bid().close().award("acme").lower("brio", 9).passes().close()
    story.award("acme", 900, reason="Out of time").cut()
    story.say("brio", said.Challenged(plan=tender_plan("brio"))).passes().close().award(
        "brio"
    ).cut()
    story.lower("cato", 12).passes().close().award("brio").cut()
    story.lower("acme", 8).passes().close().award("acme", 799, reason="Out of time")
    for name in ("acme", "brio", "cato"):
        story.say(name, said.Waived())
    return story.end().export(tmp_path_factory.mktemp("tender"))


@pytest.mark.parametrize("command", ["audit", "replay", "verify"])
def test_a_tender_is_told_in_a_buyers_words(tender, command):
    text, data = printed(command, tender), printed(command, tender, "--json")
    assert "version 2 of the rules" in text and "cost" in text
    assert json.loads(data)["rules_version"] == 2
    assert not re.search("profit|budget|witness|γ|β|-[0-9,]+\\.00", text + str(json.loads(data)))


def test_a_tenders_audit_gives_costs_and_gaps_in_money(tender):
    audit = bidproof.audit(tender)
    figures = [(award.cost, award.gap_amount) for award in audit.awards]
    assert figures == [(1000, 0), (1000, 100), (900, 0), (900, 0), (800, 1)]
    assert [choice.code for choice in audit.choices] == ["wider-gap", "wider-gap"]
    assert [(w.entry, w.code) for w in audit.warnings] == [(14, "gap-over-spend")]


def test_a_replay_tells_of_restores_the_final_round_and_waivers(tender):
    rounds = bidproof.replay(tender).rounds
    assert [one.cost for one in rounds] == [1000, 1000, 900, 900, 800]
    assert [one.required_cost for one in rounds[:2]] == [None, 995]
    assert rounds[2].notes == ("final round", "brio challenged", "minimum step restored to 0.5%")
    assert rounds[4].acts == {"acme": "update", "brio": "pass", "cato": "pass"}
    assert rounds[4].notes[0] == "final round" and "cato waived its challenge" in rounds[4].notes


def test_a_termination_proof_says_what_vouches_for_the_award(tender):
    proof = bidproof.verify(tender)
    words = " ".join(proof.establishes)
    assert (proof.cost, proof.cuts) == (800, 1)
    assert "Every supplier waived" in words and "every supplier had its turn" in words


def test_a_tenders_certificate_gives_the_least_cost(tmp_path):
    story = ProvedStory().admit().bid().close()
    name, _ = story.certify(story.state.market)
    (tmp_path / "proof.json").write_bytes(story.certificates[name])
    document = story.state.terms.model_dump(mode="json")
    for supplier in document["suppliers"]:
        supplier |= story.state.market.offers[supplier["id"]].model_dump(mode="json")
    (tmp_path / "tender.json").write_text(json.dumps(document))
    found = printed(
        "verify", tmp_path / "proof.json", "--scenario", tmp_path / "tender.json", "--json"
    )
    assert json.loads(found)["least_cost"] == "1000" and "bound" not in json.loads(found)
    assert "No plan costs less than 1,000.00" in found


def test_a_rule_on_spend_that_was_met_only_at_the_opening_prices(tmp_path):
    rule = {"name": "Small firms", "measure": "spend", "suppliers": ["brio"], "share": True}
    story = (
        ProvedStory(rules=[rule | {"at_least": "0.5"}]).admit().bid("acme", "brio", capacity=HALF)
    )
    story.say("cato", said.Withdrawn(revision=1)).close().split(acme=50, brio=50)
    story.lower("brio", 6).passes().close().split(acme=50, brio=50)
    assert "comes to 37.50%" in warned(story, tmp_path)["spend-rule-broken"]  # 300 of 800
    assert re.search(r"Small firms' +at least 50% +37.50% +NO", printed("audit", tmp_path))


@pytest.mark.parametrize(("least", "codes"), [("1001.88", []), ("1001.87", ["gap-over-winner"])])
def test_a_gap_that_passes_a_hundredth_of_one_winners_spend(tmp_path, least, codes):
    story = ProvedStory().admit().bid(capacity={"bolt": 99}).close()
    assert list(warned(story.split(Decimal(least), acme=99, brio=1), tmp_path)) == codes


def test_a_late_friend_that_escapes_a_limit_on_a_tag(tmp_path):
    suppliers = [{"id": "acme", "tags": ["big"]}, {"id": "brio"}]
    cap = {"name": "Big firms", "measure": "volume", "suppliers": ["big"], "at_most": 40}
    story = ProvedStory(suppliers=suppliers, rules=[cap]).admit("acme", "brio").bid("acme", "brio")
    friend = said.SupplierAdmitted(supplier=TenderSupplier(id="twig"), key=key_of("twig").public)
    story.say("buyer", friend).say("twig", said.Offered(revision=1, offer=tender_offer(10)))
    assert "Big firms" in warned(story.close().award("twig"), tmp_path)["late-winner-uncapped"]


def test_an_amendment_is_listed_with_what_it_eased(tmp_path):
    story, body = ProvedStory().admit().bid(capacity={"bolt": 30}).close(), amending(90, 30)
    name, _ = story.certify(story.state.market.conflict(body.amendment))
    folder = story.say("buyer", body.but(certificate=name)).export(tmp_path)
    assert "the volume of 'bolt' by leaving 10 of 100 unawarded" in printed("audit", folder)


def test_warnings_are_in_the_terminal_and_the_json_and_the_ledger_stays_valid():
    ledger = FAULTS / "twin-name"
    assert "'b\\u200b' and 'b' look alike" in printed("audit", ledger)
    found = json.loads(printed("audit", ledger, "--json"))
    assert (found["valid"], found["rules_version"]) == (True, 1)
    assert found["warnings"][0].keys() == {"entry", "code", "message"}
    assert "cost" not in found["awards"][0]


@pytest.mark.parametrize("name", ["proof-below-witness", "proof-limit-round-closed-early"])
def test_the_proof_of_an_invalid_ledger_fails_on_its_own(name):
    assert not bidproof.audit(FAULTS / name).valid
    with pytest.raises(bidproof.RefusedError, match="termination proof fails"):
        bidproof.verify(FAULTS / name / "termination.json")
