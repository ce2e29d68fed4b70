"""The buyer's workbook, the award's files, and LibreOffice's view of them."""

import csv
import json
import math
import shutil
import subprocess

import jsonschema
import openpyxl
import pytest

import bidproof
from tests import awkward
from tests.cases import CASES
from tests.conftest import ROOT, needs
from tests.ocds import release_schema

PAPER = bidproof.read_scenario(CASES / "paper.json")
EVERYTHING = bidproof.Scenario.model_validate(
    {
        **PAPER.model_dump(),
        "title": "=HYPERLINK(1)",
        "sealed": True,
        "items": [
            {**x.model_dump(), "step": s}
            for x, s in zip(PAPER.items, (12, "0.5", None), strict=True)
        ],
        "mechanism": {
            "gamma": "0.123456789012345678",
            "max_rounds": 9,
            "max_gap": "0.001",
            "judging": "pooled",
            "max_gap_amount": "12.5",
        },
        "limits": {
            "must_win": ["supplier-3", "supplier-1"],
            "max_share": "0.9",
            "max_winners": 3,
            "interval_steps": 7,
            "must_win_volume": 40,
        },
        "schedule": {"round_seconds": 600, "valid_seconds": 86_400},
    }
)


@pytest.mark.parametrize(
    "scenario",
    [
        PAPER,
        EVERYTHING,
        bidproof.read_scenario(ROOT / "examples" / "packaging.json"),
        *(bidproof.Scenario(**awkward.scenario(seed)) for seed in range(8)),
    ],
)
def test_convert_loses_nothing(scenario, tmp_path):
    for name in ("s.xlsx", "s.json"):
        bidproof.write_scenario(scenario, tmp_path / name)
        assert bidproof.read_scenario(tmp_path / name) == scenario


def edited(path, **sheets):
    book = openpyxl.load_workbook(path)
    for name, changes in sheets.items():
        cells = [cell for row in book[name.replace("_", " ")].iter_rows() for cell in row]
        for (first, column), value in changes.items():
            row = next(cell.row for cell in cells if cell.column == 1 and cell.value == first)
            book[name.replace("_", " ")][f"{column}{row}"] = value
    book.save(path)
    return path


def test_every_fault_of_a_workbook_is_named_at_once(tmp_path):
    bidproof.write_scenario(PAPER, path := tmp_path / "s.xlsx")
    edited(
        path,
        Mechanism={("alpha", "B"): "120%", ("beta", "A"): "betta"},
        Items={("item-2", "D"): -2},
        Products={("product-1", "B"): "Logit", ("product-2", "C"): None},
        Bill_of_materials={("product-1", "B"): "item-11"},
        Limits={("must_win", "B"): "suplier-1"},
    )
    with pytest.raises(bidproof.InputError) as raised:
        bidproof.read_scenario(path)
    lines = str(raised.value).split("\n")
    expected = [
        ("'Bill of materials'", "B5", "did you mean 'item-1'"),
        ("'Items'", "D7", "must not be negative"),
        ("'Limits'", "B10", "did you mean 'supplier-1'"),
        ("'Mechanism'", "B6", "must be below 1"),
        ("'Mechanism'", "A7", "did you mean 'beta'"),
        ("'Products'", "C6", "is missing"),
    ]
    assert len(lines) == len(expected)
    assert all(part in line for line, parts in zip(lines, expected, strict=True) for part in parts)


