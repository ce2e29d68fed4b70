"""What a supplier can hold a notice to without the whole ledger: the statements that it is shown.

A client does so as it follows an auction, and the audit of its export does so again.
"""

from collections.abc import Container

from rules.auction import statements as said
from rules.auction.notices import Notice
from rules.auction.statements import Entry
from rules.markets.offers import BaseOffer, Prices
from rules.values.errors import RefusedError, require


class OwnStatements:
    """Takes one supplier's share in order. Of its updates, the last two rounds' are enough."""

    def __init__(self, valid_until: int | None) -> None:
        self._clarifications = 0
        self._wider_gaps: set[int] = set()
        """The awards that an auditor says are proved less closely than the terms demand."""
        self._called_proved: set[int] = set()
        self._valid_until, self._revision, self._disqualified = valid_until, 0, False
        self._offer: BaseOffer | None = None
        self._updates: dict[int, Prices] = {}
        """By round."""

    def take(self, entry: Entry) -> None:
        """Note a statement. Refuses an attestation that belies an earlier notice."""
        match body := entry.statement.body:
            case said.Offered() | said.Committed() | said.Withdrawn():
                self._revision, self._offer = body.revision, getattr(body, "offer", None)
            case said.Revealed():
                self._offer = body.offer
            case said.Updated():
                updates = self._updates | {entry.statement.round: body.prices}
                self._updates = dict(sorted(updates.items())[-2:])
            case said.Disqualified():
                self._disqualified = True
            case said.Clarified():
                self._clarifications += 1
            case said.Attested():
                self._wider_gaps.update(body.wider_gaps)
                self._check_gaps()

    def check(self, notice: Notice, hashes: Container[str]) -> None:
        """Refuse a notice that is false by what has been taken. `hashes` are every entry's."""
        for true, what in (
            (notice.revision == self._revision, "the revision of your opening bid"),
            (notice.prices in self._prices_allowed(notice), "your standing prices"),
            ((notice.standing == "disqualified") == self._disqualified, "your disqualification"),
            (notice.clarifications == self._clarifications, "the clarifications that you got"),
            (notice.valid_until == self._valid_until, "how long your bid is valid"),
            (notice.anchor in hashes, "the entry that began the stage"),
            (_could_hold(notice), "what you hold"),
        ):
            false = f"the host's notice after entry {notice.entry} misstates {what}"
            require(true, "false-notice", f"{false}. Keep it, and show it to an auditor")
        if notice.position and not notice.position.wider_gap:
            self._called_proved.add(notice.position.award)
            self._check_gaps()

    def _check_gaps(self) -> None:
        for award in self._wider_gaps & self._called_proved:
            reason = f"an auditor attests that the award in entry {award} has a wider gap"
            raise RefusedError("false-notice", f"{reason}, and a notice says that it has not")

    def _prices_allowed(self, notice: Notice) -> list[Prices | None]:
        """An open round's update is not yet standing, nor ever if the auction is called off."""
        if self._offer is None or self._disqualified or notice.stage in ("opening", "revealing"):
            return [None]
        earlier = [prices for round, prices in self._updates.items() if round < notice.round]
        before = earlier[-1] if earlier else self._offer.prices()
        after = self._updates.get(notice.round, before)
        if notice.ending in ("cancelled", "lapsed"):
            return [before, after, None]
        return [before if notice.stage == "round" else after]


def _could_hold(notice: Notice) -> bool:
    """A supplier with a standing bid has a position in a round, and holds only its own lines."""
    if notice.position is None:
        return notice.stage != "round" or notice.prices is None
    offered = {
        (bid, number, item)
        for bid, tiers in (notice.prices or {}).items()
        for number, tier in enumerate(tiers, 1)
        for item in tier
    }
    held = {(one.bid, one.tier, item) for one in notice.position.held for item in one.quantities}
    return held <= offered
