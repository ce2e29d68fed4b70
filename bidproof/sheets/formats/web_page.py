"""Reading a web page's tables, which many systems export under the name of an .xls file.

As in a spreadsheet, the page is one sheet, and text between its tables makes rows of its own.
"""

import re
from html import unescape

from bidproof.sheets.formats.cells import LAST_COLUMN, Workbook
from bidproof.sheets.grid import MAX_COLUMNS, Merge, Row, Sheet, tidy
from ledger.disk.files import unicode_encoding
from rules.values.errors import InputError

# The standard library's parser takes quadratic time on tags that are never closed.
_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style|title|xml)\b.*?(?:</\1\s*>|\Z)|<[!?][^<>]*+>"
    r"|<(?P<end>/?)(?P<tag>[a-z][^\s/<>]*+)(?P<rest>[^<>]*+)>",
    re.I | re.S,
)
_CHARSET = re.compile(rb"(?:charset|encoding)=[\"']?([\w-]{1,30})", re.I)
_HIDDEN = re.compile(r"display\s?:\s?none|\shidden(?:[\s=]|$)", re.I)
_BLOCKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_STRIKES = {"s", "strike", "del"}
_CANNOT_TELL = (
    "is a web page, whatever its name. Its numbers are read as they are shown, which may be "
    "rounded, and what its style sheet hides or strikes out cannot be told"
)


def read(data: bytes, book: Workbook) -> None:
    """Add a page's one sheet to `book`."""
    text, page, at = _decoded(data), _Page(book), 0
    for markup in _MARKUP.finditer(text):
        book.spend(1)
        page.add_text(text[at : markup.start()])
        at = markup.end()
        if markup["tag"]:
            page.add_tag(markup["tag"].lower(), markup["rest"], ends=bool(markup["end"]))
    page.add_text(text[at:])
    page.add_tag("table", "", ends=True)
    if not page.has_table:
        raise InputError("is a web page with no table: save the workbook itself, as .xlsx")
    book.warnings.append(_CANNOT_TELL)
    book.add(page.sheet)


def _decoded(data: bytes) -> str:
    declared = _CHARSET.search(data, 0, 4096)
    for encoding in (unicode_encoding(data), *([declared[1].decode()] if declared else [])):
        try:
            if not re.match("punycode|idna|.*escape|utf.?7", encoding, re.I):
                text = data.decode(re.sub("(?i)^(iso-8859-1|us-ascii)$", "cp1252", encoding))
                return text.lstrip("\ufeff")
        except (LookupError, ValueError):
            continue
    raise InputError(
        "is a web page that does not say which encoding it is in: open it in a spreadsheet, "
        "and save it as .xlsx"
    )


class _Page:
    def __init__(self, book: Workbook) -> None:
        self.sheet, self.has_table, self._book = Sheet(""), False, book
        self._number, self._column, self._next = 1, 1, 1
        self._row: Row = {}
        self._pieces: list[str] = []
        self._in_row = self._row_struck = self._struck = False
        self._covered: dict[int, int] = {}
        """The last row down to which a merged cell takes up each column."""

    def add_text(self, text: str) -> None:
        self._pieces += [text] if text else []
        if self._struck and text.strip():
            self.sheet.struck_cells.add((self._number, self._column))

    def add_tag(self, tag: str, rest: str, *, ends: bool) -> None:
        if tag in ("td", "th"):
            self._end_cell()
            if not ends:
                self._begin_cell(rest)
        elif tag in ("tr", "table") or (tag in _BLOCKS and not self._in_row):
            self._end_row()
            self._in_row = tag == "tr" and not ends
            self._row_struck = self._in_row and "line-through" in rest
            if self._in_row and _HIDDEN.search(rest):
                self.sheet.hidden.add(self._number)
            if tag == "table":
                self._covered = {}
        elif tag in _BLOCKS:
            self._pieces.append(" ")
        elif tag in _STRIKES or "line-through" in rest:
            self._struck = not ends

    def _begin_cell(self, rest: str) -> None:
        while self._covered.get(self._next, 0) >= self._number:
            self._book.spend(1)
            self._next += 1
        down, across = _span(rest, "rowspan", LAST_COLUMN), _span(rest, "colspan", MAX_COLUMNS)
        self._column, self._next = self._next, self._next + across
        self.has_table = self._in_row = True
        self._struck = self._row_struck or "line-through" in rest
        if _HIDDEN.search(rest):
            self.sheet.hidden_columns.add(self._column)
        if down * across > 1:
            self._book.spend(across)
            bottom = self._number + down - 1
            self.sheet.merged.append(Merge(self._number, self._column, bottom, self._next - 1))
            self._covered |= dict.fromkeys(range(self._column, self._next), bottom)

    def _end_cell(self) -> None:
        pieces = (unescape(re.sub(r"&#[0-9]{9,}", "\ufffd", piece)) for piece in self._pieces)
        if text := tidy(re.sub(r"[ \t\r\n]+", " ", "".join(pieces))):
            if self._column in self._row:  # stray text after a cell stays with it
                self._book.spend(len(before := self._row[self._column]) // 100)
                text = f"{before} {text}"
            self._row[self._column] = text
        self._pieces, self._struck = [], False

    def _end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._book.put(self.sheet, self._number, self._row)
        self._number += bool(self._row) or self._in_row
        self._row, self._column, self._next = {}, 1, 1


def _span(rest: str, name: str, most: int) -> int:
    found = re.search(rf"\b{name}\s?=\s?[\"']?([0-9]{{1,9}})", rest, re.I) if rest else None
    return min(max(int(found[1]), 1), most) if found else 1
