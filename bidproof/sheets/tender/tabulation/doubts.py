"""What a tabulation is read to say, but seldom means to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_ours
from bidproof.sheets.grid import Place, Remarks, keyword
from bidproof.sheets.qualifiers import qualifier_of, words_of
from bidproof.sheets.table.hints import currency_named, hints_at_lot, hints_at_scale
from bidproof.sheets.table.statements import is_telling
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.account import Laid, names_any, titles
from bidproof.sheets.tender.tabulation.amounts import Amounts
from bidproof.sheets.tender.tabulation.headings import marks_in, party_of
from bidproof.sheets.tender.tabulation.items import Item
from bidproof.sheets.tender.tabulation.totals import Totals

_FAR = 3
"""A price is unlike the others if it differs from the nearest by more than this factor."""
_FEWEST = 3
"""Among fewer bidders or items, a bid may be the lowest or the average by chance."""
_HALF_CENT = 0.0051
_CONDITIONS = v.DISCOUNTS | v.SURCHARGES | w.EXCLUDED
_EXCLUDED = re.compile("|".join(sorted(w.EXCLUDED)), re.IGNORECASE)


def check_scaling(amounts: Amounts, bidders: list[str], remarks: Remarks) -> None:
    """A line such as `Prices per 100` counts for every price, so it must not be meant for some."""
    if not (about := _about(amounts.scaling)):
        return
    said = repr(amounts.scaling[:120])
    advice = "put the lot in the header of the prices that it is for, or in a column 'Price per'"
    if names_any(about, bidders):
        remarks.fault("", f"{said} names a bidder, and would count for all: {advice}")
    else:
        remarks.warn("", f"{said} is applied to every price: if it is only for some, {advice}")


def _about(text: str) -> str:
    """The words of a statement that could limit it to some of the prices."""
    others = qualifier_of(words_of(text)).others
    general = {*v.SUBJECTS, *v.SENTENCE_WORDS, *marks_in(text)}
    return " ".join(word for word in others if word not in general)


def doubt_text(
    laid: Laid, totals: Totals, amounts: Amounts, bidders: list[str], remarks: Remarks
) -> None:
    """Titles, headings and notes that speak of a lot, a scale or a currency that is not used."""
    cause = "may bear on the amounts, which are read as they stand"
    around = [("above the header", text) for one in laid for text in titles(*one)]
    around += [(line.where, line.label) for line in totals.headings]
    for where, text in around:
        if text != amounts.scaling and _may_bear(text, amounts):
            remarks.warn(where, f"{text[:120]!r} {cause}")
        elif _gives_currency(text) and not amounts.rates and names_any(_about(text), bidders):
            remarks.warn(where, f"{text[:120]!r} is taken to give every bidder's currency")
    for place, text in _notes(laid):
        if _may_bear(text, amounts) or not _CONDITIONS.isdisjoint(words_of(text)):
            remarks.warn_rows(place, cause, f"it says {text[:120]!r}")


def _gives_currency(text: str) -> bool:
    return "money" in map(v.SUBJECTS.get, words_of(text)) and any(map(str.isalpha, marks_in(text)))


def _notes(laid: Laid) -> Iterator[tuple[Place, str]]:
    """Each text in a column of notes that could matter, where it first stands."""
    for block, _ in laid:
        headed = {n for row in block.header for n in block.sheet.rows[row]}
        for column in sorted(n for n in headed if keyword(block.label(n)) in v.NOTE_COLUMNS):
            said = {block.text(row, column): row for row in reversed(block.body)}
            for text, row in reversed(said.items()):
                if is_telling(text) or _EXCLUDED.search(text):
                    yield block.place(row, column), text


def _may_bear(text: str, amounts: Amounts) -> bool:
    words = words_of(text[:2000])
    if hints_at_scale(words) or hints_at_lot(words):
        return True
    is_of_prices = "money" in map(v.SUBJECTS.get, words) or "per" in words
    if is_of_prices and qualifier_of(words).lot not in (None, 1, qualifier_of(amounts.overall).lot):
        return True
    ours = (amounts.currency, *amounts.rates)
    marks = filter(None, (*marks_in(text[:2000]), currency_named(words)))
    return any(not any(is_ours(mark, code) for code in ours) for mark in marks)


def doubt_headers(laid: Laid, amounts: Amounts, remarks: Remarks) -> None:
    """An `M` with no unit to settle it, and a currency that only some bidders are given."""
    for block, columns in laid:
        said = [(one.first, one.qualifier) for one in columns.prices]
        said.append((columns.side["quantity"], columns.quantity_qualifier()))
        for column in (n for n, words in said if "m" in words and "unit" not in columns.side):
            cause = "has 'M', which is read as metres: if it is a thousand, give figures for one"
            remarks.warn(block.place(block.header[-1], column), cause)
        marked = [x for x in columns.prices if amounts.currency.lower() in x.qualifier]
        if 0 < 2 * len(marked) <= len(columns.prices) and not amounts.is_currency_stated:
            cause = f"is in {amounts.currency}, so all the prices are taken to be"
            advice = "if they are not, add a line above the header such as '1 GBP = 1.17 EUR'"
            remarks.warn(block.place(block.header[-1], marked[0].first), f"{cause}: {advice}")


def doubt_bidders(items: list[Item], amounts: Amounts, remarks: Remarks) -> None:
    """Figures under a word that is not known are taken for bids, however unlike bids they are."""
    rates = {code: float(rate) for code, rate in amounts.rates.items()}
    compared, unlike, lowest, average = (Counter[str]() for _ in range(4))
    for item in items:
        prices = sorted(
            (float(one.price.value) * rates.get(one.price.currency, 1), name)
            for name, one in item.figures.items()
            if one.price and one.price.value and party_of(name) != "estimate"
        )
        if len(prices) < 2:
            continue
        unlike[prices[0][1]] += _FAR * prices[0][0] < prices[1][0]
        unlike[prices[-1][1]] += prices[-1][0] > _FAR * prices[-2][0]
        mean = sum(price for price, _ in prices) / len(prices)
        for price, name in prices:
            compared[name] += 1
            if len(prices) >= _FEWEST and prices[-1][0] - prices[0][0] > 4 * _HALF_CENT:
                lowest[name] += price == prices[0][0] == prices[1][0]
                average[name] += abs(price - mean) <= _HALF_CENT
    for name, count in compared.items():
        if 2 * unlike[name] > count:
            cause = f"{unlike[name]:,} of its {count:,} figures are far from every other bidder's"
            advice = "check their unit and currency, and delete them if they are no prices"
            remarks.warn("", f"{name!r} is read as a bidder, but {cause}: {advice}")
        elif count >= _FEWEST and count in (lowest[name], average[name]):
            cause = f"is always the {'lowest' if lowest[name] == count else 'average'} of the rest"
            remarks.warn("", f"{name!r} is read as a bidder, but {cause}: delete it if it is none")


def doubt_totals(items: list[Item], remarks: Remarks) -> None:
    """A last item whose prices are what all the others come to, under a word that is not known."""
    if len(items) < _FEWEST:
        return
    last = {name: float(x.price.value) for name, x in items[-1].figures.items() if x.price}
    sums = defaultdict[str, float](float)
    for item in items[:-1]:
        for name, one in item.figures.items():
            if one.price and item.line.quantity:
                sums[name] += float(item.line.quantity) * float(one.price.value)
    if last and all(price and abs(price - sums[name]) < 0.05 for name, price in last.items()):
        cause = "is read as an item, but its prices are the totals of the others"
        remarks.warn(items[-1].line.where, f"{items[-1].id!r} {cause}: delete it if it is a total")
