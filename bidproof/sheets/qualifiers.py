"""The words beside a number, as in `price (EUR per 100 kg)`, and whether an auction can take them.

They are read the same way in a header, a number format, a cell, and a column beside the price.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import Literal, NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark, is_ours
from bidproof.sheets.grid import folded

Kind = Literal["money", "quantity", "share"]
Words = tuple[str, ...]

_INITIALS = re.compile(r"\b([^\W\d_])\.([^\W\d_])\b\.?")
_WORD = re.compile(
    r"\bm[23]\b|\b[a-z]{1,3}[$£¥]|[^\W\d_]+|[0-9]+(?:[.,' ][0-9]{3}(?![0-9]))*(?:[.,][0-9]+)?|\S"
)
_YEARS = range(2001, 2100)
_WHOLE = re.compile(r"([1-9][0-9]{0,8}|[1-9][0-9]{0,2}(?:[.,' ][0-9]{3}){1,2})(?:[.,]00?)?")


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """A text's words, numbers and signs, folded. `p.a.` is one word, and so is `US$`."""
    return tuple(_WORD.findall(_INITIALS.sub(r"\1\2 ", folded(text).replace("’", "'"))))


def whole_number(word: str) -> int | None:
    """The positive whole number that a word is, however its thousands are set off."""
    found = _WHOLE.fullmatch(word)
    return int(re.sub("[^0-9]", "", found[1])) if found else None


class Qualifier(NamedTuple):
    """Some words, sorted by what they say."""

    lot: int | None
    periods: Words
    units: Words
    percent: bool
    net: bool
    """Whether an amount is said to be net, or without tax."""
    others: Words
    """Currencies, and whatever is not in the vocabulary."""


@lru_cache(maxsize=4096)
def qualifier_of(words: Words) -> Qualifier:
    """What some words say."""
    lot, per = None, False
    periods: list[str] = []
    units: list[str] = []
    others: list[str] = []
    untaxed = not v.TAXES.isdisjoint(words) and not v.WITHOUT.isdisjoint(words)
    passed_over = v.FILLERS | v.NET | {"%"} | (v.TAXES | v.WITHOUT if untaxed else set())
    for word, following in zip(words, (*words[1:], ""), strict=False):
        size = v.LOTS.get(word) or whole_number(word)
        if size and per and lot is None and size not in _YEARS and following not in v.PERIODS:
            lot = size
        elif word in v.PERIODS:
            periods.append(v.PERIODS[word])
        elif word in v.UNITS:
            units.append("unit" if word in ("each", "ea") and not per else word)
        elif word not in passed_over and word not in v.PER:
            others.append(word)
        per = word in v.PER or (per and word in ("the", "a"))
    net = untaxed or not v.NET.isdisjoint(words)
    return Qualifier(lot, tuple(periods), tuple(units), "%" in words, net, tuple(others))


def is_same_unit(said: str, unit: str) -> bool:
    """Whether a unit is an item's own, however it is spelled. `box` will do for `box of 100`."""
    theirs, ours = _unit_words(said), _unit_words(unit)
    if theirs == ["piece"] and not any(_is_size(word) or word in v.UNITS for word in ours):
        return True  # a laptop is a piece
    return theirs in (ours, ours[:1])


def _unit_words(unit: str) -> list[str]:
    words = [v.UNITS.get(w) or v.PERIODS.get(w, w) for w in words_of(unit) if w not in v.FILLERS]
    return ["piece" if word == "unit" else word for word in words if word not in v.PER | {"1"}]


def _is_size(word: str) -> bool:
    return word in v.LOTS or word[0].isdigit()


class Measure(NamedTuple):
    """What a column's numbers are."""

    kind: Kind
    is_unit_price: bool = False
    is_volume: bool = False
    words: frozenset[str] = frozenset()
    """Those that change nothing here."""


class Meaning(NamedTuple):
    """What a qualifier does to a number. The default is nothing."""

    lot: int | None = None
    currencies: frozenset[str] | None = None
    """Those of the auction's that it may be in."""
    percent: bool = False
    doubt: str = ""


class NotUnderstoodError(ValueError):
    """Its text is the words that are not."""


