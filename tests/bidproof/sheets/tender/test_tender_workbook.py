"""A tender's workbook: without loss, as a buyer fills it in, and through LibreOffice."""

import shutil
import subprocess
from decimal import Decimal

import openpyxl
import pytest

import bidproof
from bidproof.files.bid_sheets import write_blank_sheets
from bidproof.markets.tender.sentences import rule_sentence
from bidproof.sheets.bid_sheet import bid_table
from bidproof.sheets.kinds import plain_workbook, tender_workbook
from bidproof.sheets.writing import workbook_bytes
from rules.markets.tender.terms import Rule
from tests.bidproof.sheets.tender.test_supplier_sheet import EQUIPMENT, fill
from tests.cases import CASES
from tests.conftest import needs
from tests.stories import key_of
from tests.tiny_tenders import bid, tiny

AUDITORS = [
    {"name": "Audit Ltd", "key": key_of("auditor").public, "required": True, "wait_seconds": 60},
    {"name": "Counsel", "key": "1" * 64},
]
CODES = ["00123", "1.10", "1.1", "=A1", 'a, "b"; c', "Total station", "all"]
AWKWARD = bidproof.Tender.model_validate(
    {
        "title": "=HYPERLINK(1)",
        "currency": "EUR",
        "rates": {"GBP": "1.123456789012345678"},
        "quality_weight": "0.3",
        "sealed": True,
        "clerk": "host",
        "feedback": "distance",
        "debrief": "winners",
        "auditors": AUDITORS,
        "mechanism": {"gamma": "0.02", "max_rounds": 9, "max_gap_amount": "12.5"},
        "schedule": {"opening_seconds": 3600, "valid_seconds": 10**7},
        "items": [
            {"id": code, "volume": "1.125", "step": 0, "unit": "box of 100", "tags": [code, "x,y"]}
            | {"description": "-5 °C <&>"}
            for code in CODES
        ],
        "suppliers": [
            {"id": "Total", "quality": 0, "currency": "GBP", "markup": "0.07", "floor": "profit"}
            | {"min_profit": 5, "capacity": {"1.1": 0}, "extra": {"1.10": 0}}
            | {
                "bids": [
                    bid("Lot", "1.10", 2, cost=1),
                    bid("lot", "00123", 2),
                    bid("1.1", "=A1", 3),
                ]
            }
            | {"pools": [{"items": CODES, "capacity": 4}, {"items": ["all"], "capacity": 5}]},
            {"id": "007", "quality": 100, "currency": "EUR", "rebates": [{"from": 0, "share": 0}]},
        ],
        "rules": [{"name": "+1", "measure": "volume", "items": CODES[3:5], "at_least": 0}],
    }
)


def same_after(tender, path):
    bidproof.write_scenario(tender, path)
    return bidproof.read_scenario(path).model_dump() == tender.model_dump()


def typed(path, **sheets):
    """The new workbook, with rows typed under those of some sheets, and settings changed."""
    path.write_bytes(workbook_bytes(tender_workbook()))
    book = openpyxl.load_workbook(path)
    for name, given in sheets.items():
        rows = list(book[name].rows)
        if isinstance(given, dict):
            for row in (row for row in rows if row[0].value in given):
                row[1].value = given[row[0].value]
        else:
            last = max(row[0].row for row in rows if row[0].value)
            for number, values in enumerate(given, last + 1):
                for column, value in ((n, x) for n, x in enumerate(values, 1) if x is not None):
                    book[name].cell(number, column, value)
    book.save(path)
    return path


@pytest.mark.parametrize("seed", range(20))
def test_a_drawn_tender_converts_without_loss(tmp_path, seed):
    assert same_after(bidproof.Tender.model_validate(tiny(seed)), tmp_path / "t.xlsx")


