"""A manufacturer's offers, plans and awards as tables."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.presentation import order_notes
from bidproof.markets.production.order_lines import COST_NAMES, cost_rows, order_lines
from bidproof.markets.production.warnings import dust
from bidproof.values.figures import exact, money, nearest, rough
from bidproof.values.tables import MONEY, PRICE, QUANTITY, Table, Value, significant
from rules.markets.production.bids import Offer
from rules.markets.production.feasibility import sales
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import revenue
from rules.markets.production.terms import Terms

_DAYS = {"week": (7,), "month": range(28, 32), "quarter": range(90, 93), "year": range(360, 367)}
"""The numbers of interval steps that are a period's days."""


def money_unit(terms: Terms) -> str:
    """What a profit, a cost or a spend is in."""
    return f"{terms.currency} per {terms.time_unit}"


def _every(terms: Terms, rate: Fraction) -> str:
    """The time between orders, under an interval step."""
    steps, period = terms.limits.interval_steps or 1, terms.time_unit
    if rate.numerator == 1:
        count, unit = rate.denominator, period
    elif steps in _DAYS.get(period.casefold(), ()):
        count, unit = int(steps / rate), "day"
    else:
        return f"every {steps / rate}/{steps} {period}"
    return f"every {unit}" if count == 1 else f"every {count} {unit}s"


def offer_table(terms: Terms, offer: Offer) -> Table:
    """Every line of a supplier's bids."""
    rows: list[list[Value]] = [
        [bid.id, n, item, x.min_quantity, x.price, offer.capacity[item]]
        for bid in offer.bids
        for n, tier in enumerate(bid.tiers, 1)
        for item, x in tier.items()
    ]
    price, capacity = f"unit price ({terms.currency})", f"capacity per {terms.time_unit}"
    header = ["bid", "tier", "item", "minimum per order", price, capacity]
    return Table("Bids", "", [], header, rows, {3: QUANTITY, 4: PRICE, 5: QUANTITY})


def plan_table(terms: Terms, plan: Plan) -> Table:
    """What is ordered from whom, and what the products sell for."""
    stepped, time = terms.limits.interval_steps, Fraction(plan.cycle_time)
    often: dict[str, Value] = {
        x.supplier: _every(terms, x.orders_per_cycle / time) if stepped else x.orders_per_cycle
        for x in plan.orders
    }
    rows: list[list[Value]] = [
        [order.supplier, often[order.supplier], bought.bid, bought.tier, item, quantity]
        for order in plan.orders
        for bought in order.bids
        for item, quantity in bought.quantities.items()
    ]
    fixed = {product.id for product in terms.products if product.demand.kind == "fixed"}
    prices = (
        f"{product} {'is not made' if price is None else f'sells at {exact(price, 2)}'}"
        for product, price in plan.selling_prices.items()
        if product not in fixed
    )
    cycle = f"Cycle time: {rough(plan.cycle_time, 7)} ({terms.time_unit})"
    header = [
        "supplier",
        "ordered" if stepped else "orders per cycle",
        "bid",
        "tier",
        "item",
        "per order",
    ]
    return Table(
        "Plan",
        "",
        [f"{'; '.join([cycle, *prices])}."],
        header,
        rows,
        {5: QUANTITY if terms.has_steps else significant(7)},
    )


def award_tables(market: Market, plan: Plan) -> list[Table]:
    """The orders in brief, and the costs beside the revenue."""
    terms, period, currency = market.terms, market.terms.time_unit, market.terms.currency
    header = ["supplier", "item", "bid", "per order", f"orders per {period}"]
    if stepped := terms.limits.interval_steps:
        header[-1] = "ordered"
    header += [f"unit price ({currency})", f"spend per {period} ({currency})"]
    rows: list[list[Value]] = [
        [
            *(x.supplier, x.item, f"{x.bid}, tier {x.tier}"),
            *(x.quantity, _every(terms, x.rate) if stepped else nearest(x.rate, 30)),
            *(x.price, nearest(x.spend, 2)),
        ]
        for x in order_lines(market, plan)
    ]
    quantity = QUANTITY if terms.has_steps else significant(5)
    formats = {3: quantity, 4: significant(3), 5: PRICE, 6: MONEY}
    selling = ", ".join(_selling(name, price) for name, price in plan.selling_prices.items())
    costs = replace(
        _cost_table(market, plan),
        title=f"What it costs, in {money_unit(terms)}",
        notes=[f"Revenue is {money(revenue(terms, plan))} {money_unit(terms)}: {selling}."],
    )
    return [Table("Orders", "", [], header, rows, formats), costs]


