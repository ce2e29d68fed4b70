"""All that a sheet holds is understood or reported: known faults, and others of each kind."""

import io
import json
import subprocess
import sys
from decimal import Decimal

import openpyxl
import pytest

import bidproof
from bidproof.sheets import vocabulary
from bidproof.sheets.bid_sheet import Expected, read_sheets
from bidproof.sheets.currencies import is_iso_code, is_ours
from bidproof.sheets.delimited import read_delimited
from bidproof.sheets.grid import Number, Remarks
from bidproof.sheets.kinds import plain_workbook
from bidproof.sheets.number_formats import shown_code
from bidproof.sheets.numerals import Numerals
from bidproof.sheets.production.bid_rows import BID_COLUMNS
from bidproof.sheets.table_reader import Column, Layout, TableReader
from bidproof.sheets.writing import workbook_bytes
from tests.bidproof.sheets.test_bid_sheets import PAPER, SHEETS, read, refusal
from tests.cases import CASES
from tests.live import opened
from tests.stories import key_of, terms

FAULTS = CASES.parent / "faults" / "sheets"
CODES = bidproof.read_scenario(FAULTS / "codes-scenario.json")
ROW = {"bid": "a", "tier": 1, "item": "item-1", "min_quantity": 30, "price": 725, "capacity": 1000}


def sheet(above="", below="", more=None, **changes):
    """One row. A change is a cell, or a header and a cell; `more` are further columns."""
    pairs = [
        one if isinstance(one, tuple) else (name, one) for name, one in (ROW | changes).items()
    ]
    lines = zip(*pairs, *(more or {}).items(), strict=True)
    return "\n".join([above, *("\t".join(map(str, line)) for line in lines), below]).lstrip("\n")


def formatted(title="Sheet", /, **formats):
    book = openpyxl.Workbook()
    book.active.title = title
    book.active.append(list(ROW))
    book.active.append(list(ROW.values()))
    for name, shown_as in formats.items():
        book.active.cell(2, 1 + list(ROW).index(name)).number_format = shown_as
    book.save(data := io.BytesIO())
    return data.getvalue()


def lines_of(data, of=PAPER):
    """Each line's minimum and price, and all the warnings in one text."""
    quote = read(data, of, warnings := [])
    lines = [line for bid in quote.bids for tier in bid.tiers for line in tier.values()]
    return [(int(x.min_quantity), float(x.price)) for x in lines], "\n".join(warnings)


def in_unit(unit, **more):
    product = {"id": "p", "demand": {"kind": "fixed", "volume": 1, "price": 1}, "uses": {}}
    return terms(items=[{"id": "item-1", "unit": unit}], products=[product], **more)


@pytest.mark.parametrize(
    ("name", "lines", "warning"),
    [
        ("silent-header-price-per-1000.csv", [(30, 0.725)], "725 as 0.725"),
        ("silent-column-per-100.csv", [(30, 7.25)], "725 as 7.25"),
        ("silent-format-per-100.xlsx", [(30, 0.0725)], "7.25 as 0.0725"),
        ("silent-discount-column-dropped.csv", [(30, 652.5)], "discount of 10%"),
        ("silent-wide-price-breaks-dropped.csv", [(30, 7.25), (71, 4.42)], "a tier of its own"),
        ("silent-second-sheet-dropped.xlsx", [(30, 7.25), (71, 4.42), (23, 27.33)], "'Lot 2'"),
        ("silent-struck-out-row-is-bid.xlsx", [(30, 7.25), (71, 4.42), (23, 27.33)], "struck out"),
        ("silent-tier-totals-as-prices.csv", [(30, 217.5), (71, 313.82)], "is it a total"),
        ("silent-capacity-1.000-read-as-1.csv", [(30, 7.25)], "is read as 1, which is under"),
        ("silent-USD.89-read-as-89.csv", [(30, 0.89)], ""),
        ("refused-padding-euro-on-quantity.xlsx", [(30, 7.25)], ""),
        ("unhelpful-no-bid.csv", [(30, 7.25)], "is not bid ('item-2')"),
    ],
)
def test_the_faults_that_are_now_read(name, lines, warning):
    found, warned = lines_of((FAULTS / name).read_bytes())
    assert found == lines and warning in warned and bool(warned) == bool(warning)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("silent-unit-column-changed.csv", "(cell G2): is 'box of 100', and the item's unit is"),
        ("silent-header-capacity-monthly.csv", "(cell F1): is per month"),
        ("silent-header-currency-QAR.csv", "(cell E1): is in QAR"),
        ("silent-column-ccy-EUR.csv", "(cell G2): says that the price is in EUR"),
        ("silent-format-euro-per-piece.xlsx", "(cell E2): is shown in €"),
        ("silent-code-1.10-read-as-1.1.xlsx", "(cell C6): could be '1.10' or '1.1'"),
        ("silent-buyer-volume-monthly.xlsx", "(cell C4): is per month"),
    ],
)
def test_the_faults_that_are_now_refused(name, cause):
    message = refusal((FAULTS / name).read_bytes(), CODES if "code" in name else PAPER)
    assert cause in message and "\n" not in message


