"""Every file that can be taken away: what it is for, when it exists, and what makes it.

Each is made in a worker, by the code that makes it for the command line.
"""

import io
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from bidproof.exports.ocds import write_ocds
from bidproof.exports.orders import (
    Outcome,
    auction_outcome,
    award_files,
    orders_csv,
    purchase_order_files,
)
from bidproof.markets.kinds import presentation_of, words_of
from bidproof.server.pages.results.bids import awarded, market_so_far, open_bidders
from bidproof.server.pages.sight import Sight
from bidproof.sheets.currencies import is_iso_code
from bidproof.sheets.writing import workbook_bytes
from bidproof.studies.side_by_side import Column, tables_of
from bidproof.web.report import write_report
from rules.markets.market import BaseMarket
from rules.values.collector import no_collection
from rules.values.errors import InputError
from rules.values.models import Count, Model, Name, unknown


class Wanted(Model):
    """A download by its name, with whatever that one needs."""

    name: Name
    supplier: Name | None = None
    prefix: str = ""
    buyer_name: str = ""
    uri: str = ""
    periods: Count = 1
    whole: bool = False
    columns: Annotated[tuple[Column, ...], Field(max_length=200)] = ()


class Order(NamedTuple):
    """What a download is made from. `export` gives the zip of the whole ledger."""

    sight: Sight
    wanted: Wanted
    export: Callable[[], bytes]


class Download(NamedTuple):
    """`job` gives the call that a worker is to make, and `missing` why there is no file yet."""

    title: str
    purpose: str
    file: str
    """The end of its file's name."""
    job: Callable[[Order], Callable[[], bytes]]
    missing: Callable[[Sight], str | None] = lambda _: None
    provisional: bool = False
    """Whether it must not be acted on before the end."""


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Quickly, rather than as small as can be."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return data.getvalue()


def _outcome(order: Order) -> Outcome:
    return auction_outcome(order.sight.state, order.sight.rounds)


def _award_workbook(outcome: Outcome) -> bytes:
    return award_files(outcome, path := Path("award.xlsx"))[path]


def _purchase_orders(outcome: Outcome, supplier: str | None) -> bytes:
    if supplier is not None and supplier not in outcome.plan.winners:
        raise InputError(unknown("winner", supplier, outcome.plan.winners))
    files = purchase_order_files(outcome, supplier)
    return zipped(files) if supplier is None else next(files)[1]


def _bids_job(order: Order) -> Callable[[], bytes]:
    state = order.sight.state
    winners = awarded(order.sight) if order.sight.overview.summary.award else None
    return partial(_bids, market_so_far(state).repriced(state.updates), winners)


def _bids(market: BaseMarket, winners: dict[str, Any] | None) -> bytes:
    return workbook_bytes([presentation_of(market.terms).comparison(market).table(winners)])


def _ocds_job(order: Order) -> Callable[[], bytes]:
    given = order.wanted.model_dump(include={"prefix", "buyer_name", "uri", "periods"})
    write = partial(write_ocds, **given, public=not order.wanted.whole)
    return partial(_from_export, write, order.export())


@no_collection()
def _from_export(write: Callable[[Path, Path], object], export: bytes) -> bytes:
    """As its command does, this audits the ledger first."""
    with TemporaryDirectory() as folder:
        ledger, written = Path(folder, "export.zip"), Path(folder, "written")
        ledger.write_bytes(export)
        write(ledger, written)
        return written.read_bytes()


def _scenarios_job(order: Order) -> Callable[[], bytes]:
    unit = words_of(order.sight.state.terms).unit
    return partial(workbook_bytes, tables_of(order.wanted.columns, unit))


def _without_award(sight: Sight) -> str | None:
    summary = sight.overview.summary
    if summary.award:
        return None if summary.award.plan.orders else "The award buys nothing."
    if summary.final:
        return "Nothing was awarded."
    due = sight.state.stage == "award-due"
    return "Ready once the award is published." if due else "Ready after the first award."


def _without_bids(sight: Sight) -> str | None:
    if open_bidders(sight.state):
        return None
    if sight.state.stage not in ("opening", "revealing"):
        return "No bid stands."
    return f"Ready once a bid has {'been revealed' if sight.state.terms.sealed else 'come in'}."


def _without_currency_code(sight: Sight) -> str | None:
    currency = sight.state.terms.currency
    return None if is_iso_code(currency) else f"OCDS needs a currency code, and {currency} is none."


DOWNLOADS = {
    "purchase-orders": Download(
        "Purchase orders",
        "A workbook for each winner, ready to send. Each holds nothing of any other supplier.",
        "purchase-orders.zip",
        lambda order: partial(_purchase_orders, _outcome(order), order.wanted.supplier),
        _without_award,
        provisional=True,
    ),
    "award": Download(
        "Award workbook",
        "The whole award for your own use: the orders, what they cost and what was saved.",
        "award.xlsx",
        lambda order: partial(_award_workbook, _outcome(order)),
        _without_award,
        provisional=True,
    ),
    "orders": Download(
        "Orders as CSV",
        "One row for each order line, to import into a purchasing system.",
        "orders.csv",
        lambda order: partial(orders_csv, _outcome(order)),
        _without_award,
        provisional=True,
    ),
    "bids": Download(
        "Bids side by side",
        "A workbook of every supplier's latest price for every item, with the lowest marked.",
        "bids.xlsx",
        _bids_job,
        _without_bids,
    ),
    "report": Download(
        "Report",
        "Who won what, what was saved, and the proof: one page to read, print or file. It holds "
        "every supplier's bids.",
        "report.html",
        lambda order: partial(_from_export, write_report, order.export()),
    ),
    "public-report": Download(
        "Public report",
        "A report to publish. It holds only what the terms disclose to every supplier.",
        "public-report.html",
        lambda order: partial(_from_export, partial(write_report, public=True), order.export()),
    ),
    "ocds": Download(
        "Open contracting data (OCDS)",
        "For a public body that publishes its contracts in the Open Contracting Data Standard.",
        "ocds.json",
        _ocds_job,
        _without_currency_code,
    ),
    "scenarios": Download("Scenarios", "", "scenarios.xlsx", _scenarios_job),
}
"""One with no purpose is not listed: the view that has what it holds offers it."""


def downloads(sight: Sight) -> dict[str, Any]:
    """The list, with the winners that have a purchase order."""
    award = sight.overview.summary.award
    return {
        "downloads": [
            {
                "name": name,
                "title": one.title,
                "purpose": one.purpose,
                "file": one.file,
                "missing": one.missing(sight),
                "provisional": one.provisional and not sight.state.ending,
            }
            for name, one in DOWNLOADS.items()
            if one.purpose
        ],
        "winners": list(award.plan.winners) if award else [],
    }


def job_for(order: Order) -> Callable[[], bytes]:
    """Refuses what does not exist, and says when it will."""
    download = DOWNLOADS.get(order.wanted.name)
    if download is None:
        raise InputError(unknown("download", order.wanted.name, DOWNLOADS))
    if missing := download.missing(order.sight):
        raise InputError(f"there is no such file yet. {missing.removesuffix('.')}")
    return download.job(order)
