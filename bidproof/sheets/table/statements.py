"""Text outside a table's own cells that says what its numbers mean: titles and notes."""

import re
from itertools import pairwise

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark
from bidproof.sheets.grid import Place, keyword
from bidproof.sheets.numerals import is_text
from bidproof.sheets.qualifiers import Qualifier, qualifier_of, words_of
from bidproof.sheets.table.amounts import Amounts
from bidproof.sheets.table.header import Header, text_of
from bidproof.sheets.table.hints import (
    currency_named,
    hints_at_lot,
    hints_at_other_offer,
    hints_at_scale,
)
from bidproof.sheets.table.layouts import role_of
from bidproof.sheets.table.surroundings import unread_columns

_CLAUSES = re.compile(r"(?<=\w{5})\. |[;\n]")
_DATES = re.compile(r"\b[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b|\b[0-9]+/(?!10+\b)[0-9]+")
_OUR_TITLE = re.compile(r": (opening bid|round [0-9]+) of |^This sheet is for ")
_CONDITIONS = v.TAXES | v.DISCOUNTS | v.SURCHARGES
_TELLING = _CONDITIONS | v.CHARGES | v.PER | v.SCALES | v.WITHDRAWALS | v.SUBJECTS.keys()
_MAY_BE_MONEY = re.compile(
    r"\b[A-Z]{3}\b|[%$£¥\u20a0-\u20c0]|(?<![0-9])/|\b[Ii]n( [A-Za-z]+){1,3}\W?$"
    r"|(?i: of [0-9]|dollar|^not? )"
)
_LETTERS = re.compile(r"\w+")
_LONGEST_TITLE = 8
"""In words. A longer text above a table that we wrote is our own advice."""
_FEW_WORDS = 3


class Statements:
    """Text that says what a table's numbers mean, such as "All prices in EUR" above it.

    What plainly contradicts the auction is refused, and what may bear on a price draws a warning.
    """

    def __init__(self, header: Header, amounts: Amounts) -> None:
        self._header, self._amounts, self._basis = header, amounts, amounts.basis

    def check(self, lines: list[int], notes: list[int], *, has_advice: bool) -> None:
        """Read the rows above the header, the rows of notes, and the other columns."""
        header, rows = self._header, self._header.sheet.rows
        if not lines or not any(map(header.is_number, header.at)):
            return
        self._check_name(header.sheet.name)
        for number in (*(n for n in rows if n < header.row), *notes):
            texts = [text_of(cell) for cell in rows[number].values()]
            place = Place(header.sheet.name, number, min(rows[number]), "outside the table")
            if number < header.row and self._is_like_a_line(number):
                header.remarks.warn_rows(place, "is above the header, and so is not read")
            if _OUR_TITLE.search(texts[0]):
                del texts[0]
            elif has_advice and number < header.row and len(texts[0].split()) > _LONGEST_TITLE:
                self._check(place, texts.pop(0), is_advice=True)
            self._check(place, " ".join(texts), is_reported=number > header.row)
        for at, title in unread_columns(header, lines).items():
            role = (role_of(title) or ("",))[0]
            subject = "quantities: " if keyword(title) in v.PERIOD_COLUMNS else ""
            said = {rows[n][at]: n for n in reversed(lines) if at in rows[n]}
            for cell, number in reversed(said.items()) if role != "ordinary" else ():
                if isinstance(cell, str) and is_telling(text := subject + cell):
                    place = header.place_at(number, at)
                    self._check(place, text, is_reported=role != "note", is_for_all=False)

    def _check_name(self, name: str) -> None:
        """A sheet may be called anything, so its name only ever draws a warning."""
        said = qualifier_of(words_of(name))
        subjects = {v.SUBJECTS[word] for word in said.others if word in v.SUBJECTS}
        marks = [w for w in said.others if _is_currency(w, name, subjects, len(said.others))]
        if self._clash(said, marks, subjects, binds=False):
            cause = "its name may bear on the amounts, which are read as they stand"
            self._header.remarks.warn(f"sheet {name!r}", cause)

    def _is_like_a_line(self, number: int) -> bool:
        header, row = self._header, self._header.sheet.rows[number]
        ours = {name: row[at] for name, at in header.at.items() if at in row}
        return 2 * len(ours) > len(header.at) and any(
            header.is_number(name) and not is_text(cell) for name, cell in ours.items()
        )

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
            elif not (is_advice or is_reported) and (
                clash or self._is_condition(words, is_plain) or self._is_hint(words)
            ):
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
            or (is_per_unit and (is_plain or words[0] in v.PER))
            or (is_per_unit and "money" in map(v.SUBJECTS.get, words))
        )

    def _is_hint(self, words: tuple[str, ...]) -> bool:
        header = self._header
        if hints_at_scale(words):
            return True
        if not header.has_prices:
            return False
        if hints_at_other_offer(words):
            return True
        has_lot = "per" in header.beside or qualifier_of(header.words.get("price", ())).lot
        if not has_lot and hints_at_lot(words):
            return True
        name, read_in = currency_named(words), self._amounts.stated or {self._basis.currency}
        return bool(name) and self._basis.currencies(name).isdisjoint(read_in)


def is_telling(text: str) -> bool:
    """A quick sieve, for columns with a different text in each of many rows."""
    words = _LETTERS.findall(text.casefold())
    return bool(_MAY_BE_MONEY.search(text)) or not _TELLING.isdisjoint(words)


def _is_currency(word: str, clause: str, subjects: set[str], among: int) -> bool:
    """A code in capitals or a sign is one anywhere, and a name where prices are spoken of."""
    if word in v.WORDLIKE_CODES:
        return f"in {word}" in clause.lower() and word.upper() in clause
    is_code = len(word) == 3 and word.upper() in clause
    is_named = "money" in subjects and among <= _FEW_WORDS
    return not word.isdigit() and (is_code or is_named or not word.isalpha()) and is_mark(word)
