from playwright.sync_api import expect

from tests import live
from tests.browser import sign_in


def test_a_supplier_sees_every_volume(serve, new_page, tmp_path):
    uses = {f"part {n}": n for n in range(1, 32)}
    box = {"id": "box", "demand": {"kind": "fixed", "volume": 10, "price": 20}, "uses": uses}
    server, page = serve(), new_page()
    buyer, _ = live.opened(server.url, ["acme"], items=[{"id": i} for i in uses], products=[box])
    sign_in(page, f"{server.url}/#{buyer.id}", "acme", tmp_path)
    expect(page.get_by_text("part 31: 310 unit")).to_be_visible()
