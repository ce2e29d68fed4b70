"""The state of an auction: all that the rules remember of its history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from rules.auction.outline import Outline
from rules.auction.shares import gap, raised_by
from rules.auction.statements import (
    Attested,
    Cancelled,
    Clarified,
    Ended,
    EndReason,
    Lapsed,
    Optimality,
)
from rules.auction.trail import Trail
from rules.auction.versions import Version
from rules.markets.market import BaseMarket
from rules.markets.offers import BaseOffer, Prices
from rules.markets.plans import BasePlan
from rules.markets.terms import BaseSupplier, BaseTerms, Invitation, Mechanism, NamedAuditor

Stage = Literal["opening", "revealing", "round", "award-due", "cut-due", "end-due", "ended"]
Role = Literal[
    "buyer",
    "clerk",
    "supplier",
    "auditor",
    "nominee",
    "link",
    "auditor-link",
    "used-link",
    "retired",
]
"""A `nominee` is a supplier's choice of auditor. A `link` is a supplier's one-time key."""
LINKS: dict[Role, Role] = {"link": "supplier", "auditor-link": "auditor"}
"""The roles of one-time keys that are not yet used, and the role that joining with each gives."""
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
    bid_at: int = 0
    """The index of its latest revision."""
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
    bound: Decimal | None = None
    """The value that it claims no plan to exceed."""

    @property
    def gap(self) -> Fraction | None:
        """How far its claimed bound lies above it, as a share."""
        return None if self.bound is None else gap(self.value, self.bound, self.base)

    def raised_by(self, share: Decimal | None, most: Decimal | None = None) -> Fraction:
        """The value that beats it by a share, or by an amount if that is less."""
        by_share = [] if share is None else [raised_by(share, self.value, self.base)]
        return min(by_share + ([] if most is None else [self.value + Fraction(most)]))

    def is_proved(self, mechanism: Mechanism) -> bool:
        """Whether it claims to be within the terms' gap, or with none beyond any challenge."""
        share, most = mechanism.demanded_gap, mechanism.max_gap_amount
        close = self.raised_by(share if mechanism.demands_proof else mechanism.tolerance, most)
        return self.bound is not None and self.bound <= close


class Cut(NamedTuple):
    """The γ that a pooled round failed to gain, and the value that would have gained it."""

    gamma: Decimal
    goal: Fraction


class Attestation(NamedTuple):
    """How many entries one auditor has attested to: in any way, in full, and when it searched."""

    size: int = 0
    in_full: int = 0
    searched: int = 0

    @property
    def chain_only(self) -> int:
        """How far it has attested to the chain only, if that is further than in full; or 0."""
        return self.size if self.size > self.in_full else 0

    def after(self, body: Attested) -> "Attestation":
        """With one more of this auditor's attestations."""
        return Attestation(
            max(self.size, body.size),
            self.in_full if body.chain_only else max(self.in_full, body.size),
            body.size if body.searched else self.searched,
        )


class Question(NamedTuple):
    """A supplier's question. A clarification names it by its id."""

    id: str
    entry: int
    supplier: str
    text: str


class Nomination(NamedTuple):
    """A supplier's choice of auditor, and whether the buyer has admitted it."""

    entry: int
    name: str
    admitted_at: int = 0
    """The entry of that admission."""

    @property
    def admitted(self) -> bool:
        """Whether the buyer has admitted it."""
        return self.admitted_at > 0


