"""The made-up tender of docs/walkthrough.md, and its best award by brute force."""

from decimal import ROUND_DOWN, Decimal
from itertools import combinations

TITLE, BUYER, AUDITOR = "Warehouse equipment", "Hollin Distribution", "Larch Audit"
ALDER, BIRCH, CORVID = SUPPLIERS = "Alder Handling", "Birchwood Storage", "Corvid Industrial"
SPREADSHEET = """\
Item\tDescription\tQuantity\tUnit\tLast price
Electric stacker\t1.2 t, lifts to 3.5 m\t3\tpiece\t7,915.35
Pallet truck\tManual, 2.5 t\t12\tpiece\t409.95
Racking bay\t2.7 m wide, three levels\t40\tbay\t521.25
Packing bench\t200 x 80 cm, with shelf\t8\tpiece\t689.45
Platform scale\t1,500 kg, with ramp\t2\tpiece\t1,479.65
Safety barrier\tSteel, twin rail\t60\tmetre\t86.75
"""
_ROWS = [line.split("\t") for line in SPREADSHEET.splitlines()[1:]]
VOLUMES = {row[0]: int(row[2]) for row in _ROWS}
LAST_PRICES = {row[0]: Decimal(row[4].replace(",", "")) for row in _ROWS}
STACKER, TRUCK, RACKING, BENCH, SCALE, BARRIER = VOLUMES
MOST_WINNERS, MOST_RACKING_PERCENT = 2, 75


def _priced(*prices):
    return {item: Decimal(price) for item, price in zip(VOLUMES, prices, strict=True) if price}


def _less(percent, prices):
    share, cent = 1 - Decimal(percent) / 100, Decimal("0.01")
    return {item: (price * share).quantize(cent, ROUND_DOWN) for item, price in prices.items()}


# Each stage has the prices that change in it. A supplier that it does not name passes.
OPENING = {
    ALDER: _priced("7549.06", "372.15", "512.38", "671.43", "1395.77", "84.19"),
    BIRCH: _priced("7612.45", "391.84", "468.27", "655.92", None, "77.53"),
    CORVID: _priced("7488.73", "384.66", "481.59", "618.36", "1342.18", "81.47"),
}
PERCENT_OFF = "3"
ROUND_1 = {
    ALDER: {STACKER: Decimal("7339.02"), TRUCK: Decimal("351.15"), RACKING: Decimal("489.38")},
    BIRCH: _less(PERCENT_OFF, OPENING[BIRCH]),
}
ROUND_2 = {
    ALDER: {STACKER: Decimal("7289.04")},
    CORVID: {BENCH: Decimal("604.36"), SCALE: Decimal("1318.14")},
}
STAGES = OPENING, ROUND_1, ROUND_2


def prices_after(*stages):
    return {
        name: {item: price for stage in stages for item, price in stage.get(name, {}).items()}
        for name in SUPPLIERS
    }


def _splits(volume, names):
    """Every way to share a volume among some suppliers."""
    if not names:
        yield from [{}] * (volume == 0)
        return
    for taken in range(volume + 1):
        for rest in _splits(volume - taken, names[1:]):
            yield {names[0]: taken, **rest} if taken else rest


def cost_of(award):
    return sum(quantity * price for quantity, price in award.values())


def best_award(prices, most_winners=MOST_WINNERS):
    """The quantity and price for each supplier and item. No rule but the winners' links items."""

    def ways(item, winners):
        most = VOLUMES[item] * (MOST_RACKING_PERCENT if item == RACKING else 100) // 100
        for split in _splits(VOLUMES[item], [name for name in winners if item in prices[name]]):
            if max(split.values()) <= most:
                yield {(name, item): (taken, prices[name][item]) for name, taken in split.items()}

    def best_among(winners):
        cheapest = (min(ways(item, winners), key=cost_of) for item in VOLUMES)
        return {line: order for part in cheapest for line, order in part.items()}

    return min(map(best_among, combinations(SUPPLIERS, most_winners)), key=cost_of)