@pytest.mark.parametrize("kind", ["lanes", "parts", "rebates", EQUIPMENT, AWKWARD], ids=range(5))
def test_so_do_costs_and_awkward_names(tmp_path, kind):
    tender = bidproof.generate(tender=kind, items=8) if isinstance(kind, str) else kind
    assert same_after(tender, tmp_path / "t.xlsx")
    of_json, of_book = [], []
    bidproof.write_scenario(tender, tmp_path / "t.json")
    bidproof.read_scenario(tmp_path / "t.json", warn=of_json.append)
    bidproof.read_scenario(tmp_path / "t.xlsx", warn=of_book.append)
    assert tender is AWKWARD or [x.replace(".xlsx", ".json") for x in of_book] == of_json


def test_a_production_workbook_keeps_its_auditors(tmp_path):
    paper = bidproof.read_scenario(CASES / "paper.json").model_dump()
    scenario = bidproof.Scenario.model_validate(paper | {"auditors": AUDITORS})
    assert same_after(scenario, tmp_path / "s.xlsx")


def test_a_buyer_fills_it_in(tmp_path):
    scores = dict.fromkeys(["Ashgrove Office", "Birchline Interiors", "Corvid Supplies"], 80)
    path, warnings = tmp_path / "t.xlsx", []
    typed(
        path,
        Tender={"quality_weight": "25%"},
        Items=[["lamp", "LED,\n  dimmable", "1 200", None, "€12,50", "light; small", 20]],
        Suppliers=scores,
        Rules=[["Share of volume", None, "60%", "LIGHT", None, "all", "each supplier"]],
        Currencies=[["GBP", 1.17]],
        Extras=[["corvid supplies", "lamp", 2]],
        Auction={"round_seconds": "2 hours", "feedback": "Price to beat"},
        Bids=[["Corvid Supplies", "lamp", "£9"]],
    )
    tender = bidproof.read_scenario(path, warn=warnings.append)
    lamp, corvid, rule = tender.items[-1], tender.suppliers[-1], tender.rules[-1]
    assert (lamp.description, lamp.volume, lamp.baseline_price) == ("LED, dimmable", 1200, 12.5)
    assert (corvid.factor, corvid.extra, corvid.currency) == (Decimal("1.05"), {"lamp": 2}, "GBP")
    assert rule.name == "At most 60% of the volume of “light” from each supplier"
    assert (tender.schedule.round_seconds, tender.feedback) == (7200, "price-to-beat")
    assert not warnings


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Items": [["lamp"]]}, r"'Items'.*C8\): is missing"),
        ({"Items": [["lamp", None, -1]]}, r"C8\): must not be negative"),
        ({"Tender": {"quality_weight": 0.2}}, r"'Suppliers'.*B5\): .*a score is needed"),
        ({"Suppliers": {"Corvid Supplies": 80}}, r"B7\): .*quality_weight"),
        ({"Rules": [["volumes", 1]]}, r"A7\): 'volumes' is none of: number of suppliers"),
        ({"Rules": [["spend"]]}, r"C7\): a rule needs"),
        ({"Rules": [["spend", 9, None, "CH-10"]]}, r"D7\): .*did you mean 'CH-100'"),
        ({"Rules": [["share of spend", 40]]}, r"A7\): .*a share above 1"),
        ({"Rules": [["number of suppliers", "2%"]]}, r"B7\): .*per cent"),
        ({"Currencies": [["GBP", 0]]}, r"B5\): must be above 0"),
        ({"Auction": {"public": "yes"}}, r"value of disclosure.*cannot be public"),
        ({"Auditors": [["Audit Ltd", "abc"]]}, r"B5\): must be 64"),
        ({"Bids": [["Nobody", "CH-100", 5]]}, r"A5\): unknown supplier"),
    ],
)
def test_a_fault_is_named_at_its_cell(tmp_path, sheets, cause):
    with pytest.raises(bidproof.InputError, match=cause):
        bidproof.read_scenario(typed(tmp_path / "t.xlsx", **sheets))


