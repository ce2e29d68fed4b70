"""The page reads a tender's bid sheet as the command line does, with the same warnings."""

import csv
import io
import json
import random
import shutil
import subprocess
import zipfile

import pytest

import bidproof
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from rules.auction.notices import notice_for
from tests import live, tender_sheets
from tests.bidproof.sheets.tender import test_supplier_sheet as samples
from tests.bidproof.sheets.tender.test_tender_workbook import AWKWARD
from tests.conftest import needs
from tests.parity import AUCTION, about_of, compare, in_the_page, on_the_command_line
from tests.stories import key_of
from tests.tender_sheets import TERMS
from tests.tenders import TenderStory
from tests.tiny_tenders import tiny

CELLS = """async ([cells, about]) => {
    const { offerFromCells } = await import("./static/offers.js");
    return offerFromCells(cells, JSON.parse(about)).catch(({ faults }) => ({ faults }));
}"""


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("host") / "store.db") as server:
        (page := browser.new_page()).goto(server.url)
        page.server = server
        yield page
        page.close()


def written(tender, name, round, told=None):
    quote = tender.quotes()[name]
    table = bid_table(tender, name, AUCTION, round, quote.offer(), quote, told)
    return table, {"supplier": name, "round": round, "last": quote.offer()}


def test_what_the_product_writes_reads_back_as_the_same_offer(page):
    tenders = [samples.EQUIPMENT, *(bidproof.Tender(**tiny(seed)) for seed in range(5))]
    for number, tender in enumerate(tenders):
        for round, name in enumerate(list(tender.quotes())[:2]):
            table, stage = written(tender, name, round)
            files = {"csv": csv_bytes(table)} | (
                {} if number else {"xlsx": workbook_bytes([table])}
            )
            assert compare(page, files, tender, **stage) == ({}, len(files))
            (got,) = in_the_page(page, [files["csv"]], about_of(tender, **stage))
            assert got["offer"].encode() == tender.quotes()[name].offer().encoded


def test_a_rounds_sheet_with_ranks_and_stamps(page):
    state = TenderStory(feedback="price-to-beat").admit().bid().close().award("acme").state
    last, told = state.market.standing_offer("brio"), notice_for(state, "brio", 1, "").position

    def sheet(name="brio", auction=AUCTION, round=1):
        return csv_bytes(bid_table(state.terms, name, auction, round, last, None, told))

    assert b"rank,you hold,price to beat" in sheet()
    files = [sheet(), sheet().replace(b",10,12,", b",10,1.2,"), sheet("acme"), sheet(round=2)]
    files.append(sheet(auction="b" * 64))
    stage = {"supplier": "brio", "last": last, "round": 1}
    assert compare(page, dict(enumerate(files)), state.terms, **stage) == ({}, 2)
    same, slip, *others = in_the_page(page, files, about_of(state.terms, **stage))
    assert not same["warnings"] and "far from your last price, 12.00" in slip["warnings"][0]
    for got, cause in zip(others, ["another supplier", "round 2", "another auction"], strict=True):
        assert cause in got["refusal"]


def test_the_samples_of_the_command_lines_own_tests(page):
    tests = [samples.test_what_a_supplier_types, samples.test_what_draws_a_warning]
    sound = {text: text for test in tests for text, _ in test.pytestmark[0].args[1]}
    sound["asterisks"] = "item,price\npump,7*\nvalve,9*"
    faulty = {
        text: text for text, _ in samples.test_what_is_refused_at_its_cell.pytestmark[0].args[1]
    }
    assert compare(page, sound | faulty, samples.TERMS) == ({}, len(sound))
    files = {
        f"{row} {code}": samples.redescribed(row, code) for row, code, _ in samples.REDESCRIBED
    }
    assert compare(page, files, samples.DESCRIBED) == ({}, len(files))


