"""A tabulation's numbers. It has no terms, so its currency is whichever it shows."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import currencies_of, is_iso_code, is_mark, is_ours
from bidproof.sheets.grid import Cell, Number, Remarks
from bidproof.sheets.numerals import Numerals, fault_of
from bidproof.sheets.qualifiers import (
    Basis,
    Meaning,
    Measure,
    NotUnderstoodError,
    Words,
    qualifier_of,
    words_of,
)
from bidproof.sheets.tender.tabulation.headings import marks_in
from rules.values.errors import InputError
from rules.values.numbers import DOWN, ONE, PLACES, round_down

_RATE = re.compile(r"\b1 ([A-Z]{3}) ?= ?([0-9]{1,9}(?:[.,][0-9]{1,12})?) ([A-Z]{3})\b")
_USUAL = ("USD", "EUR", "GBP", "INR", "JPY")
UNIT_PRICE, AMOUNT = Measure("money", is_unit_price=True), Measure("money")


class Money(NamedTuple):
    """An amount, or the price of one unit."""

    value: Decimal
    currency: str
    lot: int = 1


class Amounts:
    """Reads cells as money. `notes` says what was taken for the currency."""

    def __init__(
        self, cells: list[Cell], headers: Iterable[Words], titles: list[str], separator: str,
        remarks: Remarks,
    ) -> None:  # fmt: skip
        self.numerals, self._remarks = Numerals(cells, "", separator), remarks
        self.notes: list[str] = []
        self._meanings: dict[tuple[Words, Measure, str | None], Meaning] = {}
        rates = [found for title in titles for found in _RATE.findall(title)]
        self.rates = {code: self._rate(code, rate) for code, rate, _ in rates}
        said = [x for x in titles if any(v.SUBJECTS.get(word) == "money" for word in words_of(x))]
        said = [x for x in said if not _RATE.search(x)]
        self.scaling = next(filter(_scale_in, said), "")
        self.overall = _scale_in(self.scaling)
        """What a title says of all prices. `scaling` is that title."""
        marks = {mark for title in said for mark in marks_in(title)} | {to for *_, to in rates}
        self.is_currency_stated = bool(marks)
        if not rates:
            shown = {*headers, *map(words_of, self._beside(cells))}
            marks |= {x for words in shown for x in qualifier_of(words).others if _is_money(x)}
        self.currency = self._currency(sorted(marks))
        self.basis = Basis(self.currency, "", tuple(self.rates))
        self.notes += [
            f"1 {c} is taken as {rate} {self.currency}." for c, rate in self.rates.items()
        ]

    def _rate(self, code: str, text: str) -> Decimal:
        try:
            return self.numerals.split(text)[0]
        except ValueError as error:
            raise InputError(f"the rate for {code}: {error}") from None

    def _beside(self, cells: list[Cell]) -> set[str]:
        found = set()
        for cell in {Number(ONE, x.shown_as) if isinstance(x, Number) else x for x in cells}:
            try:
                found.add(self.numerals.split(cell)[1])
            except ValueError:
                continue  # it is reported where it is read
        return found

    def _currency(self, marks: list[str]) -> str:
        advice = "If that is wrong, add a line above the header such as 'Currency: CAD'."
        if not marks:
            self.notes.append(f"No currency is shown, so amounts are called USD. {advice}")
            return "USD"
        codes = [mark.upper() for mark in marks if is_iso_code(mark.upper())]
        fits = (x for x in (*codes, *_USUAL) if all(is_ours(mark, x) for mark in marks))
        code = next(fits, None) or min(set.intersection(*map(currencies_of, marks)), default=None)
        if code is None:
            self._remarks.fault(
                "",
                f"has amounts in {' and '.join(marks[:5]).upper()}: add a title line for "
                "each other currency, with its rate in yours, such as '1 GBP = 1.17 EUR'",
            )
            self._remarks.raise_any()
        assert code is not None
        sure = codes or marks == ["€"]
        self.notes.append(
            f"Amounts are in {code}." if sure else f"{marks[0]} is taken for {code}. {advice}"
        )
        return code

    def meaning(self, words: Words, measure: Measure, unit: str | None = None) -> Meaning:
        """What some words do to a number, or a ValueError whose text follows "is"."""
        if (key := (words, measure, unit)) not in self._meanings:
            self._meanings[key] = self.basis.meaning(*key)
        return self._meanings[key]

    def read(self, cell: Cell, measure: Measure, said: Iterable[Words], unit: str | None) -> Money:
        """A cell under all else that is said of it, or a ValueError that says why not."""
        value, beside = self.numerals.split(cell)
        try:
            meanings = [self.meaning(words_of(beside), measure, unit)] if beside else []
        except ValueError as error:
            raise ValueError(fault_of(cell, error)) from None
        try:
            meanings += [self.meaning(words, measure, unit) for words in said if words]
        except NotUnderstoodError as error:
            raise ValueError(f"is said to be {str(error)!r}, which is not understood") from None
        except ValueError as error:
            raise ValueError(f"is {error}") from None
        lots, currencies = {x.lot for x in meanings if x.lot}, {self.currency, *self.rates}
        currencies = currencies.intersection(*(x.currencies for x in meanings if x.currencies))
        if len(lots) > 1 or not currencies:
            raise ValueError("has another lot or currency than its header gives: keep one")
        currency = self.currency if self.currency in currencies else min(currencies)
        if (lot := max(lots, default=1)) > 1:
            value = round_down(DOWN.divide(value, lot), PLACES // 2).normalize()
        return Money(value, currency, lot)


def _is_money(word: str) -> bool:
    return word not in v.WORDLIKE_CODES and (word in ("$", "€", "£") or is_mark(word))


def _scale_in(title: str) -> Words:
    """The end of `All prices are per 100`, or of `Prices in thousands`."""
    words = words_of(title)
    for at, word in enumerate(words):
        if (word in v.PER and qualifier_of(words[at:]).lot and word != "/") or word in (
            "thousands", "millions", "cents", "pence", "000",
        ):  # fmt: skip
            return words[at:]
    return ()
