"""Production markets with known volumes of many items, each bid on its own with discounts."""

import random
from typing import Any

from bidproof import Scenario

_TIERS = ((1.0, 1), (0.96, 3), (0.93, 8))
"""Each tier's price and minimum, as multiples of the first tier's."""


def itemised(items: int, suppliers: int, seed: int) -> Scenario:
    """Each supplier bids on about 70% of the items, and could cover the need of each alone."""
    chance = random.Random(seed)
    volumes = {f"item-{n}": chance.choice([200, 500, 1000, 4000, 12000]) for n in range(items)}
    prices = {item: chance.uniform(1, 40) for item in volumes}

    def between(low: float, high: float) -> str:
        return f"{chance.uniform(low, high):.2f}"

    def bid(item: str) -> dict[str, Any]:
        price = prices[item] * chance.uniform(0.9, 1.1)
        minimum = volumes[item] * chance.uniform(0.02, 0.06)
        tiers = [
            {item: {"price": f"{price * cut:.2f}", "min_quantity": round(minimum * times)}}
            for cut, times in _TIERS
        ]
        return {"id": item, "tiers": tiers}

    def supplier(number: int) -> dict[str, Any]:
        own = [x for n, x in enumerate(volumes) if chance.random() < 0.7 or n % suppliers == number]
        return {
            "id": f"supplier-{number}",
            "bids": [bid(item) for item in own],
            "order_cost": between(50, 200),
            "admin_cost": between(500, 2000),
            "truck_rate": between(300, 900),
            "ltl_rate": between(0.15, 0.3),
            "capacity": {item: round(volumes[item] * chance.uniform(1, 2)) for item in own},
        }

    return Scenario.model_validate(
        {
            "truck_capacity": 10_000,
            "items": [
                {"id": item, "holding_cost": f"{price * 0.2:.2f}", "weight": between(0.2, 4)}
                for item, price in prices.items()
            ],
            "products": [
                {
                    "id": item,
                    "demand": {"kind": "fixed", "volume": volumes[item], "price": f"{x * 1.3:.2f}"},
                    "uses": {item: 1},
                }
                for item, x in prices.items()
            ],
            "suppliers": [supplier(number) for number in range(suppliers)],
        }
    )
