"""Every kind of workbook gives the same cells, or says why not.

The files in `tests/data/formats` are what LibreOffice saved `marked()` and `with_text_box()` as.
"""

import io
import shutil
import struct
import subprocess
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

import bidproof
from bidproof.sheets.formats.compound import workbook_stream
from bidproof.sheets.formats.workbooks import read_workbook
from bidproof.sheets.grid import Merge
from tests.bidproof.sheets.test_bid_sheets import (
    CLEAN,
    OFFER,
    PAPER,
    read,
    refusal,
    repacked,
    workbook,
)
from tests.cases import CASES
from tests.conftest import needs

FORMATS = CASES.parent / "formats"
SHOWN_AS = {
    '0.00" per 100"': "per 100",
    "#,##0.00 [$€-407];[Red]-#,##0.00 [$€-407]": "€",
    "[$QAR] #,##0.00": "QAR",
    "00000": "00000",
    "0.0%": "%",
    "#,##0,": "0,",
}


def marked():
    """The clean bid, with a sheet that has one of everything that a cell can carry."""

    def edit(offer):
        sheet = offer.parent.create_sheet("Marks")
        sheet.append(["Größe  螺栓", 0.1 + 0.2, True, date(2027, 7, 25), "=29/4", "=1/0", "00123"])
        for column, shown_as in enumerate(SHOWN_AS, 1):
            sheet.cell(2, column, 123).number_format = shown_as
        for row in (3, 4, 5, 6):
            for column in (1, 2, 3):
                sheet.cell(row, column, 5)
        sheet["B3"].font = sheet["D4"].font = Font(strike=True)
        sheet["A7"] = CellRichText("now ", TextBlock(InlineFont(strike=True), "gone"))
        sheet["A8"], sheet["C9"] = "Acme", "beside"
        sheet.merge_cells("A8:B9")
        sheet["C3"].comment = Comment("ex works", "a")
        sheet.row_dimensions[5].hidden = sheet.column_dimensions["C"].hidden = True
        for name in ("Old", "Empty"):
            offer.parent.create_sheet(name).sheet_state = "hidden"
        offer.parent["Old"]["A1"] = 1

    return workbook(edit)


def sheets_of(data):
    warnings = []
    return read_workbook(data, warnings.append), warnings


def check_marked(data):
    (offer, sheet), warnings = sheets_of(data)
    assert (offer.name, len(offer.rows), offer.rows[5][5].value) == ("Offer", 5, Decimal("24.11"))
    text, noisy, yes, day, formula, error, code = sheet.rows[1].values()
    assert (text, noisy.value, yes, code) == ("Größe  螺栓", Decimal("0.3"), "yes", "00123")
    assert formula.value == Decimal("7.25") and "#DIV/0!" in error.why and "date" in day.why
    for cell, piece in zip(sheet.rows[2].values(), SHOWN_AS.values(), strict=True):
        assert cell.value == 123 and piece in cell.shown_as.replace("\\", "").split(";")[0]
    assert [len(sheet.rows[n]) for n in (3, 4, 5, 6)] == [3] * 4
    assert (sheet.struck, sheet.struck_cells) == ({3, 7}, {(3, 2), (7, 1)})
    assert (sheet.hidden, sheet.hidden_columns) == ({5}, {3})
    assert sheet.merged == [Merge(8, 1, 9, 2)] and sheet.rows[9] == {1: "Acme", 3: "beside"}
    assert sheet.comments == {(3, 3): "ex works"}
    assert warnings == ["sheet 'Old' is hidden, and is not read"]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_kind_keeps_all_that_a_cell_carries(kind):
    check_marked((FORMATS / f"marked.{kind}").read_bytes())


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "html"])
def test_the_kind_is_told_by_content(kind, tmp_path):
    shutil.copy(FORMATS / f"marked.{kind}", path := tmp_path / "bids.csv")
    assert bidproof.read_bids(path, PAPER).offer() == OFFER


