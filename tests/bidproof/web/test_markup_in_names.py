"""Whatever a name holds is shown as text, in every view of every reader."""

import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.markets.kinds import scenario_from
from tests.browser import sign_in
from tests.live import serving
from tests.office import Running
from tests.stories import key_of


def name(kind):
    return f"<img src=x onerror=alert(1)>\"'</title></pre><b id=bad>{kind}"


ITEM, SUPPLIER = name("item"), name("supplier")
BIDS = {"bids": [{"id": name("bid"), "tiers": [{ITEM: {"price": 10}}]}], "capacity": {ITEM: 100}}
DEMAND = {"kind": "fixed", "volume": 100, "price": 20}
KINDS = {
    "production": {
        "time_unit": name("time_unit"),
        "items": [{"id": ITEM, "unit": name("unit")}],
        "products": [{"id": name("product"), "demand": DEMAND, "uses": {ITEM: 1}}],
        "public": True,
    },
    "tender": {
        "kind": "tender",
        "items": [{"id": ITEM, "unit": name("unit"), "description": name("text"), "volume": 100}],
        "rules": [{"name": name("rule"), "measure": "winners", "at_most": 1}],
    },
}


def played(server, kind):
    """Into round 2, after a question, its answer, a disqualification and a lower price."""
    auditors = [{"name": name("auditor"), "key": key_of("auditor").public}]
    given = {"title": name("title"), "currency": name("currency"), "auditors": auditors}
    suppliers = [{"id": SUPPLIER, **BIDS}, {"id": name("other")}]
    auction = Running(server, scenario_from(KINDS[kind] | given | {"suppliers": suppliers}))
    own = auction.suppliers[SUPPLIER]
    own.ask(name("question"))
    auction.buyer.clarify(name("answer"))
    auction.buyer.disqualify(name("other"), name("reason"))
    auction.bid(SUPPLIER).award()
    own.update(own.propose({name("bid"): ({ITEM: Decimal(8)},)}))
    return auction.award()


def every_view(page):
    """The text of each, once it has been filled, with all that is folded away."""
    expect(page.get_by_role("heading", level=1)).to_have_text(name("title"))
    links = page.get_by_role("navigation", name="Views").get_by_role("link")
    expect(links.first).to_be_visible()
    for link in links.all():
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        view = page.locator("nav.tabs + div > :not([hidden])")
        expect(view).to_contain_text(re.compile(r"\w{4}"), use_inner_text=True)
        view.locator("details").evaluate_all("(folds) => folds.forEach((x) => (x.open = true))")
        expect(view).not_to_contain_text("Loading…")
        expect(page.locator("#trouble")).to_be_empty()
        yield view.text_content()


@pytest.mark.soak
@pytest.mark.parametrize("kind", KINDS)
def test_markup_in_every_name_is_inert(kind, new_page, tmp_path):
    with serving(tmp_path / "store.db") as server:
        auction = played(server, kind)
        for who in ("buyer", SUPPLIER, "auditor", *[None] * (kind == "production")):
            page = new_page()
            if who:
                sign_in(page, auction.url, who, tmp_path)
            else:
                page.goto(server.url)
                page.get_by_role("link", name=name("title")).click()
            texts = "".join(every_view(page))
            assert (ITEM if who == SUPPLIER else f"{ITEM} ({name('bid')}): 10 to 8") in texts
            assert page.locator("img, #bad").count() == 0
            page.goto("about:blank")
        ledger = auction.buyer.export(tmp_path / "export")
    for public in (False, True):
        bidproof.write_report(ledger, report := tmp_path / f"{public}.html", public=public)
        page.goto(report.as_uri())
        expect(page.get_by_role("heading", level=1)).to_have_text(name("title"))
        assert ITEM in page.locator("body").text_content()
        assert page.locator("img, #bad").count() == 0
