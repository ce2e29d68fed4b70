"""Short items are named, dust is warned of, and nobody is told to round past a limit."""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

import bidproof
from bidproof.cli import app
from tests.cases import CASES, tender

FAULTS = CASES.parent / "faults"
TWO = {"a": [(10, 0)], "b": [(11, 0)]}
SHORT = "'Centrifuge' is short by 1 per year: 3 are needed, and the bids can supply 2"
DUST = "'B' wins only 0.000001 of 'Laptop' in each order"


def solved(scenario):
    return bidproof.solve(bidproof.Scenario.model_validate(scenario))


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def awarded(path, folder):
    """The result of `award` on a scenario's opening bids, and the ledger after it."""
    scenario, store = bidproof.read_scenario(path), folder / "store.db"
    key = bidproof.Key.generate()
    key.save(folder / "buyer.key")
    with bidproof.connect(store) as host:
        buyer = host.open(scenario, key)
        keys = {supplier.id: bidproof.Key.generate() for supplier in scenario.suppliers}
        for supplier, own in keys.items():
            buyer.admit(supplier, own.public)
        for supplier in scenario.suppliers:
            host.supplier(keys[supplier.id]).bid(supplier.offer())
        buyer.close_round()
        result = command("award", "--store", store, "--key", folder / "buyer.key")
        assert result.exit_code == 0, result.output
        return result, buyer.export(folder / "export")


def test_solve_names_the_short_item():
    result = command("solve", FAULTS / "one-item-short.xlsx", "--json")
    assert json.loads(result.stdout)["short"] == ["Centrifuge"] and SHORT in result.stderr


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (tender(TWO, capacity=45), "short by 10 per"),
        (tender({}), "nobody bids"),
        (tender({"a": [(10, 1_000_000)]}), "minimum orders that pass"),
        (tender(TWO, capacity=60, limits={"max_winners": 1}), "short by 40 per"),
        (tender(TWO, limits={"max_share": "0.4"}), "short by 100 per"),
        (
            tender(
                {"a": [(10, 0)]}, capacity=100, limits={"min_order_rate": 7, "max_order_rate": 7}
            ),
            "does not divide exactly into 7 orders",
        ),
    ],
)
def test_each_cause_of_a_shortage(scenario, words):
    found = solved(scenario)
    assert found.plan is None and found.short == ("bolt",) and words in found.warning


def test_a_share_holds_the_large_supplier_to_what_the_small_one_allows():
    """`b` has 20 and must be 40% of the whole, which is then 50."""
    scenario = tender(TWO, limits={"max_share": "0.6"})
    scenario["suppliers"][1]["capacity"]["bolt"] = 20
    assert "short by 50 per" in solved(scenario).warning


def test_a_must_win_supplier_that_cannot_is_named():
    found = solved(
        tender({"a": [(10, 0)], "b": [(9, 1_000_000)]}, limits={"must_win": ["b"]}),
    )
    assert found.short == () and "'b' must win, but" in found.warning


def test_a_small_need_is_not_dust():
    found = solved(tender(TWO, volume=0.004, capacity=1))
    assert found.plan and found.warning is None and found.short == ()


def test_what_if_names_what_a_variation_leaves_short():
    scenario = bidproof.Scenario.model_validate(tender(TWO, capacity=70))
    base, without = bidproof.what_if(scenario, [bidproof.Variation(without=["b"])])
    assert (base.short, without.short) == ((), ("bolt",)) and "short by 30" in without.warning


def test_award_and_report_name_the_short_item(tmp_path):
    result, ledger = awarded(FAULTS / "one-item-short.xlsx", tmp_path)
    bidproof.write_report(ledger, tmp_path / "report.html")
    assert SHORT in result.stderr and "is short by 1" in (tmp_path / "report.html").read_text()


def test_dust_is_warned_of_wherever_the_award_goes(tmp_path):
    assert DUST in command("solve", FAULTS / "must-win-dust.xlsx").stderr
    result, ledger = awarded(FAULTS / "must-win-dust.xlsx", tmp_path)
    assert DUST in result.stderr
    for name in ("orders.csv", "orders.xlsx"):
        assert DUST in command("orders", ledger, "--out", tmp_path / name).stderr
    assert (tmp_path / "orders.csv").read_text("utf-8-sig").count("too little") == 1
    assert DUST in text_of(tmp_path / "orders.xlsx")
    names = "--prefix", "ocds-a1b2c3", "--buyer-name", "Lab", "--uri", "https://lab.example/r"
    assert DUST in command("ocds", ledger, "--out", tmp_path / "r.json", *names).stderr
    bidproof.write_report(ledger, tmp_path / "report.html")
    assert "wins only 0.000001" in (tmp_path / "report.html").read_text()


def test_nobody_is_told_to_round_up_past_a_capacity(tmp_path):
    """499 a week in 7 orders is 71.29 an order, and 72 would be 504."""
    limits = {"min_order_rate": 7, "max_order_rate": 7}
    scenario = tender(TWO, volume=600, capacity=499, limits=limits)
    (tmp_path / "tender.json").write_text(json.dumps(scenario))
    _, ledger = awarded(tmp_path / "tender.json", tmp_path)
    text = text_of(bidproof.write_orders(ledger, tmp_path / "orders.xlsx")[0])
    assert "round up" not in text and "may break a capacity" in text and "warning" not in text


def text_of(workbook):
    return " ".join(
        str(x) for row in openpyxl.load_workbook(workbook)["Orders"].values for x in row
    )