def _selling(product: str, price: Decimal | None) -> str:
    if price is None:
        return f"{product} is not made"
    return f"{product} at {money(price) if price >= 1 else rough(price, 4)}"


def order_tables(market: Market, plan: Plan) -> list[Table]:
    """What to order, what it costs, and what to charge."""
    return [_order_table(market, plan), _cost_table(market, plan), _price_table(market.terms, plan)]


def purchase_orders(market: Market, plan: Plan) -> list[Table]:
    """Each winner's rows of the orders. Their warnings may tell of the buyer's limits, and go."""
    orders = _order_table(market, plan)
    return [
        replace(
            orders,
            name=name,
            title=f"Purchase order to {name}",
            notes=order_notes(market.terms),
            rows=[row for row in orders.rows if row[0] == name],
        ).brief({"supplier", "warning"})
        for name in plan.winners
    ]


def _order_table(market: Market, plan: Plan) -> Table:
    terms, period, specks = market.terms, market.terms.time_unit, dust(market.terms, plan)
    notes = [
        "Quantities are those of the signed award. A rounded one may break a capacity, a "
        "share, a minimum or the need: agree any change with the supplier."
    ]
    stepped, whole = terms.limits.interval_steps, all(item.step for item in terms.items)
    if stepped and whole:
        notes = ["Quantities and intervals are those of the signed award, to order as they stand."]
    header = ["supplier", "bid", "tier", "item", "unit", "quantity per order"]
    header += [f"unit price ({terms.currency})", f"orders per {period}"]
    header += ["ordered" if stepped else f"{period}s between orders", f"quantity per {period}"]
    header += [f"spend ({money_unit(terms)})"]
    if specks:
        notes.append("Some quantities are too small to order: see the warnings.")
        header.append("warning")
    rows: list[list[Value]] = [
        [
            *(x.supplier, x.bid, x.tier, x.item, x.unit, _shown(x.quantity), _shown(x.price)),
            *(nearest(x.rate, 4), _every(terms, x.rate) if stepped else nearest(1 / x.rate, 4)),
            *(nearest(amount, 2) for amount in (x.volume, x.spend)),
            *([specks.get((x.supplier, x.bid, x.item))] if specks else []),
        ]
        for x in order_lines(market, plan)
    ]
    formats = {5: QUANTITY if whole else PRICE, 6: PRICE, 9: MONEY, 10: MONEY}
    return Table("Orders", f"{terms.title}: what to order", notes, header, rows, formats)


def _cost_table(market: Market, plan: Plan) -> Table:
    return Table(
        "Costs",
        "What it costs",
        [f"In {money_unit(market.terms)}."],
        ["supplier", *COST_NAMES, "total"],
        [[name, *(nearest(cost, 2) for cost in row)] for name, row in cost_rows(market, plan)],
        dict.fromkeys(range(1, 7), MONEY),
        total=True,
    )


def _price_table(terms: Terms, plan: Plan) -> Table:
    sold = sales(terms, plan)
    header = ["product", f"price ({terms.currency})", f"sales per {terms.time_unit}"]
    header += [f"revenue ({money_unit(terms)})"]
    rows: list[list[Value]] = [
        [
            name,
            "not made" if price is None else _shown(price),
            nearest(sold[name], 2),
            nearest(sold[name] * (price or 0), 2),
        ]
        for name, price in plan.selling_prices.items()
    ]
    formats = {1: PRICE, 2: MONEY, 3: MONEY}
    return Table("Selling prices", "What to charge", [], header, rows, formats)


def _shown(number: Decimal) -> Decimal:
    """As many digits as a spreadsheet can compute with."""
    return nearest(Fraction(number), max(14 - number.adjusted(), 0))
