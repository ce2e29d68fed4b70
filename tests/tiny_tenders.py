"""Tiny random tenders that mix every feature, and a brute force that shares no code with them."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.terms import TenderTerms

_OFFER = ("currency", "capacity", "pools", "rebates", "bids")


def market_of(case):
    listed = [{k: v for k, v in s.items() if k not in _OFFER} for s in case["suppliers"]]
    terms = TenderTerms.model_validate(case | {"suppliers": listed})
    offers = [
        TenderOffer.model_validate({k: s[k] for k in _OFFER if k in s}) for s in case["suppliers"]
    ]
    return TenderMarket.of(terms, zip(terms.suppliers, offers, strict=True))


def bid(name, item, price, **more):
    return {"id": name, "tiers": [{item: {"price": price, **more}}]}


def tiny(seed):
    """Drawn again until the brute force has few plans to try."""
    chance = random.Random(seed)
    while True:
        case = _drawn(chance)
        if _plans(case) <= 400:
            return case


def _plans(case):
    items = {item["id"]: item for item in case["items"]}
    return math.prod(
        1 + sum(math.prod(len(_quantities(items[i], x)) for i, x in t.items()) for t in b["tiers"])
        for s in case["suppliers"]
        for b in s["bids"]
    )


def _drawn(chance):
    pick, number = chance.choice, chance.randint

    def some(odds, **fields):
        return {name: value for name, value in fields.items() if chance.random() < odds}

    def tier(names):
        return {
            i: {"price": number(0, 24) / 2}
            | some(0.25, min_quantity=number(1, 4), max_quantity=number(1, 5), pack=pick([2, 4]))
            for i in names
        }

    def offer():
        bundles = [chance.sample(ids, number(1, len(ids))) for _ in range(number(1, 2))]
        return [
            {"id": f"b{n}", "tiers": [tier(names) for _ in range(pick([1, 1, 2]))]}
            | some(0.3, group=pick(["g", "b0"]))
            for n, names in enumerate(bundles)
        ]

    def rule(n):
        measure = pick(["volume", "spend", "winners"])
        share = measure != "winners" and chance.random() < 0.5
        most = {"volume": 4, "spend": 25, "winners": 2}[measure]
        amounts = sorted(pick([0, 0.3, 0.5, 0.75, 1]) if share else number(0, most) for _ in "ab")
        sides = dict(zip(("at_least", "at_most"), amounts, strict=True))
        sides.pop(pick(["at_least", "at_most", ""]), None)
        made = {"name": f"r{n}", "measure": measure, "share": share, **sides}
        made |= some(0.35, items=[pick(ids)], suppliers=["t"], each_item=True, each_supplier=True)
        if made.get("each_supplier") and measure != "winners" and not share:
            made |= some(0.7, if_any=True)
        return made

    ids = ["x", "y"][: pick([1, 2, 2])]
    items = [
        {"id": i, "volume": (volume := pick([1, 2, 2.5, 3, 4]))}
        | some(0.3, step=pick([0.5, 2]), max_volume=volume + number(0, 2), load=2)
        | some(0.4, reserve_price=number(4, 20))
        for i in ids
    ]
    rebates = [{"from": number(0, 30), "share": pick([0.1, 0.25, 0.5])} for _ in "ab"]
    suppliers = [
        {"id": f"s{n}", "tags": ["t"] * (n != 1), "bids": offer()}
        | some(0.35, fixed_cost=number(1, 9), factor=pick([0.9, 1.2]), currency="EUR")
        | some(0.3, extra={pick(ids): 1.5}, capacity={pick(ids): number(0, 4)}, rebates=rebates)
        | some(0.25, pools=[{"capacity": number(1, 7), **some(0.5, items=[pick(ids)])}])
        for n in range(number(2, 3))
    ]
    rules = [rule(n) for n in range(number(0, 2))]
    return {"rates": {"EUR": 1.1}, "items": items, "suppliers": suppliers, "rules": rules}


@cache
def _exact(number):
    return Fraction(str(number))


def _quantities(item, line):
    unit, most = line.get("pack", item.get("step", 1)), line.get("max_quantity", math.inf)
    return _multiples(unit, line.get("min_quantity", 0), most, item["volume"])


@cache
def _multiples(unit, least, most, volume):
    unit = _exact(unit)
    counts = range(math.ceil(least / unit), math.ceil(max(least, _exact(volume)) / unit) + 1)
    return [n * unit for n in counts if n * unit <= most]


def _orders(case, s):
    """All that one supplier could be given: its cost, and its volume and spend by item."""
    items = {item["id"]: item for item in case["items"]}
    rate, by_bid, orders = _exact(case["rates"].get(s.get("currency"), 1)), [], []
    for one in s["bids"]:
        by_bid.append([None])
        for tier in one["tiers"]:
            for amounts in itertools.product(*(_quantities(items[i], x) for i, x in tier.items())):
                lines = [
                    (i, q, _exact(tier[i]["price"])) for i, q in zip(tier, amounts, strict=True)
                ]
                by_bid[-1] += [(one.get("group"), lines)] * any(amounts)
    for chosen in itertools.product(*by_bid):
        chosen = list(filter(None, chosen))
        groups = [group for group, _ in chosen if group]
        lines = [line for _, own in chosen for line in own]
        volume = {i: sum(q for j, q, _ in lines if j == i) for i in items}
        gross = {i: sum(q * p for j, q, p in lines if j == i) for i in items}
        fits = all(volume[i] <= most for i, most in s.get("capacity", {}).items()) and all(
            sum(volume[i] * items[i].get("load", 1) for i in pool.get("items", items))
            <= pool["capacity"]
            for pool in s.get("pools", ())
        )
        if fits and len(set(groups)) == len(groups):
            total = sum(gross.values())
            off = max(
                [0, *(_exact(r["share"]) for r in s.get("rebates", ()) if total >= r["from"])]
            )
            cost = _exact(s.get("factor", 1)) * (1 - off) * rate * total
            cost += sum(volume[i] * _exact(extra) for i, extra in s.get("extra", {}).items())
            cost += s.get("fixed_cost", 0) * bool(lines)
            orders.append((cost, volume, {i: rate * gross[i] for i in items}))
    return orders


def _keeps(case, rule, plan):
    volumes = {item["id"]: _exact(item["volume"]) for item in case["items"]}
    items = rule.get("items", list(volumes))
    who = [n for n, s in enumerate(case["suppliers"]) if "suppliers" not in rule or s["tags"]]
    for its in [[i] for i in items] if rule.get("each_item") else [items]:
        for some in [[n] for n in who] if rule.get("each_supplier") else [who]:
            winners = sum(any(plan[n][1][i] for i in its) for n in some)
            field = 2 if rule["measure"] == "spend" else 1
            value = sum(plan[n][field][i] for n in some for i in its)
            value, whole = winners if rule["measure"] == "winners" else value, 1
            if rule["share"]:
                whole = sum(sum(o[2][i] for o in plan) if field == 2 else volumes[i] for i in its)
            if "at_most" in rule and value > _exact(rule["at_most"]) * whole:
                return False
            binds = winners or not rule.get("if_any")
            if binds and value < _exact(rule.get("at_least", 0)) * whole:
                return False
    return True


def least_cost(case):
    """By trying every plan. None if there is none."""
    costs = []
    for plan in itertools.product(*(_orders(case, s) for s in case["suppliers"])):
        cost = sum(order[0] for order in plan)
        for item in case["items"]:
            got = sum(order[1][item["id"]] for order in plan)
            short = max(_exact(item["volume"]) - got, 0)
            if got > item.get("max_volume", got) or (short and "reserve_price" not in item):
                break
            cost += short * item.get("reserve_price", 0)
        else:
            if all(_keeps(case, rule, plan) for rule in case["rules"]):
                costs.append(cost)
    return min(costs, default=None)
