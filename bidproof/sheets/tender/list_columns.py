"""What the columns of a buyer's own list of items or suppliers may be, going by their headers.

It is only a guess, which the page shows for the buyer to correct.
"""

from itertools import pairwise, takewhile
from typing import NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.currencies import is_mark
from bidproof.sheets.grid import keyword
from bidproof.sheets.qualifiers import Words, words_of
from bidproof.sheets.table.layouts import role_of
from bidproof.sheets.tender.workbook_reading import LAYOUTS

_COUNTED = "load, truckload, shipment, trip, move, pallet, container, piece, case"
_PARTY = "supplier vendor carrier incumbent"


class _Role(NamedTuple):
    names: str
    unless: str = ""
    """Words with which a header means something else."""


_ROLES = {
    "Items": {
        "item": _Role(
            "item, lane, part, sku, code, id, article, material, product, ref, reference, route, "
            "lot, pn, artikel",
            f"{_PARTY} zip postal currency",
        ),
        "origin": _Role("origin, orig, from, pickup, von"),
        "destination": _Role("destination, dest, to, nach"),
        "description": _Role(
            "description, desc, name, specification, spec, specs, details, "
            "beschreibung, bezeichnung, désignation, libellé, descripción, descrizione",
            _PARTY,
        ),
        "detail": _Role(
            "equipment, equipment type, mode, miles, mileage, distance, weight, size, "
            "manufacturer, brand, revision, drawing"
        ),
        "volume": _Role(
            "volume, vol, quantity, qty, demand, usage, units, count, pcs, eau, menge, anzahl, "
            f"quantité, qté, cantidad, quantità, aantal, {_COUNTED.replace(',', 's,')}s",
            "min minimum moq pack",
        ),
        "unit": _Role("unit, uom"),
        "baseline_price": _Role(
            "price, rate, cost, baseline, linehaul, preis, prix, precio, prezzo, prijs, "
            "einzelpreis, stückpreis, vorjahrespreis",
            "total extended ext target should gesamt markup margin",
        ),
        "ceiling_price": _Role("ceiling, ceiling price, max price, maximum price, max rate, cap"),
        "reserve_price": _Role("reserve, reserve price"),
        "tags": _Role(
            "tag, tags, category, group, region, family, commodity, zone, section, warengruppe, "
            "kategorie, catégorie, famille, categoría"
        ),
    },
    "Suppliers": {
        "supplier": _Role("supplier, carrier, vendor, bidder, company, name, firma", "contact"),
        "tags": _Role("tag, tags, category, group, groups, region, type"),
        "quality": _Role("quality, score"),
        "fixed_cost": _Role("fixed cost, cost of dealing"),
        "factor": _Role("factor"),
    },
}
_NAMED = {
    sheet: {keyword(name): role for role, one in roles.items() for name in one.names.split(",")}
    for sheet, roles in _ROLES.items()
}
_LONGEST_NAME = 3
_SETS_OFF = v.PER | {"(", "["}


class Guess(NamedTuple):
    """A header, read. Whatever it says of its numbers goes on to the workbook's reader."""

    role: str | None
    unit: str | None
    """One that it names, as `Loads` and `Price per kg` do."""
    money: str
    """What qualifies it, if it is a column of money."""
    quantity: str


def guess_column(sheet: str, header: str) -> Guess:
    """`role` is a sheet's column, or `origin`, `destination`, `detail`, `per` or `currency`."""
    words = words_of(header[:200])
    head = tuple(takewhile(lambda word: word not in _SETS_OFF, words)) or words
    rest = words[len(head) :]
    basis = list(takewhile(lambda word: word not in ")]", _from_per(rest)))
    marks = [word for word in words if word not in basis and _is_currency(word, header)]
    scales = [word for word in words if word in v.SCALES and word not in basis]
    periods = [word for word in words if word in v.PERIODS and word not in basis]
    units = [word for word in rest if word in v.UNITS and word not in basis]
    return Guess(
        _role(sheet, header, head),
        _unit(head, (*units, *basis)),
        " ".join([*(mark.upper() for mark in marks), *scales, *basis]),
        " ".join([*units, *scales, *periods, *basis]),
    )


def _role(sheet: str, header: str, head: Words) -> str | None:
    """The last name in a header says what it is: `Lane description` is no lane."""
    qualifying = (role_of(header) or ("",))[0]
    if sheet == "Items" and qualifying in ("per", "unit", "currency"):
        return qualifying
    if exact := LAYOUTS[sheet].named.get(keyword(header)):
        return exact
    letters = [word for word in head if word.isalnum()]
    first = _NAMED[sheet].get(letters[0]) if letters else None
    if first in ("origin", "destination") and letters[-1] in ("code", "id", "name"):
        return first
    for end in range(len(letters), 0, -1):
        for start in range(max(end - _LONGEST_NAME, 0), end):
            if role := _NAMED[sheet].get("".join(letters[start:end])):
                return None if set(_ROLES[sheet][role].unless.split()) & set(letters) else role
    return None


def _from_per(words: Words) -> Words:
    return next((words[at:] for at, word in enumerate(words) if word in v.PER), ())


def _is_currency(word: str, header: str) -> bool:
    is_written_so = not word.isalnum() or (len(word) == 3 and word.upper() in header)
    is_word = word in v.WORDLIKE_CODES or word in v.FILLERS
    return is_written_so and not is_word and is_mark(word)


def _unit(head: Words, rest: Words) -> str | None:
    counted = _COUNTED.split(", ")
    for word in (*head, *rest):
        if word.removesuffix("s") in counted:
            return word.removesuffix("s")
    named = (word for before, word in pairwise(("", *rest)) if len(word) > 1 or before not in v.PER)
    return next((word for word in named if v.UNITS.get(word, "unit") != "unit"), None)
