"""A supplier who changes an item's description may be offering something else."""

import re

from bidproof.sheets.grid import folded, keyword
from bidproof.sheets.table_reader import TableReader
from bidproof.sheets.vocabulary import DESCRIPTION_COLUMNS
from rules.markets.tender.terms import TenderItem, TenderTerms

_CHANGED = (
    "is not the buyer's description, and only the buyer's counts: "
    "the price is for the item as the buyer describes it"
)


class Descriptions:
    """Warns of each change that no spreadsheet makes by itself in saving."""

    def __init__(self, table: TableReader, terms: TenderTerms) -> None:
        titles = table.header.others() if any(item.description for item in terms.items) else {}
        self._at = next((at for at, x in titles.items() if keyword(x) in DESCRIPTION_COLUMNS), 0)
        self._table = table

    def check(self, row: int, item: TenderItem) -> None:
        """Compare a priced row's description with the buyer's."""
        table, ours = self._table, item.description or ""
        theirs = table.sheet.rows[row].get(self._at)
        if not isinstance(theirs, str) or theirs == ours or _wording(theirs) == _wording(ours):
            return
        if ours and not any(map(str.isalpha, ours)) and not re.search(r"[^\W\d_]{4}", theirs):
            return  # 1/2 comes back as 02-Jan
        has_lost_letters = not ours.isascii() and (table.sheet.guessed or "?" in theirs)
        if not (has_lost_letters and _lasting(theirs) == _lasting(ours)):
            place = table.header.place_at(row, self._at)
            table.remarks.warn_rows(place, _CHANGED, repr(theirs[:60]))


def _wording(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def _lasting(text: str) -> list[str]:
    """The words that every code page keeps."""
    words = re.split(r"[ \t\r\n]", text)
    return _wording(" ".join(word for word in words if word.isascii() and "?" not in word))
