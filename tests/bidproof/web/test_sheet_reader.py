"""The page reads a sheet as the command line does, or refuses it. It never differs."""

import base64
import json
import random

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from tests import live
from tests.bidproof.sheets import test_bid_sheets as samples
from tests.bidproof.sheets import test_formats as formats
from tests.bidproof.sheets import test_table_reader as faults
from tests.bidproof.sheets.test_bid_sheets import OFFER, PAPER, SHEETS
from tests.browser import look, press, sign_in
from tests.stories import key_of

SCRIPT = """async ([files, view]) => {
    const { readSheet } = await import("./static/sheet.js");
    const { bidRows } = await import("./static/bidrows.js");
    const { offerOf } = await import("./static/bidform.js");
    const read = async (encoded) => {
        const file = new Blob([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))]);
        const sheet = await readSheet(file, view, bidRows);
        const { offer, warnings } = offerOf(sheet.lines, view);
        return { offer, warnings: [...sheet.warnings, ...warnings] };
    };
    const refusal = (error) => ({ refusal: error.message, kind: error.name });
    return JSON.stringify(await Promise.all(files.map((file) => read(file).catch(refusal))));
}"""


@pytest.fixture
def compare(serve, new_page):
    """Holds the page to the command line, and returns the files that the page alone refuses."""
    server, page = serve(), new_page()
    page.goto(server.url)

    def compare(files, of=PAPER):
        auction = bidproof.connect(server.url).open(of, key_of("buyer")).id
        view = live.ask(server, "buyer", "GET", f"/v1/auctions/{auction}/view").json()
        files = files(auction) if callable(files) else files
        files = {name: x.encode() if isinstance(x, str) else x for name, x in files.items()}
        encoded = [base64.b64encode(data).decode() for data in files.values()]
        alone, unlike = {}, {}
        for name, got in zip(
            files, json.loads(page.evaluate(SCRIPT, [encoded, view])), strict=True
        ):
            expected, warnings = on_the_command_line(files[name], of, auction)
            if "refusal" in got:
                assert got["kind"] == "Error", (name, got)
                alone |= {name: got["refusal"]} if expected else {}
            elif bidproof.Offer(**got["offer"]) != expected or (warnings and not got["warnings"]):
                unlike[name] = (got, expected, warnings)
            elif got["warnings"] and not warnings:
                unlike[name] = got["warnings"]
        assert not unlike, str(unlike)
        return alone

    return compare


def on_the_command_line(data, of, auction):
    warnings = []
    try:
        expected = samples.Expected(of, auction=auction, round=0)
        return samples.bids_from(data, "sheet", expected, warnings.append).offer(), warnings
    except bidproof.InputError:
        return None, []


def test_every_sample_and_known_fault_has_the_same_result(compare):
    paths = [*SHEETS.iterdir(), *faults.FAULTS.iterdir()]
    files = {path.name: path.read_bytes() for path in paths if path.suffix != ".json"}
    assert len(files) > 35
    alone = compare(files)
    assert list(alone) == ["wrong-cause-html-named-xls.xls"]
    assert "The page reads .xlsx and CSV" in alone["wrong-cause-html-named-xls.xls"]
    codes = {name: data for name, data in files.items() if "code" in name or "own-csv" in name}
    assert not compare(codes, faults.CODES)


def test_other_sheets_are_read_the_same_or_refused(compare):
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
    alone = compare(files)
    assert set(alone) == other_kinds, alone


def test_faults_in_combination_never_make_the_page_differ(compare):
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
    read = [text for text in files if on_the_command_line(text.encode(), PAPER, None)[0]]
    assert len(compare({text: text for text in files})) < len(read) / 10


def test_warnings_are_shown_before_signing(serve, new_page, tmp_path):
    server, page = serve(), new_page()
    buyer = bidproof.connect(server.url).open(PAPER, key_of("buyer"))
    buyer.admit("supplier-1", key_of("supplier-1").public)
    sign_in(page, f"{server.url}/#{buyer.id}", "supplier-1", tmp_path)
    more = {"per": 100, "cost": "612.34", "freight": 40}
    (tmp_path / "bid.csv").write_text(faults.sheet(more=more, below="b\t1\titem-2\t\tno bid"))
    page.get_by_label("from a bid sheet").set_input_files(tmp_path / "bid.csv")
    expect(page.get_by_text("725 as 7.25")).to_be_visible()
    look(page, "sheet-warnings")
    press(page, "Review the bid")
    for warning in ("725 as 7.25", "“freight” is not read", "is not bid (item-2)"):
        expect(page.get_by_role("dialog")).to_contain_text(warning)
    look(page, "review-sheet-warnings")
    press(page, "Sign and send")
    expect(page.get_by_text("Your bid is in.")).to_be_visible()
    sent = json.dumps(page.sent)
    assert "7.25" in sent and "612.34" not in sent and "6.1234" not in sent
