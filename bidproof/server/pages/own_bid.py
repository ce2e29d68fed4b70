"""What a supplier's page needs to bid: its own offer."""

from fractions import Fraction
from typing import Any

from bidproof.server.pages.frame import frame
from bidproof.server.pages.sight import Sight
from bidproof.values.figures import money


def own(sight: Sight) -> dict[str, Any]:
    """A supplier's standing offer, what it is awarded, and what it has signed."""
    state, name = sight.state, sight.name
    assert name is not None
    standing = name in state.market.suppliers
    offer = state.market.standing_offer(name) if standing else state.bidders[name].offer
    lines = sight.overview.lines if sight.rounds else ()
    spend = sum((line.spend for line in lines if line.supplier == name), Fraction(0))
    receipts = [
        {
            "entry": e.index,
            "kind": e.statement.body.kind,
            "round": e.statement.round,
            "time": e.time,
        }
        for e in sight.said
    ]
    return {
        "own": {
            **frame(sight)["me"],
            "spend": money(spend) if spend else None,
            "offer": offer.model_dump() if offer else None,
            "receipts": receipts,
        }
    }
