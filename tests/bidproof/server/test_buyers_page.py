"""What the buyer's page is told to show and to sign, at every stage. No browser is needed."""

import threading
from functools import partial
from types import SimpleNamespace

import httpx
import pytest

import bidproof
from bidproof.parties.awarding import due_award
from bidproof.parties.clarifications import suppliers_named_in
from bidproof.server.pages import jobs
from bidproof.server.pages.running import steps
from ledger.chain.entries import Signed
from ledger.stores.clock import now
from rules.auction import statements as said
from rules.values.encoding import canonical
from tests import live
from tests.bidproof.parties.test_further_steps import last_award_due
from tests.bidproof.parties.test_tenders import after_opening, bolts, prices, scenario, seller
from tests.bidproof.server.test_clerk import bids_in
from tests.live import opened, serving, signed_headers, until
from tests.stories import auditor, key_of, offer, plan
from tests.tenders import tender_plan

HOUR = {"opening_seconds": 3600, "round_seconds": 3600}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with (
        serving(tmp_path_factory.mktemp("buyer") / "store.db") as server,
        httpx.Client(base_url=server.url, trust_env=False) as server.client,
    ):
        yield server


@pytest.fixture
def server(shared, monkeypatch):
    """It solves in this process, which saves starting a worker."""
    monkeypatch.setattr(shared.solves, "call", lambda work, turns: work())
    monkeypatch.setattr(shared.store, "clock", shared.store.clock)
    monkeypatch.setattr(shared.health, "serving_since", now() - 10**8)
    return shared


def finds_first(server, poor):
    """The next search ends with this plan, and a real proof of how far from the best it is."""
    usual = server.solves.call

    def once(work, turns):
        server.solves.call = usual
        return due_award(*work.args, poor, closely=True)

    server.solves.call = once


class Page:
    """Asks and signs as the page does."""

    def __init__(self, server, buyer):
        self.server, self.buyer = server, buyer

    def ask(self, route, body=None):
        target, data = f"/v1/auctions/{self.buyer.id}/{route}", canonical(body) if body else b""
        method = "POST" if body else "GET"
        headers = signed_headers("buyer", method, target, data, time=self.server.store.clock())
        return self.server.client.request(method, target, content=data, headers=headers).json()

    def banner(self):
        found = self.ask("situation")
        self.text = "".join(map(str, found["text"]))
        return found["title"], *((found[one] or [None])[-1] for one in ("main", "other"))

    def propose(self, want, **more):
        return self.ask("proposals", {"to": {"want": want, **more}})

    def sign(self, want, **more):
        kinds = []
        for one in self.propose(want, **more)["statements"]:
            state = self.server.store.chain(self.buyer.id).state
            where = {"auction": state.auction, "round": state.round, "anchor": state.anchor}
            statement = said.Statement(**where, signer=state.buyer, body=one["body"])
            certificate = one["certificate"] and one["certificate"].encode()
            self.server.store.append(Signed.of(statement, key_of("buyer")).data, certificate)
            kinds.append(one["body"]["kind"])
        return kinds

    def carry_on(self):
        return [kind for kinds in iter(partial(self.sign, "step"), []) for kind in kinds]

    def progress(self):
        return [one["progress"] for one in self.ask("view/suppliers")["suppliers"]]

    def wait(self, seconds):
        clock = self.server.store.clock
        self.server.store.clock = lambda: clock() + 1000 * seconds


