"""A supplier joins, bids and signs with the keyboard alone, at the width of a phone."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.sheets.tender.example import example_tender
from tests import live
from tests.bidproof.web.suppliers import box, told
from tests.browser import downloaded
from tests.stories import key_of

NAME, WIDTH = "Ashgrove Office", 390
PRICES = {"CH-100": "172.50", "DK-160": "405", "PA-A4": "4.15"}
MOST_TABS = 25
IS_IN_SIGHT = """(control) => {
    const { x, y, width, height } = control.getBoundingClientRect();
    return control.contains(document.elementFromPoint(x + width / 2, y + height / 2));
}"""


def tab_to(page, control):
    """It must be reached by Tab, and then be neither off the screen nor under anything."""
    expect(control).to_be_visible()
    for _ in range(MOST_TABS):
        if control.evaluate("(control) => control === document.activeElement"):
            break
        page.keyboard.press("Tab")
    expect(control).to_be_focused()
    assert control.evaluate(IS_IN_SIGHT)
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH


def enter(page, name):
    tab_to(page, page.get_by_role("button", name=name, exact=True))
    page.keyboard.press("Enter")


@pytest.mark.soak
def test_a_supplier_joins_bids_and_signs(new_page, tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        buyer = bidproof.connect(server.url).open(example_tender(), key_of("buyer"))
        page = new_page(viewport={"width": WIDTH, "height": 700})
        page.goto(buyer.invite(NAME))
        enter(page, "Join this auction")
        for item, price in PRICES.items():
            tab_to(page, box(page, "Unit price (EUR)", item))
            page.keyboard.type(price)
        enter(page, "Review the bid")
        downloaded(page, lambda: enter(page, "Save and continue"), tmp_path)
        enter(page, "Sign and send")
        told(page, "Your bid is in")
        assert buyer._refresh().bidders[NAME].offer.prices() == {
            item: ({item: Decimal(price)},) for item, price in PRICES.items()
        }
