import csv
import shutil
import subprocess
from decimal import Decimal
from itertools import combinations

import openpyxl
import pytest

import bidproof
from tests.conftest import ROOT, needs

EXAMPLE = ROOT / "examples" / "tabulation.csv"
QUANTITIES = [1, 4200, 460, 340, 3100]
PRICES = {
    "Alder Paving": ["8500", "2.80", "91.50", "4.20", "1.35"],
    "Birch Civil": ["11000", "2.55", "95", "3.60", "0.95"],
    "Cedar Roadworks": ["7900", "3.10", "93.25", "3.90", "Infinity"],
}
RIVALS = [
    "=cmd|' /C x'!A0",
    "a/b:c*[d]? and a name far too long",
    "A\\B:C*[D]? and a name far too big",
]


def cheapest(names):
    rows = zip(QUANTITIES, *(map(Decimal, PRICES[name]) for name in names), strict=True)
    return sum(quantity * min(prices) for quantity, *prices in rows)


def test_one_command_gives_the_award_the_reading_and_the_workbook(run, tmp_path):
    said = run("solve", EXAMPLE, "--out", "a.xlsx", "--purchase-orders", "po", "--json").json
    assert Decimal(said["cost"]) == cheapest(PRICES) and Decimal(said["gap"]) < Decimal("1e-6")
    assert list(said["reading"]["bidders"]) == list(PRICES)
    assert Decimal(said["savings"]["saving against baseline prices"]) == 71760 - cheapest(PRICES)
    assert "1,242.00" in said["warnings"][0]
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Bid comparison"]
    marked = [x.value for row in sheet for x in row if x.fill.fgColor.rgb.endswith("C6EFCE")]
    assert marked == [7900, 2.55, 91.5, 3.6, 0.95]
    (order,) = openpyxl.load_workbook(tmp_path / "po" / "PO Birch Civil.xlsx")
    text = str(list(order.values))
    assert "14879" in text and not any(x in text for x in ("Alder", "Cedar", "91.5", "baseline"))


def test_a_rule_is_proved_and_carries_over_to_a_workbook(run, tmp_path):
    rule, best = ("--max-winners", 2), min(map(cheapest, combinations(PRICES, 2)))
    solved = run("solve", EXAMPLE, *rule, "--certificate", "p.json", "--json").json
    assert Decimal(solved["cost"]) == best
    run("verify", "p.json", "--scenario", EXAMPLE, *rule)
    run("verify", "p.json", "--scenario", EXAMPLE, status=1)
    run("convert", EXAMPLE, *rule, "--out", "t.xlsx")
    assert bidproof.solve(bidproof.read_scenario(tmp_path / "t.xlsx")).cost == best
    assert bidproof.what_if(EXAMPLE, [bidproof.Variation(max_winners=2)])[1].cost == best


def test_shares(run, tmp_path):
    (tmp_path / "q.csv").write_text("Item,Qty,Ash,Birch\npen,100,1,3\n")
    for option, from_ash in (("--max-share", 60), ("--max-spend-share", 81)):
        cost = run("solve", "q.csv", option, "60%", "--json").json["cost"]
        assert Decimal(cost) == from_ash + 3 * (100 - from_ash)


def test_a_folder_of_returned_sheets(run, tmp_path):
    invited = [{"id": "Ash", "fixed_cost": 100}, {"id": "Birch"}, {"id": "Cedar"}]
    tender = bidproof.Tender(items=[{"id": "pen", "volume": 10}], suppliers=invited)
    bidproof.write_scenario(tender, tmp_path / "t.json")
    (folder := tmp_path / "in").mkdir()
    for name, text in (("ash.csv", "pen,2"), ("Birch.csv", "pen,3"), ("letter.pdf", "")):
        (folder / name).write_text(f"item,price\n{text}\n")
    said = run("solve", "t.json", "--bids", "in", "--json").json
    assert Decimal(said["cost"]) == 30 and said["reading"]["bidders"] == {"Ash": 1, "Birch": 1}
    assert (said["reading"]["missing"], said["reading"]["unread"]) == (["Cedar"], ["letter.pdf"])
    (folder / "Cedar.csv").write_text("item,price\npen,cheap\n")
    (folder / "Elm.csv").write_text("item,price\npen,1\n")
    refusal = run("solve", "t.json", "--bids", "in", status=2).stderr
    assert "Cedar.csv" in refusal and "'Elm', whom the terms do not list" in refusal


@pytest.fixture
def awkward(run, tmp_path):
    """Thirds of a cent, a rate, a rebate, a pack, an unbid item, and names that no tab can have."""
    items = [{"id": f"={n}", "volume": 7, "baseline_price": "1.115"} for n in range(9)]
    suppliers = [
        {
            "id": name,
            "bids": [
                {"id": x["id"], "tiers": [{x["id"]: {"price": "0.3335", "pack": 3 - n}}]}
                for x in items[n::3]
            ],
        }
        for n, name in enumerate(RIVALS)
    ]
    suppliers[0] |= {"currency": "GBP", "rebates": [{"from": 1, "share": "0.033"}]}
    items.append({"id": "hood", "volume": 2, "reserve_price": 5})
    tender = bidproof.Tender(items=items, suppliers=suppliers, rates={"GBP": "1.2345"})
    bidproof.write_scenario(tender, tmp_path / "t.json")
    run("solve", "t.json", "--out", "award.xlsx")
    return tmp_path / "award.xlsx"


def test_names_are_safe_and_stay_text(awkward):
    book = openpyxl.load_workbook(awkward)
    orders = [sheet for sheet in book if sheet.title.startswith("PO ")]
    assert sorted(x["A1"].value for x in orders) == sorted(f"Purchase order to {x}" for x in RIVALS)
    assert len({x.title.lower() for x in orders if len(x.title) <= 31}) == 3
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    left = [row[:6] for row in book["Unawarded and surplus"].values]
    assert ("hood", "unit", 2, 0, 2, None) in left and ("=0", "unit", 7, 9, None, 2) in left


@pytest.mark.soak
def test_the_figures_add_up_in_libreoffice(awkward, tmp_path):
    office = needs(shutil.which("soffice"), "LibreOffice is not installed")
    each_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", each_sheet, awkward]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)

    def column(path, head):
        rows = list(csv.reader(path.read_text().splitlines()))
        top = next(n for n, row in enumerate(rows) if any(x.startswith(head) for x in row[1:]))
        at = next(n for n, x in enumerate(rows[top]) if x.startswith(head))
        return {row[0]: Decimal(row[at].replace(",", "")) for row in rows[top + 1 :] if row[at]}

    def total(sheet, head):
        *parts, whole = column(tmp_path / f"award-{sheet}.csv", head).values()
        assert sum(parts) == whole
        return whole

    spends = {total(x, "spend") for x in ("Order totals", "Savings by item", "Savings by supplier")}
    assert spends == {column(tmp_path / "award-Costs.csv", "USD")["Spend"]}
    assert total("Savings by item", "saving") == total("Savings by supplier", "saving")
    exact = Decimal("0.3335") * (27 * Decimal("1.2345") * Decimal("0.967") + 24 + 21) + 10
    assert total("Costs", "USD") == round(exact, 2)
    paid = []
    for path in tmp_path.glob("award-PO *.csv"):
        amounts = column(path, "amount")
        paid.append(amounts.pop("Total"))
        assert sum(x for name, x in amounts.items() if name != "Subtotal") == paid[-1]
    assert sorted(paid) == sorted(column(tmp_path / "award-Order totals.csv", "to pay").values())
