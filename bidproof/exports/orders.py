"""The award as a workbook or as CSV files, for those who place the orders."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from bidproof.markets.production.tables import (
    COST_NAMES,
    cost_rows,
    opening_profit,
    order_lines,
    read_award,
)
from bidproof.markets.production.warnings import dust, warnings_of
from bidproof.sheets.writing import (
    MONEY,
    PRICE,
    Table,
    Value,
    csv_bytes,
    file_format,
    workbook_bytes,
)
from bidproof.values.figures import nearest
from ledger.auditing.replay import Round
from ledger.disk.files import File, write_file
from rules.auction.state import Award, State
from rules.markets.production.feasibility import sales
from rules.markets.production.profit import revenue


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
    terms, plan, period = state.terms, award.plan, state.terms.time_unit
    money, final = f"{terms.currency} per {period}", state.stage == "ended"
    standing = (
        f"Final award after {state.round} rounds."
        if final
        else "NOT FINAL: the auction is still open."
    )
    specks = dust(terms, plan)
    orders = Table(
        "Orders",
        f"{terms.title}: what to order",
        [
            standing,
            "Quantities are those of the signed award. A rounded one may break a capacity, a "
            "share, a minimum or the need: agree any change with the supplier.",
            *(["Some quantities are too small to order: see the warnings."] if specks else []),
        ],
        [
            *("supplier", "bid", "tier", "item", "unit", "quantity per order"),
            *(
                f"unit price ({terms.currency})",
                f"orders per {period}",
                f"{period}s between orders",
            ),
            *(f"quantity per {period}", f"spend ({money})"),
            *(["warning"] if specks else []),
        ],
        [
            [
                *(x.supplier, x.bid, x.tier, x.item, x.unit, _shown(x.quantity), _shown(x.price)),
                *(
                    nearest(x.rate, 4),
                    nearest(1 / x.rate, 4),
                    nearest(x.volume, 2),
                    nearest(x.spend, 2),
                ),
                *([specks.get((x.supplier, x.bid, x.item))] if specks else []),
            ]
            for x in order_lines(state.market, plan)
        ],
        {5: PRICE, 6: PRICE, 9: MONEY, 10: MONEY},
    )
    by_supplier = cost_rows(state.market, plan)
    breakdown = Table(
        "Costs",
        "What it costs",
        [f"In {money}."],
        ["supplier", *COST_NAMES, "total"],
        [[name, *(nearest(cost, 2) for cost in row)] for name, row in by_supplier],
        dict.fromkeys(range(1, 7), MONEY),
        total=True,
    )
    sold = sales(terms, plan)
    selling = Table(
        "Selling prices",
        "What to charge",
        [],
        ["product", f"price ({terms.currency})", f"sales per {period}", f"revenue ({money})"],
        [
            [
                name,
                "not made" if price is None else _shown(price),
                nearest(sold[name], 2),
                nearest(sold[name] * (price or 0), 2),
            ]
            for name, price in plan.selling_prices.items()
        ],
        {1: PRICE, 2: MONEY, 3: MONEY},
    )
    figures: list[list[Value]] = [
        ["revenue, or budget", nearest(revenue(terms, plan), 2)],
        ["total cost", nearest(by_supplier[-1][1][-1], 2)],
        ["profit", nearest(award.value, 2)],
    ]
    if (opening := opening_profit(rounds)) is not None:
        figures.append(["profit of the opening award", nearest(opening, 2)])
        figures.append(["saving against the opening award", nearest(award.value - opening, 2)])
    figures += [["status", standing], ["auction", state.auction]]
    summary = Table("Summary", "What the rounds gained", [], ["figure", money], figures, {1: MONEY})
    return [orders, breakdown, selling, summary]


def _shown(number: Decimal) -> Decimal:
    """As many digits as a spreadsheet can compute with."""
    return nearest(Fraction(number), max(14 - number.adjusted(), 0))
