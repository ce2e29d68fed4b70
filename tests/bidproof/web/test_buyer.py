"""The buyer's page, once an auction is open."""

import csv
import json
import re
from datetime import timedelta, timezone
from functools import partial

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.sheets.tender.example import example_tender
from rules.auction.statements import Closed, Opened
from rules.markets.tender.offers import TenderOffer
from tests import live
from tests.bidproof.parties.test_further_steps import later
from tests.bidproof.parties.test_tenders import after_opening, bolts, scenario, seller
from tests.bidproof.server.test_buyers_page import finds_first, two_items_and_one_winner
from tests.bidproof.server.test_clerk import bids_in
from tests.browser import downloaded, look, press, sign_in, tab
from tests.stories import auditor, key_of, offer
from tests.tenders import tender_plan

ASH, BIRCH, CORVID = example_tender().terms().invited


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("buyer") / "store.db") as server:
        yield server


@pytest.fixture
def page_of(server, new_page, tmp_path):
    def page_of(buyer, who="buyer", at=server):
        sign_in(page := new_page(), f"{at.url}/#{buyer.id}", who, tmp_path)
        return page

    return page_of


def banner(page):
    return page.get_by_role("region", name="What to do now")


def row(page, name):
    return page.get_by_role("row").filter(has_text=name)


def confirm(page, label):
    page.get_by_role("dialog").last.get_by_role("button", name=label, exact=True).click()


def done(page, label):
    confirm(page, label)
    expect(page.get_by_role("dialog")).to_have_count(0)


def priced(**prices):
    tiers = {item.replace("_", "-"): {"price": price} for item, price in prices.items()}
    return TenderOffer(bids=[{"id": item, "tiers": [{item: line}]} for item, line in tiers.items()])


@pytest.mark.soak
def test_from_links_to_the_final_award(server, page_of, tmp_path):
    host = bidproof.connect(server.url)
    of = example_tender()
    buyer = host.open(of.but(schedule=of.schedule.but(opening_seconds=7 * 86_400)), key_of("buyer"))
    page = page_of(buyer)
    expect(row(page, ASH)).to_contain_text("Not invited")
    look(page, "buyer-new")
    press(page, "Make links")
    expect(page.get_by_role("dialog")).to_contain_text("work only on this computer")
    look(page, "buyer-make-links")
    done(page, "Make 3 links")
    page.reload()
    file = downloaded(page, lambda: press(page, "Download all links"), tmp_path)
    links = dict(csv.reader(file.read_text("utf-8-sig").splitlines()[1:]))
    page.context.grant_permissions(["clipboard-write"])
    press(page, f"Copy link: {ASH}")
    expect(page.get_by_text(f"The link for {ASH} is copied.")).to_be_visible()
    press(page, f"Send: {CORVID}")
    expect(page.get_by_label("Link", exact=True)).to_have_value(links[CORVID])
    look(page, "buyer-link")
    confirm(page, "Replace this link…")
    page.get_by_label("Reason").fill("Sent to the\nwrong address")
    look(page, "buyer-new-link")
    confirm(page, "Replace the link")
    lost, links[CORVID] = links[CORVID], page.get_by_label("Link", exact=True).input_value()
    done(page, "Done")
    with pytest.raises(bidproof.RefusedError, match=r"withdrawn|replaced"):
        host.join(lost, key_of("thief"))
    ash, birch = (host.join(links[name], key_of(name)) for name in (ASH, BIRCH))
    ash.bid(priced(CH_100=170, DK_160=400))
    expect(banner(page)).to_contain_text("1 of 3 has bid")
    expect(row(page, ASH)).to_contain_text("2 of 3")
    expect(page.get_by_text("1 item has no bid yet")).to_be_visible()
    look(page, "buyer-bidding")
    birch.bid(priced(CH_100=160, DK_160=410, PA_A4=4))
    host.join(links[CORVID], key_of(CORVID)).withdraw()
    press(page, "Close and award")
    expect(page.get_by_role("dialog")).to_contain_text("round 1 opens")
    look(page, "buyer-close")
    done(page, "Close now")
    expect(banner(page)).to_contain_text("0 of 2 have answered in round 1")
    expect(row(page, BIRCH)).to_contain_text("Winning")
    look(page, "buyer-round")
    ash.pass_round()
    birch.pass_round()
    press(page, "Close and award")
    done(page, "Close now")
    expect(banner(page)).to_contain_text("The award is final")
    expect(page.get_by_role("navigation", name="Views").get_by_role("link").first).to_have_text(
        "Award"
    )
    look(page, "buyer-ended")
    assert buyer.status().cost == 120 * 160 + 60 * 400 + 2400 * 4
    assert bidproof.audit(buyer.export(tmp_path / "export")).valid
    sent = json.dumps(page.sent)
    assert not [link for link in (lost, *links.values()) if link[-64:] in sent]


