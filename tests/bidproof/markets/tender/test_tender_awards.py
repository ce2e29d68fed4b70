"""A tender's award, as it is solved, varied, ordered and reported."""

import csv
import html
import json
import re
from decimal import Decimal

import jsonschema
import openpyxl
import pytest

import bidproof
from bidproof import Variation
from tests.conftest import ROOT
from tests.ocds import release_schema

EQUIPMENT = ROOT / "tests/data/equipment.json"
LEAST = Decimal("80954.04775")  # by HiGHS and SCIP, on a model of their own
FOREIGN = re.compile("profit|budget|witness", re.I)
CAP = {"name": "cap", "measure": "volume", "each_supplier": True, "share": True, "at_most": "0.7"}
FEW = {"name": "few", "measure": "winners", "at_most": 2}


def supplier(name, prices, line=None, **more):
    lines = {item: {"price": x, "cost": x, **(line or {})} for item, x in prices.items()}
    return {"id": name, "bids": [{"id": i, "tiers": [{i: lines[i]}]} for i in lines], **more}


def chairs(*rules, **more):
    suppliers = [supplier(n, {"chair": x}, **more) for n, x in (("A", 90), ("B", 100), ("C", 105))]
    return bidproof.Tender(items=[{"id": "chair", "volume": 100}], suppliers=suppliers, rules=rules)


def test_solving_pricing_and_verifying(run, tmp_path):
    done = run("solve", EQUIPMENT, "--certificate", "proof.json", "--gap", "1e-7", "--json")
    assert Decimal(done.json["cost"]) == LEAST and done.json["short"] == []
    least = Decimal(done.json["least_cost"])
    assert LEAST - Decimal("0.01") <= least <= LEAST
    assert "Left unawarded: 1 of 1 of 'fume hood'" in done.stderr
    assert re.search("More is bought than the volume: [0-9,]+ of 'gloves'", done.stderr)
    verified = run("verify", "proof.json", "--scenario", EQUIPMENT, "--json")
    assert Decimal(verified.json["least_cost"]) == least
    (tmp_path / "plan.json").write_text(done.stdout)
    priced = run("solve", EQUIPMENT, "--plan", "plan.json")
    assert "Evaluated cost: 80,954.05 USD, unproved" in priced.stdout
    assert not FOREIGN.search("".join(x.stdout + x.stderr for x in (done, verified, priced)))


def test_a_production_result_has_no_field_of_a_tenders():
    paper = bidproof.read_scenario(ROOT / "examples/paper.json")
    solved = bidproof.solve(paper, bidproof.Solving(gap=0.05)).model_dump()
    assert set(solved) == {"plan", "profit", "bound", "gap", "infeasible", "warning", "short"}


def test_what_each_rule_costs():
    award, cap, few = bidproof.what_if(chairs(CAP, FEW))
    assert (award.cost, cap.cost, few.cost) == (70 * 90 + 30 * 100, 9000, 9300)
    assert [(x.rule, x.rule_cost) for x in (cap, few)] == [("cap", 300), ("few", 0)]


@pytest.mark.parametrize(
    ("variation", "cost"),
    [
        (Variation(without=["A"]), 70 * 100 + 30 * 105),
        (Variation(max_share="0.9"), 90 * 90 + 10 * 100),
        (Variation(max_share="0.4", max_winners=3), 40 * 90 + 40 * 100 + 20 * 105),
        (Variation(demand="0.095"), 77 * 90 + 33 * 100),
        (Variation(max_winners=1), None),
    ],
)
def test_variations(variation, cost):
    varied = bidproof.what_if(chairs(CAP | {"each_item": True}, FEW), [variation])[1]
    assert (varied.cost, varied.loss) == (cost, cost and cost - 9300)
    assert varied.infeasible == (cost is None)