def test_a_tender_from_links_to_its_end(server, tmp_path):
    of, host = bolts(), bidproof.connect(server.url)
    page = Page(server, buyer := host.open(of, key_of("buyer")))
    assert page.banner() == ("Invite your suppliers", "Make links", None)
    buyer.admit("acme", key_of("acme").public)
    (acme := host.supplier(key_of("acme"), buyer.id)).bid(of.quotes()["acme"])
    assert page.banner() == ("1 of 2 has bid", "Make links", "Close and award")
    early = page.propose("close")
    assert early["needs_reason"] and not early["statements"] and "brio" in early["warnings"][0]
    link = buyer.invite("brio")
    assert page.banner() == ("1 of 2 has bid", None, None) and "disqualifying" in page.text
    assert page.progress() == ["bid", "invited"]
    assert page.propose("close")["error"]["code"] == "still-open"
    (brio := host.join(link, key_of("brio"))).bid(of.quotes()["brio"])
    assert page.banner() == ("2 of 2 have bid", "Close and award", None)
    asked, doubt = acme.ask("Will zinc do?").entry, "A question has no answer yet"
    assert doubt in page.propose("close")["warnings"][-1]
    page.sign("clarify", text="Zinc will do.", answers=asked)
    close = page.propose("close")
    assert "round 1 opens" in close["told"][0] and doubt not in str(close["warnings"])
    assert page.sign("close") == ["close"]
    assert page.banner() == ("An award is due", "Work out the award", None)
    assert page.carry_on() == ["award"] and buyer.status().cost == 1000
    brio.update(brio.propose(prices("9.99")))
    assert page.progress() == ["to-move", "moved"]
    acme.pass_round()
    assert page.sign("close") + page.carry_on() == ["close", "award", "cut"]
    acme.update(acme.propose(prices(9)))
    brio.pass_round()
    assert "No further round" in page.propose("close")["told"][0]
    assert page.sign("close") + page.carry_on() == ["close", "award", "end"]
    assert page.banner() == ("The award is final", "Get the purchase orders", "See the award")
    assert buyer.status().cost == 900 and bidproof.audit(buyer.export(tmp_path)).valid


def test_a_missed_round_is_told_and_a_debrief_keeps_the_buyers_order(server):
    late = "Brio, Inc."
    sellers = seller("acme", bolt=(10, 6), nut=(3, 1)), seller(late, bolt=(12, 8), nut=(4, 1))
    of = scenario(*sellers, items=("nut", "bolt"), schedule=HOUR)
    buyer, acme, _ = after_opening(server.url, of)
    page, clock = Page(server, buyer), server.store.clock

    def result(name):
        return live.ask(server, name, "GET", f"/v1/auctions/{buyer.id}/view/own-result").json()

    buyer.award()
    assert result(late)["missed"] is None
    acme.pass_round()
    assert page.banner() and page.text.startswith("Waiting for Brio, Inc. You can close")
    page.wait(3601)
    assert [*page.sign("close"), *page.carry_on()][-1] == "end"
    server.store.clock = clock
    assert (result("acme")["missed"], result(late)["missed"]) == (None, 1)
    assert [row[0] for row in result(late)["debrief"]["rows"]] == ["nut", "bolt"]


def test_sealed_bids_a_deadline_an_outage_and_a_lapse(server):
    of = bolts(sealed=True, schedule=HOUR | {"valid_seconds": 9000})
    buyer, *_ = bids_in(server.url, of, silent=["brio"])
    page = Page(server, buyer)
    assert page.banner() == ("1 of 2 has bid", None, None)
    assert str(buyer._refresh().deadline) in page.text
    page.wait(3601)
    assert page.banner() == ("Time is up: 1 of 2 has bid", "Close bidding", "Reopen")
    server.health.serving_since = server.store.clock()
    assert page.banner() == (
        "The host may have been down at the deadline",
        "Reopen",
        "Close bidding",
    )
    assert page.sign("close") + page.carry_on() == ["close"]
    assert page.banner()[0] == "0 of 1 have opened their sealed bids"
    assert page.progress() == ["to-reveal", "no-bid"]
    page.wait(3601)
    assert page.banner()[1:] == ("End without an award", "Reopen")
    page.wait(3601)
    assert page.banner()[0] == "The bids have lapsed" and page.carry_on() == ["lapse"]
    assert page.banner() == ("It ended without an award", None, None)


def test_with_no_bid_it_offers_more_time_first(server):
    page = Page(server, opened(server.url, ["acme"], schedule=HOUR)[0])
    page.wait(3601)
    assert page.banner()[1:] == ("Reopen", "End without an award")
    assert page.sign("close") + page.carry_on() == ["close", "end"]


