"""The sheets of each kind of market. Outside their own folders, only this file names them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from bidproof.markets.kinds import PRODUCTION, TENDER, kind_of
from bidproof.markets.scenario import BaseScenario
from bidproof.sheets.grid import Row, Sheet, keyword
from bidproof.sheets.production import bid_rows, bid_table, workbook_reading, workbook_writing
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader
from bidproof.sheets.tender import bid_rows as tender_rows
from bidproof.sheets.tender import bid_table as tender_table
from bidproof.sheets.tender import workbook_reading as tender_reading
from bidproof.sheets.tender.example import example_tender as example_tender
from bidproof.sheets.tender.limits import offer_limits
from bidproof.sheets.tender.list_columns import guess_column as guess_column
from bidproof.sheets.tender.settings import SETTINGS
from bidproof.sheets.tender.workbook_writing import tender_tables
from bidproof.values.readings import Reading
from bidproof.values.tables import Table
from rules.auction.notices import Position
from rules.markets.terms import BaseTerms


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
    bid_rows: Callable[[TableReader, Any, Iterable[str], Any], QuoteReader]
    """Takes the table, the terms, the names of bids that are known, and any earlier offer."""
    other_currencies: Callable[[Any], Iterable[str]]
    """Those in which some terms take bids, beside their own."""
    offer_limits: Callable[[Any], dict[str, Any]]
    """How large an offer some terms allow, for the page's own reader."""
    bid_table: Callable[[Any, int, Any, Any, Position | None], Table]
    """Takes the terms, the round, and any standing offer, private quote and position."""
    scenario_tables: Callable[[Any], list[Table]]
    """A workbook that reads back as the same scenario."""


_FORMS = {
    PRODUCTION.name: SheetForms(
        bid_columns=bid_rows.BID_COLUMNS,
        bid_rows=lambda table, terms, bids, _: bid_rows.BidRows(
            table, Names("item", terms.item), terms.currency, bids
        ),
        other_currencies=lambda _: (),
        offer_limits=lambda _: {},
        bid_table=lambda terms, round, offer, private, _: bid_table.bid_table(
            terms, round, offer, private
        ),
        scenario_tables=workbook_writing.scenario_tables,
    ),
    TENDER.name: SheetForms(
        bid_columns=tender_rows.BID_COLUMNS,
        bid_rows=lambda table, terms, bids, last: tender_rows.BidRows(
            table, tender_rows.Catalogue(terms), bids, last
        ),
        other_currencies=lambda terms: terms.rates,
        offer_limits=offer_limits,
        bid_table=tender_table.bid_table,
        scenario_tables=tender_tables,
    ),
}


def sheet_forms_of(terms: BaseTerms) -> SheetForms:
    """The sheets for some terms, or for a scenario."""
    return _FORMS[kind_of(terms).name]


def is_buyers_workbook(sheets: list[Sheet]) -> bool:
    """Whether a workbook is a buyer's of any kind, and not a bid sheet."""
    return workbook_reading.is_buyers(sheets) or tender_reading.is_buyers(sheets)


def scenario_in(sheets: list[Sheet], warn: Callable[[str], None]) -> BaseScenario:
    """The scenario in a buyer's workbook, as the model of its kind."""
    if tender_reading.is_buyers(sheets):
        return tender_reading.read_tender_sheets(sheets, warn)
    return workbook_reading.read_scenario_sheets(sheets, warn)


def tender_workbook() -> list[Table]:
    """A tender's workbook to start from."""
    return tender_tables(example_tender())


def is_tabulation(sheets: list[Sheet]) -> bool:
    """Whether a workbook is no buyer's, not even one that lacks a sheet."""
    ours = {"tender", "items", "products", "mechanism", "suppliers", "bids", "rules", "limits"}
    return not is_buyers_workbook(sheets) and sum(keyword(x.name) in ours for x in sheets) < 3


def tabulation_in(sheets: list[Sheet], title: str) -> tuple[BaseScenario, Reading]:
    """The tender that a bid tabulation amounts to, and how it was read."""
    from bidproof.sheets.tender.tabulation.reading import read_tabulation

    return read_tabulation(sheets, title)


def tabulation_score(row: Row) -> int:
    """How like a tabulation's header a row is."""
    from bidproof.sheets.tender.tabulation.blocks import header_score

    return header_score(row)


def example_workbook(paper: Any) -> list[Table]:
    """A workbook to start from, with the paper's example in whole units and days."""
    return workbook_writing.example_tables(paper)


def plain_workbook() -> list[Table]:
    """A workbook to start from, with known volumes and a budget."""
    return workbook_writing.plain_tables()


def _of_any_kind(*kinds: Mapping[str, Layout]) -> dict[str, Layout]:
    columns: dict[str, dict[str, Column]] = {}
    for name, layout in (pair for kind in kinds for pair in kind.items()):
        columns.setdefault(name, {}).update(layout.columns)
    return {name: Layout(**own) for name, own in columns.items()}


TERMS_LAYOUTS = _of_any_kind(workbook_reading.TERMS_LAYOUTS, tender_reading.TERMS_LAYOUTS)
"""The sheets and columns that hold terms in a buyer's workbook of any kind."""
DRAFT_SETTINGS = SETTINGS
"""Those of the kind that the page's steps can edit."""


def has_steps(sheets: list[Sheet]) -> bool:
    """Whether the page's steps can edit a buyer's workbook. Any other is only reviewed."""
    return tender_reading.is_buyers(sheets)
