"""A supplier in the rounds of both kinds of market."""

import base64
import json
import sys
import zipfile
from decimal import Decimal

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

import bidproof
from ledger.chain.entries import Signed
from rules.auction import statements
from tests.bidproof.parties.test_confidential import link_for, secret_production
from tests.bidproof.parties.test_further_steps import last_award_due
from tests.bidproof.parties.test_tenders import after_opening, prices, scenario, seller
from tests.bidproof.sheets.test_bid_sheets import PAPER, SHEETS
from tests.bidproof.web.suppliers import (
    box,
    page_of,
    pass_round,
    price_bolts,
    row_of,
    said,
    told,
    upload,
)
from tests.browser import downloaded, look, paste, press, sign, tab
from tests.cases import CASES
from tests.live import serving
from tests.stories import PRICES, key_of, opening, plan, terms

LANES = [f"L{n:02}" for n in range(1, 42)]
TOWNS = ["Leeds", "Rotterdam", "Lyon", "Milan", "Gdańsk", "Porto", "Hamburg"]


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "store.db") as server:
        yield server


def freight():
    """`acme` asks 7,339.02 for the first lane, then 1,020, 1,030, … It is first on every third."""
    own = {lane: Decimal(1000 + 10 * n) for n, lane in enumerate(LANES, 1)}
    own["L01"] = Decimal("7339.02")
    rival = {x: own[x] + (20 if n % 3 == 0 else -20) for n, x in enumerate(LANES, 1)}
    items = [
        {
            "id": x,
            "volume": 10,
            "unit": "load",
            "description": f"{TOWNS[n % 7]} to {TOWNS[n % 6 - 6]}",
        }
        for n, x in enumerate(LANES)
    ]
    carriers = (
        {"id": name, "bids": [{"id": x, "tiers": [{x: {"price": asked[x]}}]} for x in LANES]}
        for name, asked in (("acme", own), ("brio", rival))
    )
    terms = {"title": "Road freight 2027", "feedback": "price-to-beat", "debrief": "winners"}
    return scenario(*carriers, items=items, **terms)


def standing(buyer, lane):
    return str(buyer._refresh().market.prices["acme"][lane][0][lane])


@pytest.mark.soak
def test_a_carrier_reprices_41_lanes(server, new_page, tmp_path):
    buyer, _, brio = after_opening(server.url, freight())
    buyer.award()
    page = page_of(new_page, server, buyer, "acme", tmp_path)

    def new(lane):
        return box(page, "New price (USD)", lane)

    expect(told(page, "Lower your prices, or pass")).to_contain_text("win 13 of your 41 items")
    expect(row_of(page, "L02").get_by_role("cell")).to_contain_text(["2", "1,020.00", "1,000.00"])
    page.get_by_label("Which lines to show").select_option("Lines I am not winning")
    page.get_by_label("Percentage to take off").fill("5")
    press(page, "Take off the 28 shown")
    expect(new("L01")).to_have_value("6972.06")  # of 6,972.069
    press(page, "Undo")
    expect(new("L01")).to_have_value("")
    page.get_by_label("Which lines to show").select_option("All lines")
    page.get_by_label("Choose L04").check()
    press(page, "Beat the 1 chosen")
    expect(new("L04")).to_have_value("1019.99")
    press(page, "Clear the choice")
    paste(new("L01"), "Lane\tRate\nl07\t1.001,50\nL99\t5\nL05\t1.000\n")
    said(page, "No item has the name: L99")
    expect(new("L05")).to_have_value("1000")
    new("L02").fill("1021")
    expect(new("L02")).to_have_attribute("aria-invalid", "true")
    new("L01").fill("733.90")
    look(page, "supplier-round")
    assert page.evaluate("document.documentElement.scrollHeight") < 1100
    press(page, "Review new prices")
    said(page, "L02: May not rise above 1,020.00")
    expect(new("L02")).to_be_focused()
    page.keyboard.type("1,010")
    press(page, "Review new prices")
    expect(page.get_by_role("dialog")).to_contain_text("What does “1,010” mean?")
    look(page, "supplier-decimal-mark")
    press(page, "1010, with a thousands mark")
    expect(page.get_by_role("dialog")).to_contain_text("L01: 733.90 USD")
    look(page, "supplier-slip")
    page.keyboard.press("Enter")
    expect(new("L01")).to_be_focused()
    page.keyboard.type("7000")
    page.reload()
    said(page, "5 of 41 prices lowered")

    # The host takes the update, and its receipt is lost on the way.
    press(page, "Review new prices")
    expect(page.get_by_role("dialog")).to_contain_text("one move in round 1")
    look(page, "supplier-review-prices")
    page.route("**/entries", lambda route: (route.fetch(), route.abort()), times=1)
    press(page, "Sign and send")
    expect(page.get_by_role("dialog")).to_contain_text("does not answer")
    entries = buyer.status().entries
    sign(page)
    told(page, "Your new prices for round 1 are in")
    look(page, "supplier-sent")
    assert buyer.status().entries == entries
    brio.pass_round()
    buyer.close_round()
    buyer.award()
    asked = [standing(buyer, lane) for lane in ("L01", "L02", "L03", "L04", "L05", "L07")]
    assert asked == ["7000", "1010", "1030", "1019.99", "1000", "1001.5"]

    expect(told(page, "Lower your prices")).to_contain_text("round 2")
    book = load_workbook(
        path := downloaded(page, lambda: press(page, "Download the sheet"), tmp_path)
    )
    cells = {row[0].value: row for row in book.active.rows}
    at = [cell.value for cell in cells["item"]].index("price (USD per unit)")
    cells["L08"][at].value, cells["L09"][at].value = 1055.5, None
    book.save(path)
    upload(page, path)
    said(page, "Only prices may change in a round, but your bid for “L09” is missing")
    cells["L09"][at].value = 1090
    book.save(path)
    upload(page, path)
    said(page, "1 of them new")
    press(page, "Review new prices")
    sign(page)
    brio.pass_round()
    buyer.close_round()
    buyer.award()
    assert standing(buyer, "L08") == "1055.5"
    while buyer.status().stage == "round":
        expect(told(page, "Lower your prices")).to_contain_text(f"round {buyer.status().round}")
        pass_round(page)
        brio.pass_round()
        buyer.close_round()
    told(page, "You have won 18 of your 41 items")
    expect(row_of(page, "L02").last).to_contain_text("on price")
    look(page, "supplier-debrief")