def test_version_1_has_no_links_and_cannot_reopen(server, monkeypatch):
    version_1 = partial(said.Opened, format_version=1, rules_version=1)
    monkeypatch.setattr("bidproof.parties.host.Opened", version_1)
    listed = [{"id": "acme"}, {"id": "brio"}]
    page = Page(server, buyer := opened(server.url, [], suppliers=listed, schedule=HOUR)[0])
    assert page.banner()[1] == "Admit them"
    acme = [{"name": "acme", "key": key_of("acme").public}]
    assert page.sign("admit", suppliers=acme, one_time=False) == ["admit"]
    bidproof.connect(server.url).supplier(key_of("acme"), buyer.id).bid(offer(10))
    assert not page.propose("close")["needs_reason"]
    page.wait(3601)
    assert page.banner()[1:] == ("Close and award", None)
    assert page.sign("close") + page.carry_on() == ["close", "award"]


def two_items_and_one_winner(**more):
    rule = {"name": "One supplier", "measure": "winners", "at_most": 1}
    sellers = seller("acme", bolt=(10, 6)), seller("brio", nut=(12, 8))
    return scenario(*sellers, items=("bolt", "nut"), rules=[rule], **more)


@pytest.mark.parametrize(("ease", "cost"), [(None, 2200), ("nut", 1000)])
def test_with_no_plan_the_buyer_chooses_what_gives_way(server, ease, cost):
    page = Page(server, buyer := after_opening(server.url, two_items_and_one_winner())[0])
    found = page.propose("step")
    assert (found["rules"], found["items"]) == (["One supplier"], ["bolt", "nut"])
    assert not found["statements"] and page.banner()[0] == "No award can meet your terms"
    shown = page.propose("amend", ease=ease)
    assert not shown["statements"] and (ease or "at most 1 to at most 2") in shown["told"][0]
    assert page.sign("amend", ease=ease, reason="Short") + page.carry_on() == ["amend", "award"]
    assert buyer.status().cost == cost


def test_amendments_that_take_long_are_offered_some_at_a_time(server, monkeypatch):
    monkeypatch.setattr(steps, "AMENDING_SECONDS", 0)
    of = scenario(seller("acme", bolt=(10, 6)), items=("bolt", "nut", "washer"))
    page = Page(server, after_opening(server.url, of)[0])
    assert "first changes" in page.propose("amend")["warnings"][0]
    assert page.sign("amend", reason="Short") + page.carry_on() == ["amend"]
    assert page.sign("amend", reason="Short") + page.carry_on() == ["amend", "award"]


def test_a_production_auction_with_no_plan_ends_only_if_the_buyer_says_so(server):
    buyer, bidders = opened(server.url, ["acme"])
    bidders["acme"].bid(offer(10, capacity=60))
    page = Page(server, buyer)
    assert "whole volume of bolt" in page.propose("close")["warnings"][-1]
    assert page.sign("close") + page.carry_on() == ["close"]
    assert not page.propose("step")["amendable"]
    assert page.sign("give-up") == ["end"] and buyer.status().ending == "infeasible"


def test_a_wide_gap_is_searched_again_or_published_with_a_warning(server):
    of = bolts(auditors=[auditor()], mechanism={"gamma": "0.001"})
    page, other = (Page(server, after_opening(server.url, of)[0]) for _ in range(2))
    finds_first(server, tender_plan("brio"))
    found = page.propose("step")
    assert "1,200.00" in found["told"][-2] and "by up to 200.0" in found["told"][-1]
    assert "all you can do is cancel" in found["warnings"][0] and not found["statements"]
    assert page.propose("settle", shown=found["shown"])["error"]["code"] == "gap-too-wide"
    assert page.propose("settle", shown="other", reason="Late")["error"]["code"] == "other-award"
    assert page.sign("settle", shown=found["shown"], reason="Late") + page.carry_on() == ["award"]
    assert page.banner() == ("Waiting for an auditor's search", None, None)
    finds_first(server, tender_plan("brio"))
    assert other.sign("step", search=other.propose("step")["longer"]["search"]) == ["award"]
    assert other.buyer.status().cost == 1000