def saved_by_libreoffice(folder, kind, *names):
    office = needs(shutil.which("soffice"), "LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", kind, "--outdir", "saved", *names]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
    return [folder / "saved" / name.replace("xlsx", kind) for name in names]


@pytest.mark.soak
def test_what_libreoffice_saves_today(tmp_path):
    (tmp_path / "marked.xlsx").write_bytes(marked())
    bidproof.write_scenario(PAPER, tmp_path / "terms.xlsx")
    for kind in ("xls", "ods"):
        marks, terms = saved_by_libreoffice(tmp_path, kind, "marked.xlsx", "terms.xlsx")
        check_marked(marks.read_bytes())
        assert bidproof.read_scenario(terms) == PAPER


XLSX, XLS, ODS = ((FORMATS / f"marked.{kind}").read_bytes() for kind in ("xlsx", "xls", "ods"))
RECORDS = workbook_stream(XLS)


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def renamed(data, rename):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return zipped({rename(name): archive.read(name) for name in archive.namelist()})


def replaced(data, part, *pairs):
    def edit(text):
        for old, new in pairs:
            text = text.replace(old, new)
        return text

    edited = repacked(data, part, edit)
    assert edited != repacked(data, part, bytes)
    return edited


def strict(data):
    old, new = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    pairs = [(old + x + b"/2006", new + x) for x in (b"spreadsheetml", b"officeDocument")]
    return replaced(data, "", *pairs)


SOUND = {
    "strict": strict(XLSX),
    "another letter case": renamed(XLSX, lambda name: name.replace("shared", "Shared")),
    "backslashes": renamed(XLSX, lambda name: name.replace("/", "\\")),
    "an empty fill": replaced(XLSX, "styles", (b"</fills>", b"<fill/></fills>")),
    "an unknown attribute": replaced(XLSX, "styles", (b"<xf ", b'<xf new="1" ')),
    "no content types": renamed(XLSX, lambda name: name.replace("[Content", "[")),
    "records with no container": RECORDS,
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_workbook_that_another_program_wrote(name):
    check_marked(SOUND[name])


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("SharedStrings-case.xlsx", ["7.25", "27.33", "4.42", "24.11"]),
        ("strict-ooxml.xlsx", ["7.25", "27.33", "4.42", "24.11"]),
        ("empty-fill.xlsx", ["7.25", "4.42", "27.33"]),
        ("html-named-xls.xls", ["7.25"]),
    ],
)
def test_the_files_that_were_refused_for_a_wrong_cause(name, prices):
    quote = bidproof.read_bids(CASES.parent / "faults/sheets" / f"wrong-cause-{name}", PAPER)
    tiers = (tier for bid in quote.bids for tier in bid.tiers)
    assert [str(line.price) for tier in tiers for line in tier.values()] == prices


@pytest.mark.parametrize(
    "text", [CLEAN.replace("\n", ",EUR\n").replace("EUR", "Währung", 1), f"Preise in €\n{CLEAN}"]
)
def test_another_code_page_is_no_way_round_a_currency(text):
    assert "currency is USD" in refusal(text.encode("cp1252"))


def test_cells_without_places_and_tags_with_prefixes():
    rows = "".join(
        "<x:row>"
        + "".join(f'<x:c t="inlineStr"><x:is><x:t>{x}</x:t></x:is></x:c>' for x in line.split(","))
        + "</x:row>"
        for line in CLEAN.splitlines()
    )
    sheet = f'<x:worksheet xmlns:x="urn:x"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    assert read(repacked(workbook(), "sheet1", lambda _: sheet.encode("utf-16"))).offer() == OFFER


def test_rows_that_cross_the_pieces_in_which_a_part_is_read():
    book = openpyxl.Workbook()
    for n in range(1, 3001):
        book.active.append([f"item {n}", n / 8])
    book.save(data := io.BytesIO())
    rows = sheets_of(data.getvalue())[0][0].rows
    assert [(n, row[1], row[2].value * 8) for n, row in rows.items()] == [
        (n, f"item {n}", n) for n in range(1, 3001)
    ]