def test_our_csv_sheet_saved_as_a_workbook_is_read_but_for_the_codes_that_became_one():
    book = openpyxl.load_workbook(FAULTS / "refused-own-csv-sheet-saved-as-xlsx.xlsx")
    book.active.delete_rows(13, 2)
    book.save(data := io.BytesIO())
    quote = read(data.getvalue(), CODES, warnings := [])
    assert [bid.id for bid in quote.bids] == list(quote.capacity) == list(CODES.item)[:7]
    assert len(warnings) == 1 and "123 as '00123'" in warnings[0]


@pytest.mark.parametrize(
    ("name", "items", "warned"),
    [
        ("sheets/silent-buyer-codes-lose-zeros", ["00123", "1.00E+05"], ["turned into a number"]),
        ("sheets/silent-buyer-note-becomes-supplier", None, ["ignored as a note"]),
        ("sheets/silent-buyer-total-row-becomes-item", None, ["ignored as a total"]),
        ("sheets/silent-buyer-renamed-limits-sheet", None, ["'Constraints': is not read"]),
    ],
)
def test_the_faults_of_a_buyers_workbook(name, items, warned):
    path, warnings = FAULTS.parent / f"{name}.xlsx", []
    scenario = bidproof.read_scenario(path, warn=warnings.append)
    assert list(scenario.item) == (items or ["A4 paper", "C5 envelopes"])
    assert len(scenario.suppliers) == 2
    assert all(part in line for part, line in zip(warned, warnings, strict=True))


def test_warnings_are_in_json_and_a_clean_file_has_none(run, tmp_path):
    done = run("convert", FAULTS.parent / "ignored-columns.xlsx", "--out", "a.json", "--json")
    columns = ["specification", "last year price", "quality", "incumbent", "currency"]
    assert all(f"'{x}'" in w for x, w in zip(columns, done.json["warnings"], strict=True))
    against = ("--scenario", CASES / "paper.json", "--json")
    assert "warnings" not in run("read-bids", SHEETS / "clean.csv", *against).json
    done = run("read-bids", FAULTS / "unhelpful-no-bid.csv", *against)
    assert "is not bid" in done.json["warnings"][0] and "is not bid" in done.stderr
    assert read(json.dumps(done.json)).capacity == {"item-1": 1000}


QUIET = [
    formatted("Quote USD", price="[$$-409]#,##0.00"),
    *(
        sheet(price=(header, 725))
        for header in (
            *("Price $", "USD price", "Unit price (US$/pc)", "price each", "Einzelpreis"),
            *("Prix unitaire (USD)", "price in US dollars", "Your price", "price per 1"),
        )
    ),
    *(
        sheet(capacity=(header, 1000))
        for header in ("Weekly capacity", "capacity (pcs/wk)", "Kapazität pro Woche")
    ),
    sheet(capacity="1000 pcs"),
    sheet(price="$725/ea"),
    sheet(more={"Description": "Bolts, 100 per box", "Notes": "Delivery in 2 weeks", "#": 1}),
    sheet(more={"UoM": "EA", "per": 1, "Währung": "usd", "discount": 0, "lead time": ""}),
    sheet(above="ACME LTD\nQuotation 12 of 3 May 2027\nALL PRICES IN USD"),
    sheet(above="Annual price list"),
    sheet(above="Price list 12/2027\nPrices per 1/3/27\nPrix pour 2027"),
    sheet(more={"note": "weekly deliveries"}),
    sheet(above="Thousands of parts in stock\nA/C 4711\nQuotation in US dollars"),
    sheet(above="Prices valid for 100 days", more={"note": "100% cotton, made in Turkey"}),
    formatted(price='_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'),
    formatted(price="[$$-409]#,##0.00;[Red]-[$$-409]#,##0.00", capacity='#,##0" pcs"'),
    formatted(capacity='_-* #,##0\\ _€_-;\\-* #,##0\\ _€_-;_-* "-"??\\ _€_-;_-@_-', tier="0.00"),
]


