"""A supplier's opening bid, typed, pasted and uploaded."""

import json
from decimal import Decimal

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.sheets.tender.example import example_tender
from bidproof.sheets.tender.tiers import FAR_FROM_LAST, FAR_FROM_TIER
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.terms import TenderTerms
from tests import live
from tests.bidproof.web.suppliers import box, page_of, said, told, upload
from tests.browser import downloaded, look, paste, press, sign
from tests.stories import key_of

PRICE = "Unit price (EUR)"
NAME = "Ashgrove Office"
TYPED = {
    "7,339.02": "7339.02",
    "7.339,02": "7339.02",
    "7 339,02 €": "7339.02",
    "12,5": "12.5",
    "0,125": "0.125",
    "10.731": "10.731",
    "999999999999999.000000000000000000000001": "999999999999999.000000000000000000000001",
    **dict.fromkeys(["1,250", "1.250", "1,2,3", "-5", "5 USD", "5%", "five", "1" * 16]),
}
CUTS = [
    ("7339.02", "5", "6972.06"),
    ("4.35", "5", "4.13"),
    ("1.1", "10", "0.99"),
    ("0.05", "2.5", "0.0487"),
    ("12.3456", "1", "12.2221"),
]
ARITHMETIC = """async ([texts, cuts]) => {
    const { exact, lessPercent, readTyped, written } = await import("./static/supplier/amounts.js");
    const { FAR_FROM_LAST, FAR_FROM_TIER } = await import("./static/sheets/doubts.js");
    const values = texts.map((text) => readTyped(text, ["€"]).value);
    return [
        values.map((value) => (value === undefined ? null : written(value))),
        cuts.map(([price, off]) => written(lessPercent(exact(price), exact(off)))),
        [FAR_FROM_LAST, FAR_FROM_TIER],
    ];
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("opening") / "store.db") as server:
        yield server


def invited(server, **changes):
    terms = TenderTerms.model_validate(example_tender().terms().model_dump() | changes)
    buyer = bidproof.connect(server.url).open(terms, key_of("buyer"))
    buyer.admit(NAME, key_of(NAME).public)
    return buyer


def offer_at(buyer):
    return buyer._refresh().bidders[NAME].offer


def test_a_supplier_sees_every_volume_and_its_numbers_are_exact(server, new_page, tmp_path):
    uses = {f"part {n}": n for n in range(1, 32)}
    made = {"id": "box", "demand": {"kind": "fixed", "volume": 10, "price": 20}, "uses": uses}
    buyer, _ = live.opened(server.url, ["acme"], items=[{"id": i} for i in uses], products=[made])
    page = page_of(new_page, server, buyer, "acme", tmp_path)
    expect(page.get_by_role("row", name="part 31")).to_contain_text("310 units")
    price = page.locator(".prices input[inputmode]").first
    paste(price, "2629.90\n30\n31\n32\n33\n34\n35\n36")
    said(page, "1 line to check")
    paste(price, "2629.90\n4.20\n18\n32\n75\n120\n240\n410")
    expect(page.get_by_text("line to check")).to_have_count(0)
    assert page.evaluate(ARITHMETIC, [list(TYPED), CUTS]) == [
        list(TYPED.values()),
        [lower for *_, lower in CUTS],
        [str(FAR_FROM_LAST), str(FAR_FROM_TIER)],
    ]


@pytest.mark.soak
def test_a_carrier_pastes_its_own_rate_sheet(server, new_page, tmp_path):
    miles = {f"Reno, NV → Town {n}, TX": 300 * n for n in range(1, 9)}
    miles |= {f"Reno, NV → Waco, TX ({kind})": 1600 for kind in ("Dry van", "Reefer")}
    items = [
        {"id": lane, "volume": 52, "unit": "load", "description": f"Miles: {length:,}"}
        for lane, length in miles.items()
    ]
    page = page_of(new_page, server, invited(server, items=items, rules=[]), NAME, tmp_path)
    first = box(page, PRICE, "Reno, NV → Town 1, TX")
    paste(first, "Dest\tOrigin\tRate\nReno, NV\tTown 1, TX\t5")
    said(page, "none of the 3 columns names the buyer's items")
    rows = [
        "Origin\tState\tDestination\tState\tEquipment\tRate",
        "RENO\tNV\tWACO\tTX\tReefer\t5100",
        "Reno\tNV\tWaco\tTX\tDry Van\t4700",
        "Reno\tNV\tWaco\tTX\tFlatbed\t4900",
        *(f"Reno\tNV\tTown {n}\tTX\tDry van\t{900 * n}" for n in range(8, 0, -1)),
    ]
    paste(first, "\n".join(rows))
    said(page, "No item has the name: Reno – NV – Waco – TX.")
    typed = [Decimal(box(page, PRICE, lane).input_value()) for lane in miles]
    assert typed == [*range(900, 7201, 900), 4700, 5100]
    expect(page.get_by_text("line to check")).to_have_count(0)
    paste(first, "Reno NV to Town 8 TX\t720\nReno, NV - Town 1, TX\t890")
    expect(first).to_have_value("890")
    said(page, "Far below your other prices, for its distance")
    said(page, "1 line to check")
    paste(first, "\n".join(["733.90", *(str(7000 + n) for n in range(9))]))
    said(page, "the first to “Reno, NV → Town 1, TX”, and the last to “Reno, NV → Waco, TX (Reefer")
    said(page, "Far below all your other prices")
    look(page, "supplier-lanes")


@pytest.mark.soak
def test_5000_items_are_pasted_cut_and_sent(server, new_page, tmp_path):
    names = [f"part {n}" for n in range(5000)]
    buyer = invited(server, items=[{"id": name, "volume": 2} for name in names], rules=[])
    page = page_of(new_page, server, buyer, NAME, tmp_path)
    page.locator(".prices input[inputmode]").first.wait_for()
    rows = "\n".join(f"{name}\t{100 + n}" for n, name in reversed(list(enumerate(names))))
    paste(box(page, PRICE, "part 0"), rows)
    page.get_by_label("Percentage to take off").fill("10")
    press(page, "Take off all")
    said(page, f"{Decimal('1.8') * sum(range(100, 5100)):,.2f} EUR")
    press(page, "Review the bid")
    expect(page.get_by_role("dialog")).to_contain_text("5,000 of 5,000 items priced")
    assert page.locator("tr").count() < 120
    sign(page)
    assert offer_at(buyer).prices() == {
        name: ({name: Decimal("0.9") * (100 + n)},) for n, name in enumerate(names)
    }


@pytest.mark.soak
def test_every_way_to_bid_is_typed_and_survives_a_sheet(server, new_page, tmp_path):
    items = example_tender().terms().model_dump()["items"]
    items[1]["ceiling_price"] = "500"
    buyer = invited(server, items=items, rates={"GBP": "1.2"})
    page = page_of(new_page, server, buyer, NAME, tmp_path)
    box(page, PRICE, "CH-100").fill("180")
    for key, text in (("ArrowDown", "41"), ("Enter", "4,2")):
        page.keyboard.press(key)
        page.keyboard.type(text)
    said(page, "Far under the ceiling of 500.00")
    said(page, "34,140.00 EUR")
    look(page, "supplier-opening")
    box(page, PRICE, "DK-160").fill("420")
    page.get_by_label("The currency of all your prices").select_option("GBP")
    page.get_by_text("More ways to bid").click()
    said(page, "Above the ceiling of 500.00 EUR")
    for way in ("Price breaks and packs", "Lots", "Capacity"):
        page.get_by_role("checkbox", name=way).check()
    pounds = "Unit price (GBP)"
    box(page, pounds, "DK-160").fill("400")
    press(page, "Add a row for PA-A4")
    page.keyboard.type("3.9")
    page.keyboard.press("Tab")
    page.keyboard.type("1000")
    box(page, "Pack size", "PA-A4").fill("5")
    box(page, "Capacity", "CH-100").fill("150")
    for item in ("CH-100", "DK-160"):
        box(page, "Lot", item).fill("Furniture")
    press(page, "Add a fleet or plant limit")
    page.keyboard.type("3000")
    page.get_by_label("Items or groups").fill("PA-A4, CH-999")
    press(page, "Add a rebate")
    page.keyboard.type("2,5")
    page.get_by_label("On an order of at least").fill("40 000")
    page.reload()
    press(page, "Review the bid")
    said(page, "CH-999")
    page.get_by_text("More ways to bid").first.click()
    page.get_by_label("Items or groups").fill("PA-A4, CH-100")
    look(page, "supplier-more-ways")
    press(page, "Review the bid")
    look(page, "supplier-review-bid")
    sign(page)
    told(page, "Your bid is in")
    lot = {
        "CH-100": {"price": 180, "min_quantity": 120},
        "DK-160": {"price": 400, "min_quantity": 60},
    }
    paper = [
        {"PA-A4": {"price": "4.2", "pack": 5}},
        {"PA-A4": {"price": "3.9", "min_quantity": 1000}},
    ]
    expected = TenderOffer(
        currency="GBP",
        bids=[{"id": "Furniture", "tiers": [lot]}, {"id": "PA-A4", "tiers": paper}],
        capacity={"CH-100": 150},
        pools=[{"items": ["PA-A4", "CH-100"], "capacity": 3000}],
        rebates=[{"from": 40000, "share": "0.025"}],
    )
    assert offer_at(buyer) == expected
    press(page, "Review the bid")
    said(page, "This very bid is in already")

    sheet = downloaded(page, lambda: press(page, "Download the sheet as CSV"), tmp_path)
    press(page, "Withdraw")
    sign(page)
    told(page, "You have no bid in")
    assert offer_at(buyer) is None
    expect(box(page, pounds, "CH-100, in Furniture")).to_have_value("180.00")
    elsewhere = page_of(new_page, server, buyer, NAME, tmp_path)
    upload(elsewhere, sheet)
    said(elsewhere, "Read 4 prices")
    assert "180" not in json.dumps([body for _, body in elsewhere.sent])
    press(elsewhere, "Review the bid")
    sign(elsewhere)
    assert offer_at(buyer) == expected
    box(elsewhere, pounds, "CH-100, in Furniture").fill("1800")
    press(elsewhere, "Review the bid")
    expect(elsewhere.get_by_role("dialog")).to_contain_text("Far from your last price, 180.00")
    press(elsewhere, "Go back and correct")
    press(elsewhere, "Discard changes")
    expect(box(elsewhere, pounds, "CH-100, in Furniture")).to_have_value("180.00")


@pytest.mark.soak
def test_a_supplier_pastes_columns_then_declines_and_can_still_follow(server, new_page, tmp_path):
    buyer = invited(server)
    page = page_of(new_page, server, buyer, NAME, tmp_path)
    paste(box(page, PRICE, "CH-100"), "Item\tOur price\tVolume\npa-a4\t4,20\t2400\nCH-100\t\t120")
    look(page, "supplier-which-column")
    press(page, "Paste these prices")
    said(page, "With no price: CH-100")
    expect(box(page, PRICE, "PA-A4")).to_have_value("4,20")
    press(page, "Decline to bid")
    sign(page)
    told(page, "You have no bid in")
    buyer.close_round("The others have not answered")
    told(page, "nothing is awarded to you")
    said(page, "What you signed is under Records")
    look(page, "supplier-no-bid")
