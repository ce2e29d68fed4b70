"""Joining an auction by its link, and every way in which that can go otherwise."""

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.data import PAPER, WAREHOUSE
from bidproof.markets.kinds import scenario_from
from bidproof.values.documents import read_document
from ledger.chain.keys import Key
from tests.browser import downloaded, look, press, sign_in
from tests.live import serving
from tests.stories import key_of

FIRST, SECOND = "Harbour Handling", "Pennine Storage"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("joining") / "store.db") as server:
        yield server


def tender(server, path=WAREHOUSE, **changes):
    schedule = {"opening_seconds": 7 * 86_400, "round_seconds": 86_400}
    terms = scenario_from(read_document(path) | {"schedule": schedule} | changes)
    return bidproof.connect(server.url).open(terms, key_of("buyer"))


def roles(buyer, name):
    return sorted(one.role for one in buyer._refresh().parties.values() if one.name == name)


def join(page, link, name):
    page.goto(link)
    press(page, "Join this auction")
    expect(page.get_by_text(f"Bidding as {name}")).to_be_visible()


def heading(page, text):
    expect(page.get_by_role("heading", name=text, level=1)).to_be_visible()


def test_the_invitation_is_read_first_and_one_press_joins(server, new_page):
    buyer, page = tender(server, buyer_name="Hollin <b>"), new_page()
    page.goto(link := buyer.invite(FIRST))
    expect(page.get_by_text("Invitation from Hollin <b>")).to_be_visible()
    expect(page.get_by_text(f"You are invited to bid as {FIRST}")).to_be_visible()
    expect(page.get_by_text("Opening bids are due by")).to_contain_text("GMT+5:30")
    expect(page.get_by_role("row", name="stretch film")).to_contain_text("1,150")
    expect(page.get_by_text("Rule 1: At most 4 suppliers.")).to_be_visible()
    assert SECOND not in page.content() and roles(buyer, FIRST) == ["link"]
    steps = page.evaluate("history.length")
    press(page, "Join this auction")
    expect(page.get_by_text(f"Bidding as {FIRST}")).to_be_visible()
    expect(page.get_by_text("Buyer: Hollin <b>")).to_be_visible()
    assert roles(buyer, FIRST) == ["supplier", "used-link"]
    assert (page.url.split("/#")[1][:65], page.evaluate("history.length")) == (buyer.id, steps)
    assert link[-64:] not in str([(url.split("#")[0], body) for url, body in page.sent])


@pytest.mark.soak
def test_links_that_are_used_replaced_cut_off_or_in_the_wrong_browser(server, new_page, tmp_path):
    buyer, own, other = tender(server), new_page(), new_page()
    own.goto(link := buyer.invite(FIRST))
    expect(own.get_by_text("You are invited")).to_be_visible()
    look(own, "invitation")
    join(own, link, FIRST)
    own.goto(link)
    own.wait_for_url(lambda url: link[-64:] not in url)
    expect(own.get_by_text(f"Bidding as {FIRST}")).to_be_visible()
    other.goto(link)
    heading(other, "This link has already been used")
    look(other, "link-used")
    replaced, fresh = buyer.invite(SECOND), buyer.invite(SECOND, reason="Mislaid")
    for address, told in [
        (replaced, "This link has been replaced"),
        (fresh[:-20], "This link is not complete"),
        (fresh[:-64] + "0" * 64, "This link is not valid"),
        (fresh[:-100], "This link is not complete"),
        (f"{fresh[:-9]}%20{fresh[-9:]}).", "Fitting out"),
    ]:
        other.goto(address)
        heading(other, told)
    sign_in(other, server.url, "buyer", tmp_path)
    for page, who in ((own, FIRST), (other, "the buyer")):
        page.goto(fresh)
        expect(page.get_by_text(f"In this browser you are {who}.")).to_be_visible()
    look(other, "link-for-another")
    assert roles(buyer, SECOND) == ["link", "retired"]


@pytest.mark.soak
@pytest.mark.parametrize("arrives", [False, True])
def test_a_join_whose_connection_drops_is_made_by_pressing_again(server, new_page, arrives):
    buyer, page = tender(server), new_page()
    page.goto(buyer.invite(FIRST))
    page.route("**/entries", lambda route: (arrives and route.fetch(), route.abort()), times=1)
    press(page, "Join this auction")
    expect(page.get_by_text("press the button again")).to_be_visible()
    assert ("supplier" in roles(buyer, FIRST)) == arrives
    press(page, "Join this auction")
    expect(page.get_by_text(f"Bidding as {FIRST}")).to_be_visible()


@pytest.mark.soak
def test_a_retired_key_is_replaced_in_that_auction_alone(server, new_page, tmp_path):
    one, two, page = tender(server), tender(server, PAPER, title="Parts", public=True), new_page()
    maker = next(iter(two.terms.invited))
    page.goto(link := two.invite(maker))
    expect(page.get_by_text("You are invited")).to_be_visible()
    look(page, "invitation-production")
    join(page, link, maker)
    join(page, one.invite(FIRST), FIRST)
    own = one._refresh().bidders[FIRST].key
    assert two._refresh().bidders[maker].key == own
    link = one.invite(FIRST, reason="A laptop was mislaid")
    expect(page.get_by_text("The buyer has replaced your access")).to_be_visible()
    join(page, link, FIRST)
    asked = "async () => (await import('./static/start/keyring.js')).allKeys()"
    keys = {key["public"] for key in page.evaluate(asked)}
    assert keys == {own, one._refresh().bidders[FIRST].key} and len(keys) == 2
    page.goto(server.url)
    expect(page.get_by_role("row", name="Fitting out")).to_contain_text(FIRST)
    page.get_by_role("link", name="Parts").click()
    expect(page.get_by_text(f"Bidding as {maker}")).to_be_visible()


@pytest.mark.soak
def test_an_auditor_joins_by_a_link_and_its_file_serves_the_command_line(
    server, new_page, tmp_path
):
    buyer, page = tender(server), new_page()
    page.goto(buyer.invite_auditor("Audit Office"))
    expect(page.get_by_text("You are invited to audit as Audit Office")).to_be_visible()
    press(page, "Join as auditor")
    (file := downloaded(page, lambda: press(page, "Save and continue"), tmp_path)).chmod(0o600)
    expect(page.get_by_text("You are the auditor")).to_be_visible()
    assert bidproof.connect(server.url).auditor(Key.load(file), buyer.id).status().entries == 4