@pytest.mark.parametrize(
    ("sheets", "workbooks"), [(250, 15), pytest.param(2500, 200, marks=pytest.mark.soak)]
)
def test_drawn_sheets_never_make_the_page_differ_or_refuse_alone(page, sheets, workbooks):
    chance = random.Random(sheets)
    last = samples.bids_from(
        b"item,price,lot\npump,9,SET\nvalve,9,", "", samples.Expected(TERMS), None
    )
    for stage in ({}, {"supplier": "Ash", "last": last.offer()}):
        files = [tender_sheets.drawn_csv(chance) for _ in range(sheets // 2)]
        files += [tender_sheets.drawn_workbook(chance) for _ in range(workbooks // 2)]
        alone, read = compare(page, {data: data for data in files}, TERMS, **stage)
        assert not alone and len(files) / 5 < read < len(files)


def test_an_offer_over_the_rules_limits_is_refused_before_it_is_sealed(page):
    many = bidproof.Tender(items=[{"id": f"i{n}", "volume": 1} for n in range(300)])

    def sheet(pools, rebates):
        rows = [f"i{n},1,,," for n in range(300)] + [f",,{n + 1}.5,," for n in range(pools)]
        rows += [f",,,1%,{n}" for n in range(rebates)]
        return "\n".join(["item,price,pool_capacity,rebate,rebate_from", *rows])

    # Each of 21 copies has the size 300 × (8 + 2 × pools), so 392 pools fit in 5,000,000.
    files = {counts: sheet(*counts) for counts in [(392, 20), (393, 20), (0, 21)]}
    assert compare(page, files, many) == ({}, 1)


def test_cells_are_read_as_their_csv_is_and_faults_name_their_cell(page):
    def read(*rows):
        return page.evaluate(CELLS, [rows, json.dumps(about_of(TERMS))])

    rows = [["item", "price", "cost"], ["pump", " 1.125", "0.6123"], [], ["valve", "9", None]]
    csv.writer(text := io.StringIO()).writerows(rows)
    due = on_the_command_line(text.getvalue().encode(), TERMS)["offer"]
    assert read(*rows) == {"offer": json.loads(due), "warnings": []} and "6123" not in due
    (fault,) = read(*rows[:3], ["valve", "901"])["faults"]
    assert (fault["row"], fault["column"]) == (4, "price") and "ceiling of 900" in fault["why"]
    # The page may have filled in one of these, so the other says nothing of its decimal mark.
    (fault,) = read(rows[0], ["pump", "1.125"], ["valve", "7,25"])["faults"]
    assert "could be 1.125 or 1125" in fault["why"]


def test_the_server_sends_what_the_reader_needs(page):
    auction = bidproof.connect(page.server.url).open(TERMS, key_of("buyer")).id
    sent = live.ask(page.server, "buyer", "GET", f"/v1/auctions/{auction}/view").json()
    files = ["item;price;price 10+\nvalve;€7,50;€7".encode()]
    (got,) = in_the_page(page, files, sent)
    assert got["offer"] == on_the_command_line(files[0], TERMS)["offer"]


def test_what_is_too_large_or_of_another_kind_says_what_to_do(page):
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**22)
    sound = workbook_bytes([bid_table(TERMS, None, None, 0, None)])
    causes = {
        bomb.getvalue(): "100 times its size",
        b"item,price\n" + b"x\n" * 250_001: "250,000 rows",
        b"\xd0\xcf\x11\xe0": "save it as .xlsx",
        b"%PDF-1.7": "is a PDF",
        sound[:-30]: "is damaged",
        sound: "No row has a price",
    }
    for got, cause in zip(in_the_page(page, causes, about_of(TERMS)), causes.values(), strict=True):
        assert cause in got["refusal"]


@pytest.mark.soak
def test_our_sheets_after_libreoffice(page, tmp_path):
    office = needs(shutil.which("soffice"), "LibreOffice is not installed")
    cases = {}
    for tender in (samples.EQUIPMENT, AWKWARD):
        for round, name in enumerate([name for name, x in tender.quotes().items() if x.bids][:2]):
            table, stage = written(tender, name, round)
            (path := tmp_path / f"{len(cases)}.xlsx").write_bytes(workbook_bytes([table]))
            cases[path] = tender, stage
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for form in ("xlsx", "csv:Text - txt - csv (StarCalc):59,34,76"):
        command = [office, profile, "--headless", "--convert-to", form, "--outdir", "saved", *cases]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=200)
    for path, (tender, stage) in cases.items():
        saved = {one.suffix: one.read_bytes() for one in tmp_path.glob(f"saved/{path.stem}.*")}
        assert compare(page, saved, tender, **stage) == ({}, 2)
        for got in in_the_page(page, saved.values(), about_of(tender, **stage)):
            assert "description" not in str(got["warnings"])
        (got,) = in_the_page(page, [saved[".xlsx"]], about_of(tender, **stage))
        assert got["offer"].encode() == tender.quotes()[stage["supplier"]].offer().encoded
