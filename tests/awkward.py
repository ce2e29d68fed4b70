"""Seeded markets with every awkward feature, and plans for them that no solver had a hand in."""

import itertools
import random
from contextlib import suppress
from decimal import ROUND_CEILING, Decimal

from rules.markets.production.feasibility import needs
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError


def number(value):
    return Decimal(f"{value:.5g}")


def scenario(seed, suppliers=None, items=None, plain_units=False):
    """Zero minimums, weights and freight; cheap LTL; an item in two bids, or in none; tiers that
    get dearer; an unprofitable product; prices from 0.001 to 100,000; volumes in the millions."""
    chance = random.Random(seed)
    money, volume = chance.choice([0.001, 1, 1, 10, 20_000]), chance.choice([1, 100, 100, 3e6])
    money, volume = (1, 100) if plain_units else (money, volume)
    total = money * volume

    def maybe(value):
        return number(value * chance.uniform(0.3, 1.5)) if chance.random() < 0.75 else 0

    names = [f"item-{n}" for n in range(items or chance.randint(1, 3))]
    products = []
    for index in range(chance.randint(1, 2)):
        price = money * len(names) * chance.choice([0.5, 8, 15, 15])
        demand = chance.choice(
            [
                {"kind": "fixed", "volume": number(volume / 2), "price": number(price)},
                {"kind": "linear", "market_size": volume, "slope": number(volume / price / 2)},
                {
                    "kind": "logit",
                    "market_size": volume,
                    "sensitivity": number(chance.choice([0.2, 5, 30]) / price),
                    "market_price": number(price),
                },
            ]
        )
        uses = {item: chance.choice([1, 1, 2, "0.5"]) for item in names if chance.random() < 0.8}
        products.append({"id": f"product-{index}", "demand": demand, "uses": uses})
    bidders = []
    for index in range(suppliers or chance.randint(1, 4)):
        bids = []
        for bid in range(chance.randint(1, 2)):
            bundle, tiers = chance.sample(names, chance.randint(1, len(names))), []
            for tier in range(chance.randint(1, 2)):
                prices = {item: money * chance.uniform(1, 5 - tier) for item in bundle}
                tiers.append(
                    {
                        item: {
                            "price": number(price),
                            "min_quantity": maybe(volume * (0.05 + 0.4 * tier)),
                            "cost": number(price * chance.uniform(0.3, 1)),
                        }
                        for item, price in prices.items()
                    }
                )
            bids.append({"id": f"bid-{bid}", "tiers": tiers})
        truck = total * 0.1
        bidders.append(
            {
                "id": f"supplier-{index}",
                "order_cost": maybe(total * 0.03),
                "admin_cost": maybe(total * 0.1),
                "truck_rate": maybe(truck),
                "ltl_rate": maybe(truck / volume * chance.choice([0.5, 3, 10])),
                "capacity": {i: volume * chance.choice([0.5, 0.5, 1, 3, 1e4]) for i in names},
                "bids": bids,
                **chance.choice(
                    [
                        {"floor": "line", "markup": "0.2"},
                        {"floor": "sale", "markup": "0.2"},
                        {"floor": "profit", "min_profit": number(total * 0.05)},
                    ]
                ),
            }
        )
    limits = chance.choice(
        [
            *[{}] * 4,
            {"max_winners": chance.randint(1, 2)},
            {"max_share": chance.choice(["0.5", "0.7"])},
            {"must_win": ["supplier-0"]},
            {"min_order_rate": 1, "max_order_rate": chance.choice([1, 3])},
        ]
    )
    return {
        "truck_capacity": number(volume * chance.choice([0.01, 0.5, 2])),
        "items": [{"id": i, "weight": maybe(2), "holding_cost": maybe(money * 0.4)} for i in names],
        "products": products,
        "suppliers": bidders,
        "limits": limits,
    }


RATES = ["0.3", 3, 6, 7, 12, 13, 26, 52, 365, "0.123457"]
"""Order rates whose interval between orders is no decimal."""


def with_awkward_limits(seed, **size):
    """A `scenario` with such a rate as its least, its most or both, and limits in combination."""
    chance, drawn = random.Random(f"limits {seed}"), scenario(seed, **size)
    rate = chance.choice(RATES)
    least, most = chance.choice([(rate, 1000), (rate, rate), ("0.02", rate), (rate, 365)])
    drawn["limits"] = {"min_order_rate": least, "max_order_rate": most}
    for limit, value in [
        ("must_win", ["supplier-0"]),
        ("max_share", chance.choice(["0.5", "0.6", "0.9"])),
        ("max_winners", chance.randint(2, 3)),
    ]:
        if chance.random() < 0.35:
            drawn["limits"][limit] = value
    for supplier in drawn["suppliers"]:
        for line in (x for bid in supplier["bids"] for t in bid["tiers"] for x in t.values()):
            line["min_quantity"] = number(line["min_quantity"] / max(Decimal(least), 1))
    return drawn