@pytest.mark.parametrize("data", QUIET, ids=range(len(QUIET)))
def test_what_changes_nothing_draws_no_noise(data):
    assert lines_of(data) == ([(30, 725)], "")


PER_100 = [
    *(
        sheet(price=(header, 725))
        for header in (
            *("price/100", "Preis je 100 Stück", "Prix pour 100 pièces", "price per hundred"),
            *("price (USD/100 pcs)", "Precio por 100 uds."),
        )
    ),
    *(sheet(more={header: "100"}) for header in ("Price unit", "PE", "Preiseinheit", "Per")),
    sheet(more={"price basis": "per 100 pcs"}),
    sheet(price="$725 per 100"),
    sheet(more={"per": "100.0"}),
    sheet(price=("price per 100", 725), more={"per": 100}),
    sheet(price=("price per 100", 725), above="Prices per 100"),
    sheet().replace("\n", "\n\t\t\tpcs\tUSD per 100\tpcs\n", 1),
    formatted(price="0.00\\/\\1\\0\\0"),
    formatted(price='"$"0.00" per 100"'),
]


@pytest.mark.parametrize("data", PER_100, ids=range(len(PER_100)))
def test_a_price_for_a_lot_is_converted_and_shown_so(data):
    lines, warned = lines_of(data)
    assert lines == [(30, 7.25)] and "725 as 7.25" in warned


REFUSED = [
    *(
        ("currency is USD", formatted(price=f"[$$-{at}]#,##0.00"))
        for at in ("1009", "C09", "en-CA")
    ),
    ("'incl vat'", sheet(price=("price incl. VAT", 725))),
    ("'ttc'", sheet(price=("Prix TTC", 725))),
    ("'before discount'", sheet(price=("price before discount", 725))),
    ("'fob shanghai'", sheet(price=("Price FOB Shanghai", 725))),
    ("'000'", sheet(price=("price ('000)", 725))),
    ("'cents'", sheet(price=("price in cents", 725))),
    ("'order'", sheet(price=("price per order", 725))),
    ("'zł'", sheet(price=("price zł", 725))),
    ("is in €", sheet(price=("price €", 725))),
    ("is in KWD", sheet(price=("KWD price", 725))),
    ("is in CA$", sheet(price="CA$725")),
    ("is in 'kg'", sheet(price=("price/kg", 725))),
    ("is in 'pallets'", sheet(capacity=("capacity (pallets)", 1000))),
    ("no exact price", sheet(price=("price per dozen", 725))),
    ("per 100 and per 1,000", sheet(price=("price per 100", 725), more={"per": 1000})),
    ("is per year", sheet(capacity=("Annual capacity", 1000))),
    ("is per year", sheet(capacity=("capacity p.a.", 1000))),
    ("is per month", sheet(capacity=("Capacité mensuelle", 1000))),
    ("is per day", sheet(capacity="1000/day")),
    ("'4'", sheet(capacity=("capacity per 4 weeks", 1000))),
    ("'thousand'", sheet(capacity=("capacity (thousand units)", 1000))),
    ("is not a number", sheet(price="725/700")),
    ("is not a number", sheet(price="USD.500")),
    ("says that the price is in GBP", sheet(more={"Devise": "GBP"})),
    ("'C', which is not a number of units", sheet(more={"per": "C"})),
    ("'kg', and the item's unit", sheet(more={"Einheit": "kg"})),
    ("not plainly a percentage", sheet(more={"Rabatt": 10})),
    ("not plainly a percentage", sheet(more={"discount over 500 (%)": 10})),
    ("not plainly a percentage", sheet(price=("net price", 725), more={"discount": "10%"})),
    ("no column 'min_quantity 2'", sheet(more={"price 2": 700})),
    ("in EUR", sheet(above="All prices are in EUR")),
    ("in EUR", sheet(above="Currency:\tEUR")),
    ("in €", sheet(below="Alle Preise in €")),
    ("price per 1000", sheet(below="* Prices per 1,000 pieces")),
    ("price per 100", sheet(more={"note": "price per 100"})),
    ("in EUR", sheet(more={"Münze": "EUR"})),
    ("price per 100", sheet(more={"": "per 100"})),
    ("the auction's period", sheet(more={"Period": "month"})),
    ("period is 'week'", sheet(above="Capacities per month")),
    ("is in EUR", sheet().replace("\n", "\n\t\t\tpcs\tEUR\tpcs\n", 1)),
    ("is a second header", sheet(below=sheet(bid="b", price=("price (EUR)", 5)))),
    ("is shown in QAR", formatted(price="[$QAR]\\ #,##0.00")),
    ("is shown in CHF", formatted(price="\\C\\H\\F\\ 0.00")),
    ("is shown per month", formatted(capacity='0" / month"')),
    ("is shown in thousands", formatted(capacity="#,##0,")),
    ("is shown with 'k'", formatted(price='0"k"')),
    ("hides its number", formatted(price=";;;")),
    ("has no price in any row", sheet(price="n/a")),
]


