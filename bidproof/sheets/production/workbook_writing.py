"""From a scenario to the buyer's workbook, and the two workbooks to start from."""

from collections.abc import Iterable
from decimal import Decimal

from bidproof.markets.production.scenario import QuotingSupplier, Scenario
from bidproof.sheets.auditors import auditors_table
from bidproof.sheets.production.settings import SETTINGS
from bidproof.sheets.settings import setting_tables, setting_values
from bidproof.values.tables import PERCENT, PRICE, Table, Value
from rules.values.numbers import ONE

_ABOUT = {
    "Tender": "Change the tinted cells. A blank takes the default.",
    "Mechanism": (
        "A share may be typed as 10% or as 0.1. `bidproof advise` shows what these mean for you."
    ),
    "Limits": "What every award must respect. A blank is no limit.",
}
_STEP = "Orders are whole multiples of the step: 1 for whole units. A blank allows any amount."


def scenario_tables(scenario: Scenario) -> list[Table]:
    """Every field of a scenario, so that reading it back gives the same."""
    tender, mechanism, limits = setting_tables(SETTINGS, _ABOUT, setting_values(SETTINGS, scenario))
    demand = ["market_size", "sensitivity", "market_price", "slope", "volume", "price"]
    costs = ["order_cost", "admin_cost", "truck_rate", "ltl_rate", "floor", "markup", "min_profit"]
    return [
        tender,
        mechanism,
        Table(
            "Items",
            "What you buy",
            [
                "Weight is per unit, and holding cost per unit and period. max_share overrides the "
                "limit for one item. Volume is for a plain tender, which lists no products.",
                _STEP,
            ],
            ["item", "unit", "volume", "weight", "holding_cost", "max_share", "step"],
            [
                [i.id, i.unit, None, i.weight, i.holding_cost, i.max_share, i.step]
                for i in scenario.items
            ],
            {5: PERCENT},
            range(7),
        ),
        Table(
            "Products",
            "What you sell",
            [
                "Demand per period is fixed (volume and price), linear "
                "(market_size less slope times "
                "your price) or logit (market_size, sensitivity and market_price). Leave the other "
                "columns blank."
            ],
            ["product", "demand", *demand],
            [
                [p.id, p.demand.kind, *(getattr(p.demand, x, None) for x in demand)]
                for p in scenario.products
            ],
            to_fill=range(8),
        ),
        Table(
            "Bill of materials",
            "What each product takes",
            ["The units of an item in one unit of a product."],
            ["product", "item", "units"],
            [[p.id, item, units] for p in scenario.products for item, units in p.uses.items()],
            to_fill=range(3),
        ),
        Table(
            "Suppliers",
            "Whom you invite, and what dealing with each costs you",
            [
                "order_cost is per order, admin_cost per period, truck_rate per "
                "truck, and ltl_rate "
                "per unit of weight that goes loose. Freight takes the cheaper "
                "way, so give both rates.",
                "floor, markup and min_profit are your guesses, for simulation. "
                "They are never published.",
            ],
            ["supplier", *costs],
            [[s.id, *(getattr(s, name) for name in costs)] for s in scenario.suppliers],
            {6: PERCENT},
            range(8),
        ),
        limits,
        _bids_table(scenario.suppliers),
        *([auditors_table(scenario.auditors)] if scenario.auditors else []),
    ]


def example_tables(scenario: Scenario) -> list[Table]:
    """A weekly scenario in whole units and whole days, so that its awards can be ordered."""
    items = tuple(item.but(step=ONE) for item in scenario.items)
    return scenario_tables(scenario.but(items=items, limits=scenario.limits.but(interval_steps=7)))


def plain_tables() -> list[Table]:
    """A tender of known volumes, with no products, freight or holding costs."""
    values: dict[str, list[Value]] = {
        "title": ["Office paper and envelopes"],
        "buyer_name": [None],
        "currency": ["EUR"],
        "time_unit": ["year"],
        "budget": [48_000],
        "sealed": ["no"],
        "gamma": [Decimal("0.1")],
        "alpha": [Decimal("0.5")],
        "beta": [Decimal("0.01")],
        **{name: [None] for name in ("max_rounds", "opening_seconds", "round_seconds")},
        **{name: [None] for name in ("max_winners", "max_share", "must_win", "must_win_volume")},
        "interval_steps": [365],
    }
    tender, mechanism, limits = setting_tables(SETTINGS, _ABOUT, values)
    note = "Each winner gets one order per period, so a bid's minimum quantities are per period."
    items: list[list[Value]] = [["A4 paper", "ream", 9000, 1], ["C5 envelopes", "box", 400, 1]]
    invited: list[list[Value]] = [["Paperline Wholesale", None], ["Deskside Supplies", None]]
    optional = "admin_cost is optional: what having one more supplier costs you per period."
    return [
        tender,
        Table(
            "Items",
            "What you buy per period",
            [note, _STEP],
            ["item", "unit", "volume", "step"],
            items,
            to_fill=range(4),
        ),
        Table(
            "Suppliers",
            "Whom you invite",
            [optional],
            ["supplier", "admin_cost"],
            invited,
            to_fill=range(2),
        ),
        mechanism,
        limits,
        _bids_table(()),
    ]


def _bids_table(suppliers: Iterable[QuotingSupplier]) -> Table:
    rows: list[list[Value]] = []
    for one in suppliers:
        rows += [
            [one.id, bid.id, number, item, x.min_quantity, x.price, one.capacity[item], x.cost]
            for bid in one.bids
            for number, tier in enumerate(bid.tiers, 1)
            for item, x in tier.items()
        ]
        offered = {item for bid in one.bids for item in bid.tiers[0]}
        spare = ((item, most) for item, most in one.capacity.items() if item not in offered)
        rows += [[one.id, None, None, item, None, None, most, None] for item, most in spare]
    note = (
        "Optional: bids and costs that you expect, for advise, solve and simulate. They are never "
        "published. In a real auction, suppliers bid for themselves, and these rows can be deleted."
    )
    header = ["supplier", "bid", "tier", "item", "min_quantity", "price", "capacity", "cost"]
    return Table(
        "Bids", "Bids to try it out with", [note], header, rows, {5: PRICE, 7: PRICE}, range(8)
    )