def around_a_plan(seed):
    """A market and a plan that is feasible in it, with little or no room to spare.

    The plan comes first. Needs, capacities, minimums, shares and rates are then set at its figures.
    """
    chance = random.Random(seed)
    rate, fixed = Decimal(chance.choice(RATES)), chance.random() < 0.6
    items = [f"item-{n}" for n in range(chance.randint(1, 3))]
    names = [f"supplier-{n}" for n in range(chance.randint(1, 4))]
    winners = names[: chance.randint(1, len(names))]
    bought = {n: {i: Decimal(chance.choice([1, 7, 10, 10, 250])) for i in items} for n in names}
    totals = {item: sum(bought[name][item] for name in winners) for item in items}
    suppliers = []
    for name, quantities in bought.items():
        tier = {
            item: {"price": chance.randint(5, 15), "min_quantity": q * chance.choice([0, 0, 1])}
            for item, q in quantities.items()
        }
        spare = chance.choice([0, 0, 1, 100, 10**6])
        suppliers.append(
            {
                "id": name,
                "order_cost": chance.choice([0, 25]),
                "admin_cost": chance.choice([0, 40]),
                "capacity": {item: q * rate + spare for item, q in quantities.items()},
                "bids": [{"id": "all", "tiers": [tier]}],
            }
        )
    least, most = chance.choice([(rate, 1000), (rate, rate), ("0.02", rate)])
    limits = {"min_order_rate": least, "max_order_rate": most}
    if chance.random() < 0.4:
        limits["must_win"] = chance.sample(winners, chance.randint(1, len(winners)))
    if chance.random() < 0.3:
        limits["max_winners"] = len(winners)
    if chance.random() < 0.4:
        largest = max(bought[name][item] / totals[item] for name in winners for item in items)
        limits["max_share"] = largest.quantize(Decimal("0.01"), ROUND_CEILING)
    price = chance.choice([1, 30, 30]) * sum(totals.values())
    demand = {"kind": "linear", "market_size": rate * (1 + price), "slope": rate}
    demand = {"kind": "fixed", "volume": rate, "price": price} if fixed else demand
    drawn = {
        "items": [{"id": item, "holding_cost": chance.choice([0, 0, 3, 900])} for item in items],
        "products": [{"id": "product", "demand": demand, "uses": totals}],
        "suppliers": suppliers,
        "limits": limits,
    }
    count, time = rate.as_integer_ratio()
    orders = [
        {
            "supplier": name,
            "orders_per_cycle": count,
            "bids": [{"bid": "all", "tier": 1, "quantities": bought[name]}],
        }
        for name in winners
    ]
    return drawn, Plan(cycle_time=time, selling_prices={"product": price}, orders=orders)


def feasible_profits(market, plans):
    for plan in plans:
        with suppress(RefusedError):
            yield profit(market, plan)


def _plan(market, prices, choices, counts, shares):
    """Each chosen line takes a share of its item's need, or its minimum if that is more."""
    time = Decimal(120)
    needed = needs(market.terms, Plan(cycle_time=1, selling_prices=prices, orders=()))
    orders = []
    for (name, offer), tiers, count in zip(market.offers.items(), choices, counts, strict=True):
        bought = [
            {
                "bid": bid.id,
                "tier": tier,
                "quantities": {
                    item: max(
                        line.min_quantity,
                        round(needed.get(item, 0) * time * shares(name, item) / count, 12),
                    )
                    for item, line in bid.tiers[tier - 1].items()
                },
            }
            for bid, tier in zip(offer.bids, tiers, strict=True)
            if tier
        ]
        if bought:
            orders.append({"supplier": name, "orders_per_cycle": count, "bids": bought})
    return Plan(cycle_time=time, selling_prices=prices, orders=orders)


def _prices(product, steps):
    demand = product.demand
    if demand.kind == "fixed":
        return [demand.price]
    top = demand.market_size / demand.slope if demand.kind == "linear" else 0
    top = top or demand.market_price + 3 / demand.sensitivity
    return [None, *(number(top * step / steps) for step in range(1, steps))]


def grid_plans(market):
    """Every choice of tiers, over a grid of selling prices, order rates and shares."""
    products, offers = market.terms.products, market.offers.values()
    tiers = [itertools.product(*(range(len(b.tiers) + 1) for b in o.bids)) for o in offers]
    for choices, prices, count, share in itertools.product(
        itertools.product(*tiers),
        itertools.product(*(_prices(product, 8 // len(products)) for product in products)),
        [3, 60, 120, 240, 600],
        [Decimal(1), Decimal("0.5")],
    ):
        selling = dict(zip((product.id for product in products), prices, strict=True))
        yield _plan(market, selling, choices, [count] * len(offers), lambda *_, s=share: s)


def plans_near(plan, chance, count):
    """A plan with some of its figures nudged: the likeliest to beat a bound that is false."""

    def nudged(value, size):
        change = chance.choice([0, 0, 1, -1]) * size * chance.random()
        return value and round(value * (1 + Decimal(f"{change:.9f}")), 12)

    for _ in range(count):
        near, size = plan.model_dump(), 10 ** chance.uniform(-5, -0.3)
        near["cycle_time"] = nudged(plan.cycle_time, size)
        stretch = near["cycle_time"] / plan.cycle_time
        for order in near["orders"]:
            for bought in order["bids"]:
                for item, quantity in bought["quantities"].items():
                    bought["quantities"][item] = round(
                        nudged(Decimal(quantity), size) * stretch, 12
                    )
        if chance.random() < 0.5:
            near["selling_prices"] = {p: nudged(e, size) for p, e in plan.selling_prices.items()}
        yield Plan(**near)