def test_rules_in_conflict_are_named():
    solved = bidproof.solve(chairs(FEW, capacity={"chair": 40}))
    assert solved.infeasible and solved.cost is None and solved.short == ("chair",)
    assert "'few'" in solved.warning and len(solved.conflicts) == 1
    _, eased, _ = bidproof.what_if(chairs(FEW, capacity={"chair": 40}))
    assert eased.cost == 40 * 90 + 40 * 100 + 20 * 105
    assert "'few' from at most 2 to at most 3" in eased.amendments[0]


def test_three_short_lanes_of_forty(run, tmp_path):
    lanes = [f"lane {number}" for number in range(40)]
    short = dict.fromkeys(lanes[3:6], 4)
    carriers = [
        supplier(n, dict.fromkeys(lanes, x), capacity=short) for n, x in (("A", 5), ("B", 6))
    ]
    tender = bidproof.Tender(items=[{"id": id, "volume": 10} for id in lanes], suppliers=carriers)
    bidproof.write_scenario(tender, tmp_path / "t.json")
    solved = run("solve", "t.json", "--json", status=1).json
    assert sorted(solved["short"]) == list(short) and solved["least_cost"] is None
    shown = run("what-if", "t.json", "--without", "B").stdout
    assert f"{37 * 10 * 5 + 3 * 4 * (5 + 6):,}.00" in shown
    assert shown.count("by leaving 2 of 10 unawarded") == 3


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    """Nobody can cut a price. Three packs from Far cost 300 × 2 × 0.95 × 1.5 = 855."""
    far = {"currency": "GBP", "rebates": [{"from": 500, "share": "0.05"}], "factor": "1.1"}
    tender = bidproof.Tender(
        rates={"GBP": "1.5"},
        items=[
            {"id": "=glove", "volume": 250, "unit": "pair", "baseline_price": 4},
            {"id": "hood", "volume": 2, "reserve_price": 70},
        ],
        suppliers=[
            supplier("Far", {"=glove": 2}, {"pack": 100}, fixed_cost=10, **far),
            supplier("Near", {"=glove": 9, "hood": 50}, capacity={"hood": 1}, extra={"hood": 3}),
        ],
    )
    bidproof.simulate(tender, folder := tmp_path_factory.mktemp("tender"), workers=1)
    return folder / "ledger.jsonl"


def test_orders_can_be_placed_as_they_stand(ledger, tmp_path):
    files = bidproof.write_orders(ledger, tmp_path / "o.csv")
    texts = [file.read_text(encoding="utf-8-sig") for file in files]
    orders, totals, costs, items, summary = (list(csv.DictReader(x.splitlines())) for x in texts)

    def figures(rows, *columns):
        return [tuple(float(row[name]) if row[name] else None for name in columns) for row in rows]

    assert [(x["supplier"], x["item"], x["unit"], x["currency"]) for x in orders] == [
        ("Far", "'=glove", "pair", "GBP"),
        ("Near", "hood", "unit", "USD"),
    ]
    lines = figures(orders, "quantity", "unit price", "amount", "rebate")
    assert lines == [(300, 2, 600, 0.05), (1, 50, 50, None)]
    paid = figures(totals, "less rebate", "to pay", "spend (USD)")
    assert paid == [(30, 570, 855), (None, 50, 50), (None, None, 905)]
    assert [float(row["USD"]) for row in costs] == [905, 85.5, 3, 10, 70, 1073.5]
    left = figures(items[:2], "unawarded", "surplus", "saving")
    assert left == [(None, 50, 250 * 4 - 855), (1, None, None)]
    stated = {row["figure"]: row["USD"] for row in summary}
    assert float(stated["evaluated cost"]) == 1073.5
    assert float(stated["saving against baseline prices"]) == 145


