"""The award as a workbook or as CSV files, for those who place the orders."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from bidproof.checking.standing_award import opening_value, read_award, standing_award, warnings_of
from bidproof.markets.kinds import presentation_of
from bidproof.markets.presentation import AwardBook
from bidproof.sheets.writing import csv_bytes, file_format, workbook_bytes
from bidproof.values.figures import nearest
from bidproof.values.tables import MONEY, Table, Value
from ledger.auditing.replay import Round
from ledger.disk.files import File, write_file
from rules.auction.state import State
from rules.markets.market import BaseMarket
from rules.markets.plans import BasePlan
from rules.values.numbers import ONE

_UNSAFE = re.compile(r"[^\w .,&()+-]")
"""What some spreadsheet or file system refuses in a name, and much that none does."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An award, from a ledger or from a solver, with what is to be said of it."""

    market: BaseMarket
    plan: BasePlan
    title: str
    status: str
    caution: str = ""
    """Why no order is to be sent yet. It stands on each."""
    opening: Fraction | None = None
    """The value of an auction's first award."""
    facts: Sequence[tuple[str, Value]] = ()
    appendix: Sequence[Table] = ()

    @cached_property
    def book(self) -> AwardBook | None:
        """Its sheets for people, if its kind of market has any."""
        return presentation_of(self.market.terms).award_book(self.market, self.plan)


def write_orders(ledger: File, path: File) -> list[Path]:
    """Audit a ledger, and write its award as .xlsx, or as .csv with a file for each table."""
    return write_order_files(Path(ledger), Path(path))[0]


def write_order_files(
    ledger: Path, path: Path, folder: Path | None = None
) -> tuple[list[Path], list[str]]:
    """The files that `write_award` writes for a ledger, and the warnings that they hold."""
    file_format(path)
    state, _, rounds = read_award(ledger)
    return write_award(auction_outcome(state, rounds), path, folder), warnings_of(state)


def auction_outcome(state: State, rounds: Sequence[Round]) -> Outcome:
    """Refuses an auction in which no award stands."""
    caution = "NOT FINAL: the auction is still open." * (state.stage != "ended")
    return Outcome(
        market=state.market,
        plan=standing_award(state).plan,
        title="What the rounds gained",
        status=caution or f"Final award after {state.round} rounds.",
        caution=caution,
        opening=opening_value(rounds),
        facts=[("auction", state.auction)],
    )


def write_award(outcome: Outcome, path: Path | None, folder: Path | None = None) -> list[Path]:
    """Write the award to `path`, and to `folder` a workbook of each winner's order alone."""
    files = award_files(outcome, path) if path else {}
    if folder:
        files |= {folder / name: data for name, data in purchase_order_files(outcome)}
    for target, data in files.items():
        write_file(target, data)
    return list(files)


def award_files(outcome: Outcome, path: Path) -> dict[Path, bytes]:
    """One workbook, or a CSV file for each table, of which the orders have the name given."""
    if file_format(path) == "xlsx" and (book := outcome.book):
        tables = [_summary(outcome), *_with_status(outcome, book.tables), *outcome.appendix]
        orders = _purchase_orders(outcome)
        names = _safe_names((order.name for order in orders), "PO ", 31)
        tables += [replace(order, name=name) for order, name in zip(orders, names, strict=True)]
        return {path: workbook_bytes(tables)}
    tables = [*_with_status(outcome, _order_tables(outcome)), _summary(outcome), *outcome.appendix]
    return _plain_files(path, tables)


def orders_csv(outcome: Outcome) -> bytes:
    """Only the first of the CSV files."""
    return csv_bytes(_order_tables(outcome)[0], bare=True)


def _order_tables(outcome: Outcome) -> list[Table]:
    return presentation_of(outcome.market.terms).order_tables(outcome.market, outcome.plan)


def purchase_order_files(outcome: Outcome, only: str | None = None) -> Iterator[tuple[str, bytes]]:
    """The name and the workbook of each winner's order, or of only one's."""
    orders = _purchase_orders(outcome)
    names = _safe_names((order.name for order in orders), "PO ", 100)
    for order, name in zip(orders, names, strict=True):
        if only in (None, order.name):
            yield f"{name}.xlsx", workbook_bytes([replace(order, name="Purchase order")])


def _purchase_orders(outcome: Outcome) -> list[Table]:
    orders = presentation_of(outcome.market.terms).purchase_orders(outcome.market, outcome.plan)
    cautions = [outcome.caution] * bool(outcome.caution)
    return [replace(order, notes=[*cautions, *order.notes]) for order in orders]


def savings_of(outcome: Outcome) -> list[tuple[str, Decimal]]:
    """What an award saves against each thing that it can be compared with."""
    presentation = presentation_of(outcome.market.terms)
    own = presentation.savings(outcome.market, outcome.plan)
    against_bids = outcome.book.savings if outcome.book else []
    return [*((name, nearest(amount, 2)) for name, amount in own), *against_bids]


def _plain_files(path: Path, tables: list[Table]) -> dict[Path, bytes]:
    if file_format(path) == "xlsx":
        return {path: workbook_bytes(tables)}
    others = [path.with_stem(f"{path.stem}-{p.name.lower().replace(' ', '-')}") for p in tables[1:]]
    targets = zip([path, *others], tables, strict=True)
    return {target: csv_bytes(table, bare=True) for target, table in targets}


def _with_status(outcome: Outcome, tables: list[Table]) -> list[Table]:
    return [replace(tables[0], notes=[outcome.status, *tables[0].notes]), *tables[1:]]


def _summary(outcome: Outcome) -> Table:
    market, plan = outcome.market, outcome.plan
    presentation, value = presentation_of(market.terms), market.value(plan)
    words, sign = presentation.words, int(market.terms.measure.figure(ONE))
    amounts = [*presentation.totals(market, plan), (words.value, sign * value)]
    if outcome.opening is not None:
        amounts.append((f"{words.value} of the opening award", sign * outcome.opening))
        amounts.append(("saving against the opening award", value - outcome.opening))
    rows: list[list[Value]] = [[name, nearest(amount, 2)] for name, amount in amounts]
    facts: list[tuple[str, Value]] = [
        *savings_of(outcome),
        ("status", outcome.status),
        *outcome.facts,
    ]
    rows += [[name, fact] for name, fact in facts]
    return Table("Summary", outcome.title, [], ["figure", words.unit], rows, {1: MONEY})


def _safe_names(names: Iterable[str], prefix: str, length: int) -> Iterator[str]:
    """For sheets and files, where names that differ only in letter case are the same."""
    taken: set[str] = set()
    for name in names:
        plain = " ".join((prefix + _UNSAFE.sub(" ", name).replace("_", " ")).split())
        plain = "".join(letter if ord(letter) < 2**16 else "-" for letter in plain)
        safe, copy = plain[:length].rstrip(" ."), 1
        while safe.casefold() in taken:
            copy += 1
            safe = f"{plain[: length - 7].rstrip()} ({copy})"
        taken.add(safe.casefold())
        yield safe
