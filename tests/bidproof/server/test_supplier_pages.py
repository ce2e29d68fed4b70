"""What a supplier's page asks of the server. The tenders are of 100 bolts, worked out by eye."""

import io
import json

import pytest
from openpyxl import load_workbook

import bidproof
from rules.auction import statements as said
from rules.values.encoding import canonical
from tests import live
from tests.bidproof.parties.test_further_steps import last_award_due
from tests.bidproof.parties.test_tenders import after_opening, bolts, prices, scenario, seller
from tests.stories import key_of, plan


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("suppliers") / "store.db") as server:
        yield server


def get(server, who, buyer, route):
    return live.ask(server, who, "GET", f"/v1/auctions/{buyer.id}/{route}")


def part(server, who, buyer, name):
    return get(server, who, buyer, f"view/{name}").json() | {"entries": None}


def cut(server, who, buyer, price, bids=("all",)):
    body = canonical({"prices": {"all": [{"bolt": price}]}, "bids": list(bids)})
    return live.ask(server, who, "POST", f"/v1/auctions/{buyer.id}/least-cut", body)


def test_an_open_pooled_round_has_ranks_and_prices_to_beat_from_closed_rounds_only(server):
    buyer, acme, brio = after_opening(server.url, bolts(disclosure="open"))
    buyer.award()
    names = ("own-lines", "own-result", "own-questions")
    before = [part(server, "brio", buyer, name) for name in names]
    line = {"bid": "all", "tier": 1, "item": "bolt", "price": "12"}
    assert before[0]["lines"] == [line | {"held": "0", "rank": 2, "to_beat": "10"}]
    acme.ask("Will zinc do?")
    acme.update(acme.propose(prices("9.5")))
    assert [part(server, "brio", buyer, name) for name in names] == before
    assert part(server, "acme", buyer, "own-lines")["lines"][0]["sent"] == "9.5"
    assert part(server, "acme", buyer, "own-result")["value"] == "1,000.00"
    assert part(server, "acme", buyer, "own-questions")["waiting"] == ["Will zinc do?"]
    buyer._say(said.Clarified(text="Yes.", answers=buyer._refresh().questions[0].id))
    told = [part(server, one, buyer, "own-questions")["clarifications"] for one in ("acme", "brio")]
    assert told == [[{"text": "Yes.", "question": asked}] for asked in ("Will zinc do?", None)]
    brio.pass_round()
    buyer.close_round()
    buyer.award()
    assert part(server, "brio", buyer, "own-lines")["lines"][0]["to_beat"] == "9.5"
    buyer.disqualify("brio", "No licence")
    reasons = [part(server, x, buyer, "own-result")["disqualified_for"] for x in ("acme", "brio")]
    assert reasons == [None, "No licence"]


def test_a_confidential_round_gives_the_sheet_of_the_command_line_and_no_search(server, tmp_path):
    rival = seller("acme", bolt=(10, 6), nut=(5, 1))
    own = seller("brio", bolt=(12, 8), nut=(4, 1))
    buyer, _, brio = after_opening(server.url, scenario(rival, own, items=("bolt", "nut")))
    buyer.award()
    lines = part(server, "brio", buyer, "own-lines")["lines"]
    assert [(x["rank"], x["held"], "to_beat" in x) for x in lines] == [
        (2, "0", False),
        (1, "100", False),
    ]
    for form in ("csv", "xlsx"):
        brio.write_sheet(tmp_path / f"sheet.{form}")
    assert get(server, "brio", buyer, "bid-sheet").content == (tmp_path / "sheet.csv").read_bytes()
    books = (
        io.BytesIO(get(server, "brio", buyer, "bid-sheet?form=xlsx").content),
        tmp_path / "sheet.xlsx",
    )
    given, written = (list(load_workbook(one).active.values) for one in books)
    assert given == written
    for refused in (
        cut(server, "brio", buyer, "12"),
        get(server, "brio", buyer, "better-award"),
        get(server, "buyer", buyer, "bid-sheet"),
    ):
        assert live.code(refused) == (403, "wrong-role")


def test_the_least_cut_from_the_standing_prices_and_from_typed_ones(server):
    """A tenth more than a profit of 1,000 takes a price of 9."""
    buyer, _ = live.in_round_one(server.url)
    for start, share in (("12", "25.00%"), ("10", "10.00%")):
        found = cut(server, "brio", buyer, start).json()
        assert found == {"cut": share, "prices": {"all": [{"bolt": "9"}]}}
    assert live.code(cut(server, "brio", buyer, "13")) == (409, "price-raised")
    assert "unknown bid 'some'" in cut(server, "brio", buyer, "12", ["some"]).text
    with server.turns.of(key_of("brio").public, "trial"):
        assert live.code(cut(server, "brio", buyer, "12")) == (429, "rate-limited")
    assert get(server, "brio", buyer, "better-award").json() == {"plan": None}


def test_the_released_view_keeps_its_fields_and_its_cents(server):
    buyer, _ = live.in_round_one(server.url)
    view = get(server, "brio", buyer, "view").json()
    released = "auction entries role terms stage round anchor deadline title subtitle overview"
    released += " suppliers own needs columns currency_marks other_marks"
    assert set(released.split()) <= view.keys() and view["required_profit"] == "1100.00"


def test_a_poor_award_is_bettered(server):
    buyer, bidders = last_award_due(server.url)
    buyer.award(plan=plan("brio"))
    found = get(server, "cato", buyer, "better-award").json()
    assert found["gain"] == "200.00" and found["table"]["rows"][0][0] == "acme"
    bidders["cato"].challenge(bidproof.Plan.model_validate_json(json.dumps(found["plan"])))
    assert buyer.status().stage == "award-due"
