"""The supplier's bid sheet: writing it for an auction, and reading it back."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from bidproof.markets.production.scenario import Quote
from bidproof.markets.production.tables import known_needs
from bidproof.sheets.delimited import decodings, read_delimited
from bidproof.sheets.grid import Remarks, Sheet, folded
from bidproof.sheets.numerals import Numerals
from bidproof.sheets.production.bid_rows import BID_COLUMNS, BidRows
from bidproof.sheets.table_reader import Names, TableReader
from bidproof.sheets.writing import PERCENT, PRICE, Table, Value
from bidproof.values.documents import validated
from rules.auction.state import State
from rules.markets.production.bids import Offer
from rules.markets.production.terms import Terms
from rules.values.errors import InputError

_STAMP = re.compile(r"for auction ([0-9a-f]{64}) and round ([0-9]{1,12})(?: and supplier (.+))?")


@dataclass(frozen=True)
class Expected:
    """What a file of bids is read against. Whatever is None is not checked."""

    terms: Terms
    supplier: str | None = None
    auction: str | None = None
    round: int | None = None
    bids: Iterable[str] = ()
    """Names of bids that are known already, and so are recognised in any letter case."""


def expected_of(state: State, supplier: str) -> Expected:
    """What a supplier's sheet must be for, as an auction stands."""
    opening = state.bidders[supplier].offer
    return Expected(
        state.terms, supplier, state.auction, state.round, list(opening.bid) if opening else ()
    )


def bid_table(
    terms: Terms,
    supplier: str,
    auction: str,
    round: int,
    offer: Offer | None,
    private: Quote | None = None,
) -> Table:
    """A supplier's sheet: its standing bids, or a row for each item if it has none."""
    costs = {
        (bid.id, number, item): line.cost
        for bid in (private.bids if private else ())
        for number, tier in enumerate(bid.tiers, 1)
        for item, line in tier.items()
    }
    needs = known_needs(terms)
    rows: list[list[Value]] = [[item, 1, item, 0, None, None, None] for item in terms.item]
    if offer:
        rows = [
            [
                bid.id,
                n,
                item,
                x.min_quantity,
                x.price,
                offer.capacity[item],
                costs.get((bid.id, n, item)),
            ]
            for bid in offer.bids
            for n, tier in enumerate(bid.tiers, 1)
            for item, x in tier.items()
        ]
    for row in rows:
        item = str(row[2])
        row += [private.markup if private else None, terms.item[item].unit, needs.get(item)]
    money, period = f"{terms.currency} per unit", f"units per {terms.time_unit}"
    header = ["bid", "tier", "item", "min_quantity (units per order)", f"price ({money})"]
    header += [f"capacity ({period})", f"cost ({money}, private)", "markup (private)", "unit"]
    header += [f"buyer's need ({period})"] if needs else []
    rows = [row[: len(header)] for row in rows]
    if private and private.floor != "line":
        header += ["floor (private)", f"min_profit ({terms.currency}, private)"]
        rows = [[*row, private.floor, private.min_profit] for row in rows]
    how = (
        "Lower any of the standing prices. Nothing else may change."
        if round
        else "Give a price and a capacity in each row, and delete rows of items that you do not "
        "offer. Rows with one bid name are a bundle, bought together. For a "
        "quantity discount, copy "
        "a bid's rows as tier 2, with higher minimums and lower prices."
    )
    notes = [
        how,
        "Cost and markup are optional, for working out your best update. They are never sent.",
        f"This sheet is for auction {auction} and round {round} and supplier {supplier}",
    ]
    title = f"{terms.title}: {f'round {round}' if round else 'opening bid'} of {supplier}"
    formats = {4: PRICE, 6: PRICE, 7: PERCENT}
    return Table(
        "Bids", title, notes, header, rows, formats, (4, 6, 7) if round else (3, 4, 5, 6, 7)
    )


def read_csv(data: bytes, expected: Expected, warn: Callable[[str], None]) -> Quote:
    """A bid sheet in CSV. One in an old code page is read if all that fit give the same bids."""
    read: list[tuple[Quote, list[str]]] = []
    failures = []
    for text in decodings(data):
        try:
            warnings: list[str] = []
            sheet = read_delimited(text, BID_COLUMNS.score)
            read.append((read_sheets([sheet], expected, warnings.append), warnings))
        except InputError as error:
            failures.append(error)
        if read and read[0][0] != read[-1][0]:
            names = [(a.id, b.id) for a, b in zip(read[0][0].bids, read[-1][0].bids, strict=False)]
            doubt = next((f", so a name could be {a!r} or {b!r}" for a, b in names if a != b), "")
            raise InputError(f"does not say which encoding it is in{doubt}: save it as CSV UTF-8")
    if not read:
        raise min(failures, key=lambda error: str(error).count("\n"))
    for warning in read[0][1]:
        warn(warning)
    return read[0][0]


def read_sheets(sheets: list[Sheet], expected: Expected, warn: Callable[[str], None]) -> Quote:
    """The bids in the one sheet that has any."""
    scores = [BID_COLUMNS.header_of(sheet)[0] for sheet in sheets]
    found = [
        sheet for sheet, score in zip(sheets, scores, strict=True) if score >= min(6, max(scores))
    ]
    if len(found) > 1 and max(scores) >= 6:
        names = " and ".join(repr(sheet.name) for sheet in found[:2])
        raise InputError(f"the sheets {names} both hold bids: keep one")
    remarks, terms = Remarks(), expected.terms
    table = TableReader(found[0] if found else Sheet(""), BID_COLUMNS, remarks)
    _check_stamp(table, expected)
    table.check_units(terms.currency, terms.time_unit)
    table.numerals = Numerals(table.number_cells(), terms.currency, table.sheet.separator)
    lines = BidRows(table, Names("item", terms.item), terms.currency, expected.bids)
    owner = expected.supplier
    for row in table.rows:
        lines.add(row)
        if (named := table.text(row, "supplier")) and folded(named) != folded(
            owner := owner or named
        ):
            remarks.fault(table.place(row, "supplier"), f"is {named[:120]!r}, not {owner!r}")
    fields = lines.quote()
    remarks.raise_any()
    if not table.rows:
        raise InputError("has a header, but no bids under it")
    for warning in remarks.warnings:
        warn(warning)
    return validated(Quote, fields)


def _check_stamp(table: TableReader, expected: Expected) -> None:
    for number, row in islice(table.sheet.rows.items(), 100):
        stamps = (_STAMP.search(folded(cell)) for cell in row.values() if isinstance(cell, str))
        if stamp := next(filter(None, stamps), None):
            if expected.supplier and stamp[3] not in (None, folded(expected.supplier)):
                raise InputError(f"row {number}: this sheet is another supplier's: {stamp[3]!r}")
            if expected.auction not in (None, stamp[1]):
                raise InputError(
                    f"row {number}: this sheet is for another auction, {stamp[1][:16]}"
                )
            if expected.round not in (None, int(stamp[2])):
                made = f"round {stamp[2]}" if int(stamp[2]) else "the opening"
                raise InputError(
                    f"row {number}: this sheet is for {made}, and it is now "
                    f"round {expected.round}: "
                    "start from a new one, which has the standing prices"
                )
