"""Which rows under a header are the table's lines, and which are totals, notes or headers."""

import re
from decimal import Decimal

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Place, Row, folded, keyword
from bidproof.sheets.numerals import is_text, readings_of
from bidproof.sheets.qualifiers import words_of
from bidproof.sheets.table.header import Header, text_of

_LETTERS = re.compile(r"[^\W\d_]+")
_FOOTNOTE = re.compile(r"[*†]+ ?\w+ \w|\(.* .*\)$")
_CENT = Decimal("0.01")


class Rows:
    """Every row that is left out is reported."""

    def __init__(self, header: Header) -> None:
        self._header, self._sheet, self._remarks = header, header.sheet, header.remarks
        self._ours = set(header.at.values())
        self._numbers = [at for name, at in header.at.items() if header.is_number(name)]
        columns = header.layout.columns
        required = [name for name in columns if columns[name].required and name in header.at]
        self._required = {header.at[name] for name in required}
        self._alone = {header.at.get(name) for name in columns if columns[name].stands_alone}
        self._name = "item" if "item" in required else next(iter(required or header.at))
        self._key = header.at[self._name] if required else None
        self.lines: list[int] = []
        self.notes: list[int] = []
        self._summed = 0
        self._sums: tuple[dict[int, Decimal], dict[int, Decimal]] = ({}, {})
        """By column: of all the lines so far, and of those since the last total."""
        below = {n: row for n, row in self._sheet.rows.items() if n > header.last_row}
        self._sort(below)
        if self._sheet.widths:
            self._check_widths({n: row for n, row in below.items() if self._ours & row.keys()})

    def _sort(self, rows: dict[int, Row]) -> None:
        header, first = self._header, min(self._ours)
        starts = {text_of(header.cells[first]).lower(), *header.layout.named}
        is_telling, previous = len(self._required) > 2, header.last_row
        for number, row in rows.items():
            cell, after_gap, previous = row.get(first), number > previous + 1, number
            if isinstance(cell, str) and cell.lower() in starts and self._is_header(number, row):
                continue
            if is_telling and self._required <= row.keys():
                self.lines.append(number)
            elif self._is_total(number, row):
                self._leave_out(number, row, "a total")
                self._add_up()
                self._sums[1].clear()
            elif self._is_note(number, row, after_gap):
                self._leave_out(number, row, "a note")
                self.notes.append(number)
            else:
                self.lines.append(number)
        for marked, cause in (
            (self._sheet.hidden, "this row is hidden, but is read"),
            (self._sheet.struck, "is struck out, but is read: delete the row if it is not meant"),
        ):
            for number in filter(marked.__contains__, self.lines if marked else ()):
                self._remarks.warn_rows(header.place(number, self._name), cause)

    def _leave_out(self, number: int, row: Row, what: str) -> None:
        said = " ".join(map(text_of, row.values()))
        place = self._header.place(number, self._name)
        self._remarks.warn_rows(place, f"this row is ignored as {what}", repr(said[:120]))

    def _is_header(self, number: int, row: Row) -> bool:
        """The header again, as at the top of each printed page."""
        header, layout = self._header, self._header.layout
        if layout.score(row) < max(2, layout.score(header.cells) - 1):
            return False
        for name, at in header.at.items():
            if layout.heading(row.get(at)) != layout.heading(header.cells[at]):
                cause = f"is a second header, and differs from row {header.row}: make one table"
                self._remarks.fault(header.place(number, name), cause)
                break
        return True

    def _is_total(self, number: int, row: Row) -> bool:
        key = row.get(self._key or 0)
        if key is not None and not (isinstance(key, str) and _has_total(key)):
            start = key.partition(" ")[0].casefold() if isinstance(key, str) else ""
            return start in v.EVERYTHING and self._adds_up(row)
        texts = [cell for cell in row.values() if isinstance(cell, str) and is_text(cell)]
        labels = [text for text in texts if _has_total(text)]
        if key is None and self._key is not None:
            is_bare = not texts and self._alone.isdisjoint(row)
            return bool(labels) or (is_bare and self._adds_up(row))
        if not labels or len(texts) == len(row):
            return False
        is_alone = not any(_LETTERS.search(text) for text in texts if text not in labels)
        is_bare = set(_LETTERS.findall(folded(labels[0]))) <= v.TOTALS | v.TOTAL_PREFIXES
        if (is_alone and is_bare) or self._adds_up(row):
            return True
        if is_alone and any(at in row for at in self._numbers):
            cause = "looks like a total, but is not the sum of the rows above, and so is read"
            self._remarks.warn_rows(self._header.place(number, self._name), cause)
        return False

    def _adds_up(self, row: Row) -> bool:
        """Whether a cell is the sum of the lines above it, or of those since the last total."""
        self._add_up()
        return len(self.lines) > 1 and any(
            value > 2 and abs(value - sums.get(at, 0)) <= _CENT
            for at, cell in row.items()
            for value in readings_of(cell)
            for sums in self._sums
            if at != self._key and self._sheet.rows[self.lines[-1]].get(at) != cell
        )

    def _add_up(self) -> None:
        for number in self.lines[self._summed :]:
            for at, cell in self._sheet.rows[number].items():
                for value in readings_of(cell)[:1]:
                    for sums in self._sums:
                        sums[at] = sums.get(at, 0) + value
        self._summed = len(self.lines)

    def _is_note(self, number: int, row: Row, after_gap: bool) -> bool:
        if self._key in row and len(row) > 1:
            return False
        ours = [cell for at, cell in row.items() if at in self._ours]
        if not ours or self._key is None:
            return not ours
        if self._key not in row:
            texts = [cell for cell in ours if isinstance(cell, str)]
            digits = any(character.isdigit() for text in texts for character in text)
            return len(texts) == len(ours) and (
                (len(row) == 1 and is_text(texts[0])) or (len(self._required) > 3 and not digits)
            )
        # A name alone in its row is a line with nothing filled in, unless it reads as a sentence.
        text = text_of(row[self._key])
        words = _LETTERS.findall(text)
        start = words_of(text[:40].replace("N.B.", "NB:"))
        if _FOOTNOTE.match(text) or (start[:1] and start[0] in v.NOTE_STARTS and ":" in start[1:3]):
            return True
        if keyword(text) in v.PLACEHOLDERS:
            cause = "looks like a placeholder, but is read as a name"
            self._remarks.warn_rows(self._header.place(number, self._name), cause)
        is_sentence = len(words) > 3 and 2 * sum(map(str.islower, words)) > len(words)
        if is_sentence and (after_gap or number - 1 in self.notes[-1:]):
            return True
        if is_sentence:
            cause = "looks like a note, but is read: if it is one, leave an empty row above it"
            self._remarks.warn_rows(self._header.place(number, self._name), cause)
        return False

    def _check_widths(self, rows: dict[int, Row]) -> None:
        """In CSV, a row with a field too many has had a number split at its comma."""
        widths, header = self._sheet.widths, self._header
        last = max(max(header.cells), widths[header.row])
        usual = max(
            widths[header.row], min((widths[n] for n in rows if len(rows[n]) > 1), default=0)
        )
        for number, row in rows.items():
            if len(row) > 1 and (widths[number] > usual or max(row) > last):
                place = Place(self._sheet.name, number, widths[number], "beyond the header")
                cause = (
                    "has more fields than the header; quote any value with "
                    f"{self._sheet.separator!r} in it"
                )
                self._remarks.fault(place, cause)


def _has_total(text: str) -> bool:
    """Whether a text begins or ends as the label of a total does."""
    words = _LETTERS.findall(text[:100].casefold())
    return not v.TOTALS.isdisjoint((*words[:2], *words[-1:]))