def test_a_close_that_is_cut_short_can_be_carried_on_and_signs_nothing_else(server, page_of):
    page = page_of(buyer := bids_in(server.url, bolts())[0])
    page.get_by_role("button", name="Close and award").press("Enter")
    expect(page.get_by_role("button", name="Close now")).to_be_focused()
    page.route("**/proposals", lambda route: route.abort())
    page.keyboard.press("Enter")
    expect(banner(page)).to_contain_text("you can carry on from here")
    expect(banner(page)).to_be_focused()
    state = buyer._refresh()
    forged = {"statements": [{"body": {"kind": "cancel", "reason": "Ha"}}]}
    forged["stage"] = {"auction": buyer.id, "round": 0, "anchor": state.anchor}
    page.route("**/proposals", lambda route: route.fulfill(json=forged))
    press(page, "Work out the award")
    expect(banner(page)).to_contain_text("did not ask for")
    page.unroute("**/proposals")
    page.reload()
    press(page, "Work out the award")
    expect(banner(page)).to_contain_text("round 1")
    assert buyer.status().cost == 1000


@pytest.mark.soak
def test_a_race_with_a_clerk_closes_nothing_twice_and_loses_no_decision(server, page_of):
    buyer, *_ = bids_in(server.url, bolts(clerk=key_of("clerk").public))
    page, clerk = page_of(buyer), bidproof.connect(server.url).buyer(key_of("clerk"), buyer.id)
    press(page, "Close and award")
    expect(page.get_by_role("dialog")).to_be_visible()
    clerk._say(Closed())
    done(page, "Close now")
    expect(banner(page)).to_contain_text("round 1")
    tab(page, "Settings")
    press(page, "Cancel the auction…")
    page.get_by_label("Reason").fill("No budget")
    look(page, "buyer-cancel")

    def overtake(route):
        buyer.disqualify("brio", "No licence")
        route.continue_()

    page.route("**/entries", overtake, times=1)
    done(page, "Cancel it for good")
    expect(banner(page)).to_contain_text("No budget")
    kinds = [entry.statement.body.kind for _, entry in buyer.status() and buyer._follower.history]
    assert kinds[-4:] == ["close", "award", "disqualify", "cancel"]


@pytest.mark.soak
def test_with_no_plan_the_buyer_amends_or_ends(server, page_of):
    buyer, other = (after_opening(server.url, two_items_and_one_winner())[0] for _ in range(2))
    press(page := page_of(buyer), "Work out the award")
    eased = page.get_by_role("list", name="What would be eased")
    expect(eased).to_contain_text("at most 1 to at most 2")
    page.get_by_label("What should give way first").select_option("nut")
    expect(eased).to_contain_text("by leaving all 100 unawarded")
    confirm(page, "Amend and award")
    expect(page.get_by_text("Give a reason.")).to_be_visible()
    look(page, "buyer-no-plan")
    page.get_by_label("Reason").fill("Nuts can wait")
    done(page, "Amend and award")
    expect(banner(page)).to_contain_text("round 1")
    assert buyer.status().cost == 1000
    page.goto(f"{server.url}/#{other.id}")
    press(page, "Work out the award")
    confirm(page, "End without an award…")
    look(page, "buyer-give-up")
    done(page, "End without an award")
    expect(banner(page)).to_contain_text("It ended without an award")
    assert other.status().ending == "infeasible"


