"""The page reads a sheet as the command line does, or refuses it. It never differs."""

import json
import random

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from tests.bidproof.sheets import test_bid_sheets as samples
from tests.bidproof.sheets import test_formats as formats
from tests.bidproof.sheets import test_table_reader as faults
from tests.bidproof.sheets.test_bid_sheets import OFFER, PAPER, SHEETS
from tests.browser import look, press, sign_in
from tests.parity import AUCTION, compare
from tests.stories import key_of


@pytest.fixture
def page(serve, new_page):
    (page := new_page()).goto(serve().url)
    return page


def test_every_sample_and_known_fault_has_the_same_result(page):
    paths = [*SHEETS.iterdir(), *faults.FAULTS.iterdir()]
    files = {path.name: path.read_bytes() for path in paths if path.suffix != ".json"}
    assert len(files) > 35
    alone, _ = compare(page, files, PAPER)
    assert list(alone) == ["wrong-cause-html-named-xls.xls"]
    assert "save it as .xlsx" in alone["wrong-cause-html-named-xls.xls"]
    codes = {name: data for name, data in files.items() if "code" in name or "own-csv" in name}
    assert not compare(page, codes, faults.CODES)[0]


def test_other_sheets_are_read_the_same_or_refused(page):
    def files(auction):
        own, other = (
            bid_table(PAPER, "a", id, 0, OFFER, PAPER.suppliers[0]) for id in (auction, "0" * 64)
        )
        return {
            **samples.SAME,
            **samples.REFUSED,
            **{f"quiet {n}": data for n, data in enumerate(faults.QUIET)},
            **{f"per 100 {n}": data for n, data in enumerate(faults.PER_100)},
            **{f"{n} {why}": data for n, (why, data) in enumerate(faults.REFUSED + faults.WARNED)},
            **formats.SOUND,
            **{path.name: path.read_bytes() for path in formats.FORMATS.iterdir()},
            "a text box": formats.with_text_box(),
            "our workbook": workbook_bytes([own]),
            "our CSV": csv_bytes(own),
            "another auction's": csv_bytes(other),
        }

    other_kinds = {"marked.xls", "marked.ods", "marked.html", "text-box.ods"}
    other_kinds.add("records with no container")
    alone, _ = compare(page, files(AUCTION), PAPER)
    assert set(alone) == other_kinds, alone


def test_faults_in_combination_never_make_the_page_differ(page):
    headers = ["price per 100", "price/kg", "Unit price $", "net price", "price 1", "price old"]
    numbers = ["7,25", "1.000", "1 000", "$5", "5,-", "USD.89", "5 per 100", "", "-", "5%", "(5)"]
    beside = {
        "per": [1, 100, "100 pcs", "each", 0, "1,000", 2.5],
        "unit": ["pcs", "kg"],
        "ccy": ["USD", "$", "EUR"],
        "discount %": [0, 10, 0.5, "10%", "-", 100],
        "cost": [1, "1,5", -1, "$2"],
        "markup": ["30%", 0.3, 30],
        "note": ["hello", "per 100", "incl VAT", "per month"],
    }
    around = ["", "", "", "Prices per 100", "Total\t\t\t5", "b\t1\titem-2", "a\t2\titem-1\t50\t7"]
    pick = (chance := random.Random(0)).choice
    files = [
        faults.sheet(
            pick(["", "", pick(around)]),
            pick(around),
            {name: pick(beside[name]) for name in chance.sample(list(beside), pick([0, 1, 2]))},
            price=(pick(["price", pick(headers)]), pick([725, pick(numbers)])),
            capacity=pick([1000, 1000, pick(numbers)]),
        )
        for _ in range(400)
    ]
    alone, read = compare(page, {text: text for text in files}, PAPER)
    assert not alone and read > 50


def test_warnings_are_shown_before_signing(serve, new_page, tmp_path):
    server, page = serve(), new_page()
    buyer = bidproof.connect(server.url).open(PAPER, key_of("buyer"))
    buyer.admit("supplier-1", key_of("supplier-1").public)
    sign_in(page, f"{server.url}/#{buyer.id}", "supplier-1", tmp_path)
    more = {"per": 100, "cost": "612.34", "freight": 40}
    (tmp_path / "bid.csv").write_text(faults.sheet(more=more, below="b\t1\titem-2\t\tno bid"))
    page.get_by_label("Upload a sheet").set_input_files(tmp_path / "bid.csv")
    expect(page.get_by_text("725 as 7.25")).to_be_visible()
    look(page, "sheet-warnings")
    press(page, "Review the bid")
    for warning in ("725 as 7.25", "“freight”: is not read", "is not bid (“item-2”)"):
        expect(page.get_by_role("dialog")).to_contain_text(warning)
    look(page, "review-sheet-warnings")
    press(page, "Sign and send")
    expect(page.get_by_text("Your bid is in")).to_be_visible()
    sent = json.dumps(page.sent)
    assert "7.25" in sent and "612.34" not in sent and "6.1234" not in sent
