"""A tender's offers, plans and awards as tables."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.tender.order_lines import cost_parts, item_results
from bidproof.values.figures import exact, nearest
from bidproof.values.tables import MONEY, PERCENT, PRICE, QUANTITY, Format, Table, Value
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.pricing import Bought, Evaluation
from rules.markets.tender.terms import TenderTerms
from rules.values.numbers import EXACT, ZERO

_Columns = dict[str, Format | None]


def _table(name: str, title: str, columns: _Columns, rows: list[list[Value]], *notes: str) -> Table:
    formats = {number: one for number, one in enumerate(columns.values()) if one}
    return Table(name, title, notes, list(columns), rows, formats)


def _brief(table: Table, without: Collection[str] = ()) -> Table:
    """For reading: without these columns, and without any that is empty."""
    kept = [
        number
        for number, head in enumerate(table.header)
        if head not in without
        and (not table.rows or any(r[number] is not None for r in table.rows))
    ]
    return replace(
        table,
        header=[table.header[number] for number in kept],
        rows=[[row[number] for number in kept] for row in table.rows],
        formats={new: table.formats[old] for new, old in enumerate(kept) if old in table.formats},
    )


def offer_table(terms: TenderTerms, offer: TenderOffer) -> Table:
    """Every line of a supplier's bids, with all else that it signs."""
    currency = offer.currency or terms.currency
    columns: _Columns = {"bid": None, "group": None, "tier": None, "item": None}
    columns |= dict.fromkeys(["minimum", "maximum", "pack", "capacity"], QUANTITY)
    columns[f"unit price ({currency})"] = PRICE
    rows: list[list[Value]] = [
        [
            *(bid.id, bid.group, number, item, x.min_quantity or None, x.max_quantity, x.pack),
            *(offer.capacity.get(item), x.price),
        ]
        for bid in offer.bids
        for number, tier in enumerate(bid.tiers, 1)
        for item, x in tier.items()
    ]
    notes = [
        f"A pool of {exact(pool.capacity)} is shared by {', '.join(pool.items or ['all items'])}."
        for pool in offer.pools
    ]
    notes += [
        f"A rebate of {exact(100 * one.share)}% comes off a spend of {exact(one.threshold)} "
        f"{currency} or more, counted at the opening prices."
        for one in offer.rebates
    ]
    notes += [
        f"The lot {bid.id} is all or nothing."
        for bid in offer.bids
        if len(bid.tiers[0]) > 1
        and all(x.min_quantity >= terms.item[i].volume for t in bid.tiers for i, x in t.items())
    ]
    if unbid := [item for item in terms.item if item not in offer.lines_by_item]:
        notes.append(
            f"No bid for {len(unbid):,} of {len(terms.items):,} items: {', '.join(unbid)}."
        )
    return _brief(_table("Bids", "", columns, rows, *notes))


def plan_table(terms: TenderTerms, plan: TenderPlan) -> Table:
    """What is ordered from whom."""
    units = {item.id: item.unit for item in terms.items}
    rows: list[list[Value]] = [
        [order.supplier, bought.bid, bought.tier, item, quantity, units.get(item)]
        for order in plan.orders
        for bought in order.bids
        for item, quantity in bought.quantities.items()
        if quantity
    ]
    columns: _Columns = dict.fromkeys(["supplier", "bid", "tier", "item"])
    return _table("Plan", "", columns | {"quantity": QUANTITY, "unit": None}, rows)


def order_tables(market: TenderMarket, award: Evaluation) -> list[Table]:
    """With the same columns for every tender, so that another system can import them."""
    return [table(market, award) for table in (_orders, _order_totals, _costs, _items)]


def award_tables(market: TenderMarket, award: Evaluation) -> list[Table]:
    """The same with only the columns that say something."""
    orders, *others = order_tables(market, award)
    orders = _brief(replace(orders, title="", notes=()), {"description", "tier", "rebate"})
    return [orders, *map(_brief, others)]


def _amount(line: Bought) -> Decimal:
    return nearest(EXACT.multiply(line.quantity, line.price), 2)


