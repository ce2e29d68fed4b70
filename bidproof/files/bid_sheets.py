"""Suppliers' bid sheets: writing them for a round or to send out, and reading them back."""

import re
from dataclasses import replace
from pathlib import Path

from bidproof.files.reading import Warn, read_expected
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario
from bidproof.sheets.bid_sheet import Expected, bid_table, expected_of
from bidproof.sheets.table_reader import Names
from bidproof.sheets.writing import csv_bytes, file_format, workbook_bytes
from bidproof.values.tables import Table
from ledger.disk.files import write_file
from ledger.following.share import notice_of
from rules.auction.opening import shown_terms
from rules.auction.state import State
from rules.markets.offers import BaseOffer
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError
from rules.values.models import unknown

_UNFIT_FOR_A_FILE = re.compile(r'[<>:"/\\|?*]')


def write_bid_sheet(
    path: Path, state: State, supplier: str, offer: BaseOffer | None, costs: BaseQuote | None
) -> None:
    """Its reader will fill it in and may add costs, so it is private and replaces no file."""
    data = bid_sheet_bytes(file_format(path), state, supplier, offer, costs)
    write_file(path, data, private=True, overwrite=False)


def bid_sheet_bytes(
    form: str, state: State, supplier: str, offer: BaseOffer | None, costs: BaseQuote | None
) -> bytes:
    """A supplier's sheet for the present round, as `csv` or `xlsx`."""
    told = notice_of(state, supplier).position
    table = bid_table(state.terms, supplier, state.auction, state.round, offer, costs, told)
    return _bytes(form, table)


def write_blank_sheets(scenario: BaseScenario, out: Path, supplier: str | None) -> list[Path]:
    """Sheets for a buyer to send out: one if `out` is a file's name, else one for each supplier.

    They are made from what an invitation would show. No file is replaced.
    """
    terms = scenario.terms()
    if supplier and terms.invited and supplier not in terms.invited:
        raise InputError(unknown("supplier", supplier, terms.invited))
    owners: dict[Path, str | None] = {out: supplier}
    if not out.suffix or out.is_dir():
        if not (names := [supplier] if supplier else list(terms.invited)):
            raise InputError(
                "the terms list no supplier: for one sheet, name an .xlsx or .csv file"
            )
        owners = {out / file: name for file, name in zip(_file_names(names), names, strict=True)}
    for path in (path for path in owners if path.exists()):
        raise InputError(f"{path}: exists already, and may have been filled in")
    shown = shown_terms(terms, salt="")
    for path, name in owners.items():
        table = bid_table(shown, name, None, 0, None)
        write_file(path, _bytes(file_format(path), table), overwrite=False)
    return list(owners)


def read_own_bids(
    path: Path, state: State, supplier: str, *, any_round: bool, warn: Warn | None
) -> BaseQuote:
    """A supplier's bids from a file. A sheet of another auction or round is refused."""
    expected = expected_of(state, supplier)
    if any_round:  # it is read for its costs, and its prices may be the opening ones
        opening = state.bidders[supplier].offer
        expected = replace(expected, round=None, last=opening)
    return read_expected(path, expected, warn)


def read_returned(path: Path, terms: BaseTerms, warn: Warn | None) -> tuple[str, BaseQuote]:
    """Whose a returned sheet is, and its bids: none if the supplier has priced nothing.

    The name is that in the sheet's stamp or its `supplier` column, or else the file's. It is
    spelled as in the terms if they list it, which they need not.
    """
    stem = path.stem.strip()[:120] or "no name"
    quote = read_expected(path, Expected(terms, returned_by=stem), warn)
    name: str = dict(quote)["id"]
    return Names("supplier", terms.invited).find(name) or name, quote


def _bytes(form: str, table: Table) -> bytes:
    return csv_bytes(table) if form == "csv" else workbook_bytes([table])


def _file_names(suppliers: list[str]) -> list[str]:
    """All different, also where letter case does not count."""
    stems = [f"bid sheet - {_UNFIT_FOR_A_FILE.sub('_', name)[:50]}" for name in suppliers]
    if len(set(map(str.casefold, stems))) < len(stems):
        stems = [f"{stem} ({number})" for number, stem in enumerate(stems, 1)]
    return [f"{stem}.xlsx" for stem in stems]
