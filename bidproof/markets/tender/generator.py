"""Made-up tenders of three families, with private costs. Each has a plan, whatever is drawn."""

import math
import random
from collections.abc import Callable
from typing import Any

from bidproof.markets.tender.scenario import Tender
from rules.values.errors import InputError
from rules.values.models import unknown

MAX_LINES = 150_000
"""An item counts as two. So many still make a file that is small enough to be read."""
_Fields = dict[str, Any]
_REGIONS = ("north", "east", "south", "west")
_CATEGORIES = ("cleaning", "safety", "packaging", "office", "tools")
_BIDS_PER_LANE = 22
_LANES_PER_ROUND_TRIP = 2
_LEAST_FLEET = 60


def generate_tender(
    family: str, *, suppliers: int, items: int, bids: int, tiers: int, seed: int, likeness: float
) -> Tender:
    """`bids` counts a carrier's round trips, and `tiers` price breaks or levels of rebate."""
    if family not in FAMILIES:
        known = ", ".join(FAMILIES)
        raise InputError(f"{unknown('family of tenders', family, FAMILIES)}: there are {known}")
    if not (2 <= suppliers <= 1000 and 1 <= items <= 100_000 and bids >= 1 and 1 <= tiers <= 20):
        raise InputError(
            "there must be 2 to 1,000 suppliers, 1 to 100,000 items, 1 to 20 tiers and a bid"
        )
    if not 0 <= likeness <= 1:
        raise InputError("likeness runs from 0 to 1")
    lines = {
        "lanes": items * min(suppliers, _BIDS_PER_LANE) + suppliers * bids * _LANES_PER_ROUND_TRIP,
        "parts": items * suppliers * tiers,
        "rebates": items * suppliers,
    }
    if lines[family] + 2 * items > MAX_LINES:
        raise InputError(f"that would make more than {MAX_LINES:,} lines of bids")
    fields = FAMILIES[family](_Draw(seed, likeness), suppliers, items, bids, tiers)
    title = f"Made-up {family} tender: {items} items, {suppliers} suppliers, seed {seed}"
    return Tender.model_validate({"title": title, **fields})


class _Draw:
    """Uses only `random()`, whose sequence Python keeps the same in every version."""

    def __init__(self, seed: int, likeness: float) -> None:
        self.share, self._spread = random.Random(seed).random, 1 - likeness

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.share()

    def skewed(self, low: float, high: float) -> float:
        """Mostly near the low end, as volumes and prices are."""
        return low + (high - low) * self.share() * self.share() * self.share()

    def index(self, count: int) -> int:
        return int(count * self.share())

    def around_one(self, spread: float) -> float:
        """What sets one supplier's cost apart from another's."""
        return 1 + self._spread * self.between(-spread, spread)


def _line(cost: float, margin: float, places: int = 2, **more: int) -> _Fields:
    return {"price": f"{cost * (1 + margin):.{places}f}", "cost": f"{cost:.{places}f}", **more}


def _names(noun: str, count: int) -> list[str]:
    return [f"{noun} {number:0{len(str(count))}}" for number in range(1, count + 1)]


