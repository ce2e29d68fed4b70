"""A supplier's bid sheet in a live auction: writing it for this round, and reading it back."""

from dataclasses import replace
from pathlib import Path

from bidproof.files.reading import Warn, read_expected
from bidproof.markets.quotes import BaseQuote
from bidproof.sheets.bid_sheet import bid_table, expected_of
from bidproof.sheets.writing import csv_bytes, file_format, workbook_bytes
from ledger.disk.files import write_file
from rules.auction.state import State
from rules.markets.offers import BaseOffer


def write_bid_sheet(
    path: Path, state: State, supplier: str, offer: BaseOffer | None, costs: BaseQuote | None
) -> None:
    """Its reader will fill it in and may add costs, so it is private and replaces no file."""
    table = bid_table(state.terms, supplier, state.auction, state.round, offer, costs)
    data = csv_bytes(table) if file_format(path) == "csv" else workbook_bytes([table])
    write_file(path, data, private=True, overwrite=False)


def read_own_bids(
    path: Path, state: State, supplier: str, *, any_round: bool, warn: Warn | None
) -> BaseQuote:
    """A supplier's bids from a file. A sheet of another auction or round is refused."""
    expected = expected_of(state, supplier)
    return read_expected(path, replace(expected, round=None) if any_round else expected, warn)
