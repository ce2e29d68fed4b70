"""The award as a workbook or as CSV files, for those who place the orders."""

from dataclasses import replace
from pathlib import Path

from bidproof.checking.standing_award import opening_value, read_award, warnings_of
from bidproof.markets.kinds import presentation_of
from bidproof.sheets.writing import csv_bytes, file_format, workbook_bytes
from bidproof.values.figures import nearest
from bidproof.values.tables import MONEY, Table, Value
from ledger.auditing.replay import Round
from ledger.disk.files import File, write_file
from rules.auction.state import Award, State
from rules.values.numbers import ONE


def write_orders(ledger: File, path: File) -> list[Path]:
    """Audit a ledger, and write its award as .xlsx, or as .csv with a file for each table."""
    return write_order_files(Path(ledger), Path(path))[0]


def write_order_files(ledger: Path, path: Path) -> tuple[list[Path], list[str]]:
    """The files that `write_orders` writes, and the warnings that they hold."""
    kind, (state, award, rounds) = file_format(path), read_award(ledger)
    tables = _tables(state, award, rounds)
    if kind == "xlsx":
        write_file(path, workbook_bytes(tables))
        return [path], warnings_of(state)
    others = [path.with_stem(f"{path.stem}-{p.name.lower().replace(' ', '-')}") for p in tables[1:]]
    for table, target in zip(tables, [path, *others], strict=True):
        write_file(target, csv_bytes(table, bare=True))
    return [path, *others], warnings_of(state)


def _tables(state: State, award: Award, rounds: list[Round]) -> list[Table]:
    """The market's own, with how the auction stands and what its rounds gained."""
    presentation = presentation_of(state.terms)
    words, standing = presentation.words, "NOT FINAL: the auction is still open."
    if state.stage == "ended":
        standing = f"Final award after {state.round} rounds."
    orders, *others = presentation.order_tables(state.market, award.plan)
    sign = int(state.terms.measure.figure(ONE))
    amounts = [*presentation.totals(state.market, award.plan), (words.value, sign * award.value)]
    if (opening := opening_value(rounds)) is not None:
        amounts.append((f"{words.value} of the opening award", sign * opening))
        amounts.append(("saving against the opening award", award.value - opening))
    amounts += presentation.savings(state.market, award.plan)
    rows: list[list[Value]] = [[name, nearest(amount, 2)] for name, amount in amounts]
    rows += [["status", standing], ["auction", state.auction]]
    header = ["figure", words.unit]
    summary = Table("Summary", "What the rounds gained", [], header, rows, {1: MONEY})
    return [replace(orders, notes=[standing, *orders.notes]), *others, summary]