def test_a_plain_tender_from_workbook_to_orders(run, tmp_path):
    assert "saving against the budget" in run("init", "--plain").stderr
    assert "already exists" in run("init", status=2).stderr
    edited(tmp_path / "tender.xlsx", Mechanism={("max_rounds", "B"): 1, ("gamma", "B"): "2.5 %"})
    names = {"a": "Paperline Wholesale", "b": "Deskside Supplies"}

    def as_party(party, *arguments, **more):
        return run(*arguments, "--store", "s.db", "--key", f"{party}.key", **more)

    for party in ("buyer", *names):
        bidproof.Key.generate().save(tmp_path / f"{party}.key")
    as_party("buyer", "open", "tender.xlsx")
    for party, paper in (("a", 4), ("b", 4.4)):
        as_party(
            "buyer", "admit", names[party], bidproof.Key.load(tmp_path / f"{party}.key").public
        )
        as_party(party, "sheet", "--out", f"{party}.xlsx")
        filled = {("A4 paper", "E"): paper, ("A4 paper", "F"): 9000, ("A4 paper", "G"): 3.111}
        edited(
            tmp_path / f"{party}.xlsx",
            Bids=filled | {("C5 envelopes", "E"): 15, ("C5 envelopes", "F"): 400},
        )
        as_party(party, "bid", f"{party}.xlsx", "--yes")
    as_party("buyer", "close")
    assert as_party("buyer", "award", "--json").json["status"]["profit"] == "6000"
    assert "for the opening" in as_party("b", "update", "--prices", "b.xlsx", status=2).stderr
    cuts = as_party("b", "least-cut", "--out", "cut.csv", "--json").json["cuts"]
    # The cost must fall by 1050: on paper from 39,600 to 34,950, on envelopes from 6000 to 4950.
    assert [float(one["cut"]) for one in cuts] == [math.ceil(4650 / 3.96) / 10_000, 0.175]
    as_party("b", "update", "--prices", "cut.csv", "--yes")
    as_party("a", "pass")
    as_party("buyer", "close")
    as_party("buyer", "award")
    as_party("buyer", "export", "--out", ".")
    assert b"3.111" not in (tmp_path / "ledger.jsonl").read_bytes()
    run("orders", "ledger.jsonl", "--out", "award.csv")
    orders = list(csv.DictReader((tmp_path / "award.csv").read_text("utf-8-sig").splitlines()))
    paper = next(row for row in orders if row["item"] == "A4 paper")
    assert [paper[x] for x in ("supplier", "quantity per order", "orders per year")] == [
        names["b"],
        "9000",
        "1",
    ]
    assert "opening award,1053" in (tmp_path / "award-summary.csv").read_text("utf-8-sig")


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    text = (CASES / "paper.json").read_text().replace('"supplier-3"', '"=cmd|calc"')
    (folder / "s.json").write_text(text)
    bidproof.simulate(bidproof.read_scenario(folder / "s.json"), folder, workers=1)
    return folder / "ledger.jsonl"


def test_the_awards_workbook_adds_up(ledger, tmp_path):
    book = openpyxl.load_workbook(bidproof.write_orders(ledger, tmp_path / "a.xlsx")[0])
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    summary = dict(row for row in book["Summary"].iter_rows(values_only=True))
    total = list(book["Costs"].iter_rows(values_only=True))[-1]
    lines = list(book["Orders"].iter_rows(min_row=6, values_only=True))
    history = bidproof.replay(ledger).rounds
    assert "=cmd|calc" in [line[0] for line in lines]
    assert sum(line[-1] for line in lines) == pytest.approx(total[1], abs=0.05)
    assert summary["revenue, or budget"] - total[6] == pytest.approx(
        float(history[-1].profit), abs=0.02
    )
    saving = float(history[-1].profit - history[0].profit)
    assert summary["saving against the opening award"] == pytest.approx(saving, abs=0.01)


@pytest.mark.soak
def test_libreoffice_saves_what_we_read_back_the_same(ledger, tmp_path):
    office = needs(shutil.which("soffice"), "LibreOffice is not installed")
    from bidproof.sheets.bid_sheet import bid_table
    from bidproof.sheets.writing import workbook_bytes

    offer = PAPER.suppliers[0].offer()
    bidproof.write_scenario(EVERYTHING, tmp_path / "terms.xlsx")
    (tmp_path / "bids.xlsx").write_bytes(
        workbook_bytes([bid_table(PAPER, "a", "a" * 64, 1, offer)])
    )
    edited(tmp_path / "bids.xlsx", Bids={("bid-1", "E"): "=29/4"})
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for kind, names in (("xlsx", ["terms.xlsx", "bids.xlsx"]), ("csv", ["bids.xlsx"])):
        command = [office, profile, "--headless", "--convert-to", kind, "--outdir", "saved", *names]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert bidproof.read_scenario(tmp_path / "saved/terms.xlsx") == EVERYTHING
    for name in ("bids.xlsx", "bids.csv"):
        assert bidproof.read_bids(tmp_path / "saved" / name, PAPER).offer() == offer


def test_the_release_fits_the_ocds_schema(ledger, tmp_path):
    bidproof.write_ocds(
        ledger,
        tmp_path / "o.json",
        prefix="ocds-abc123",
        buyer_name="A town",
        uri="urn:x",
        periods=52,
    )
    (release,) = json.loads((tmp_path / "o.json").read_text())["releases"]
    core = release_schema()
    assert release.keys() <= core["properties"].keys()
    jsonschema.Draft4Validator(core).validate(release)
    bids = {bid["id"] for bid in release["bids"]["details"]}
    assert len(bids) == 3 and {award["relatedBid"] for award in release["awards"]} < bids
    release["bids"]["details"][0]["status"] = "winning"
    assert not jsonschema.Draft4Validator(core).is_valid(release)


@pytest.mark.parametrize(("flags", "days"), [((), 7), (("--plain",), 365)])
def test_a_new_workbook_orders_whole_units_a_whole_number_of_days_apart(run, tmp_path, flags, days):
    run("init", *flags)
    scenario = bidproof.read_scenario(tmp_path / "tender.xlsx")
    assert {item.step for item in scenario.items} == {1}
    assert scenario.limits.interval_steps == days