@pytest.mark.parametrize(("cause", "data"), REFUSED, ids=[cause for cause, _ in REFUSED])
def test_a_qualifier_that_does_not_fit_is_refused(cause, data):
    assert cause in refusal(data)


WARNED = [
    ("without tax", sheet(price=("price excl. VAT", 725))),
    ("without tax", sheet(price=("Prix HT", 725))),
    ("'freight' (cell G1): is not read", sheet(more={"freight": 40})),
    ("'Total price' (cell G1): is not read", sheet(more={"Total price": 21750})),
    ("did you mean 'markup'", sheet(more={"markupp": 1})),
    ("with no name (cell G2)", sheet(more={"": "or 700 for cash"})),
    ("'per kg'", sheet(more={"comment": "per kg"})),
    *(
        (f"it says {text!r}", sheet(more={"note": text}))
        for text in ("withdrawn", "No bid", "box of 50", "Canadian dollars")
    ),
    *((f"sheet {name!r}: its name", formatted(name)) for name in ("EUR", "Prices per 100")),
    ("is above the header", sheet(above="b\t1\titem-2\t0\t5\t9")),
    ("this tier is not bid", sheet(more={"min_quantity 2": 100, "price 2": ""})),
    *((f"it says {text!r}", sheet(above=text)) for text in ("Prix au cent", "All figures x 1000")),
    ("'Freight extra'", sheet(above="Freight extra")),
    *(
        (f"it says {text!r}", sheet(above=text))
        for text in (
            *("All amounts in thousands", "$000", "Prices in cents", "Capacity in thousands"),
            *("Price basis: 100 pcs", "Prices per C", "Prices in Canadian dollars"),
        )
    ),
    *(
        (f"it says {text!r}", sheet(more={"Notes": text}))
        for text in ("price is for 100", "in euros", "less 5%", "plus 3% fuel", "per box of 5")
    ),
    ("'10% discount over 500'", sheet(more={"Remarks": "10% discount over 500"})),
    ("ignored as a note ('Valid for 30 days')", sheet(below="Valid for 30 days")),
    ("ignored as a total", sheet(below="\t\tGesamt\t30\t725\t")),
    ("'old code' in its header", sheet(item=("item (old code)", "item-1"))),
    *(
        ("is not bid ('item-2')", sheet(below=f"b\t1\titem-2\t{words}\t{words}\t{words}"))
        for words in ("", "-", "—", "N/A", "No Bid", "no quote", "kein Angebot", "n.v.t.")
    ),
    ("is not bid ('item-2')", sheet(below="a\t1\titem-2\t0\tno bid\t")),
]