@pytest.mark.soak
def test_prices_that_a_round_closes_on_are_offered_again(server, new_page, tmp_path):
    """Removing a rival that holds the award ends the round at once."""
    sellers = (seller(name, bolt=(price, 1)) for name, price in PRICES.items())
    buyer, *_ = after_opening(server.url, scenario(*sellers, disclosure="open"))
    buyer.award()
    page = page_of(new_page, server, buyer, "cato", tmp_path)
    price = box(page, "New price (USD)", "bolt, in all")
    price.fill("11.")
    buyer.disqualify("acme", "No licence")
    told(page, "The buyer is working out the award")
    expect(page.get_by_role("columnheader", name="Rank")).to_have_count(0)
    page.keyboard.type("5")
    buyer.award()
    expect(told(page, "Lower your prices")).to_contain_text("round 2")
    said(page, "1 price typed earlier, and not sent")
    expect(price).to_be_focused()
    page.reload()
    expect(row_of(page, "bolt")).to_contain_text("Not sent")
    press(page, "Review new prices")
    sign(page)
    assert buyer._refresh().updates["cato"] == prices("11.5")


@pytest.mark.soak
def test_an_open_tender_is_shown_in_a_buyers_words(server, new_page, tmp_path):
    of = scenario(
        seller("acme", bolt=(10, 6), more={"factor": "1.1"}),
        seller("brio", bolt=(12, 8)),
        disclosure="open",
    )
    buyer, *_ = after_opening(server.url, of)
    buyer.award()
    page = page_of(new_page, server, buyer, "acme", tmp_path)
    expect(told(page, "Lower your prices")).to_contain_text("evaluated cost to 1,095.00 USD")
    pass_round(page)
    told(page, "You have passed in round 1")
    assert buyer.status().waiting_for == ("brio",)
    tab(page, "Result")
    expect(row_of(page, "bolt")).to_contain_text("1,000.00")
    look(page, "supplier-open-result")
    tab(page, "Whole auction")
    said(page, "1,100.00")
    shown = page.locator("main").inner_text().lower()
    assert not any(text in shown for text in ("profit", "-1,100", "command line"))
    buyer.disqualify("acme", "No <i>licence</i>")
    expect(told(page, "You have been disqualified")).to_contain_text("No <i>licence</i>")
    expect(page.get_by_role("link", name="Your bid")).to_have_count(0)
    look(page, "supplier-disqualified")


