"""The sheets of a tender's award that are for people: purchase orders, savings and what is left."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.presentation import AwardBook, order_notes
from bidproof.markets.tender.comparison import TenderComparison
from bidproof.markets.tender.order_lines import (
    Billed,
    ItemResult,
    PurchaseOrder,
    added_up,
    item_results,
    purchase_orders,
)
from bidproof.markets.tender.warnings import why_left
from bidproof.values.figures import exact, nearest
from bidproof.values.tables import MONEY, PERCENT, PRICE, QUANTITY, Table, Value
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.pricing import Evaluation
from rules.markets.tender.terms import TenderTerms
from rules.values.numbers import EXACT


def award_book(market: TenderMarket, award: Evaluation) -> AwardBook:
    """All but the tables that are for other systems."""
    terms, bids = market.terms, TenderComparison(market)
    orders, results = purchase_orders(market, award), item_results(market, award)
    savings = _Savings(terms, bids)
    by_item = savings.table(
        ["item", "description"], [([x.item.id, x.item.description], x.lines) for x in results]
    )
    by_supplier = savings.table(
        ["supplier", "order lines"], [([x.supplier, len(x.lines)], x.lines) for x in orders]
    )
    lines = [line for order in orders for line in order.lines]
    against = [("saving against the average bid", savings.against_average(lines))]
    covered = all(x.bought >= x.item.volume for x in results if bids.prices[x.item.id])
    if covered and (lowest := bids.lowest_complete()):
        saved = EXACT.subtract(lowest[0], added_up(order.spend for order in orders))
        against.append((f"saving against the lowest complete bid ({lowest[1]})", saved))
    winners = {x.item.id: dict.fromkeys(one.line.supplier for one in x.lines) for x in results}
    tables = [by_item, by_supplier, _left_and_over(results, bids), bids.table(winners)]
    return AwardBook(tables, against)


def purchase_order(terms: TenderTerms, order: PurchaseOrder) -> Table:
    """It has none of the buyer's own figures either."""
    money = [f"unit price ({order.currency})", f"amount ({order.currency})"]
    rows: list[list[Value]] = []
    for x, amount, *_ in order.lines:
        item = terms.item[x.item]
        rows.append([x.item, item.description, x.quantity, item.unit, x.price, amount])
    foot = [("Total", order.to_pay)]
    if order.rebate:
        rebate = f"Less the rebate of {exact(100 * order.rebate)}%"
        foot = [("Subtotal", order.amount), (rebate, EXACT.minus(order.less)), *foot]
    rows += [[label, None, None, None, None, amount] for label, amount in foot]
    notes = order_notes(terms)
    header, title = ["item", "description", "quantity", "unit", *money], "Purchase order to "
    formats = {2: QUANTITY, 4: PRICE, 5: MONEY}
    table = Table(order.supplier, title + order.supplier, notes, header, rows, formats, total=True)
    return table.brief()


class _Savings:
    """Of any group of order lines, so that items and suppliers come to the same totals."""

    def __init__(self, terms: TenderTerms, bids: TenderComparison) -> None:
        self._terms = terms
        self._average = {item: bids.average(item) or Fraction(0) for item in terms.item}

    def against_average(self, lines: list[Billed]) -> Decimal:
        worth = added_up(one.worth(self._average[one.line.item]) for one in lines)
        return EXACT.subtract(worth, added_up(one.spend for one in lines))

    def _figures(self, lines: list[Billed]) -> Iterable[Value]:
        prices = ((one, self._terms.item[one.line.item].baseline_price) for one in lines)
        based = [(one, price) for one, price in prices if price is not None]
        worth = added_up(one.worth(price) for one, price in based)
        saved = EXACT.subtract(worth, added_up(one.spend for one, _ in based))
        share = nearest(Fraction(saved) / Fraction(worth), 4) if worth else None
        yield added_up(one.spend for one in lines)
        yield from (worth, saved, share) if based else (None, None, None)
        yield self.against_average(lines)

    def table(self, side: list[str], groups: list[tuple[list[Value], list[Billed]]]) -> Table:
        every = [line for _, lines in groups for line in lines]
        groups = [*(group for group in groups if group[1]), (["Total", None], every)]
        rows = [[*labels, *self._figures(lines)] for labels, lines in groups]
        header = [*side, "spend", "at baseline prices", "saving", "saving as a share"]
        header.append("saving against the average bid")
        notes = ["The average bid is the mean of an item's prices in the bid comparison."]
        if rows[-1][3] is not None:
            notes.insert(0, "The saving is on the items that have a baseline price.")
        name, formats = f"Savings by {side[0]}", dict.fromkeys((2, 3, 4, 6), MONEY) | {5: PERCENT}
        title = f"{name}, in {self._terms.currency}"
        return Table(name, title, notes, header, rows, formats, total=True).brief()


def _left_and_over(results: list[ItemResult], bids: TenderComparison) -> Table:
    rows: list[list[Value]] = []
    for item, bought, _ in results:
        if over := EXACT.subtract(bought, item.volume):
            off = (None, over) if over > 0 else (over.copy_abs(), None)
            why = "nobody bid"
            if over > 0:
                why = "a pack, a minimum, a price break, a rebate or a rule makes it worth while"
            elif bids.prices[item.id]:
                why = why_left(item)
            rows.append([item.id, item.description, item.unit, item.volume, bought, *off, why])
    header = ["item", "description", "unit", "volume", "bought", "unawarded", "surplus", "why"]
    title, formats = "Left unawarded, or bought over", dict.fromkeys(range(3, 7), QUANTITY)
    table = Table("Unawarded and surplus", title, [], header, rows, formats).brief()
    return table if rows else replace(table, notes=["Nothing: every volume is bought exactly."])
