"""What a file holds outside a table's own columns and lines: sheets, columns, titles and notes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark
from bidproof.sheets.grid import Place, Remarks, Sheet
from bidproof.sheets.qualifiers import Qualifier, qualifier_of, words_of
from bidproof.sheets.table.amounts import Amounts
from bidproof.sheets.table.header import Header, text_of
from bidproof.sheets.table.layouts import role_of
from rules.values.models import unknown

_CLAUSES = re.compile(r"(?<=\w{5})\. |[;\n]")
_DATES = re.compile(r"\b[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b|\b[0-9]+/(?!10+\b)[0-9]+")
_OUR_TITLE = re.compile(r": (opening bid|round [0-9]+) of |for auction [0-9a-f]{64}")
_CONDITIONS = v.TAXES | v.DISCOUNTS | v.SURCHARGES
_TELLING = _CONDITIONS | v.CHARGES | v.PER | v.SUBJECTS.keys()
_MAY_BE_MONEY = re.compile(r"\b[A-Z]{3}\b|[$£¥\u20a0-\u20c0]|/")
_LONGEST_TITLE = 8
"""In words. A longer text above a table that we wrote is our own advice."""
_FEW_WORDS = 3


def report_unread_sheets(
    sheets: Iterable[Sheet], read: Iterable[Sheet], remarks: Remarks, known: Sequence[str] = ()
) -> None:
    """Warn of each sheet that holds something and is not read. `known` are the names that are."""
    used = set(map(id, read))
    for sheet in sheets:
        if id(sheet) not in used and sheet.rows:
            hint = unknown("sheet", sheet.name, known).partition(" (did you mean ")[2][:-1]
            names = f": the sheets that are read are called {', '.join(known)}" if known else ""
            cause = f"is not read, though it has {len(sheet.rows):,} row(s)"
            remarks.warn(
                f"sheet {sheet.name!r}", cause + (f": did you mean {hint}" if hint else names)
            )


def report_columns(header: Header, lines: list[int]) -> None:
    """Warn of each column that holds something and is not read, unless it is an ordinary one."""
    sheet, remarks, others = header.sheet, header.remarks, header.others()
    filled = Counter(chain.from_iterable(map(sheet.rows.__getitem__, lines)))
    absent = [name for name in header.layout.columns if name not in header.at]
    near = {header.nearest(name, 0.75): name for name in absent if others}
    read = {*header.at.values(), *header.beside.values()}
    for at in sorted(filled.keys() - read)[:500]:
        text = others.get(at, "")
        if (role_of(text) or ("",))[0] not in ("note", "ordinary"):
            row = header.row if text else next(n for n in lines if at in sheet.rows[n])
            hint = f": did you mean {near[text]!r}?" if text in near else ""
            cause = f"is not read, though it is filled in {filled[at]:,} row(s){hint}"
            remarks.warn(header.place_at(row, at), cause)
    for name, at in header.at.items():
        words = [word for word in header.words.get(name, ()) if word not in v.FILLERS]
        if at in filled and at in sheet.hidden_columns:
            remarks.warn(header.place(header.row, name), "is hidden, but is read")
        if at in filled and words and not header.is_number(name):
            cause = f"has {' '.join(words)[:60]!r} in its header, which is ignored"
            remarks.warn(header.place(header.row, name), cause)
    for (row, at), comment in sheet.comments.items():
        remarks.warn_rows(
            header.place_at(row, at), "has a comment, which is not read", repr(comment[:120])
        )


class Statements:
    """Text that says what a table's numbers mean, such as "All prices in EUR" above it.

    What plainly contradicts the auction is refused, and what may bear on a price draws a warning.
    """

    def __init__(self, header: Header, amounts: Amounts) -> None:
        self._header, self._amounts, self._basis = header, amounts, amounts.basis

    def check(self, lines: list[int], notes: list[int], *, has_advice: bool) -> None:
        """Read the rows above the header, the rows of notes, and any column of notes."""
        header, rows = self._header, self._header.sheet.rows
        if not lines or not any(map(header.is_number, header.at)):
            return
        for number in (*(n for n in rows if n < header.row), *notes):
            texts = [text_of(cell) for cell in rows[number].values()]
            place = Place(header.sheet.name, number, min(rows[number]), "outside the table")
            if _OUR_TITLE.search(texts[0]):
                del texts[0]
            elif has_advice and number < header.row and len(texts[0].split()) > _LONGEST_TITLE:
                self._check(place, texts.pop(0), is_advice=True)
            self._check(place, " ".join(texts), is_reported=number > header.row)
        for at, title in header.others().items() if header.has_prices else ():
            if (role_of(title) or ("",))[0] == "note":
                said = {rows[n][at]: n for n in reversed(lines) if at in rows[n]}
                for note, number in reversed(said.items()):
                    text = text_of(note)
                    if _MAY_BE_MONEY.search(text) or not _TELLING.isdisjoint(
                        re.findall(r"\w+", text.casefold())
                    ):
                        self._check(header.place_at(number, at), text, is_for_all=False)

    def _check(
        self,
        place: Place,
        text: str,
        *,
        is_advice: bool = False,
        is_reported: bool = False,
        is_for_all: bool = True,
    ) -> None:
        for clause in _CLAUSES.split(text[:2000]):
            words = words_of(_DATES.sub(" ", clause))
            said = qualifier_of(words)
            subjects = {v.SUBJECTS[word] for word in said.others if word in v.SUBJECTS}
            rest = [w for w in said.others if w not in v.SUBJECTS and w not in v.SENTENCE_WORDS]
            if is_advice and len(rest) > 1:
                continue
            marks = [word for word in rest if _is_currency(word, clause, subjects, len(rest))]
            strange = len(rest) - len(marks)
            is_plain = not strange or (bool(subjects) and strange <= _FEW_WORDS and not is_advice)
            clash = self._clash(said, marks, subjects, is_plain and is_for_all)
            quoted = f"says {clause.strip()[:120]!r}"
            if clash and is_plain:
                self._header.remarks.fault(place, f"{quoted}, {clash}")
            elif not (is_advice or is_reported) and (clash or self._is_condition(words, is_plain)):
                cause = "may bear on the amounts, which are read as they stand"
                self._header.remarks.warn_rows(place, cause, f"it {quoted}")

    def _clash(self, said: Qualifier, marks: list[str], subjects: set[str], binds: bool) -> str:
        """How a statement differs from the way that the table is read, if it does."""
        header, basis = self._header, self._basis
        if header.has_prices and marks:
            ours = frozenset().union(*map(basis.currencies, marks))
            if not ours:
                return f"but no price can be {basis.foreign(marks[0])}"
            if basis.currency not in ours and "currency" not in header.beside:
                if not binds:
                    return "but a row's currency must be in a column called 'currency'"
                self._amounts.stated = ours
        if header.has_prices and subjects != {"quantity"}:
            headed = qualifier_of(header.words.get("price", ())).lot
            if said.lot not in (None, 1, headed) and "per" not in header.beside:
                return f"but the price's header does not: call that 'price per {said.lot}'"
        if "quantity" in subjects or (binds and not said.others):
            other = [period for period in said.periods if not basis.is_our_period(period)]
            if other and basis.period:
                return f"but the auction's period is {basis.period!r}"
            if other and other != ["year"]:
                return "but quantities must be for the whole of the tender"
        return ""

    def _is_condition(self, words: tuple[str, ...], is_plain: bool) -> bool:
        is_extra = "extra" in words or not v.WITHOUT.isdisjoint(words)
        is_per_unit = any(
            word in v.PER and v.UNITS.get(following, "unit") not in ("unit", "piece")
            for word, following in pairwise(words)
        )
        return self._header.has_prices and (
            not _CONDITIONS.isdisjoint(words)
            or (is_extra and not v.CHARGES.isdisjoint(words))
            or (is_per_unit and (is_plain or "money" in map(v.SUBJECTS.get, words)))
        )


def _is_currency(word: str, clause: str, subjects: set[str], among: int) -> bool:
    """A code in capitals or a sign is one anywhere, and a name where prices are spoken of."""
    if word in v.WORDLIKE_CODES:
        return f"in {word}" in clause.lower() and word.upper() in clause
    is_code = len(word) == 3 and word.upper() in clause
    is_named = "money" in subjects and among <= _FEW_WORDS
    return not word.isdigit() and (is_code or is_named or not word.isalpha()) and is_mark(word)