def _lanes(draw: _Draw, carriers: int, count: int, trips: int, _: int) -> _Fields:
    """Truckloads. Carriers have fleets, and are cheaper at home and on round trips."""
    lanes: list[_Fields] = []
    rates = {}
    for number, name in enumerate(_names("lane", count)):
        miles = round(draw.between(80, 1200))
        rates[name] = rate = 220 + miles * draw.between(1.6, 2.2)
        lanes.append(
            {
                "id": name,
                "description": f"{miles} miles",
                "unit": "load",
                "volume": round(draw.skewed(12, 900)),
                "tags": [_REGIONS[number % len(_REGIONS)]],
                "load": math.ceil(miles / 450),
                "baseline_price": round(rate * draw.between(1.05, 1.2)),
                "reserve_price": round(1.6 * rate),
            }
        )
    work = sum(lane["volume"] * lane["load"] for lane in lanes)
    reach, suppliers = min(0.8, _BIDS_PER_LANE / carriers), []
    for number, name in enumerate(_names("carrier", carriers)):
        level, margin = draw.around_one(0.05), draw.between(0.1, 0.2)
        fleet = max(math.ceil(work / carriers * draw.between(1.3, 3)), _LEAST_FLEET)
        home = [_REGIONS[number % len(_REGIONS)]]
        served = [lane for lane in lanes if draw.share() < reach] or [lanes[draw.index(count)]]
        costs = {
            lane["id"]: rates[lane["id"]]
            * (level * draw.around_one(0.1) * (0.95 if lane["tags"] == home else 1))
            for lane in served
        }
        bids = [{"id": id, "tiers": [{id: _line(cost, margin)}]} for id, cost in costs.items()]
        for trip in _names("round trip", trips if len(served) > 1 else 0):
            first = draw.index(len(served) - 1)
            pair = served[first : first + _LANES_PER_ROUND_TRIP]
            loads = min(fleet // sum(x["load"] for x in pair), *(x["volume"] for x in pair))
            tier = {
                lane["id"]: _line(
                    0.92 * costs[lane["id"]], margin, min_quantity=loads, max_quantity=loads
                )
                for lane in pair
            }
            bids.append({"id": trip, "tiers": [tier]})
        pools = [{"capacity": fleet}]
        own = {"fixed_cost": 2500, "markup": "0.03", "pools": pools, "bids": bids}
        suppliers.append({"id": name, **own})
    rules: list[_Fields] = [
        {"name": "two carriers to a lane", "measure": "winners", "each_item": True, "at_most": 2}
    ]
    cap = {"measure": "volume", "each_supplier": True, "share": True, "at_most": "0.6"}
    for region in _REGIONS[:count]:
        rules.append({"name": f"nobody over 60% of the {region}", "items": [region], **cap})
    return {"items": lanes, "suppliers": suppliers, "rules": rules}


def _parts(draw: _Draw, distributors: int, count: int, _: int, breaks: int) -> _Fields:
    """Components, with price breaks, packs, stock and shipping. The first stocks everything."""
    parts: list[_Fields] = []
    for name in _names("part", count):
        price = draw.skewed(0.02, 14)
        volume = 10 * round(draw.skewed(5, 600))
        baseline = f"{1.2 * price:.4f}"
        parts.append({"id": name, "unit": "piece", "volume": volume, "baseline_price": baseline})
    suppliers = []
    for number, name in enumerate(_names("distributor", distributors)):
        level, margin = draw.around_one(0.06), draw.between(0.12, 0.25)
        bids, stock = list[_Fields](), {}
        for part in parts:
            if number and bids and draw.share() < 0.3:
                continue
            cost = float(part["baseline_price"]) / 1.2 * level * draw.around_one(0.12)
            pack, tiers = (1, 1, 5, 10, 25)[draw.index(5)], []
            for tier in range(breaks):
                least = pack * math.ceil(tier * part["volume"] * 1.3 / max(breaks - 1, 1) / pack)
                line = _line(cost * (1 - 0.25 * tier / breaks), margin, 4, pack=pack)
                tiers.append({part["id"]: line | {"min_quantity": least}})
            if number and draw.share() < 0.15:
                stock[part["id"]] = max(least, pack * round(part["volume"] * 0.7 / pack), pack)
            bids.append({"id": part["id"], "tiers": tiers})
        shipping = 5 * round(draw.between(4, 16))
        own = {"fixed_cost": shipping, "markup": "0.04", "capacity": stock, "bids": bids}
        suppliers.append({"id": name, **own})
    return {"items": parts, "suppliers": suppliers}


def _rebates(draw: _Draw, wholesalers: int, count: int, _: int, levels: int) -> _Fields:
    """A year's supplies, with rebates on the whole spend. The first offers everything."""
    goods: list[_Fields] = []
    for number, name in enumerate(_names("article", count)):
        price = draw.skewed(4, 260)
        goods.append(
            {
                "id": name,
                "unit": "case",
                "volume": round(draw.skewed(20, 1500)),
                "tags": [_CATEGORIES[number % len(_CATEGORIES)]],
                "baseline_price": f"{1.15 * price:.2f}",
                "ceiling_price": math.ceil(1.6 * price),
            }
        )
    spend = sum(one["volume"] * float(one["baseline_price"]) for one in goods)
    suppliers = []
    for number, name in enumerate(_names("wholesaler", wholesalers)):
        level, margin, bids = draw.around_one(0.04), draw.between(0.14, 0.22), list[_Fields]()
        for one in goods:
            if not (number and bids) or draw.share() < 0.85:
                cost = float(one["baseline_price"]) / 1.15 * level * draw.around_one(0.12)
                bids.append({"id": one["id"], "tiers": [{one["id"]: _line(cost, margin)}]})
        top, best = spend * draw.between(0.4, 0.7), draw.between(0.03, 0.06)
        rebates = [
            {"from": round(top * step / levels, -2), "share": f"{best * step / levels:.3f}"}
            for step in range(1, levels + 1)
        ]
        own = {"fixed_cost": 1000, "markup": "0.07", "rebates": rebates, "bids": bids}
        suppliers.append({"id": name, **own})
    most = max(2, wholesalers // 2)
    rules = [
        {"name": f"at most {most} wholesalers", "measure": "winners", "at_most": most},
        {"name": "one source for each", "measure": "winners", "each_item": True, "at_most": 1},
    ]
    return {"items": goods, "suppliers": suppliers, "rules": rules}


FAMILIES: dict[str, Callable[[_Draw, int, int, int, int], _Fields]] = {
    "lanes": _lanes,
    "parts": _parts,
    "rebates": _rebates,
}
