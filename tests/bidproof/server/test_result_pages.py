"""What the server gives the views of bids, awards, scenarios and downloads."""

import io
import zipfile
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

import bidproof
from bidproof.exports.orders import write_order_files
from bidproof.markets import bid_grid
from ledger.chain.entries import Record
from tests.cases import tender
from tests.live import ask, code, serving
from tests.office import ASH, BIRCH, CORVID, PAPER_RULE, Running, office, singly
from tests.stories import finished


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("results") / "store.db") as server:
        yield server


@pytest.fixture(scope="module")
def ended(server):
    return Running(server, office()).bid().award().lower_the_desks().award()


def production(**changes):
    given = tender({"a": [(10, 0)], "b": [(12, 0)], "c": [(15, 0)]}, capacity=80)
    return bidproof.Scenario(**given | {"limits": {"max_share": "0.5"}} | changes)


def cells(page):
    """By supplier and item."""
    return {
        column["name"]: {page["rows"][int(n)]["id"]: one for n, one in column["cells"].items()}
        for column in page["columns"]
    }


def sheets(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def test_a_cell_says_what_it_is_as_quoted_and_as_evaluated(ended):
    quoted, evaluated = (ended.json("bids", {"evaluated": one}) for one in (False, True))
    assert cells(quoted)[BIRCH]["lamp"] == ["45.00", "can supply only 50"]
    assert cells(quoted)[CORVID]["chair"] == ["160.00", "only together with other items"]
    assert [one["conditions"] for one in quoted["columns"]] == [
        [],
        ["from USD"],
        ["rebate up to 2%"],
    ]
    assert cells(evaluated)[BIRCH]["chair"] == ["178.20", ""]
    assert cells(evaluated)[CORVID]["chair"][0] == "not ranked"
    assert [page["rows"][0]["cheapest"] for page in (quoted, evaluated)] == [[CORVID], [ASH]]
    assert [row["winners"] for row in quoted["rows"]] == [[ASH], [ASH], [ASH, CORVID], [BIRCH]]
    assert [row.get("share") for row in quoted["rows"]] == [None, None, None, "62%"]
    ranks = ended.json("bids", {"item": "chair"})["table"]["rows"]
    assert [row[:2] for row in ranks] == [[ASH, "1"], [BIRCH, "2"], [CORVID, ""]]
    assert "180.00" in ended.json("bids", {"supplier": BIRCH})["table"]["rows"][0]


def test_a_converted_price_is_shown_to_the_cent_and_a_suppliers_own_as_it_is(ended):
    state = ended.buyer._refresh()
    column = bid_grid.Column(
        replace(state.market, suppliers={ASH: state.market.suppliers[ASH]}), []
    )
    column.market = replace(column.market, prices={ASH: {"x": ({"x": Decimal("12.345")},)}})
    shown = [column.text(Decimal(price)) for price in ("1472.2880", "12.345", "1.9703")]
    assert shown == ["1,472.29", "12.345", "1.9703"]


def test_a_new_entry_costs_only_its_own_column_whoever_reads(server, monkeypatch):
    made, real = [], bid_grid.lowest_lines
    monkeypatch.setattr(
        bid_grid, "lowest_lines", lambda x, name: made.append(name) or real(x, name)
    )
    auction = Running(server, office()).bid(ASH)
    told = auction.json("view/coverage")
    assert (told["short"], told["unbid"], told["single"]) == (1, 1, 3)
    told = auction.bid(BIRCH).json("view/coverage")
    assert (
        told["short_items"][0]["words"] == "1 bid can supply only 50 of the volume of 80 (piece)."
    )
    auction.json("bids", {})
    assert made == [ASH, BIRCH]
    basis = auction.bid(CORVID).award().json("view/scenarios")["basis"]
    auction.json("bids", {})
    made.clear()
    assert cells(auction.lower_the_desks().json("bids", {}))[ASH]["desk"][0] == "380.00"
    assert made == [ASH] and auction.json("view/scenarios")["basis"] == basis
    assert auction.award().json("view/scenarios")["basis"] != basis


def test_sealed_bids_show_as_sealed_and_leave_nothing_short(server, tmp_path):
    auction = Running(server, office(sealed=True), records=tmp_path).bid(ASH)
    page = auction.json("bids", {})
    assert [(one["name"], one["sealed"], one["cells"]) for one in page["columns"]] == [
        (ASH, True, {})
    ]
    assert (page["coverage"]["sealed"], page["coverage"]["short"]) == (1, 0)
    refused = auction.get("downloads", {"name": "bids"})
    assert refused.status_code == 400 and "once a bid has been revealed" in refused.text


def test_the_award_against_figures_worked_by_hand(ended):
    award = ended.json("view/award")
    assert award["headline"] == f"{ASH}, {CORVID} and {BIRCH} won orders of 55,074.00 EUR"
    assert award["figures"][:4] == [
        ["Saving against last year's prices", "5,016.00", "EUR (8.7%)"],
        ["Saving against the opening bids", "786.24", "EUR as evaluated (1.4%)"],
        ["Spend", "55,074.00", "EUR"],
        ["Evaluated cost", "57,099.00", "EUR"],
    ]
    assert award["final"] and award["proof"].endswith("; that is proved.")
    assert award["winners"]["rows"][0] == [ASH, "85.6%", "47,136.00", "3"]
    rules = next(one for one in award["tables"] if one["name"] == "Rules")["rows"]
    assert [row[2:] for row in rules] == [
        [f"60.00% for {CORVID}", "At its limit"],
        ["3", "With room to spare"],
    ]
    totals = next(one for one in award["tables"] if one["name"] == "Order totals")
    assert "1 USD counts as 0.9 EUR." in totals["notes"]
    why = "no more is to be had within the rules for less than the reserve price"
    assert award["warnings"] == [f"Left unawarded: 30 of 80 of 'lamp', as {why}."]


def test_the_public_has_the_award_and_no_more_than_the_export(server):
    auction = Running(server, production(public=True)).bid().award()
    for route, who in (("view", None), ("view/overview", "c")):
        assert "b and a would win orders of 1,100.00" in auction.json(route, who=who)["overview"]
    for who in ("stranger", "c"):
        for route in ("bids", "scenarios", "downloads"):
            assert code(auction.get(route, {}, who)) == (403, "wrong-role")
        for part in ("coverage", "scenarios", "downloads"):
            assert code(auction.get(f"view/{part}", who=who)) == (403, "wrong-role")
    auction.buyer.cancel("No budget")
    award = auction.json("view/award", who=None)
    assert award["headline"] == "Nothing was awarded" and award["status"].endswith("No budget")


def test_a_version_1_auction_has_the_same_views(server):
    records = list(map(Record.read, finished().lines))
    server.store.adopt(records, {})
    at = f"/v1/auctions/{records[0].auction}"
    award = ask(server, "buyer", "GET", f"{at}/view/award").json()
    assert award["final"] and award["proof"] == "This award is not proved to be the best."
    assert "Gain by round" in ask(server, "buyer", "GET", f"{at}/view/rounds").json()["rounds"]
    (row,) = ask(server, "buyer", "POST", f"{at}/bids", b"{}").json()["rows"]
    assert row["winners"] == row["cheapest"] == [award["winners"]["rows"][0][0]]


def solved(auction, name):
    kinds = auction.json("view/scenarios")["kinds"]
    asked = {one["name"]: one["question"] for kind in kinds for one in kind["choices"]}
    return auction.json("scenarios", asked[name])["columns"][0]


@pytest.mark.soak
def test_scenarios_against_figures_worked_by_hand(server):
    auction = Running(server, office()).bid().award()
    entries = auction.buyer.status().entries
    without = solved(auction, f"Without “{PAPER_RULE}”")
    assert without["figures"]["Difference"] == "-219.84" and without["shares"].keys() == {
        BIRCH,
        CORVID,
    }
    assert without["figures"]["What the rule costs"] == "219.84"
    assert solved(auction, "No rules at all")["figures"]["Evaluated cost"] == "57665.4"
    assert solved(auction, f"Without {CORVID}")["failure"] == "No award is possible"
    assert auction.get("scenarios", {"without_rules": [2]}).status_code == 400
    assert auction.buyer.status().entries == entries
    book = sheets(auction.get("downloads", {"name": "scenarios", "columns": [without]}).content)
    assert ("Difference", -219.84) in [row[:2] for row in book["Scenarios"]]

    made = Running(server, production()).bid().award()
    figures = solved(made, "Without “Greatest share of an item”")["figures"]
    assert float(figures["Profit"]) == pytest.approx(2000 - 800 - 240, abs=0.2)
    assert float(figures["What the rule costs"]) == pytest.approx(60, abs=0.3)


@pytest.mark.soak
def test_scenarios_where_no_award_is_possible(server):
    items = [{"id": "paper", "volume": 100}]
    auction = Running(server, office(items=items, suppliers=[{"id": ASH, "bids": singly(paper=4)}]))
    auction.bid().buyer.close_round()
    as_is, eased = auction.json("scenarios", {})["columns"]
    assert as_is["failure"] == "No award is possible" and PAPER_RULE in as_is["notes"][0]
    assert eased["figures"]["Spend"] == "400" and "to at most 100%" in eased["notes"][0]
    assert solved(auction, "Demand up 10%")["figures"]["Difference"] == "40"


@pytest.mark.soak
def test_each_download_is_what_its_command_writes(ended, tmp_path):
    def got(name, **more):
        answer = ended.get("downloads", {"name": name, **more})
        assert answer.status_code == 200, answer.text
        return answer.content

    ledger = ended.buyer.export(tmp_path / "export")
    write_order_files(ledger, tmp_path / "award.xlsx", tmp_path / "orders")
    award = sheets((tmp_path / "award.xlsx").read_bytes())
    assert sheets(got("award")) == award
    assert sheets(got("bids")) == {"Bid comparison": award["Bid comparison"]}
    archive = zipfile.ZipFile(io.BytesIO(got("purchase-orders")))
    orders = {path.name: sheets(path.read_bytes()) for path in (tmp_path / "orders").iterdir()}
    assert {name: sheets(archive.read(name)) for name in archive.namelist()} == orders
    assert sheets(got("purchase-orders", supplier=BIRCH)) == orders[f"PO {BIRCH}.xlsx"]
    names = {"prefix": "ocds-a1b2c3", "buyer_name": "Harbour", "uri": "https://tenders.example/1"}
    for name, write, data in [
        ("o.csv", bidproof.write_orders, got("orders")),
        ("r.html", bidproof.write_report, got("report")),
        ("p.html", lambda *x: bidproof.write_report(*x, public=True), got("public-report")),
        ("o.json", lambda *x: bidproof.write_ocds(*x, **names), got("ocds", **names)),
    ]:
        write(ledger, tmp_path / name)
        assert (tmp_path / name).read_bytes() == data, name
    assert "ocid prefix" in ended.get("downloads", {"name": "ocds"}).text
    assert ended.get("downloads", {"name": "purchase-orders", "supplier": "x"}).status_code == 400


@pytest.mark.soak
def test_a_production_order_holds_one_supplier_and_says_that_it_is_not_final(server):
    auction = Running(server, production()).bid().award()
    order = sheets(auction.get("downloads", {"name": "purchase-orders", "supplier": "b"}).content)
    found = [cell for row in order["Purchase order"] for cell in row]
    assert 12 in found and 10 not in found and "NOT FINAL: the auction is still open." in found
    bids = sheets(auction.get("downloads", {"name": "bids"}).content)["Bid comparison"]
    assert (10, 12, 15, "a", "a; b") in [row[-5:] for row in bids]
