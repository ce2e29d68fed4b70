"""The supplier's bid sheet: writing it for an auction, and reading it back."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice

from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.markets.quotes import BaseQuote
from bidproof.sheets.delimited import decodings, is_unicode, read_delimited
from bidproof.sheets.forms import without_columns
from bidproof.sheets.grid import Remarks, Sheet, folded
from bidproof.sheets.kinds import sheet_forms_of
from bidproof.sheets.numerals import Numerals
from bidproof.sheets.table_reader import TableReader, report_unread_sheets
from bidproof.values.documents import validated
from bidproof.values.tables import Table
from rules.auction.notices import Position
from rules.auction.state import State
from rules.markets.offers import BaseOffer
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError

_STAMP = re.compile(
    r"for (?:auction ([0-9a-f]{64}) and round ([0-9]{1,12})|a first quote)(?: and supplier (.+))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Expected:
    """What a file of bids is read against. Whatever is None is not checked."""

    terms: BaseTerms
    supplier: str | None = None
    auction: str | None = None
    round: int | None = None
    bids: Iterable[str] = ()
    """Names of bids that are known already, and so are recognised in any letter case."""
    last: BaseOffer | None = None
    """The supplier's prices so far. One that is far from its last draws a warning."""
    returned_by: str | None = None
    """For a buyer with a returned sheet: whose it is unless it says. The quote then has an `id`,
    and may have no bids."""


def expected_of(state: State, supplier: str) -> Expected:
    """What a supplier's sheet must be for, as an auction stands."""
    opening = state.bidders[supplier].offer
    last = state.market.standing_offer(supplier) if supplier in state.market.suppliers else opening
    known = list(opening.bid) if opening else ()
    return Expected(state.terms, supplier, state.auction, state.round, known, last)


def bid_table(
    terms: BaseTerms,
    supplier: str | None,
    auction: str | None,
    round: int,
    offer: BaseOffer | None,
    private: BaseQuote | None = None,
    told: Position | None = None,
) -> Table:
    """A supplier's sheet, stamped with whose it is and for which round."""
    table = sheet_forms_of(terms).bid_table(terms, round, offer, private, told)
    if auction is None:  # the file itself goes back to the buyer
        private_columns = [n for n, head in enumerate(table.header) if "private)" in head]
        notes = [note for note in table.notes if "never sent" not in note]
        table = replace(without_columns(table, private_columns), notes=notes)
    stage = f"round {round}" if round else "opening bid"
    title = f"{terms.title}: {stage} of {supplier or 'your firm'}"
    occasion = f"auction {auction} and round {round}" if auction else "a first quote"
    stamp = f"This sheet is for {occasion}" + (f" and supplier {supplier}" if supplier else "")
    return replace(table, title=title, notes=[*table.notes, stamp])


def read_csv(data: bytes, expected: Expected, warn: Callable[[str], None]) -> BaseQuote:
    """A bid sheet in CSV. One in an old code page is read if all that fit give the same bids."""
    read: list[tuple[BaseQuote, list[str]]] = []
    failures, columns = [], sheet_forms_of(expected.terms).bid_columns
    guessed = not is_unicode(data)
    for text in decodings(data):
        try:
            warnings: list[str] = []
            sheet = replace(read_delimited(text, columns.score), guessed=guessed)
            read.append((read_sheets([sheet], expected, warnings.append), warnings))
        except InputError as error:
            failures.append(error)
        if read and read[0][0] != read[-1][0]:
            names = [(a.id, b.id) for a, b in zip(read[0][0].bids, read[-1][0].bids, strict=False)]
            doubt = next((f", so a name could be {a!r} or {b!r}" for a, b in names if a != b), "")
            raise InputError(f"does not say which encoding it is in{doubt}: save it as CSV UTF-8")
    if not read:
        raise min(failures, key=lambda error: str(error).count("\n"))
    for failure in failures:  # a wrong code page would turn "in €" into harmless nonsense
        if all(": says " in line for line in str(failure).splitlines()):
            raise InputError(f"{failure}\nif it does not say so, save it as CSV UTF-8")
    for warning in read[0][1]:
        warn(warning)
    return read[0][0]


def read_sheets(sheets: list[Sheet], expected: Expected, warn: Callable[[str], None]) -> BaseQuote:
    """The bids in the one sheet that has any."""
    terms, forms = expected.terms, sheet_forms_of(expected.terms)
    scores = [forms.bid_columns.header_of(sheet)[0] for sheet in sheets]
    found = [
        sheet for sheet, score in zip(sheets, scores, strict=True) if score >= min(6, max(scores))
    ]
    if len(found) > 1 and max(scores) >= 6:
        names = " and ".join(repr(sheet.name) for sheet in found[:2])
        raise InputError(f"the sheets {names} both hold bids: keep one")
    remarks, presentation = Remarks(), presentation_of(terms)
    table = TableReader(found[0] if found else Sheet(""), forms.bid_columns, remarks)
    report_unread_sheets(sheets, [table.sheet], remarks)
    units, stamp = presentation.units(), _check_stamp(table, expected)
    period, rates = presentation.words.period, forms.other_currencies(terms)
    table.check_units(terms.currency, period, units, rates, has_advice=stamp is not None)
    table.numerals = Numerals(table.number_cells(), terms.currency, table.sheet.separator)
    rows = forms.bid_rows(table, terms, expected.bids, expected.last)
    owner = expected.supplier or (stamp[3] if stamp else None)
    for row in table.rows:
        rows.add(row)
        named = table.text(row, "supplier") if "supplier" in table.at else None
        if named and folded(named) != folded(owner := owner or named):
            remarks.fault(table.place(row, "supplier"), f"is {named[:120]!r}, not {owner!r}")
    fields = rows.quote()
    remarks.raise_any()
    if not table.rows:
        raise InputError("has a header, but no bids under it")
    if not (fields["bids"] or expected.returned_by):
        raise InputError("has no price in any row: to bid for nothing, use `withdraw`")
    for warning in remarks.warnings:
        warn(warning)
    if expected.returned_by:
        return validated(
            kind_of(terms).listed_quote, {"id": owner or expected.returned_by, **fields}
        )
    return validated(kind_of(terms).quote, fields)


def _check_stamp(table: TableReader, expected: Expected) -> re.Match[str] | None:
    """The stamp, if we wrote the sheet. It is refused if that was for another bid."""
    for number, row in islice(table.sheet.rows.items(), 100):
        stamps = (
            _STAMP.search(" ".join(cell.split())) for cell in row.values() if isinstance(cell, str)
        )
        if stamp := next(filter(None, stamps), None):
            if expected.supplier and stamp[3] and folded(stamp[3]) != folded(expected.supplier):
                raise InputError(f"row {number}: this sheet is another supplier's: {stamp[3]!r}")
            if stamp[1] and expected.auction not in (None, stamp[1].lower()):
                raise InputError(
                    f"row {number}: this sheet is for another auction, {stamp[1][:16]}"
                )
            if expected.round not in (None, round := int(stamp[2] or 0)):
                made = f"round {round}" if round else "the opening"
                raise InputError(
                    f"row {number}: this sheet is for {made}, and it is now "
                    f"round {expected.round}: "
                    "start from a new one, which has the standing prices"
                )
            return stamp
    return None