def test_each_winner_has_a_purchase_order(run, ledger, tmp_path):
    run("orders", ledger, "--out", "o.xlsx", "--purchase-orders", "send")
    (alone,) = openpyxl.load_workbook(tmp_path / "send" / "PO Far.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "o.xlsx")["PO Far"].values)
    assert rows == list(alone.values) and [row[-1] for row in rows[-4:]] == [600, 600, -30, 570]
    assert "Near" not in str(rows) and "hood" not in str(rows)


def test_open_contracting_data(ledger, tmp_path):
    given = {"prefix": "ocds-a1b2c3", "buyer_name": "Lab", "uri": "https://example.org/1"}
    bidproof.write_ocds(ledger, file := tmp_path / "o.json", public=False, **given)
    (release,) = json.loads(file.read_text())["releases"]
    assert [award["value"]["amount"] for award in release["awards"]] == [855, 50]
    assert release["awards"][0]["items"][0]["unit"]["value"] == {"amount": 2.85, "currency": "USD"}
    assert [item["quantity"] for item in release["tender"]["items"]] == [250, 2]
    with pytest.raises(bidproof.InputError, match="bought once"):
        bidproof.write_ocds(ledger, file, periods=52, **given)


def test_what_if_on_a_ledger(ledger):
    award, varied = bidproof.what_if(ledger, [Variation(without=["Far"])])
    assert (award.cost, award.spend) == (Decimal("1073.5"), 905)
    assert varied.cost == 250 * 9 + 53 + 70


def test_the_report_has_the_cost_and_the_warnings(ledger, tmp_path):
    bidproof.write_report(ledger, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "<dd>1,073.50<" in page and "-1,073" not in page
    assert "Left unawarded: 1 of 2" in page and "More is bought than the volume: 300" in page


def opened(host, tender):
    buyer = host.open(tender.terms(), bidproof.Key.generate())
    for name, quote in tender.quotes().items():
        buyer.admit(name, (key := bidproof.Key.generate()).public)
        host.supplier(key, buyer.id).bid(quote)
    buyer.close_round()
    return buyer


def test_what_if_on_a_ledger_with_no_plan(tmp_path):
    with bidproof.connect(tmp_path / "store.db") as host:
        ledger = opened(host, chairs(capacity={"chair": 30})).export(tmp_path / "out")
    award, eased = bidproof.what_if(ledger)
    assert award.infeasible and award.short == ("chair",)
    assert eased.cost == 30 * (90 + 100 + 105) and len(eased.amendments) == 1


def test_the_report_shows_the_audits_warnings(tmp_path):
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer = opened(host, chairs())
        buyer.award()
        buyer.disqualify("A", "<b>too cheap</b>")
        buyer.award()
        ledger = buyer.export(tmp_path / "out")
    audit = bidproof.write_report(ledger, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert audit.warnings and "<b>too cheap" not in page
    assert page.index('id="warnings"') < page.index('id="result"') < page.index('id="verdict"')
    assert all(one.message in html.unescape(page) for one in (*audit.warnings, *audit.choices))


def test_the_demo_speaks_of_cost_alone(run, tmp_path):
    done, folder = run("demo", "--tender"), tmp_path / "bidproof-demo"
    assert "VALID termination proof" in done.stdout
    book = openpyxl.load_workbook(folder / "orders.xlsx")
    said = {path.name: path.read_text() for path in folder.glob("*.[jh]*")}
    said["orders"] = str([list(sheet.values) for sheet in book])
    said["demo"] = done.stdout + done.stderr
    said["what-if"] = "".join(run("what-if", folder, *x).stdout for x in ([], ["--json"]))
    assert {"ledger.jsonl", "report.html", "termination.json", "simulation.json"} < said.keys()
    assert {name: found[0] for name, text in said.items() if (found := FOREIGN.search(text))} == {}
    outcome = json.loads(said["simulation.json"])
    costs = [Decimal(outcome[f"{name}_cost"]) for name in ("best_possible", "final", "opening")]
    assert costs[0] <= costs[1] < costs[2]


def test_the_release_fits_the_ocds_schema(ledger, tmp_path):
    given = {"prefix": "ocds-a1b2c3", "buyer_name": "Lab", "uri": "urn:x"}
    bidproof.write_ocds(ledger, file := tmp_path / "o.json", **given)
    (release,) = json.loads(file.read_text())["releases"]
    jsonschema.Draft4Validator(release_schema()).validate(release)
