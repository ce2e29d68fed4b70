"""The sheets of each kind of market. Outside their own folders, only this file names them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from bidproof.markets.kinds import PRODUCTION, kind_of
from bidproof.markets.scenario import BaseScenario
from bidproof.sheets.grid import Sheet
from bidproof.sheets.production import bid_rows, bid_table, workbook_reading, workbook_writing
from bidproof.sheets.table_reader import Layout, Names, TableReader
from bidproof.values.tables import Table
from rules.markets.terms import BaseTerms
from rules.values.errors import InputError


class QuoteReader(Protocol):
    """Gathers one supplier's rows, and notes every fault in their table's remarks."""

    def add(self, row: int) -> None:
        """Read one row."""

    def quote(self) -> dict[str, Any]:
        """The fields of the kind's quote, which are sound if no fault has been noted."""


@dataclass(frozen=True, kw_only=True)
class SheetForms:
    """One kind's bid sheet and buyer's workbook. As in `Kind`, `Any` is that kind's own type."""

    bid_columns: Layout
    bid_rows: Callable[[TableReader, Names, str, Iterable[str]], QuoteReader]
    """Takes the table, the items, the currency, and the names of bids that are known."""
    bid_table: Callable[[Any, int, Any, Any], Table]
    """Takes the terms, the round, and any standing offer and private quote."""
    scenario_tables: Callable[[Any], list[Table]]
    """A workbook that reads back as the same scenario."""


_FORMS = {
    PRODUCTION.name: SheetForms(
        bid_columns=bid_rows.BID_COLUMNS,
        bid_rows=bid_rows.BidRows,
        bid_table=bid_table.bid_table,
        scenario_tables=workbook_writing.scenario_tables,
    )
}


def has_sheets(terms: BaseTerms) -> bool:
    """Whether this kind of market has a bid sheet and a workbook."""
    return kind_of(terms).name in _FORMS


def sheet_forms_of(terms: BaseTerms) -> SheetForms:
    """The sheets for some terms, or for a scenario."""
    if not has_sheets(terms):
        kind = kind_of(terms).name
        raise InputError(f"a {kind} has no workbook or bid sheet: its terms and bids are in JSON")
    return _FORMS[kind_of(terms).name]


def is_buyers_workbook(sheets: list[Sheet]) -> bool:
    """Whether a workbook is a buyer's of any kind, and not a bid sheet."""
    return workbook_reading.is_buyers(sheets)


def scenario_in(sheets: list[Sheet], warn: Callable[[str], None]) -> BaseScenario:
    """The scenario in a buyer's workbook, as the model of its kind."""
    return workbook_reading.read_scenario_sheets(sheets, warn)


def example_workbook(paper: Any) -> list[Table]:
    """A workbook to start from, with the paper's example in whole units and days."""
    return workbook_writing.example_tables(paper)


def plain_workbook() -> list[Table]:
    """A workbook to start from, with known volumes and a budget."""
    return workbook_writing.plain_tables()
