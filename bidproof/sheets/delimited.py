"""Reading CSV in any encoding and with any separator."""

import csv
import hashlib
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from bidproof.sheets.grid import MAX_CELLS, MAX_LINES, MAX_ROWS, Row, Sheet, tidy
from ledger.disk.files import unicode_encoding
from rules.values.errors import InputError

MAX_ROW_CHARACTERS = 2**20
WIDE_CODE_PAGES = ("cp932", "gbk", "cp949", "cp950")
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *(*WIDE_CODE_PAGES, "cp850", "mac_roman"),
)
_GUARDED = re.compile(r"'+[=+\-@＝＋－＠]")


def decodings(data: bytes) -> Iterator[str]:
    """The text, if it is Unicode. Otherwise each different text that it might be."""
    encoding = unicode_encoding(data)
    try:
        yield data.decode(encoding).lstrip("\ufeff")
        return
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig" or data.startswith(b"\xef\xbb\xbf"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"row {line} is damaged: save the file again as CSV UTF-8") from None
    seen = set()
    for code_page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text = data.decode(code_page)
            if (mark := hashlib.sha256(text.encode()).digest()) not in seen:
                seen.add(mark)
                yield text


def is_unicode(data: bytes) -> bool:
    """Whether a file has one text, and no code page need be guessed."""
    with suppress(UnicodeDecodeError):
        data.decode(unicode_encoding(data))
        return True
    return False


def read_delimited(text: str, header_score: Callable[[Row], int]) -> Sheet:
    """The sheet, under the separator that makes the best header of one of its first rows."""
    text = text.rstrip("\x1a\0")

    def score(separator: str) -> int:
        with suppress(InputError):
            rows = islice(_rows(text[:100_000].rpartition("\n")[0] or text, separator, False), 100)
            return max((header_score(cells) for _, cells, _ in rows), default=0)
        return 0

    sheet, cells = Sheet("", separator=max(",;\t|", key=score)), 0
    for number, row, width in _rows(text, sheet.separator, True):
        sheet.rows[number], sheet.widths[number] = row, width
        cells += len(row)
        if len(sheet.rows) > MAX_ROWS or cells > MAX_CELLS:
            raise InputError(f"has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
    return sheet


def _rows(text: str, separator: str, strict: bool) -> Iterator[tuple[int, Row, int]]:
    number = line = length = 0

    def lines() -> Iterator[str]:
        """The reader makes all of a row's fields at once, so a row is measured as it is fed."""
        nonlocal length
        for count, one in enumerate(io.StringIO(text, newline="")):
            length += len(one)
            if length > MAX_ROW_CHARACTERS:
                raise InputError(f"row {number + 1}: has over {MAX_ROW_CHARACTERS:,} characters")
            if count > MAX_LINES:
                raise InputError(f"has more than {MAX_LINES:,} rows, blank ones included")
            yield one

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for number, fields in enumerate(reader, 1):
            # An open quotation mark would swallow the rows after it without a word.
            if strict and reader.line_num > line + 1:
                swallowed = (part for field in fields for part in field.splitlines()[1:])
                if any(part.count(separator) >= 3 for part in swallowed):
                    raise InputError(f"row {number}: a quotation mark is not closed")
            line, length = reader.line_num, 0
            if not any(fields):
                continue
            row: Row = {n: _unguarded(x) for n, f in enumerate(fields, 1) if f and (x := tidy(f))}
            if row:
                yield number, row, len(fields)
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}") from None


def guarded(text: str) -> str:
    """Text that a spreadsheet will not take for a formula. Reading undoes it."""
    return f"'{text}" if _GUARDED.match(f"'{text}") else text


def _unguarded(text: str) -> str:
    return text[1:] if text[0] == "'" and _GUARDED.match(text) else text
