"""The scenario files under data/cases, read without the product's own reader."""

import json
from decimal import Decimal
from pathlib import Path

from rules.markets.costing import Costing
from rules.markets.production.bids import Offer
from rules.markets.production.market import Market
from rules.markets.production.terms import Supplier, Terms

CASES = Path(__file__).parent / "data" / "cases"


def load(name):
    return json.loads((CASES / f"{name}.json").read_text(), parse_float=Decimal)


def _each_line(supplier, pick):
    return {
        bid["id"]: [{item: pick(line) for item, line in tier.items()} for tier in bid["tiers"]]
        for bid in supplier["bids"]
    }


def market_of(scenario):
    bidders = []
    for supplier in scenario["suppliers"]:
        tiers = _each_line(supplier, lambda line: {k: v for k, v in line.items() if k != "cost"})
        bids = [{"id": bid, "tiers": of_bid} for bid, of_bid in tiers.items()]
        profile = Supplier(**{k: v for k, v in supplier.items() if k in Supplier.model_fields})
        bidders.append((profile, Offer(capacity=supplier["capacity"], bids=bids)))
    terms = Terms(**{**scenario, "suppliers": [profile for profile, _ in bidders]})
    return Market.of(terms, bidders)


def costings_of(scenario):
    return {
        supplier["id"]: Costing(
            costs=_each_line(supplier, lambda line: line["cost"]),
            **{k: v for k, v in supplier.items() if k in Costing.model_fields},
        )
        for supplier in scenario["suppliers"]
    }


def tender(offers, volume=100, *, capacity=None, holding_cost=0, order_cost=0, **more):
    """A scenario of one item sold on at 20, from suppliers' tiers of (price, minimum)."""
    demand = {"kind": "fixed", "volume": volume, "price": 20}
    suppliers = [
        {
            "id": name,
            "order_cost": order_cost,
            "capacity": {"bolt": capacity or 10 * volume},
            "bids": [
                {
                    "id": "all",
                    "tiers": [
                        {"bolt": {"price": price, "min_quantity": least, "cost": 7}}
                        for price, least in tiers
                    ],
                }
            ],
        }
        for name, tiers in offers.items()
    ]
    return {
        "items": [{"id": "bolt", "holding_cost": holding_cost}],
        "products": [{"id": "box", "demand": demand, "uses": {"bolt": 1}}],
        "suppliers": suppliers,
        **more,
    }
