"""The views of bids, the award, scenarios, rounds and downloads, in Chromium."""

import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from tests import live
from tests.browser import downloaded, look, press, sign_in, tab
from tests.office import ASH, BIRCH, CORVID, PAPER_RULE, Running, office
from tests.stories import offer


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("results") / "store.db") as server:
        yield server


def row(page, label, name):
    return page.get_by_role("table", name=label, exact=True).get_by_role("row", name=name)


@pytest.mark.soak
def test_a_buyer_follows_the_bids_to_the_purchase_orders(server, new_page, tmp_path):
    auction, page = Running(server, office()), new_page()
    sign_in(page, f"{auction.url}/bids", "buyer", tmp_path)
    expect(page.get_by_role("heading", name="No bids yet")).to_be_visible()
    auction.bid().award()
    chair = row(page, "Bids", "chair")
    expect(
        chair.get_by_role("cell", name="awarded best price 160.00 only together")
    ).to_be_visible()
    look(page, "results-bids")
    page.get_by_label("Prices to show").select_option("evaluated")
    expect(chair.get_by_role("cell", name="best price 170.00")).to_be_visible()
    press(page, "chair")
    expect(page.get_by_role("dialog").get_by_role("row", name=BIRCH)).to_contain_text("178.20")
    look(page, "results-item")
    page.keyboard.press("Escape")
    press(page, CORVID)
    expect(page.get_by_text("The lot furniture is all or nothing.")).to_be_visible()
    press(page, "Close")
    page.get_by_label("Items to show").select_option("short")
    expect(row(page, "Bids", "lamp")).to_contain_text("1 bid, 62% covered")
    expect(chair).to_have_count(0)

    tab(page, "Award")
    expect(
        page.get_by_role("heading", name="would win orders of 55,860.24 EUR Provisional")
    ).to_be_visible()
    page.get_by_text("Who supplies what").click()
    auction.lower_the_desks().award()
    expect(page.get_by_role("heading", name="won orders of 55,074.00 EUR Final")).to_be_visible()
    expect(row(page, "Who supplies what", "desk")).to_contain_text("380.00")
    look(page, "results-award")
    orders = downloaded(page, lambda: press(page, "Download the purchase orders"), tmp_path)
    assert zipfile.ZipFile(orders).namelist() == [f"PO {x}.xlsx" for x in (ASH, BIRCH, CORVID)]

    tab(page, "Rounds")
    expect(
        page.get_by_role("region", name="Rounds").get_by_role("row", name="1 786.24")
    ).to_be_visible()
    look(page, "results-rounds")
    tab(page, "Downloads")
    press(page, "Download: Open contracting data (OCDS)")
    page.get_by_label("Your organisation's name").fill("Harbour")
    page.get_by_label("The web address").fill("https://tenders.example/1")
    press(page, "Download")
    expect(page.get_by_text("An ocid prefix is 'ocds-' and six letters or digits.")).to_be_visible()
    page.get_by_label("OCDS prefix").fill("ocds-a1b2c3")
    look(page, "results-ocds")
    assert "Harbour" in downloaded(page, lambda: press(page, "Download"), tmp_path).read_text()
    page.get_by_label("Whose purchase order").select_option(BIRCH)
    one = downloaded(page, lambda: press(page, "Download one purchase order"), tmp_path)
    assert one.name == "Office-equipment-PO-Birchline-Interiors.xlsx"
    look(page, "results-downloads")
    report = downloaded(page, lambda: press(page, "Download: Report"), tmp_path)
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", level=2).first).to_contain_text("won orders of 55,074.00")
    look(page, "report-tender")


@pytest.mark.soak
def test_scenarios_are_kept_until_the_prices_change(server, new_page, tmp_path):
    auction, page = Running(server, office()).bid().award(), new_page()
    sign_in(page, f"{auction.url}/scenarios", "buyer", tmp_path)
    press(page, "Show the cost of each rule")
    page.get_by_label("Kind of scenario").select_option("Leave out a supplier")
    page.get_by_label("Scenario", exact=True).select_option(f"Without {CORVID}")
    press(page, "Add scenario")
    expect(page.get_by_text("No award is possible")).to_be_visible()
    costs = page.get_by_role("row", name="What the rule costs").get_by_role("cell")
    expect(costs).to_have_text(["", "219.84", "0.00", "219.84", ""])
    look(page, "results-scenarios")
    press(page, "Remove: No rules at all")
    book = downloaded(page, lambda: press(page, "Download as a workbook"), tmp_path)
    assert PAPER_RULE in str(list(openpyxl.load_workbook(book).active.values))
    page.sent.clear()
    page.reload()
    expect(costs).to_have_text(["", "219.84", "0.00", ""])
    assert not [body for url, body in page.sent if url.endswith("/scenarios") and body]
    auction.lower_the_desks().award()
    expect(page.get_by_text("Out of date", exact=True)).to_have_count(4)
    press(page, "Work out again")
    expect(costs).to_have_text(["", "144.00", "0.00", ""])


@pytest.mark.soak
def test_a_new_entry_keeps_the_readers_place(server, new_page, tmp_path):
    names, page = [f"supplier-{n}" for n in range(6)], new_page()
    buyer, bidders = live.opened(server.url, names)
    for bidder in bidders.values():
        bidder.bid(offer(10, capacity=20))
    buyer.close_round()
    buyer.award()
    page.set_viewport_size({"width": 390, "height": 850})
    sign_in(page, f"{server.url}/#{buyer.id}/rounds", "buyer", tmp_path)
    page.get_by_text("5 suppliers", exact=True).press("Enter")
    table = page.get_by_role("region", name="Rounds")
    scrolled = table.evaluate("(table) => (table.scrollLeft = 40, table.scrollLeft)")
    first, second = bidders[names[0]], bidders[names[1]]
    first.update(first.propose(offer(2).prices()))
    expect(table.get_by_role("row").last).to_contain_text(names[0])
    expect(page.locator("details[open] > summary")).to_be_focused()
    assert table.evaluate("(table) => table.scrollLeft") == scrolled == 40

    tab(page, "Bids")
    (head := page.get_by_role("button", name=names[3], exact=True)).focus()
    grid = page.get_by_role("region", name="Bids", exact=True)
    scrolled = grid.evaluate("(grid) => (grid.scrollLeft = 150, grid.scrollLeft)")
    second.update(second.propose(offer(1).prices()))
    expect(grid.get_by_role("cell", name="best price 1.00")).to_have_count(1)
    expect(head).to_be_focused()
    assert grid.evaluate("(grid) => grid.scrollLeft") == scrolled == 150
