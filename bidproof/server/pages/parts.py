"""The parts of an auction that a page may ask for, and who may have each.

One more, for which the holder of an unused link may ask too, is in `invitation`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from bidproof.server.pages import attesting, frame, own_bid, standing
from bidproof.server.pages.results import award, bids, downloads, scenarios
from bidproof.server.pages.running import participants
from bidproof.server.pages.sheet_reading import sheet_reading
from bidproof.server.pages.sight import Sight
from bidproof.values.figures import threshold
from ledger.following.share import OwnState
from rules.values.errors import require


class Audience(NamedTuple):
    """Some of an auction's readers."""

    name: str
    includes: Callable[[Sight], bool]

    def admit(self, sight: Sight) -> Sight:
        """Refuse any other reader."""
        require(self.includes(sight), "wrong-role", f"that is only for {self.name}")
        return sight


EVERYONE = Audience("the auction's readers", lambda _: True)
SUPPLIER = Audience("a supplier", lambda sight: sight.name is not None)
SEES_ALL = Audience("the buyer and the auditors", lambda sight: sight.sees_all)
SEES_AWARDS = Audience("those who see awards", lambda sight: not isinstance(sight.state, OwnState))
BUYER = Audience("the buyer", lambda sight: sight.role == "buyer")
AUDITOR = Audience("an auditor", lambda sight: sight.role in ("auditor", "nominee"))

PARTS: dict[str, tuple[Audience, Callable[[Sight], dict[str, Any]]]] = {
    "frame": (EVERYONE, frame.frame),
    "terms": (EVERYONE, frame.terms),
    "overview": (EVERYONE, frame.overview),
    # Bidding.
    "own": (SUPPLIER, own_bid.own),
    "own-lines": (SUPPLIER, standing.standing),
    "own-result": (SUPPLIER, standing.result),
    "own-questions": (SUPPLIER, standing.asides),
    "sheet-reading": (EVERYONE, sheet_reading),
    # Running the auction.
    "suppliers": (SEES_ALL, participants.suppliers),
    "questions": (SEES_ALL, participants.questions),
    # Bids and results.
    "coverage": (SEES_ALL, bids.coverage),
    "award": (SEES_AWARDS, award.award),
    "rounds": (SEES_AWARDS, award.rounds),
    "scenarios": (BUYER, scenarios.scenarios),
    "downloads": (SEES_ALL, downloads.downloads),
    # Checking.
    "attesting": (AUDITOR, attesting.attesting),
}


def part_of(sight: Sight, name: str) -> dict[str, Any]:
    """One part, with the number of entries that it takes in."""
    audience, make = PARTS[name]
    return {"entries": sight.entries, **make(audience.admit(sight))}


def whole_view(sight: Sight) -> dict[str, Any]:
    """Several parts at once, with every field that the route for it had when it was released."""
    view = frame.frame(sight) | frame.terms(sight) | frame.overview(sight)
    is_a_profit = view["required"] is not None and sight.status.profit is not None
    suppliers = [one.model_dump() for one in sight.status.suppliers] if sight.sees_all else None
    return {
        **view,
        **sheet_reading(sight),
        **(own_bid.own(sight) if sight.name else {"own": None}),
        "entries": sight.entries,
        "required_profit": f"{threshold(sight.state.required_value):f}" if is_a_profit else None,
        "suppliers": suppliers,
    }
