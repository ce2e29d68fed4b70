"""A tender's offers, plans and awards as tables."""

from dataclasses import replace

from bidproof.markets.tender.order_lines import added_up, cost_parts, item_results, purchase_orders
from bidproof.values.figures import exact, nearest
from bidproof.values.tables import MONEY, PERCENT, PRICE, QUANTITY, Format, Table, Value
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.pricing import Evaluation
from rules.markets.tender.terms import TenderTerms
from rules.values.numbers import EXACT

_Columns = dict[str, Format | None]
_SAVING = "A saving is the awarded volume at last year's price (the baseline), less the spend."


def _table(name: str, title: str, columns: _Columns, rows: list[list[Value]], *notes: str) -> Table:
    formats = {number: one for number, one in enumerate(columns.values()) if one}
    return Table(name, title, notes, list(columns), rows, formats)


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
    return _table("Bids", "", columns, rows, *notes).brief()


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
    """The same with only the tables and columns that say something."""
    orders, totals, costs, items = order_tables(market, award)
    others = [totals, *[costs] * (len(costs.rows) > 2), items]
    orders = replace(orders, title="", notes=()).brief({"description", "tier", "rebate"})
    return [orders, *map(Table.brief, others)]


def _orders(market: TenderMarket, award: Evaluation) -> Table:
    items = market.terms.item
    columns: _Columns = dict.fromkeys(["supplier", "item", "description", "bid", "tier"])
    columns |= {"quantity": QUANTITY, "unit": None, "unit price": PRICE, "amount": MONEY}
    columns |= {"currency": None, "rebate": PERCENT}
    rows: list[list[Value]] = [
        [
            *(x.supplier, x.item, items[x.item].description, x.bid, x.tier),
            *(x.quantity, items[x.item].unit, x.price, amount),
            *(order.currency, order.rebate or None),
        ]
        for order in purchase_orders(market, award)
        for x, amount, *_ in order.lines
    ]
    note = "Prices are in each supplier's own currency. A rebate comes off its whole order."
    return _table("Orders", f"{market.terms.title}: what to order", columns, rows, note)


def _order_totals(market: TenderMarket, award: Evaluation) -> Table:
    orders = purchase_orders(market, award)
    columns: _Columns = {"supplier": None, "amount": MONEY, "rebate": PERCENT}
    columns |= {"less rebate": MONEY, "to pay": MONEY, "currency": None}
    columns[f"spend ({market.terms.currency})"] = MONEY
    rows: list[list[Value]] = [
        [x.supplier, x.amount, x.rebate or None, x.less or None, x.to_pay, x.currency, x.spend]
        for x in orders
    ]
    rows.append(["Total", *[None] * 5, added_up(order.spend for order in orders)])
    rebated = any(order.rebate for order in orders)
    notes = ["A rebate is earned by what the order comes to at the opening prices."] * rebated
    notes += [
        f"1 {code} counts as {exact(rate)} {market.terms.currency}."
        for code, rate in market.terms.rates.items()
        if any(order.currency == code for order in orders)
    ]
    table = _table("Order totals", "What each order comes to", columns, rows, *notes)
    return replace(table, total=True)


def _costs(market: TenderMarket, award: Evaluation) -> Table:
    parts = [*cost_parts(market, award), ("evaluated cost", nearest(award.cost, 2))]
    rows: list[list[Value]] = [[name.capitalize(), part] for name, part in parts]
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
        money = one.spend, item.baseline_price, one.saving
        rows.append([item.id, item.unit, item.volume, one.bought, *off, *money])
    savings = [one.saving for one in results if one.saving is not None]
    saved = added_up(savings) if savings else None
    rows.append(["Total", *[None] * 5, added_up(one.spend for one in results), None, saved])
    notes = [_SAVING] * bool(savings)
    return replace(_table("Items", "Item by item", columns, rows, *notes), total=True)