@pytest.mark.soak
def test_one_supplier_waives_its_challenge_and_another_makes_it(server, new_page, tmp_path):
    buyer, _ = last_award_due(server.url)
    buyer.award(plan=plan("brio"))
    page = page_of(new_page, server, buyer, "cato", tmp_path)
    press(page, "Waive my challenge")
    sign(page)
    told(page, "You have waived your challenge")
    assert buyer.status().waiting_for == ("acme", "brio")
    page = page_of(new_page, server, buyer, "acme", tmp_path)
    told(page, "open to challenge").get_by_role("button", name="Look for a better award").click()
    expect(page.get_by_role("dialog")).to_contain_text("better for the buyer by 200.00")
    look(page, "supplier-challenge")
    sign(page)
    assert buyer.status().stage == "award-due"


@pytest.mark.soak
def test_a_supplier_in_a_confidential_auction_asks_bids_and_sees_its_rank(
    server, new_page, tmp_path
):
    of, host = secret_production(feedback="distance"), bidproof.connect(server.url)
    buyer = host.open(of, key_of("buyer"))
    buyer.admit("acme", key_of("acme").public)
    host.supplier(key_of("acme")).bid(of.quotes()["acme"])
    (page := new_page()).goto(link_for(buyer, "brio", server.url))
    page.get_by_role("button", name="Join").click()
    price_bolts(page, "12,5")
    press(page, "Go back")
    said(page, "Nothing was sent, and your prices are kept")
    press(page, "Review the bid")
    downloaded(page, lambda: press(page, "Save and continue"), tmp_path)
    sign(page)
    tab(page, "Questions")
    page.get_by_label("Your question").fill("Will zinc\ndo?")
    page.reload()
    expect(page.get_by_label("Your question")).to_have_value("Will zinc\ndo?")
    press(page, "Ask the buyer")
    sign(page)
    page.get_by_text("Nominate an auditor").click()
    page.get_by_label("The auditor's name").fill("Counsel")
    page.get_by_label("The auditor's public key").fill(key_of("counsel").public)
    press(page, "Nominate")
    sign(page)
    said(page, "Not admitted yet")
    tab(page, "Your bid")
    (question,) = buyer._refresh().questions
    assert question.text == "Will zinc do?"
    buyer._say(statements.Clarified(text="<b>Zinc</b> will do.", answers=question.id))
    buyer.close_round()
    buyer.award()
    told(page, "Lower your prices")
    expect(row_of(page, "bolt").get_by_role("cell")).to_contain_text(["2", "12.50", "20.00%"])
    look(page, "supplier-confidential-round")
    pass_round(page)
    tab(page, "Questions 1")
    said(page, "<b>Zinc</b> will do.")
    expect(page.get_by_role("link", name="Questions", exact=True)).to_be_visible()
    look(page, "supplier-questions")
    tab(page, "Invitation")
    said(page, "What is being bought")
    tab(page, "Records")
    export = downloaded(page, lambda: press(page, "Download the export"), tmp_path)
    look(page, "supplier-records")
    assert "acme" not in page.content() and bidproof.audit(export).valid


@pytest.mark.soak
def test_a_version_1_auction_with_markup_for_names(server, new_page, tmp_path):
    item, bid = (f"<img src=x onerror=alert(1)>\"'</pre><b id=bad>{x}" for x in ("item", "bid"))
    made = {"id": "box", "demand": {"kind": "fixed", "volume": 100, "price": 20}, "uses": {item: 1}}
    body = opening(terms(items=[{"id": item}], products=[made]), version=1)
    first = {"auction": None, "round": 0, "anchor": None, "signer": key_of("buyer").public}
    server.store.append(Signed.of(statements.Statement(**first, body=body), key_of("buyer")).data)
    buyer = bidproof.connect(server.url).buyer(key_of("buyer"))
    buyer.admit("acme", key_of("acme").public)
    page = page_of(new_page, server, buyer, "acme", tmp_path)
    page.get_by_text("More ways to bid").click()
    page.get_by_role("checkbox", name="Bundles").check()
    for column, text in (("Unit price", "10"), ("Capacity", "100"), ("Bundle", bid)):
        page.get_by_role("textbox", name=column).fill(text)
    press(page, "Review the bid")
    expect(page.get_by_role("dialog")).to_contain_text(bid)
    sign(page)
    buyer.close_round()
    buyer.award()
    told(page, "Lower your prices")
    press(page, f"10.00% off {bid}")
    press(page, "Review new prices")
    expect(page.get_by_role("dialog")).to_contain_text(f"{item}, in {bid}")
    assert page.locator("img, #bad").count() == 0
    sign(page)
    assert buyer._refresh().updates["acme"] == {bid: ({item: 9},)}
    expect(page.get_by_role("link", name="Questions")).to_have_count(0)