def test_what_a_file_cannot_tell_is_said():
    rule = FormulaRule(["$F2>0"], font=Font(strike=True))
    (warning,) = sheets_of(workbook(lambda s: s.conditional_formatting.add("A2:F5", rule)))[1]
    assert "conditional formatting that can strike cells out" in warning
    at = RECORDS.rindex(struct.pack("<d", 7.25))
    warnings = sheets_of(RECORDS[:at] + bytes(8) + RECORDS[at + 8 :])[1]
    assert "cannot tell whether they were ever worked out" in warnings[0]


def test_a_web_page_as_systems_export_it():
    page = (
        "<meta charset=windows-1252><style>td {}</style><h1>Größe &amp; price</h1><TABLE>"
        "<tr><th rowspan=2>item<th colspan='2'>Acme<tr><td>unit<br>price<td> total <!-- <td>x -->"
        "<tr style='display:none'><td>a<td><s>7.25</s><td>&nbsp;</table>ex works"
    )
    (sheet,), (warning,) = sheets_of(page.encode("cp1252"))
    assert list(sheet.rows.values()) == [
        {1: "Größe & price"},
        {1: "item", 2: "Acme"},
        {1: "item", 2: "unit price", 3: "total"},
        {1: "a", 2: "7.25"},
        {1: "ex works"},
    ]
    assert (sheet.struck_cells, sheet.hidden) == ({(4, 2)}, {4}) and "may be rounded" in warning


def in_ods(rows):
    return replaced(ODS, "content", (b"</table:table>", rows.encode() + b"</table:table>"))


def ods_row(down=1, across=1, text="x", more=""):
    return (
        f'<table:table-row table:number-rows-repeated="{down}"><table:table-cell {more} '
        f'table:number-columns-repeated="{across}"><text:p>{text}</text:p>'
        "</table:table-cell></table:table-row>"
    )


def test_blank_repeats_cost_nothing():
    (offer, _), _ = sheets_of(in_ods(ods_row(10**6, 16384, "") + ods_row(2, 2)))
    assert list(offer.rows.values())[5:] == [{1: "x", 2: "x"}] * 2 and max(offer.rows) > 10**6


def looped():
    """The directory's first sector is followed by itself."""
    directory, table = (struct.unpack_from("<I", XLS, at)[0] for at in (48, 76))
    at = 512 * (table + 1) + 4 * directory
    return XLS[:at] + struct.pack("<I", directory) + XLS[at + 4 :]


def far_cells():
    """A cell at the far end of every row, for each of which xlrd would make 256."""
    cells = (struct.pack("<5HI", 0x27E, 10, row, 255, 15, 6) for row in range(2**16))
    end = RECORDS.rindex(b"\x0a\0\0\0")
    return RECORDS[:end] + b"".join(cells) + RECORDS[end:]


def entry_named(name):
    old, new = (text.encode("utf-16-le").ljust(40, b"\0") for text in ("Workbook", name))
    return XLS.replace(old, new)


