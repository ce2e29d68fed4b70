"""A plain scenario, in which every volume is known, as the file of a tender."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bidproof.markets.production.presentation import ProductionPresentation
from bidproof.markets.production.scenario import QuotingSupplier, Scenario
from bidproof.values.figures import exact, money
from rules.markets.production.demand import FixedDemand
from rules.markets.terms import Mechanism
from rules.values.errors import InputError
from rules.values.numbers import EXACT, ONE, PLACES, ZERO, round_up

_Fields = dict[str, Any]


def tender_document(scenario: Scenario) -> tuple[_Fields, list[str]]:
    """The tender for one period's volumes, and in words all that does not carry over."""
    for product in scenario.products:
        if not isinstance(product.demand, FixedDemand):
            raise InputError(
                f"the demand for {product.id!r} depends on its price, and a tender needs known "
                "volumes: only a plain scenario can become one"
            )
    needs, limits = ProductionPresentation(scenario).needs(), scenario.limits
    volumes = {item.id: round_up(needs.get(item.id, ZERO), PLACES) for item in scenario.items}
    steps = {i.id: i.step or (ZERO if volumes[i.id] % 1 else ONE) for i in scenario.items}
    divisible = [name for name, step in steps.items() if not step]
    orders = min(max(ONE, limits.min_order_rate), limits.max_order_rate)
    document = {
        "kind": "tender",
        **scenario.model_dump(include={"title", "currency", "schedule", "public", "sealed"}),
        **scenario.model_dump(include={"disclosure", "feedback", "debrief", "clerk", "auditors"}),
        "buyer_name": scenario.buyer_name,
        "mechanism": {"max_rounds": scenario.mechanism.max_rounds},
        "items": [
            {
                "id": i.id,
                "unit": i.unit,
                "volume": volumes[i.id],
                "step": steps[i.id],
            }
            for i in scenario.items
        ],
        "suppliers": [_supplier(supplier, orders) for supplier in scenario.suppliers],
        "rules": list(_rules(scenario, whole=not divisible)),
    }
    return document, list(_losses(scenario, orders, divisible))


def _supplier(supplier: QuotingSupplier, orders: Decimal) -> _Fields:
    """What holds for each order is multiplied by the orders in a period."""
    fields = supplier.model_dump(
        include={"id", "capacity", "bids", "floor", "markup", "min_profit"}
    )
    for line in (x for bid in fields["bids"] for tier in bid["tiers"] for x in tier.values()):
        line["min_quantity"] = round_up(
            EXACT.multiply(Decimal(line["min_quantity"]), orders), PLACES
        )
    fixed = EXACT.fma(supplier.order_cost, orders, supplier.admin_cost)
    return fields | {"fixed_cost": round_up(fixed, PLACES)}


def _rules(scenario: Scenario, *, whole: bool) -> Iterator[_Fields]:
    limits = scenario.limits
    if most := limits.max_winners:
        yield {"name": f"at most {most} may win", "measure": "winners", "at_most": most}
    capped: dict[Decimal, list[str]] = {}
    for item in scenario.items:
        if share := scenario.max_share(item.id):
            capped.setdefault(share, []).append(item.id)
    for share, items in capped.items():
        yield {
            "name": f"nobody over {exact(100 * share)}% of an item",
            "measure": "volume",
            "items": items if len(items) < len(scenario.items) else None,
            **dict.fromkeys(["each_item", "each_supplier", "share"], True),
            "at_most": share,
        }
    least = limits.must_win_volume
    for name in limits.must_win if whole or least else ():
        limit = {"measure": "volume" if least else "winners", "at_least": least or 1}
        yield {"name": f"{name} must win", "suppliers": [name], **limit}


def _losses(scenario: Scenario, orders: Decimal, divisible: list[str]) -> Iterator[str]:
    limits, period = scenario.limits, scenario.time_unit
    yield (
        f"the {money(scenario.ceiling())} {scenario.currency} that savings were measured against "
        "is dropped: give items a baseline_price to see savings"
    )
    if any(not item.step and item.id not in divisible for item in scenario.items):
        yield (
            f"the volumes are those of one {period}, and whole ones are bought in whole units: "
            "give a divisible item a step of 0"
        )
    changed = [
        name
        for name in Mechanism.model_fields
        if name != "max_rounds" and getattr(scenario.mechanism, name) != getattr(Mechanism(), name)
    ]
    dropped = f", so your {', '.join(changed)} is dropped" if changed else ""
    yield f"rounds follow a tender's defaults, with a minimum step of 0.5% of the spend{dropped}"
    if limits.min_order_rate != limits.max_order_rate or orders != 1:
        yield (
            f"order rates are dropped: minimum quantities and order costs are counted "
            f"for {exact(orders)} per {period}"
        )
    if any(item.holding_cost for item in scenario.items):
        yield "holding costs are dropped"
    weighs = any(item.weight for item in scenario.items)
    if weighs and any(one.truck_rate and one.ltl_rate for one in scenario.suppliers):
        yield "freight is dropped: give each supplier an extra per unit"
    if any(scenario.max_share(item.id) for item in scenario.items):
        yield "a share is of the item's volume, so buying more than that cannot make room under it"
    if limits.must_win and divisible and not limits.must_win_volume:
        yield (
            f"must_win is dropped, since a speck of {divisible[0]!r} would meet it: "
            "add a rule with the least volume or spend that you mean"
        )
    elif limits.must_win:
        yield "a supplier that must win leaves no plan if it does not bid, until you amend the rule"
