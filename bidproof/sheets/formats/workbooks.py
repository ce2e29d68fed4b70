"""Telling what kind of file some bytes are, and reading its sheets or saying why not."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bidproof.sheets.formats import compound, ods, web_page, xlsx
from bidproof.sheets.formats.cells import Workbook
from bidproof.sheets.formats.xml_parts import Parts
from bidproof.sheets.grid import Sheet
from ledger.disk.files import ZIP_START, unicode_encoding
from rules.values.collector import no_collection
from rules.values.errors import InputError

_SAVE = "open it in a spreadsheet, and save it as .xlsx"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00.\x00|\x09\x08[\x08\x10]\x00", re.S)
_WEB_PAGE = re.compile(r"\s*<(?:!doctype html|html|(?=.*<tr[\s>]))", re.I | re.S)
_OTHER_TEXTS = {
    r"%PDF-": "is a PDF: ask for the spreadsheet that it was made from",
    r"\{\\rtf": "is a text document: copy its table into a spreadsheet",
    r"MIME-Version:": f"is a web archive or an e-mail: {_SAVE}",
    r"\s*<.*<(ss:)?Workbook\s": f"is in Excel's XML format of 2003: {_SAVE}",
    r"\s*<.*<office:document\s": f"is a flat OpenDocument file: {_SAVE}",
}
_OTHER_ZIPS = {
    "xl/workbook.bin": f"is a binary workbook (.xlsb): {_SAVE}",
    "index/document.iwa": "is a file of Apple's Numbers: export it to Excel",
    "word/document.xml": "is a Word document: copy its table into a spreadsheet",
    "encrypted-package": compound.LOCKED,
}


def is_workbook(data: bytes) -> bool:
    """Whether a file is for `read_workbook`, and so is not CSV or JSON."""
    if data.startswith((ZIP_START, compound.START)) or _BARE_XLS.match(data):
        return True
    return bool(_other_text(data) or _WEB_PAGE.match(_start(data)))


def read_workbook(data: bytes, warn: Callable[[str], None]) -> list[Sheet]:
    """Every visible sheet. `warn` hears of hidden ones, and of what the file cannot tell."""
    book = Workbook()
    with no_collection():
        if data.startswith(ZIP_START):
            with _damage("an .xlsx or .ods workbook"):
                _read_zip(Parts(data), book)
        elif data.startswith(compound.START) or _BARE_XLS.match(data):
            from bidproof.sheets.formats import xls  # slow to import, and seldom needed

            with _damage("an .xls workbook"):
                xls.read(data, book)
        elif cause := _other_text(data):
            raise InputError(cause)
        else:
            web_page.read(data, book)
    for warning in book.warnings:
        warn(warning)
    return book.sheets


def _read_zip(parts: Parts, book: Workbook) -> None:
    for name, cause in _OTHER_ZIPS.items():
        if name in parts:
            raise InputError(cause)
    if "content.xml" in parts:
        ods.read(parts, book)
    elif "_rels/.rels" in parts or "xl/workbook.xml" in parts:
        xlsx.read(parts, book)
    else:
        raise InputError("is a zip file, and not a workbook: unpack it first")


def _start(data: bytes) -> str:
    return data[: 2**16].decode(unicode_encoding(data), "replace").lstrip("\ufeff")


def _other_text(data: bytes) -> str | None:
    start = _start(data)
    return next((why for mark, why in _OTHER_TEXTS.items() if re.match(mark, start, re.S)), None)


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # damage can make a library, or a number's conversion, raise anything
        raise InputError(f"is damaged, or is not {kind}") from None