@dataclass(frozen=True)
class State:
    """Its size depends on the parties and their bids. Only the trail grows with the history."""

    auction: str
    version: Version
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
    valid_until: int | None
    began: int = 1
    """The index of the entry that began the stage. Reopening changes only the anchor."""
    stage: Stage = "opening"
    round: int = 0
    cuts: int = 0
    bidders: Mapping[str, Bidder] = field(default_factory=dict)
    award: Award | None = None
    award_time: int = 0
    award_tested: bool = False
    """Whether the award has stood open to challenge for a whole round."""
    required_value: Fraction | None = None
    """What a witness must reach in the open round, or if it is pooled its award."""
    acted: frozenset[str] = frozenset()
    updates: Mapping[str, Prices] = field(default_factory=dict)
    """The open round's new prices, which join the market when it closes."""
    challengers: frozenset[str] = frozenset()
    """Who has challenged since the last award: suppliers by name, or auditors by key."""
    plans_to_match: tuple[BasePlan, ...] = ()
    """The standing award and the witnesses and challenges since: the next award's floor."""
    witnesses: Mapping[str, BasePlan] = field(default_factory=dict)
    """Each supplier's last."""
    to_reach: Fraction | None = None
    """What the award of a pooled round that has closed must reach, or γ is cut."""
    gamma_due: Decimal | None = None
    last_cut: Cut | None = None
    """During the round after it, for a challenge to undo."""
    quiet: bool = False
    """Whether nobody moved in the last pooled round."""
    round_owed: bool = False
    """Whether another round must be run, whatever γ is."""
    promised: int = 0
    """The deadline of a round that was cut short. The next is no earlier."""
    spare_rounds: int = 0
    """Rounds that do not count toward the round limit."""
    ending: Ended | Cancelled | Lapsed | None = None
    clerk: str | None = None
    """The clerk's key."""
    began_time: int = 0
    award_entry: int = 0
    wider_gaps: tuple[int, ...] = ()
    """The entries of the awards that are proved less closely than the terms demand."""
    amendments: int = 0
    trail: Trail | None = None
    last_said: int = 1
    """The index of the last entry that is not an attestation."""
    attested: Mapping[str, Attestation] = field(default_factory=dict)
    """By the auditor's key."""
    nominations: Mapping[tuple[str, str], Nomination] = field(default_factory=dict)
    """By the supplier and the nominee's key."""
    questions: tuple[Question, ...] = ()
    clarifications: tuple[Clarified, ...] = ()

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
        if self.stage == "round" or (self.stage == "end-due" and self.needs_window):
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
        if not self.round_owed and self.gamma < self.terms.mechanism.beta:
            return "converged"
        if not self.round_owed and self.quiet:
            return "quiet"
        return "round-limit" if self.at_round_limit else None

    @property
    def at_round_limit(self) -> bool:
        """Whether the terms allow no round after this."""
        limit = self.terms.mechanism.max_rounds
        return limit is not None and self.round >= limit + self.spare_rounds

    @property
    def is_final_round(self) -> bool:
        """Whether the open round is known to be the last."""
        converged = self.gamma < self.terms.mechanism.beta
        return self.stage == "round" and (converged or self.at_round_limit)

    @property
    def needs_window(self) -> bool:
        """Whether nothing vouches for the award yet: neither a proof, nor a round's challenges."""
        if self.award is None or self.award_tested or not self.version.last_award_tested:
            return False
        return self.has_wider_gap and not self.terms.confidential

    @property
    def has_wider_gap(self) -> bool:
        """Whether an award stands that is not proved within the terms' gap."""
        return self.award is not None and not self.award.is_proved(self.terms.mechanism)

    @property
    def needs_search(self) -> bool:
        """Whether no supplier can challenge such an award, and no auditor has yet searched.

        If the terms name auditors it must be one of those, and not one that the buyer chose later.
        """
        if not (self.terms.confidential and self.has_wider_gap):
            return False
        keys = [auditor.key for auditor in self.terms.auditors] or self.attested
        return all(self.attested.get(k, Attestation()).searched < self.award_entry for k in keys)

    def awaited_auditors(self) -> list[NamedAuditor]:
        """Those whose attestation the end demands, and who have not attested that it is due."""
        if self.stage != "end-due" or self.award is None:
            return []
        required = (auditor for auditor in self.terms.auditors if auditor.required)
        return [a for a in required if self.attested.get(a.key, Attestation()).size < self.began]

    @property
    def awaits_terms(self) -> bool:
        """Whether only the invitation is known: the whole terms are the next entry."""
        return isinstance(self.terms, Invitation)

    @property
    def called_off(self) -> bool:
        """Whether it is over without the end that the rules provide."""
        return isinstance(self.ending, Cancelled | Lapsed)

    def has_lapsed(self, time: int) -> bool:
        """Whether the bids have stopped binding before the end."""
        return self.ending is None and self.valid_until is not None and time >= self.valid_until

    def earliest_end(self) -> int:
        """When the standing award has been open to challenge, and to auditors, for long enough."""
        seconds = self.terms.schedule.challenge_seconds or 0
        if self.needs_window:
            waived = self.stage == "end-due" and not self.waiting_for()
            seconds = 0 if waived else self.terms.schedule.window
        waits = [self.began_time + 1000 * one.wait_seconds for one in self.awaited_auditors()]
        return max([self.award_time + 1000 * seconds, *waits])
