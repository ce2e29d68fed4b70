"""Bid sheets as people save them: the clean file's result, or a refusal that names the cell."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bidproof
from bidproof.files.reading import bids_from
from bidproof.sheets.bid_sheet import Expected, bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from tests.cases import CASES
from tests.stories import terms

SHEETS = CASES.parent / "sheets"
PAPER = bidproof.read_scenario(CASES / "paper.json")
OFFER = PAPER.suppliers[0].offer()
CLEAN = (SHEETS / "clean.csv").read_text()
HEADER = "bid,tier,item,min_quantity,price,capacity\n"


def read(data, of=PAPER, warnings=None, **expected):
    data = data.encode() if isinstance(data, str) else data
    warn = None if warnings is None else warnings.append
    return bids_from(data, "sheet", Expected(of, bids=["bid-1"], **expected), warn)


def refusal(data, of=PAPER, **expected):
    with pytest.raises(bidproof.InputError) as raised:
        read(data, of, **expected)
    return str(raised.value)


def workbook(edit=lambda sheet: None, typed=True):
    book = openpyxl.Workbook()
    book.active.title = "Offer"
    for line in CLEAN.splitlines():
        book.active.append([float(x) if typed and x[0].isdigit() else x for x in line.split(",")])
    edit(book.active)
    book.save(data := io.BytesIO())
    return data.getvalue()


def repacked(data, name, edit):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w", 8) as new,
    ):
        for part in old.namelist():
            new.writestr(part, edit(old.read(part)) if name in part else old.read(part))
    return out.getvalue()


@pytest.mark.parametrize(
    "path", [SHEETS / "clean.csv", *sorted(SHEETS.glob("same-*"))], ids=lambda p: p.stem
)
def test_the_samples_that_are_the_same(path):
    assert bidproof.read_bids(path, PAPER).offer() == OFFER


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ambiguous-number", "row 2, column price (cell E2): '7,250' is ambiguous"),
        (
            "blank-price",
            "row 3, column price (cell E3): is blank, and a blank is never taken for 0",
        ),
        ("negative-quantity", "row 2, column min_quantity (cell D2): must not be negative"),
        ("other-currency", "row 3, column price (cell E3): '€27.33' is in €, and the auction's"),
        ("two-prices-for-one-line", "row 6, column price (cell E6): is a second, different price"),
    ],
)
def test_the_samples_that_are_refused(run, name, message):
    sheet = SHEETS / f"refused-{name}.csv"
    assert message in run("read-bids", sheet, "--scenario", CASES / "paper.json", status=2).stderr


def columns(order):
    return "\n".join(",".join(line.split(",")[n] for n in order) for line in CLEAN.splitlines())


SAME = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "pipes": CLEAN.replace(",", " | "),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "upper case": CLEAN.upper(),
    "own costs beside ours": CLEAN.replace("\n", ",,3\n").replace(",,3", ",cost,Our cost", 1),
    "column order": columns([4, 2, 5, 0, 3, 1]),
    "extra column in an old code page": CLEAN.replace("\n", ",Größe\n").encode("cp1252"),
    "german": CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000,00"),
    "quoted decimal commas": CLEAN.replace("7.25", '"7,25"')
    .replace(".33", ",33")
    .replace("27,33", '"27,33"')
    .replace("4.42", '"4,42"')
    .replace("24.11", '"24,11"'),
    "grouped": CLEAN.replace("1000", '"1,000"'),
    "swiss": CLEAN.replace("1000", "1'000"),
    "narrow spaces": CLEAN.replace("1000", "1\u202f000"),
    "scientific": CLEAN.replace("1000", "1.00E+03"),
    "full width": CLEAN.replace("499", "４９９").replace("item-2", "ｉｔｅｍ-2"),
    "arabic digits": CLEAN.replace("4.42", "٤٫٤٢"),
    "codes": CLEAN.replace("7.25", "USD 7.25").replace("4.42", "4.42 US$"),
    "units in headers": CLEAN.replace("price", "Unit price [USD]").replace(
        "capacity", "Capacity per week"
    ),
    "capacity once": CLEAN.replace("4.42,1000", "4.42,"),
    "tier words": CLEAN.replace(",2,", ",Tier 2,").replace(",1,", ",1.0,"),
    "total and note": CLEAN + "Total,,,161,63.11,\n\nPrices exclude tax\n",
    "row of units": CLEAN.replace("capacity\n", "capacity\n,-,,pcs,$,pcs\n"),
    "header again": CLEAN.replace("bid-1,2,item-1", HEADER + "bid-1,2,item-1"),
    "trailing commas": CLEAN.replace("0\n", "0,\n").replace("9\n", "9,\n"),
    "workbook": workbook(),
    "numbers as text": workbook(typed=False),
    "float noise": repacked(
        workbook(), "sheet1", lambda x: x.replace(b">4.42<", b">4.4200000000000008<")
    ),
    "merged": workbook(lambda s: [s.merge_cells(cells) for cells in ("A2:A5", "B2:B3", "B4:B5")]),
    "title": workbook(
        lambda s: (s.insert_rows(1, 3), s.insert_cols(1), s.cell(1, 2, "Our price list"))
    ),
    "stored formula": repacked(
        workbook(), "sheet1", lambda x: x.replace(b"<v>7.25", b"<f>29/4</f><v>7.25")
    ),
    "unused formula": workbook(lambda s: s.cell(2, 9, "=E2*F2")),
    "other sheets": workbook(lambda s: s.parent.create_sheet("Cover", 0).append(["item", "price"])),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_bid_saved_another_way(name):
    assert read(SAME[name]).offer() == OFFER


def shown(cell, number_format):
    return workbook(lambda sheet: setattr(sheet[cell], "number_format", number_format))


REFUSED = {
    "(cell G2): has more fields": CLEAN.replace("7.25", "7,25"),
    "'7,25' has another decimal mark": CLEAN.replace("7.25", '"7,25"'),
    "'1.000' is ambiguous": HEADER + "bid-1,1,item-1,30,7,1.000",
    "'10 00' is not a number": CLEAN.replace("1000", "10 00"),
    "'7k' is not a number": CLEAN.replace("7.25", "7k"),
    "'7½' is not a number": CLEAN.replace("7.25", "7½"),
    "'7-8' is not a number": CLEAN.replace("7.25", "7-8"),
    "must not be negative, as -7.25": CLEAN.replace("7.25", "(7.25)"),
    "'7.25%' is in per cent": CLEAN.replace("7.25", "7.25%"),
    "(cell E1): is in EUR": CLEAN.replace("price", "price (EUR)"),
    "(cell E1): has 'total' in its header": CLEAN.replace("price", "price (total)"),
    "another period": CLEAN.replace("capacity", "capacity (per month)"),
    "did you mean 'price' by 'prize'": CLEAN.replace("price", "prize"),
    "is a second 'price' column": CLEAN.replace("capacity", "capacity,Unit Price"),
    "unknown item 'itme-2' (did you mean 'item-2'?)": CLEAN.replace("item-2", "itme-2"),
    "(cell F4): differs from row 2": CLEAN.replace("4.42,1000", "4.42,900"),
    "is blank in every row of 'item-1'": CLEAN.replace("1000", ""),
    "has no tier 2": CLEAN.replace(",2,", ",3,"),
    "tier 2 of 'bid-1' lacks 'item-2'": CLEAN.replace("bid-1,2,item-2,37,24.11,499", ""),
    "quotation mark is not closed": CLEAN.replace("capacity", "capacity,note").replace(
        "1000", '1000,"a', 1
    ),
    "no bids under it": HEADER,
    "no header row": "",
    "could be": CLEAN.replace("bid-1", "Lot é").encode("cp1252"),
    "sheet 'Offer', row 2, column price (cell E2): is a formula with no stored value": workbook(
        lambda s: s.cell(2, 5, "=29/4")
    ),
    "(cell E3): is a formula with no": repacked(
        workbook(), "sheet1", lambda x: x.replace(b"<v>27.33", b"<f>A9</f><v>0")
    ),
    "holds the error #REF!": workbook(lambda s: s.cell(2, 5, "#REF!")),
    "turned into a date": workbook(lambda s: s.cell(2, 5, date(2027, 7, 25))),
    "is shown in €": shown("E2", "#,##0.00 [$€-407]"),
    "is shown in per cent": shown("E2", "0%"),
    "(cell E2): is blank": workbook(lambda s: s.merge_cells("D2:E2")),
    "both hold bids": workbook(lambda s: s.parent.copy_worksheet(s)),
    "is damaged": workbook()[:-200],
    "is not an .xls workbook": b"\xd0\xcf\x11\xe0" + bytes(600),
    "unpacks to": repacked(workbook(), "sheet1", lambda x: x + b" " * 30_000_000),
    "is not an .xlsx": repacked(
        workbook(), "sheet1", lambda x: b'<!DOCTYPE a [<!ENTITY b "c">]>' + x
    ),
    "more than 250,000 rows": repacked(
        workbook(),
        "sheet1",
        lambda x: x.replace(
            b"</sheetData>",
            b'</sheetData><mergeCells><mergeCell ref="H1:XFD1048576"/></mergeCells>',
        ),
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_refused(message):
    assert message in refusal(REFUSED[message])


def test_all_faults_are_reported_at_once():
    message = refusal(CLEAN.replace("7.25", "").replace("23", "-1").replace("2,item-2", "2,item-9"))
    assert [line.split("(cell ")[1][:2] for line in message.split("\n")] == ["E2", "D3", "C5"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Болт М8", "cp1251"), ("螺栓", "gbk"), ("ボルト", "cp932"), ("مسمار", "utf-16")],
)
def test_names_in_any_script_and_encoding(name, encoding):
    product = {"id": "box", "demand": {"kind": "fixed", "volume": 1, "price": 1}, "uses": {name: 1}}
    of = terms(items=[{"id": name}], products=[product])
    assert read(f"{HEADER}a,1,{name},0,2,5".encode(encoding), of).capacity == {name: 5}


def test_a_total_in_place_of_a_unit_price_draws_a_warning():
    read(CLEAN.replace("4.42", "313.82"), warnings=(warnings := []))
    assert len(warnings) == 1 and "(cell E4): 313.82 is far above tier 1's 7.25" in warnings[0]


def test_private_columns_feed_the_costing_and_stay_out_of_the_offer():
    quote = read(f"{HEADER.strip()},Cost,Markup\nbid-1,1,item-1,30,7.25,1000,2.5,30%")
    assert quote.costing().markup == Decimal("0.3") and "2.5" not in quote.offer().model_dump_json()


def test_file_and_api_share_one_validator():
    with pytest.raises(ValueError, match="must not be negative, as -30 is"):
        bidproof.Offer(
            capacity={"a": 1},
            bids=[{"id": "b", "tiers": [{"a": {"price": 1, "min_quantity": -30}}]}],
        )
    assert "must not be negative, as -30 is" in refusal(CLEAN.replace("30", "-30"))


@pytest.mark.parametrize("write", [csv_bytes, lambda page: workbook_bytes([page])])
def test_our_own_sheet_states_its_units_and_is_recognised(write):
    page = bid_table(PAPER, "supplier-1", "a" * 64, 2, OFFER, PAPER.suppliers[0])
    assert "price (USD per unit)" in page.header and "capacity (units per week)" in page.header
    data, warnings = write(page), []
    quote = read(data, auction="a" * 64, round=2, warnings=warnings)
    assert (quote.offer(), quote.costing(), warnings) == (OFFER, PAPER.suppliers[0].costing(), [])
    assert "another supplier's" in refusal(data, supplier="supplier-2")
    assert "for another auction" in refusal(data, auction="b" * 64)
    assert "for round 2, and it is now round 3" in refusal(data, round=3)


NAMES = st.sampled_from(
    ["=1+1", "'=x", "-5", "@a", "007", "Total", 'a,b;"c', "_x0041_", "#N/A", "1e3", "螺栓 😀"]
)
AMOUNTS = (
    st.decimals(0, 10**9, places=3) | st.decimals(0, 10, places=20) | st.just(Decimal("1.125"))
)


@given(NAMES, NAMES, AMOUNTS, AMOUNTS)
def test_whatever_we_write_reads_back_and_holds_no_formula(item, bid, price, capacity):
    product = {"id": "box", "demand": {"kind": "fixed", "volume": 1, "price": 1}, "uses": {item: 1}}
    of = terms(title=bid, items=[{"id": item}], products=[product])
    offer = bidproof.Offer(
        capacity={item: capacity}, bids=[{"id": bid, "tiers": [{item: {"price": price}}]}]
    )
    page = bid_table(of, item, "a" * 64, 1, offer)
    book, text = workbook_bytes([page]), csv_bytes(page)
    assert read(book, of).offer() == read(text, of).offer() == offer
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml")
    assert not any(
        start + sign in text for start in (b"\n", b",", b"\xbf") for sign in (b"=", b"@", b"-")
    )
