"""Several names or tags in one cell. One that holds a separator stands in quotation marks."""

import re
from collections.abc import Iterable

from bidproof.sheets.grid import keyword, tidy
from bidproof.sheets.table_reader import Names, TableReader
from rules.markets.tender.terms import Selection

_PART = re.compile(r'\s*"((?:[^"]|"")*+)"\s*(?=[,;\n]|$)|([^,;\n]+)')


def list_text(names: Iterable[str] | None) -> str | None:
    """What `split` reads back."""
    parts = ('"{}"'.format(x.replace('"', '""')) if set(x) & set(',;"') else x for x in names or ())
    return ", ".join(parts) or None


def split(text: str) -> list[str]:
    """The names between commas, semicolons or line breaks."""
    parts = (quoted.replace('""', '"') or tidy(bare) for quoted, bare in _PART.findall(text))
    return list(filter(None, parts))


def selection(table: TableReader, row: int, column: str, known: Names) -> Selection:
    """A cell's names and tags. A blank selects all, and so does the word."""
    if (text := table.text(row, column)) is None:
        return None
    parts = split(text)
    if not all(map(known.find, parts)):
        if whole := known.find(text):
            return (whole,)
        if keyword(text) in ("all", f"all{column.removeprefix('pool_')}"):
            return None
    for part in (part for part in parts if not known.find(part)):
        table.remarks.fault(table.place(row, column), known.fault(part))
    return tuple(filter(None, map(known.find, parts)))