@pytest.mark.soak
def test_a_browser_supplier_and_two_agents_finish_an_auction(
    serve, new_page, run, python, tmp_path
):
    server = serve()
    changes = {
        "mechanism": {"max_rounds": 2},
        "schedule": {"opening_seconds": 600, "round_seconds": 600},
    }
    of = bidproof.Terms(**PAPER.terms().model_dump() | changes)
    buyer = bidproof.connect(server.url).open(of, key_of("buyer"))
    agents = []
    for name in ("supplier-1", "supplier-2", "supplier-3"):
        buyer.admit(name, key_of(name).public)
    for name in ("supplier-2", "supplier-3", "buyer"):
        key_of(name).save(tmp_path / name)
        role = ["buyer-agent"] if name == "buyer" else ["supplier-agent", CASES / "paper.json"]
        place = ["--store", server.url, "--key", tmp_path / name]
        agents.append(python.start([sys.executable, "-m", "bidproof", *role, *place]))
    try:
        page = page_of(new_page, server, buyer, "supplier-1", tmp_path)
        press(page, "Review the bid")
        said(page, "No item has a price yet")
        look(page, "supplier-production-opening")
        clean = (SHEETS / "clean.csv").read_text()
        (tmp_path / "bid.csv").write_text(
            clean.replace("\n", ",2.345\n").replace("2.345", "cost", 1)
        )
        upload(page, tmp_path / "bid.csv")
        said(page, "Read 4 prices")
        press(page, "Review the bid")
        look(page, "supplier-production-review")
        page.get_by_role("button", name="Sign and send").dblclick()

        price = page.get_by_role("textbox", name="New price (USD), item-2, tier 2")
        price.fill("24")
        expect(told(page, "Lower your prices")).to_contain_text("GMT+5:30")
        press(page, "Try these prices")
        expect(page.get_by_text("this round needs 18,08")).to_contain_text("short")
        further = page.get_by_role("button", name="Take a further")
        expect(further).to_be_visible()
        look(page, "supplier-production-round")
        further.click()
        press(page, "Try these prices")
        said(page, "These prices are enough")
        press(page, "Discard changes")
        page.get_by_role("button", name="Beat").first.click()
        press(page, "Try these prices")
        said(page, "These prices are enough")
        press(page, "Discard changes")
        price.fill("$16")
        press(page, "Review new prices")
        press(page, "Yes, it is meant")
        expect(page.get_by_role("dialog")).to_contain_text("16.00")
        look(page, "supplier-production-update")
        signed = page.get_by_role("dialog").locator("pre").text_content()
        sign(page)
        said(page, "one move in round 2")
        page.reload()
        page.get_by_role("button", name="Pass").press("Enter")
        sign(page)
        said(page, "the round limit was reached")
        look(page, "supplier-production-ended")
        assert [agent.wait(60) for agent in agents] == [0, 0, 0]
    finally:
        for agent in agents:
            agent.kill()

    tab(page, "Records")
    receipt = downloaded(
        page, page.get_by_role("button", name="Download receipt").first.click, tmp_path
    )
    export = downloaded(page, lambda: press(page, "Download the export"), tmp_path)
    zipfile.ZipFile(export).extractall(tmp_path)
    assert run("audit", "ledger.jsonl", "--receipt", receipt, "--json").json["finished"]
    run("verify", "termination.json", "--ledger", "ledger.jsonl")
    ledger, key = (tmp_path / "ledger.jsonl").read_text(), key_of("supplier-1")
    assert signed in ledger and ledger.count(f'"signer":"{key.public}"') == 3
    key.save(tmp_path / "own.key")
    encoded = (tmp_path / "own.key").read_text().split("\n")[1]
    private = ("2.345", base64.b64decode(encoded)[-32:].hex(), encoded)
    assert not any(x in json.dumps(page.sent) for x in private)
    kept = b"".join(path.read_bytes() for path in [server.log, *tmp_path.glob("store.db*")])
    assert b'"item-2":"24"' not in kept