def test_rules_in_words():
    def words(measure, **more):
        return rule_sentence(Rule(name="x", measure=measure, **more))

    assert words("winners", at_most=2, each_item=True) == "At most 2 suppliers for each item"
    assert [rule_sentence(rule) for rule in EQUIPMENT.rules] == [
        "At least 20% of the spend on “it” with “incumbent”",
        "At most 1 supplier for each item in “lab”",
        "At least 2000 spent with each winner",
    ]
    assert words("volume", at_least=1, at_most=5) == "Between 1 and 5 units"
    shown = bidproof.preview(EQUIPMENT).in_words[0]
    assert shown == "Rule 1: At least 20% of the spend on “it” with some suppliers."


def test_init_and_convert(run, tmp_path):
    run("init", "--tender", "t.xlsx")
    assert not run("convert", "t.xlsx", "--out", "t.json").stderr
    assert "At most 2 suppliers for each item" in run("preview", "t.json").stdout
    stored = openpyxl.load_workbook(tmp_path / "t.xlsx", data_only=True)["Rules"]
    assert stored["H6"].value == "At most 2 suppliers for each item"
    assert "init --tender" in run("init", "--plain", "p.xlsx").stderr


@pytest.mark.soak
def test_every_template_through_libreoffice(tmp_path):
    office = needs(shutil.which("soffice"), "LibreOffice is not installed")
    ruled = tiny(0) | {"rules": [rule for n in range(80) for rule in tiny(n)["rules"]]}
    ruled["items"] = [{"id": name, "volume": 1} for name in "xy"]
    tenders = {"equipment": EQUIPMENT, "awkward": AWKWARD, "ruled": bidproof.Tender(**ruled)}
    for name, tender in tenders.items():
        bidproof.write_scenario(tender, tmp_path / f"{name}.xlsx")
    openpyxl.load_workbook(tmp_path / "ruled.xlsx").save(tmp_path / "ruled.xlsx")  # no values
    for name, tables in (("new", tender_workbook()), ("plain", plain_workbook())):
        (tmp_path / f"{name}.xlsx").write_bytes(workbook_bytes(tables))
        tenders[name] = bidproof.read_scenario(tmp_path / f"{name}.xlsx")
    fill(*write_blank_sheets(AWKWARD, tmp_path / "blank.xlsx", "007"), **{"00123": 5, "1.10": 6})
    offer = EQUIPMENT.suppliers[1].offer()
    round = bid_table(EQUIPMENT, "Elbtal Labortechnik", "a" * 64, 1, offer)
    (tmp_path / "round.xlsx").write_bytes(workbook_bytes([round]))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    sheets, as_csv = ["blank", "round"], "csv:Text - txt - csv (StarCalc):44,34,76"
    for kind, names in (("xlsx", [*tenders, *sheets]), (as_csv, sheets)):
        command = [office, profile, "--headless", "--convert-to", kind, "--outdir", "saved"]
        files = [f"{name}.xlsx" for name in names]
        subprocess.run(command + files, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    saved, warnings = tmp_path / "saved", []
    for name, tender in tenders.items():
        assert bidproof.read_scenario(saved / f"{name}.xlsx").model_dump() == tender.model_dump()
    bidproof.read_scenario(saved / "new.xlsx", warn=warnings.append)
    for suffix in ("xlsx", "csv"):
        back = bidproof.read_bids(saved / f"round.{suffix}", EQUIPMENT, warn=warnings.append)
        assert back.offer() == offer
        back = bidproof.read_bids(saved / f"blank.{suffix}", AWKWARD, warn=warnings.append)
        assert back.offer().prices() == {"00123": ({"00123": 5},), "1.10": ({"1.10": 6},)}
    assert not warnings
    worked_out = openpyxl.load_workbook(saved / "ruled.xlsx", data_only=True)["Rules"]["H"][5:]
    assert [x.value for x in worked_out if x.value] == [*map(rule_sentence, tenders["ruled"].rules)]