@dataclass(frozen=True)
class Basis:
    """What an auction's numbers are in. `period` is empty if its volumes are bought once."""

    currency: str = ""
    period: str = ""
    rates: tuple[str, ...] = ()
    """Other currencies that an amount may be in."""

    def meaning(self, words: Words, measure: Measure, unit: str | None = None) -> Meaning:
        """Or a ValueError, whose text follows "is". Any unit will do if the item's is not given."""
        said = qualifier_of(self._in_general(words, measure, unit))
        marks = [word for word in said.others if word not in measure.words]
        units = [word for word in said.units if word not in measure.words]
        if measure.kind == "money":  # before any "per", Ft is a forint and a pound is money
            first = set(takewhile(lambda word: word not in v.PER, words))
            signs = [w for w in units if w in first and v.UNITS[w] != "unit" and self.currencies(w)]
            marks, units = marks + signs, [word for word in units if word not in signs]
        currencies = self._currencies(marks, measure) if marks else None
        if said.percent and measure.kind != "share":
            raise ValueError("in per cent, and an amount is needed")
        for word in units:
            if unit is not None and v.UNITS[word] != "unit" and not is_same_unit(word, unit):
                raise ValueError(f"in {word!r}, and the item's unit is {unit!r}")
        if said.lot not in (None, 1):
            if not measure.is_unit_price:
                raise ValueError(f"per {said.lot:,}, and only a unit price can be for a lot")
            if any(map(_is_size, _unit_words(unit or ""))):
                raise ValueError(
                    f"per {said.lot:,}, and the item's unit is {unit!r} already: price one of those"
                )
        doubt = self._check_periods(said.periods, measure)
        if said.net and measure.kind == "money":
            doubt = "is said to be net or without tax, and is read as it stands"
        return Meaning(said.lot, currencies, said.percent, doubt)

    def currencies(self, mark: str) -> frozenset[str]:
        """Those of the auction's currencies that a mark can mean."""
        ours = (self.currency, *self.rates)
        named = [code for code in ours if folded(code) == folded(mark)]
        return frozenset(named or (code for code in ours if code and is_ours(mark, code)))

    def foreign(self, mark: str) -> str:
        """Why an amount cannot be in a currency. It follows "is"."""
        rates = f", with rates for {', '.join(self.rates)} alone" if self.rates else ""
        return f"in {mark.upper()}, and the auction's currency is {self.currency}{rates}"

    def is_our_period(self, period: str) -> bool:
        """Whether one of the vocabulary's periods is the auction's."""
        return period in ("period", v.PERIODS.get(folded(self.period)))

    def _in_general(self, words: Words, measure: Measure, unit: str | None) -> Words:
        """The terms may call a unit or a period anything, so theirs become those two words."""
        own = [(self.period, ("period",)), (unit or "", ("unit",))]
        if measure.is_unit_price:
            own = [own[1]]
        for name, general in own:
            words = _replaced(words, words_of(name), general)
        if measure.kind == "money":  # one word, which the space keeps out of the vocabulary
            words = _replaced(words, words_of(self.currency), (folded(self.currency) + " ",))
        return words

    def _currencies(self, marks: list[str], measure: Measure) -> frozenset[str]:
        found = {mark: self.currencies(mark) for mark in marks}
        if not all(found.values()) and (whole := self.currencies("".join(marks))):
            found = {" ".join(marks): whole}  # US dollars
        if unknown := [mark for mark in found if not found[mark] and not is_mark(mark)]:
            raise NotUnderstoodError(" ".join(unknown)[:60])
        if measure.kind != "money":
            raise ValueError(f"in {marks[0].strip().upper()}, and this is not an amount of money")
        if foreign := [mark for mark in found if not found[mark]]:
            raise ValueError(self.foreign(foreign[0]))
        if not (shared := frozenset.intersection(*found.values())):
            raise ValueError(f"in more than one currency: {' '.join(marks).upper()}")
        return shared

    def _check_periods(self, periods: Words, measure: Measure) -> str:
        for period in periods:
            if measure.is_unit_price:
                raise ValueError(f"per {period}, and the price of one unit is needed")
            if self.is_our_period(period):
                continue
            if self.period:
                raise ValueError(
                    f"per {period}, which is another period than the auction's {self.period!r}"
                )
            if not measure.is_volume or period != "year":
                raise ValueError(f"per {period}, and it must be for the whole of the tender")
            return "is per year, and is read as the volume of the whole tender"
        return ""


def _replaced(words: Words, run: Words, by: Words) -> Words:
    """The last run of some words replaced, since `per` stands before it."""
    for start in range(len(words) - len(run), -1, -1) if run else ():
        if words[start : start + len(run)] == run:
            return words[:start] + by + words[start + len(run) :]
    return words