def test_the_end_waits_for_challenges(server):
    page = Page(server, last_award_due(server.url)[0])
    finds_first(server, plan("brio"))
    assert (found := page.propose("step"))["may_settle"]
    assert page.sign("settle", shown=found["shown"]) + page.carry_on() == ["award"]
    assert page.banner() == ("The last award is open to challenge", None, None)
    page.wait(86_401)
    assert page.banner()[1] == "Make the award final" and page.carry_on() == ["end"]


def test_the_end_waits_for_a_required_auditor(server, tmp_path):
    named = {"name": "Audit Office", "key": key_of("auditor").public, "required": True}
    of = bolts(auditors=[named], mechanism={"gamma": "0.001"})
    page = Page(server, after_opening(server.url, of)[0])
    assert page.carry_on() == ["award"]
    assert page.banner()[0] == "Waiting for the auditors" and "Audit Office" in page.text
    host = bidproof.connect(server.url, records=tmp_path)
    host.auditor(key_of("auditor"), page.buyer.id).attest()
    assert page.ask("view/suppliers")["auditors"][0]["up_to_date"] and page.carry_on() == ["end"]


def test_with_a_clerk_the_buyer_need_do_nothing_until_it_leaves_a_note(server):
    buyer, *_ = bids_in(server.url, bolts(clerk=key_of("clerk").public))
    page = Page(server, buyer)
    assert page.banner() == ("2 of 2 have bid", None, "Close and award") and "clerk" in page.text
    page.sign("close")
    server.clerk.leases.leave_note(buyer.id, buyer._refresh().anchor, "It is left to you.")
    assert page.banner()[1] == "Work out the award"
    assert page.ask("situation")["note"] == "It is left to you."


@pytest.mark.soak
def test_the_clerks_finding_of_no_plan_is_the_banner(server):
    page = Page(server, bids_in(server.url, two_items_and_one_winner(clerk="host"))[0])
    until(lambda: page.banner() == ("No award can meet your terms", "See what is short", None))


def test_a_latecomer_is_told_its_costs_and_a_fault_names_its_box(server):
    of = scenario(seller("acme", bolt=(10, 6), more={"fixed_cost": 50}))
    page = Page(server, bids_in(server.url, of)[0])

    def admit(**costs):
        newcomer = {"name": "brio", "key": key_of("brio").public, "costs": costs}
        return page.propose("admit", suppliers=[newcomer], one_time=True)

    found = admit(fixed_cost="5", tags=["local"])
    assert "Fixed cost if it wins anything (USD): 50" in found["told"] and found["warnings"]
    assert admit(fixed_cost="a lot")["error"]["message"].startswith("Fixed cost if it wins")


def test_a_long_answer_of_many_lines_goes_in_parts_and_a_name_is_noticed(server):
    buyer, acme, _ = bids_in(server.url, bolts())
    page, asked = Page(server, buyer), acme.ask("Will zinc do?").entry
    assert "acme" in page.propose("clarify", text="As ACME asks: yes")["warnings"][0]
    text = "Zinc will do.\n\n" * 100
    assert page.sign("clarify", text=text, answers=asked) == ["clarify"] * 2
    part = page.ask("view/questions")
    assert " ".join(one["text"][9:] for one in part["sent"]).split() == text.split()
    assert part["questions"][0]["answered"]


def test_a_name_is_noticed_without_its_legal_form():
    names = ["AlpenIT AG", "Müller GmbH & Co. KG", "Brook Ltd.", "Mesa", "SA"]
    state = SimpleNamespace(terms=SimpleNamespace(invited=names), bidders={})
    assert suppliers_named_in(state, "Wir von AlpenIT, Müller und Brook") == names[:3]
    assert not suppliers_named_in(state, "Ask me about Brooklyn")


def test_a_job_runs_once_however_often_it_is_asked_for_and_again_if_it_failed(monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE_SECONDS", 0.01)
    desk, go, runs = jobs.Jobs(), threading.Event(), []

    def work():
        runs.append(go.wait(30))
        return 1 / (len(runs) - 1)

    assert desk.result("a", work) is None and desk.result("a", work) is None
    go.set()
    with pytest.raises(ZeroDivisionError):
        until(lambda: desk.result("a", work))
    assert until(lambda: desk.result("a", work)) == desk.result("a", work) == 1 and len(runs) == 2