@pytest.mark.parametrize(("cause", "data"), WARNED, ids=[cause for cause, _ in WARNED])
def test_what_is_left_out_is_reported(cause, data):
    lines, warned = lines_of(data)
    assert lines == [(30, 725)] and cause in warned


@pytest.mark.parametrize(
    "columns",
    [
        "min_quantity,price,min_quantity 2,price 2,min_quantity 3,price 3\n1,9,100,8,500,7",
        "Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3,Qty 4,Price 4\n1,9,100,8,500,7,,",
        "Tier 1 MOQ,Tier 1 price,Tier 2 MOQ,Tier 2 price,Tier 3 MOQ,Tier 3 price\n1,9,100,8,500,7",
        "price 1-99,price 100-499,price 500+\n9,8,7",
        "moq,price,Preis ab 500 Stück,price @ 100\n1,9,7,8",
    ],
)
def test_breaks_in_columns_are_tiers(columns):
    data = "bid,item,capacity," + columns.replace("\n", "\na,item-1,1000,")
    assert lines_of(data)[0] == [(1, 9), (100, 8), (500, 7)]


def test_a_qualifier_is_held_to_the_items_own_unit():
    boxes = in_unit("box of 100")
    for header in ("price per box", "price per box of 100", "price per unit"):
        assert lines_of(sheet(price=(header, 725)), boxes) == ([(30, 725)], "")
    for data in (sheet(more={"per": 100}), sheet(more={"unit": "each"}), sheet(price="7/pc")):
        assert "'box of 100'" in refusal(data, boxes)
    assert lines_of(sheet(price=("price per 100 kilos", 725)), in_unit("kg"))[0] == [(30, 7.25)]


@pytest.mark.parametrize(
    ("header", "warned"), [("cost", True), ("cost per 100", False), ("cost per unit", False)]
)
def test_a_cost_beside_a_price_for_a_lot_must_say_what_it_is_for(header, warned):
    warnings = lines_of(sheet(price=("price per 100", 725), more={header: 613}))[1]
    assert ("the cost of one unit" in warnings) == warned and "613" not in warnings


def test_many_rows_with_one_cause_make_one_warning():
    rows = "".join(f"b{n}\t1\titem-2\t\t\t\n" for n in range(500))
    assert lines_of(sheet(below=rows))[1].endswith("12 ('item-2') and 490 more")


@pytest.mark.parametrize(
    ("rows", "items", "warning"),
    [
        ([["Summe", None, 9400]], [], "as a total"),
        ([["Total stationery", "ream", 9400]], [], "as a total"),
        ([[None, None, 9400]], [], "as a total"),
        (
            [["Subtotal", None, 9400], ["Ink", "l", 5], ["Grand total", None, 9405]],
            ["Ink"],
            "so too",
        ),
        ([[], ["Volumes are only estimates"]], [], "as a note"),
        ([["* to be confirmed"]], [], "as a note"),
        ([["Total station", "each", 2], ["Total", "drum", 3]], ["Total station", "Total"], ""),
    ],
)
def test_totals_and_notes_among_a_buyers_items(tmp_path, rows, items, warning):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(plain_workbook())))
    last = next(cell.row for cell in book["Items"]["A"] if cell.value == "C5 envelopes")
    for number, row in enumerate(rows, last + 1):
        for column, value in enumerate(row, 1):
            book["Items"].cell(number, column, value)
    book.save(path := tmp_path / "a.xlsx")
    found = bidproof.read_scenario(path, warn=(warnings := []).append)
    assert list(found.item)[2:] == items
    assert warning in "".join(warnings) and len(warnings) == bool(warning)


@pytest.mark.parametrize(
    ("value", "shown_as", "code"),
    [
        ("123", "00000", "00123"),
        ("1.1", "0.00", "1.10"),
        ("1.125", "0.0", "1.125"),
        ("1234", "000\\-000", "001-234"),
        ("7", '"A-"000', "A-007"),
        ("9551667812741", "0.00E+00", "9551667812741"),
        ("12", "@", "12"),
    ],
)
def test_a_code_is_what_its_cell_shows(value, shown_as, code):
    assert shown_code(Number(Decimal(value), shown_as)) == code


