"""Names that an auction would refuse as one are pointed out wherever bids are solved."""

import json

import pytest

import bidproof
from bidproof.files.returned_sheets import with_returned_sheets
from tests.cases import CASES

ITEMS = [{"id": "bolt", "volume": 5}]


def test_solve_warns_and_still_solves(run, tmp_path):
    bids = [{"id": "bolt", "tiers": [{"bolt": {"price": 2}}]}]
    suppliers = [{"id": name, "bids": bids} for name in ("Acme", "ACME")]
    tender = {"kind": "tender", "items": ITEMS, "suppliers": suppliers}
    (tmp_path / "t.json").write_text(json.dumps(tender))
    assert "'Acme' and 'ACME' are the same name to a reader" in run("solve", "t.json").stderr


@pytest.mark.parametrize(("name", "count"), [("Supplier-1", 1), ("other", 0)])
def test_a_scenario_as_released_still_opens(tmp_path, name, count):
    paper = json.loads((CASES / "paper.json").read_text())
    paper["suppliers"][1]["id"] = name
    (path := tmp_path / "paper.json").write_text(json.dumps(paper))
    assert name in bidproof.read_scenario(path, warn=(warnings := []).append).invited
    assert sum("an auction would refuse them" in one for one in warnings) == count


def test_returned_sheets(tmp_path):
    for name in ("brio", "br\u200dio"):
        (tmp_path / f"{name}.csv").write_text("item,price\nbolt,2")
    (warning,) = with_returned_sheets(bidproof.Tender(items=ITEMS), tmp_path)[1].warnings
    assert "the same name to a reader" in warning