TOO_MANY = "more than 250,000 rows or 3,000,000 cells"
REFUSED = {
    "repeated rows": (lambda: in_ods(ods_row(down=10**9)), TOO_MANY),
    "repeated columns": (lambda: in_ods(ods_row(across=10**9)), TOO_MANY),
    "both repeated": (lambda: in_ods(ods_row(2000, 2000)), TOO_MANY),
    "repeated spaces": (lambda: in_ods(ods_row(text='<text:s text:c="999999999"/>')), TOO_MANY),
    "a vast span": (lambda: in_ods(ods_row(more='table:number-rows-spanned="99999999"')), TOO_MANY),
    "a long text repeated": (lambda: in_ods(ods_row(200, 10, "x" * 10**5)), "characters in its"),
    "deep text": (lambda: in_ods(ods_row(text="<a>" * 5000 + "</a>" * 5000)), "is damaged"),
    "deep XML": (lambda: in_ods("<a>" * 5000 + "</a>" * 5000), "more than 64 deep"),
    "an .ods bomb": (lambda: in_ods(" " * 20_000_000), "unpacks to"),
    "entities": (
        lambda: replaced(ODS, "content", (b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>')),
        "is damaged",
    ),
    "one part for all sheets": (
        lambda: replaced(XLSX, "workbook.xml.rels", (b"sheet2", b"sheet1")),
        "share one part",
    ),
    "looped sectors": (looped, "is damaged, or is not an .xls"),
    "far cells": (far_cells, TOO_MANY),
    "half an .xls": (lambda: XLS[: len(XLS) // 2], "is damaged, or is not an .xls"),
    "a locked .xlsx": (lambda: entry_named("EncryptedPackage"), "has a password"),
    "a locked .xls": (lambda: RECORDS[:20] + b"\x2f\0\0\0" + RECORDS[20:], "has a password"),
    "a locked .ods": (
        lambda: replaced(ODS, "manifest.xml", (b"</manifest:m", b"<encryption-data/></manifest:m")),
        "has a password",
    ),
    "an old Word file": (lambda: entry_named("WordDocument"), "but no workbook"),
    "an OpenDocument text": (
        lambda: replaced(ODS, "content", (b"office:spreadsheet", b"office:text")),
        "but no spreadsheet",
    ),
    "a binary workbook": (lambda: zipped({"xl/workbook.bin": ""}), "(.xlsb): open it"),
    "a zip of sheets": (lambda: zipped({"bids.csv": CLEAN}), "unpack it first"),
    "a PDF": (lambda: b"%PDF-1.7\n\xe2\xe3", "is a PDF"),
    "Excel's old XML": (lambda: '<?xml version="1.0"?>\n<Workbook xmlns="a">', "format of 2003"),
    "a page of frames": (lambda: "<html><frameset></frameset></html>", "with no table"),
    "a page in some code page": (lambda: b"<table><tr><td>\xe9", "which encoding"),
    "tags never closed": (lambda: "<html>" + "<a " * 300_000, "with no table"),
    "vast cells in a page": (
        lambda: "<table>" + "<tr><td rowspan=9999 colspan=500>x</table>" * 3,
        TOO_MANY,
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_true_cause_of_a_refusal(name):
    make, cause = REFUSED[name]
    assert cause in refusal(make())


def with_text_box():
    """The clean bid, under a box that says what its prices are for."""
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    drawing = "http://schemas.openxmlformats.org/drawingml/2006"
    corner = "<col>{0}</col><colOff>0</colOff><row>{0}</row><rowOff>0</rowOff>".format
    with zipfile.ZipFile(io.BytesIO(workbook(lambda sheet: None))) as plain:
        parts = {name: plain.read(name).decode() for name in plain.namelist()}
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(
        "</worksheet>", f'<drawing xmlns:r="{links}" r:id="box"/></worksheet>'
    )
    parts["xl/worksheets/_rels/sheet1.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="box" Type="{links}/drawing" Target="../drawings/box.xml"/>'
        "</Relationships>"
    )
    parts["xl/drawings/box.xml"] = (
        f'<wsDr xmlns="{drawing}/spreadsheetDrawing" xmlns:a="{drawing}/main"><twoCellAnchor>'
        f"<from>{corner(1)}</from><to>{corner(4)}</to>"
        '<sp><nvSpPr><cNvPr id="2" name="box"/><cNvSpPr txBox="1"/></nvSpPr>'
        '<spPr><a:prstGeom prst="rect"/></spPr><txBody><a:bodyPr/>'
        "<a:p><a:r><a:t>Prices are</a:t></a:r></a:p><a:p><a:r><a:t>per 100</a:t></a:r></a:p>"
        "</txBody></sp><clientData/></twoCellAnchor></wsDr>"
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as packed:
        for name, text in parts.items():
            packed.writestr(name, text)
    return data.getvalue()


def test_a_text_box_is_reported():
    (warning,) = sheets_of(with_text_box())[1]
    assert warning.endswith("has a text box, which is not read: 'Prices are per 100'")
    assert sheets_of((FORMATS / "text-box.ods").read_bytes())[1] == [warning]
