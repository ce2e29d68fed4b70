"""The pages redraw by themselves. That must not undo what their user has done."""

from playwright.sync_api import expect

from tests import live
from tests.browser import sign_in
from tests.stories import offer


def test_a_new_entry_keeps_the_readers_place(serve, new_page, tmp_path):
    server, page = serve(), new_page()
    names = [f"supplier-{n}" for n in range(6)]
    buyer, bidders = live.opened(server.url, names)
    for bidder in bidders.values():
        bidder.bid(offer(10, capacity=20))
    buyer.close_round()
    buyer.award()
    page.set_viewport_size({"width": 390, "height": 850})
    sign_in(page, f"{server.url}/#{buyer.id}", "buyer", tmp_path)
    page.get_by_text("5 suppliers", exact=True).press("Enter")
    table = page.get_by_role("region").filter(has=page.locator("details"))
    scrolled = table.evaluate("(table) => (table.scrollLeft = 40, table.scrollLeft)")
    bidders[names[0]].pass_round()
    expect(page.get_by_text("Has acted")).to_be_visible()
    expect(page.locator("details[open] > summary")).to_be_focused()
    assert table.evaluate("(table) => table.scrollLeft") == scrolled == 40