@pytest.mark.soak
def test_a_search_that_runs_out_of_time_leaves_the_buyer_a_choice(server, page_of):
    of = bolts(auditors=[auditor("Audit Office")])
    buyer, other = (after_opening(server.url, of)[0] for _ in range(2))
    finds_first(server, tender_plan("brio"))
    press(page := page_of(buyer), "Work out the award")
    page.get_by_label("Reason").fill("The board meets at noon")
    look(page, "buyer-wide-gap")
    done(page, "Publish as it is")
    expect(banner(page)).to_contain_text("round 1")
    page.goto(f"{server.url}/#{other.id}")
    finds_first(server, tender_plan("brio"))
    press(page, "Work out the award")
    done(page, "Search for up to 4 minutes")
    expect(banner(page)).to_contain_text("round 1")
    assert (buyer.status().cost, other.status().cost) == (1200, 1000)


@pytest.mark.soak
def test_a_latecomer_an_early_close_and_a_missed_deadline(page_of, tmp_path):
    listed = seller("acme", bolt=(10, 6), more={"factor": "1.1"}), {"id": "=cato"}
    of = scenario(*listed, disclosure="open", schedule={"opening_seconds": 600})
    with live.serving(tmp_path / "store.db") as server:
        host = bidproof.connect(server.url)
        (buyer := host.open(of, key_of("buyer"))).admit("acme", key_of("acme").public)
        host.supplier(key_of("acme")).bid(of.quotes()["acme"])
        page = page_of(buyer, at=server)
        later(server, 601)
        press(page, "Reopen")
        page.get_by_label("Reason").fill("A holiday")
        look(page, "buyer-reopen")
        done(page, "Reopen now")
        press(page, "Add a supplier…")
        page.get_by_label("Name", exact=True).fill("brio")
        page.get_by_text("What dealing with it costs you").click()
        page.get_by_text("Use a public key instead").click()
        page.get_by_label("Public key").fill(key_of("brio").public)
        look(page, "buyer-add")
        confirm(page, "Continue")
        expect(page.get_by_text("the highest costs that any other has")).to_be_visible()
        look(page, "buyer-add-costs")
        done(page, "Admit it")
        host.supplier(key_of("brio")).bid(bolts().quotes()["brio"])
        host.supplier(key_of("acme")).bid(of.quotes()["acme"])
        press(page, "Close and award")
        expect(page.get_by_text("This shuts out =cato")).to_be_visible()
        page.get_by_label("Reason").fill("It has gone out of business")
        look(page, "buyer-early-close")
        done(page, "Close now")
        expect(banner(page)).to_contain_text("round 1")
        shown = page.locator("body").inner_text().lower()
        assert "profit" not in shown and "-1,100" not in shown and buyer.status().cost == 1100