def test_a_currency_with_a_rate_is_told_to_the_tables_reader():
    layout = Layout(item=Column(required=True), price=Column("money", True))
    text = "item,price,ccy\na,1,\nb,£2,\nc,$3,CAD\nd,$4,\ne,5,JPY"
    table = TableReader(read_delimited(text, layout.score), layout, remarks := Remarks())
    table.check_units("EUR", "", rates=["GBP", "USD", "CAD"])
    table.numerals = Numerals(table.number_cells(), "EUR")
    assert [table.currency_of(row) for row in table.rows] == [None, "GBP", "CAD", None, None]
    assert [place.row for place, _ in remarks.faults] == [5, 6]


def test_currencies_are_known_by_the_marks_of_their_own_countries():
    marks = "zł PLN,Kč CZK,kr. DKK,Ft HUF,R ZAR,$ MXN,Rs. INR,€ EUR,euros EUR,₦ NGN,лв. BGN,S$ SGD"
    for mark, code in map(str.split, marks.split(",")):
        assert is_ours(mark, code) and not is_ours(mark, "GBP")
    assert not is_ours("US$", "CAD") and not is_ours("A$", "ARS") and is_ours("EUR", "€")
    assert lines_of(sheet(price="725 Ft"), in_unit("kg", currency="HUF")) == ([(30, 725)], "")
    british = in_unit("kg", currency="GBP")
    assert lines_of(sheet(price=("price in pounds per kg", 725)), british) == ([(30, 725)], "")
    assert "is in 'pound'" in refusal(sheet(price=("price per pound", 725)), british)
    codes = ["QAR", "XOF", "ABC", "RMB", "CNH", "usd", "XXX"]
    assert list(filter(is_iso_code, codes)) == ["QAR", "XOF"]


def test_the_vocabulary_is_plain_data():
    assert json.loads(json.dumps(vocabulary.tables()))["periods"]["monatlich"] == "month"


def test_hidden_struck_out_and_commented_cells_are_reported():
    grid = read_delimited(sheet(), BID_COLUMNS.score)
    grid.hidden, grid.struck, grid.hidden_columns, grid.comments = {2}, {2}, {5}, {(2, 5): "ask"}
    read_sheets([grid], Expected(PAPER), (warnings := []).append)
    causes = ["row is hidden", "struck out", "(cell E1): is hidden", "not read ('ask')"]
    assert all(cause in warning for cause, warning in zip(causes, warnings, strict=True))


def test_a_suppliers_status_and_a_plain_sheet_need_no_currency_data(tmp_path):
    opened(str(tmp_path / "store.db"))
    key_of("acme").save(tmp_path / "acme.key")
    for arguments in (
        ["status", "--store", "store.db", "--key", "acme.key"],
        ["read-bids", SHEETS / "clean.csv", "--scenario", CASES / "paper.json"],
    ):
        command = [sys.executable, "-X", "importtime", "-m", "bidproof", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert " pydantic" in done.stderr and " babel" not in done.stderr


def test_an_asterisk_on_a_price_is_reported():
    lines, warnings = lines_of(sheet(price="7.25*"))
    assert lines == [(30, 7.25)] and "has an asterisk" in warnings


@pytest.mark.parametrize(
    ("name", "cells", "warning"),
    [
        ("Items", {"A8": "All items", "C8": 9400}, "ignored as a total ('All items 9400')"),
        ("Items", {"A8": "All purpose cleaner", "C8": 50}, ""),
        ("Suppliers", {"A7": "TBC"}, "looks like a placeholder"),
        (
            "Items",
            {"E5": "weight", "E6": "3 lb", "E7": "2 kg"},
            "is in kg, and another row is in lb",
        ),
        ("Items", {"E5": "weight", "E6": "3 kg", "E7": "2 kilos"}, ""),
    ],
)
def test_doubtful_rows_of_a_buyers_workbook(tmp_path, name, cells, warning):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(plain_workbook())))
    for at, value in cells.items():
        book[name][at] = value
    book.save(path := tmp_path / "a.xlsx")
    bidproof.read_scenario(path, warn=(warnings := []).append)
    assert warning in "".join(warnings) and len(warnings) == bool(warning)
