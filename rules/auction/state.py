"""The state of an auction: all that the rules remember of its history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from rules.auction.outline import Outline
from rules.auction.shares import gap, raised_by
from rules.auction.statements import Cancelled, Ended, EndReason, Optimality
from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer, Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseSupplier, BaseTerms

Stage = Literal["opening", "revealing", "round", "award-due", "cut-due", "end-due", "ended"]
Role = Literal["buyer", "supplier", "auditor", "retired"]
OPEN_STAGES: tuple[Stage, ...] = ("opening", "revealing", "round")
"""The stages in which suppliers act, unseen by each other."""


@dataclass(frozen=True, slots=True)
class Party:
    """Whose a key is. A replaced key stays on record as retired."""

    role: Role
    name: str


@dataclass(frozen=True, slots=True)
class Bidder:
    """An admitted supplier and its opening bid so far."""

    supplier: BaseSupplier
    key: str
    revision: int = 0
    offer: BaseOffer | None = None
    commitment: str | None = None
    disqualified: bool = False


@dataclass(frozen=True, slots=True)
class Award:
    """The standing award, with its value and base as they were when it was published."""

    plan: BasePlan
    value: Fraction
    base: Fraction
    optimality: Optimality | None

    @property
    def gap(self) -> Fraction | None:
        """How far its claimed bound lies above it, as a share."""
        return gap(self.value, self.optimality.bound, self.base) if self.optimality else None

    def raised_by(self, share: Decimal) -> Fraction:
        """The value that beats it by a share."""
        return raised_by(share, self.value, self.base)


@dataclass(frozen=True)
class State:
    """Its size depends on the suppliers and their bids, never on the length of the history."""

    auction: str
    terms: BaseTerms
    buyer: str
    host: str
    parties: Mapping[str, Party]
    market: BaseMarket
    """The bids that count. While a round is open, as they stood when it opened."""
    gamma: Decimal
    anchor: str
    time: int
    deadline: int | None
    outline: Outline
    stage: Stage = "opening"
    round: int = 0
    cuts: int = 0
    bidders: Mapping[str, Bidder] = field(default_factory=dict)
    award: Award | None = None
    award_time: int = 0
    required_value: Fraction | None = None
    """What a witness must reach in the open round."""
    acted: frozenset[str] = frozenset()
    updates: Mapping[str, Prices] = field(default_factory=dict)
    """The open round's new prices, which join the market when it closes."""
    challengers: frozenset[str] = frozenset()
    """Who has challenged since the last award."""
    plans_to_match: tuple[BasePlan, ...] = ()
    """The standing award and the witnesses and challenges since: the next award's floor."""
    cut_owed: bool = False
    ending: Ended | Cancelled | None = None

    def but(self, **changes: Any) -> "State":
        """A changed copy: `dataclasses.replace` at a fifth of the cost."""
        changed = object.__new__(State)
        changed.__dict__.update(self.__dict__, **changes)
        return changed

    def with_bidder(self, bidder: Bidder) -> "State":
        """A copy with one supplier's record set."""
        return self.but(bidders={**self.bidders, bidder.supplier.id: bidder})

    def expected(self) -> list[str]:
        """The suppliers that have a say in the open stage."""
        if self.stage == "round":
            return list(self.market.suppliers)
        present = {name: b for name, b in self.bidders.items() if not b.disqualified}
        if self.stage == "revealing":
            return [name for name, bidder in present.items() if bidder.commitment]
        return list(present) if self.stage == "opening" else []

    def waiting_for(self) -> list[str]:
        """Those of them that have not acted."""
        return [name for name in self.expected() if name not in self.acted]

    def is_late(self, time: int) -> bool:
        """Whether the deadline has passed. The deadline's own millisecond is late."""
        return self.deadline is not None and time >= self.deadline

    def reason_to_end(self) -> EndReason | None:
        """Why no further round may open, if none may."""
        if not self.market.suppliers:
            return "no-bids"
        if self.gamma < self.terms.mechanism.beta:
            return "converged"
        return "round-limit" if self.round == self.terms.mechanism.max_rounds else None

    def earliest_end(self) -> int:
        """When the standing award has been open to challenge for long enough."""
        return self.award_time + 1000 * (self.terms.schedule.challenge_seconds or 0)