@pytest.mark.soak
def test_questions_auditors_and_names_that_stay_text(server, page_of, tmp_path):
    names = ["=1+1", '<b id="bad">a, "b"', "007"]
    host = bidproof.connect(server.url, records=tmp_path / "records")
    of = scenario(seller("acme", bolt=(10, 6)), *({"id": name} for name in names))
    (buyer := host.open(of, key_of("buyer"))).admit("acme", key_of("acme").public)
    acme, page = host.supplier(key_of("acme"), buyer.id), page_of(buyer)
    acme.nominate("Counsel", key_of("counsel").public)
    press(page, "Make links")
    done(page, "Make 3 links")
    file = downloaded(page, lambda: press(page, "Download all links"), tmp_path)
    cells = [line[0] for line in csv.reader(file.read_text("utf-8-sig").splitlines()[1:])]
    assert sorted(cells) == sorted(["'=1+1", names[1], "'007"])
    press(page, "Admit: Counsel")
    expect(page.get_by_role("dialog")).to_be_visible()
    look(page, "buyer-nominee")
    done(page, "Admit it")
    press(page, "Invite an auditor…")
    page.get_by_label("Name", exact=True).fill("Audit Office")
    look(page, "buyer-invite-auditor")
    confirm(page, "Invite")
    host.join(page.get_by_label("Link", exact=True).input_value(), key_of("auditor")).attest()
    done(page, "Done")
    expect(page.get_by_text("Has attested to everything")).to_be_visible()
    look(page, "buyer-auditors")
    acme.ask("We at Acme stock <b id=bad>zinc</b> bolts. Will they do?")
    acme.ask("Is delivery to one site?")
    tab(page, "Questions 2")
    page.get_by_role("button", name="Answer: We at Acme").click()
    page.get_by_label("Your answer").fill("Yes.\n\nGrade 8.8 or better.")
    look(page, "buyer-answer")
    page.reload()
    page.get_by_role("button", name="Answer: We at Acme").click()
    confirm(page, "Send to all suppliers")
    expect(page.get_by_text("This names acme")).to_be_visible()
    confirm(page, "Go back")
    page.get_by_label("The question, as all will read it").fill("Will zinc do?")
    done(page, "Send to all suppliers")
    press(page, "Send a clarification…")
    page.get_by_role("textbox", name="Clarification").fill("The site is shut\ton Fridays.")
    done(page, "Send to all suppliers")
    expect(page.get_by_role("link", name="Questions 1")).to_be_visible()
    look(page, "buyer-questions")
    told = "Question: Will zinc do? Answer: Yes. Grade 8.8 or better."
    assert acme.status().clarifications == (told, "The site is shut on Fridays.")
    assert [one.answered for one in acme.status().questions] == [True, False]
    assert not page.locator("#bad").count()


@pytest.mark.soak
def test_in_version_1_the_buyer_admits_extends_and_disqualifies_while_an_auditor_watches(
    serve, page_of, monkeypatch
):
    version_1 = partial(Opened, format_version=1, rules_version=1)
    monkeypatch.setattr("bidproof.parties.host.Opened", version_1)
    server = serve()
    buyer, bidders = live.opened(server.url, ["acme"], schedule={"opening_seconds": 3600})
    page, watching = page_of(buyer, at=server), page_of(buyer, "auditor", at=server)
    expect(watching.get_by_role("heading", name=re.compile("not admitted"))).to_be_visible()
    look(watching, "not-admitted")
    buyer.admit_auditor("Audit office", key_of("auditor").public)
    press(page, "Add a supplier…")
    page.get_by_label("Name", exact=True).fill("brio")
    page.get_by_label("Public key").fill(key_of("brio").public)
    expect(page.get_by_text("59 min")).to_be_visible()
    confirm(page, "Continue")
    expect(page.get_by_text("fingerprint is")).to_be_visible()
    done(page, "Admit it")
    india = timezone(timedelta(hours=5.5))
    when = (buyer.status().deadline + timedelta(hours=5)).astimezone(india)
    tab(page, "Settings")
    press(page, "Extend the deadline…")
    page.get_by_label("New deadline").fill(f"{when:%Y-%m-%dT%H:%M}")
    look(page, "buyer-extend")
    done(page, "Extend")
    assert buyer.status().deadline == when.replace(second=0, microsecond=0)
    bidders["acme"].bid(offer(10))
    tab(watching, "Suppliers")
    expect(row(watching, "acme")).to_contain_text("Has bid")
    expect(watching.get_by_role("button", name=re.compile("Add a|New key"))).to_have_count(0)
    press(page, "Disqualify…")
    page.get_by_role("combobox", name="Supplier").select_option("brio")
    page.get_by_label("Reason").fill("No licence")
    look(page, "buyer-disqualify")
    done(page, "Disqualify")
    page.get_by_text("The terms, as suppliers see them").click()
    expect(page.get_by_text("What is being bought")).to_be_visible()
    look(page, "buyer-settings")
    expect(row(watching, "brio")).to_contain_text("Disqualified")
    server.kill()
    expect(watching.get_by_role("alert")).to_contain_text("does not answer")
    look(watching, "auditor-offline")