def _currency(market: TenderMarket, supplier: str) -> str:
    return market.offers[supplier].currency or market.terms.currency


def _orders(market: TenderMarket, award: Evaluation) -> Table:
    items = market.terms.item
    columns: _Columns = dict.fromkeys(["supplier", "item", "description", "bid", "tier"])
    columns |= {"quantity": QUANTITY, "unit": None, "unit price": PRICE, "amount": MONEY}
    columns |= {"currency": None, "rebate": PERCENT}
    rows: list[list[Value]] = [
        [
            *(x.supplier, x.item, items[x.item].description, x.bid, x.tier),
            *(x.quantity, items[x.item].unit, x.price, _amount(x)),
            *(_currency(market, x.supplier), award.bills[x.supplier].rebate or None),
        ]
        for x in award.lines
    ]
    note = "Prices are in each supplier's own currency. A rebate comes off its whole order."
    return _table("Orders", f"{market.terms.title}: what to order", columns, rows, note)


def _order_totals(market: TenderMarket, award: Evaluation) -> Table:
    """An order's total is the sum of its rounded lines, as on a purchase order."""
    amounts = dict.fromkeys(award.bills, ZERO)
    for line in award.lines:
        amounts[line.supplier] = EXACT.add(amounts[line.supplier], _amount(line))
    columns: _Columns = {"supplier": None, "amount": MONEY, "rebate": PERCENT}
    columns |= {"less rebate": MONEY, "to pay": MONEY, "currency": None}
    columns[f"spend ({market.terms.currency})"] = MONEY
    rows: list[list[Value]] = []
    for name, bill in award.bills.items():
        rebate = nearest(EXACT.multiply(amounts[name], bill.rebate), 2)
        to_pay = EXACT.subtract(amounts[name], rebate)
        own = amounts[name], bill.rebate or None, rebate or None, to_pay, _currency(market, name)
        rows.append([name, *own, nearest(bill.spend, 2)])
    rows.append(["Total", *[None] * 5, nearest(award.spend, 2)])
    rebated = any(bill.rebate for bill in award.bills.values())
    notes = ["A rebate is earned by what the order comes to at the opening prices."] * rebated
    table = _table("Order totals", "What each order comes to", columns, rows, *notes)
    return replace(table, total=True)


def _costs(market: TenderMarket, award: Evaluation) -> Table:
    parts = [*cost_parts(award), ("evaluated cost", Fraction(award.cost))]
    rows: list[list[Value]] = [[name.capitalize(), nearest(part, 2)] for name, part in parts]
    note = "Awards are compared by evaluated cost. Only the spend is paid to these suppliers."
    columns = {"part": None, market.terms.currency: MONEY}
    return replace(_table("Costs", "How the award is evaluated", columns, rows, note), total=True)


def _items(market: TenderMarket, award: Evaluation) -> Table:
    results, currency = item_results(market, award), market.terms.currency
    columns: _Columns = {"item": None, "unit": None}
    columns |= dict.fromkeys(["volume", "bought", "unawarded", "surplus"], QUANTITY)
    columns |= {f"spend ({currency})": MONEY, "baseline price": PRICE, "saving": MONEY}
    rows: list[list[Value]] = []
    for one in results:
        item, over = one.item, EXACT.subtract(one.bought, one.item.volume)
        off = over.copy_abs() if over < 0 else None, over if over > 0 else None
        saving = None if one.saving is None else nearest(one.saving, 2)
        money = nearest(one.spend, 2), item.baseline_price, saving
        rows.append([item.id, item.unit, item.volume, one.bought, *off, *money])
    savings = [one.saving for one in results if one.saving is not None]
    saved = nearest(sum(savings, Fraction(0)), 2) if savings else None
    rows.append(["Total", *[None] * 5, nearest(award.spend, 2), None, saved])
    notes = ["A saving is the awarded volume at its baseline price, less the spend."] * bool(
        savings
    )
    return replace(_table("Items", "Item by item", columns, rows, *notes), total=True)
