"""A sealed bid is revealed by the browser that made it, or from the file that was saved."""

import json

import pytest
from playwright.sync_api import expect

from tests import live
from tests.bidproof.web.suppliers import box, page_of, price_bolts, said, told
from tests.browser import downloaded, look, sign

pytestmark = pytest.mark.soak
FILL_STORAGE = """() => {
    for (let size = 2 ** 22; size; size >>= 1) {
        try { localStorage.setItem(size, "x".repeat(size)); } catch {}
    }
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("sealed") / "store.db") as server:
        yield server


def test_a_sealed_bid_typed_into_the_grid(server, new_page, tmp_path):
    buyer, _ = live.opened(server.url, ["acme"], sealed=True)
    page = page_of(new_page, server, buyer, "acme", tmp_path, passphrase="sésame")
    page.evaluate(FILL_STORAGE)
    price_bolts(page, "10.731", "-100")
    said(page, "must not be negative")
    price_bolts(page, "10.731", "1 000")
    look(page, "supplier-review-sealed")
    kept = downloaded(page, lambda: sign(page), tmp_path)
    told(page, "Your sealed bid is in")
    assert "10.731" in kept.read_text() and "10.731" not in json.dumps(page.sent)
    page.goto("about:blank")
    buyer.close_round()
    elsewhere = page_of(new_page, server, buyer, "acme", tmp_path)
    said(elsewhere, "This browser does not have your sealed bid")
    look(elsewhere, "supplier-reveal")
    page.goto(f"{server.url}/#{buyer.id}")
    told(page, "Your sealed bid is revealed")
    buyer.close_round()
    buyer.award()
    assert str(buyer.status().profit) == "926.9"


def test_a_lost_salt_is_shown_while_the_bid_can_be_replaced(server, new_page, tmp_path):
    buyer, _ = live.opened(server.url, ["acme"], sealed=True)
    page = page_of(new_page, server, buyer, "acme", tmp_path)
    price_bolts(page, "10")
    kept = downloaded(page, lambda: sign(page), tmp_path)
    told(page, "Your sealed bid is in")
    warning = page.get_by_text("bid again before the opening closes")
    expect(warning).to_have_count(0)
    page.evaluate("() => { indexedDB.deleteDatabase('bidproof-records'); }")
    page.reload()
    expect(warning).to_be_visible()
    look(page, "supplier-lost-salt")

    # The first release kept the same text in localStorage, by the bid's commitment.
    sealed = buyer._refresh().bidders["acme"].commitment
    page.evaluate("([name, text]) => localStorage.setItem(name, text)", [sealed, kept.read_text()])
    page.reload()
    told(page, "Your sealed bid is in")
    expect(box(page, "Unit price (USD)", "bolt")).to_have_value("10.00")
    page.evaluate("localStorage.clear()")
    page.reload()

    (wrong := tmp_path / "wrong.json").write_text(kept.read_text().replace('"10"', '"11"'))
    for file, answer in ((wrong, "not the bid that you last sealed"), (kept, "can reveal it")):
        page.get_by_label("Choose the sealed bid's file").set_input_files(file)
        said(page, answer)
    expect(box(page, "Unit price (USD)", "bolt")).to_have_value("10.00")
    buyer.close_round()
    told(page, "Your sealed bid is revealed")
    assert not buyer.status().waiting_for
