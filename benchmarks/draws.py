"""Made-up tenders that are hard to solve.

Those of `bidproof generate` are for trying the product out. These add what makes real ones slow:
full reels, packages of whole lanes, tight fleets, and rules on spend.
"""

import math
from random import Random
from typing import Any

from bidproof.markets.tender.scenario import Tender

_Fields = dict[str, Any]
_BREAKS = (1, 10, 100, 500, 1000, 2500)
_PACKS = {"tape": (1, 1, 5, 10, 25), "reel": (100, 250, 500, 1000, 2500)}


def drawn(family: str, items: int, suppliers: int, seed: int) -> Tender:
    """A tender of `lanes`, `parts` or `rebates`, with private costs."""
    fields = {"lanes": _lanes, "parts": _parts, "rebates": _rebates}[family]
    title = f"{family} {items} {suppliers}"
    return Tender.model_validate({"title": title, **fields(Random(seed), items, suppliers)})


def _priced(chance: Random, price: float, **quantities: int) -> _Fields:
    form = ".2f" if price > 5 else ".4f"
    cost = price * chance.uniform(0.78, 0.92)
    return {"price": format(price, form), "cost": format(cost, form), **quantities}


def _some(chance: Random, suppliers: list[_Fields], most: int) -> list[_Fields]:
    return chance.sample(suppliers, min(chance.randint(most // 2, most), len(suppliers)))


def _lanes(chance: Random, count: int, carriers: int) -> _Fields:
    """Every third carrier is small and dear, and together those must get a tenth of the spend."""
    regions = [f"region {number}" for number in range(max(count // 100, 2))]
    loads = {f"lane {n}": 5 + int(chance.lognormvariate(4.6, 0.8)) for n in range(count)}
    even_share, levels = sum(loads.values()) / carriers, {}
    suppliers: list[_Fields] = []
    for number in range(carriers):
        name, small = f"carrier {number}", number % 3 == 2
        levels[name] = chance.uniform(0.93, 1.05) + 0.06 * small
        fleet = even_share * (chance.uniform(0.4, 0.8) if small else chance.uniform(1.2, 2.6))
        weighed = {"fixed_cost": 5000, "factor": chance.choice(["0.97", "1", "1", "1.04"])}
        pools = [{"capacity": round(fleet)}]
        suppliers.append({"id": name, "tags": ["small"] * small, "pools": pools, **weighed})
    items, rates = [], {name: dict[str, float]() for name in levels}
    for number, (lane, volume) in enumerate(loads.items()):
        rate, tags = chance.randint(400, 2600), [regions[number % len(regions)]]
        amounts = {"volume": volume, "max_volume": volume, "reserve_price": round(1.6 * rate)}
        items.append({"id": lane, "tags": tags, "baseline_price": rate, **amounts})
        for carrier in _some(chance, suppliers, 24):
            rates[carrier["id"]][lane] = rate * levels[carrier["id"]] * chance.uniform(0.88, 1.15)
    for carrier in suppliers:
        own = rates[carrier["id"]]
        bids = {lane: {lane: _priced(chance, rate)} for lane, rate in own.items()}
        for number in range(len(own) // 12):
            share, lanes = chance.uniform(0.9, 0.97), chance.sample([*own], chance.randint(2, 4))
            bids[f"package {number}"] = {
                lane: _priced(chance, share * own[lane], min_quantity=loads[lane]) for lane in lanes
            }
        carrier["bids"] = [{"id": name, "tiers": [tier]} for name, tier in bids.items()]
    cap = {"measure": "volume", "each_supplier": True, "share": True, "at_most": "0.4"}
    floor = {"measure": "spend", "suppliers": ["small"], "share": True, "at_least": "0.1"}
    rules = [
        {"name": "at most two on a lane", "measure": "winners", "each_item": True, "at_most": 2},
        {"name": "small carriers' share", **floor},
        *({"name": f"40% of {region}", "items": [region], **cap} for region in regions),
    ]
    return {"items": items, "suppliers": suppliers, "rules": rules}


def _parts(chance: Random, count: int, sellers: int) -> _Fields:
    """Needs that fit no pack, against price breaks and limited stock."""
    items = []
    suppliers: list[_Fields] = [
        {"id": f"seller {n}", "fixed_cost": 25, "capacity": {}, "bids": []} for n in range(sellers)
    ]
    for part in (f"part {number}" for number in range(count)):
        need = chance.choice([250, 250, 500, 750, 2000]) + chance.randint(1, 37)
        items.append({"id": part, "volume": need})
        list_price = chance.lognormvariate(-1.2, 1.5)
        for place, seller in enumerate(_some(chance, suppliers, 6)):
            stock = seller["capacity"][part] = round(need * chance.uniform(0.3 if place else 2, 12))
            price = list_price * chance.uniform(0.9, 1.25)
            for form in chance.choice([["tape"], ["tape", "reel"]]):
                pack, first = chance.choice(_PACKS[form]), price * (0.95 if form == "reel" else 1)
                tiers = [
                    {part: _priced(chance, first / least**0.11, min_quantity=least, pack=pack)}
                    for least in sorted({pack * math.ceil(one / pack) for one in _BREAKS})
                    if least <= stock
                ]
                seller["bids"] += [{"id": f"{part}, {form}", "tiers": tiers}] * bool(tiers)
    return {"items": items, "suppliers": suppliers}


def _rebates(chance: Random, count: int, sellers: int) -> _Fields:
    """Three levels of rebate each, two currencies, few winners and no small orders."""
    volumes = {f"article {number}": chance.randint(3, 400) for number in range(count)}
    prices = {item: chance.lognormvariate(3.2, 1) for item in volumes}
    spend, suppliers = sum(volumes[item] * prices[item] for item in volumes), []
    for number in range(sellers):
        abroad = number % 4 == 3
        level = chance.uniform(0.96, 1.06) / (1.08 if abroad else 1)
        percents = sorted(chance.sample(range(1, 11), 3))
        rebates = [
            {"from": round(spend * part * chance.uniform(0.8, 1.2)), "share": f"0.{percent:02}"}
            for part, percent in zip((0.1, 0.25, 0.5), percents, strict=True)
        ]
        bids = [
            {"id": i, "tiers": [{i: _priced(chance, price * level * chance.uniform(0.85, 1.2))}]}
            for i, price in prices.items()
            if not number or chance.random() < 0.75
        ]
        own = {"currency": "EUR" if abroad else None, "rebates": rebates, "bids": bids}
        suppliers.append({"id": f"wholesaler {number}", "fixed_cost": round(spend / 1000), **own})
    worthwhile = {"each_supplier": True, "if_any": True, "at_least": round(spend / 50)}
    return {
        "currency": "USD",
        "rates": {"EUR": "1.08"},
        "items": [{"id": i, "volume": n, "max_volume": n} for i, n in volumes.items()],
        "suppliers": suppliers,
        "rules": [
            {"name": "a third may win", "measure": "winners", "at_most": max(sellers // 3, 3)},
            {"name": "least order", "measure": "spend", **worthwhile},
        ],
    }
