"""Statements: everything that a party can say in an auction."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from rules.markets.kinds import (
    AnyAmendment,
    AnyOffer,
    AnyOpeningTerms,
    AnyPlan,
    AnySupplier,
    AnyTerms,
)
from rules.markets.measures import COST
from rules.markets.offers import Prices
from rules.values.encoding import canonical, digest
from rules.values.models import Count, Hash, Model, Name, Signature, Text, Time, added
from rules.values.numbers import Factor, Money

Key = Hash
"""An Ed25519 public key, as 64 hexadecimal digits."""
EndReason = Literal["converged", "quiet", "round-limit", "no-bids", "infeasible"]


class Reason(Model):
    """Why the buyer departs from the usual course. Every audit shows it."""

    text: Text
    automatic: bool = False
    """Whether the buyer's program supplied it, and not a person."""


class Opened(Model):
    """The buyer opens an auction. The nonce keeps two auctions on equal terms apart.

    The `terms` of a confidential auction are only its invitation.
    """

    kind: Literal["open"] = "open"
    format_version: Literal[1, 2] = 2
    rules_version: Literal[1, 2] = 2
    terms: AnyOpeningTerms
    host: Key
    nonce: Hash

    @model_validator(mode="after")
    def _one_version(self) -> Self:
        if self.format_version != self.rules_version:
            raise ValueError("the format and the rules must be of one version")
        return self


class TermsGiven(Model):
    """The second entry of a confidential auction: the whole terms, and the salt of their hash."""

    since: ClassVar[int] = 2
    kind: Literal["terms"] = "terms"
    terms: AnyTerms
    salt: Hash


class SupplierAdmitted(Model):
    """The buyer binds a supplier to a key."""

    kind: Literal["admit"] = "admit"
    supplier: AnySupplier
    key: Key
    one_time: bool = added(False)
    """Whether this invites the supplier by a link, whose key is good only for joining."""


class Joined(Model):
    """A supplier or an auditor puts its own key, which signs this, in a one-time key's place."""

    since: ClassVar[int] = 2
    kind: Literal["join"] = "join"
    link: Key
    countersignature: Signature
    """The one-time key's, on `joining`."""


class AuditorAdmitted(Model):
    """The buyer lets the holder of a key read everything."""

    kind: Literal["admit-auditor"] = "admit-auditor"
    name: Name
    key: Key
    nominated_by: Name | None = added(None)
    """The supplier whose nominee this is. A nominee reads only after the end."""
    one_time: bool = added(False)
    """Whether this invites the auditor by a link, whose key is good only for joining."""

    @model_validator(mode="after")
    def _nominee_has_its_key(self) -> Self:
        if self.one_time and self.nominated_by:
            raise ValueError("a nominee is admitted with the key that its supplier named")
        return self


class Nominated(Model):
    """A supplier asks the buyer to admit an auditor of its own choice."""

    since: ClassVar[int] = 2
    kind: Literal["nominate"] = "nominate"
    name: Name
    key: Key


class Attested(Model):
    """An auditor has checked every entry and certificate up to a head, and the entries' times."""

    since: ClassVar[int] = 2
    kind: Literal["attest"] = "attest"
    size: Count
    head: Hash
    time: Time
    """By the auditor's own clock."""
    searched: bool = False
    """Whether its own search found nothing to challenge the award with that stood at the head."""
    wider_gaps: tuple[Count, ...] = ()
    """The awards up to the head that have a wider gap than the terms demand. No other has."""
    chain_only: bool = added(False)
    """Whether it checked only the chain, the signatures, one history and the times. The rules, the
    proofs and the gaps were then checked by the host alone."""

    @model_validator(mode="after")
    def _claims_no_more(self) -> Self:
        if self.chain_only and (self.searched or self.wider_gaps):
            raise ValueError("an attestation of the chain only says nothing of any award")
        return self


class Asked(Model):
    """A supplier puts a question to the buyer. The nonce keeps rivals from guessing its id."""

    since: ClassVar[int] = 2
    kind: Literal["ask"] = "ask"
    text: Text
    nonce: Hash


class Clarified(Model):
    """The buyer tells every supplier the same thing."""

    since: ClassVar[int] = 2
    kind: Literal["clarify"] = "clarify"
    text: Text
    answers: Hash | None = None
    """A `question_id`, which only those who can read the question can tie to it."""


class KeyReplaced(Model):
    """The buyer retires a supplier's lost or leaked key for good."""

    kind: Literal["replace-key"] = "replace-key"
    supplier: Name
    key: Key
    reason: Text
    retires: Key | None = added(None)
    one_time: bool = added(False)
    """Whether the new key is that of a fresh link."""


class Disqualified(Model):
    """The buyer removes a supplier and its bids."""

    kind: Literal["disqualify"] = "disqualify"
    supplier: Name
    reason: Text


class Extended(Model):
    """The buyer moves the running deadline to a later time."""

    kind: Literal["extend"] = "extend"
    deadline: Time


class Reopened(Model):
    """The buyer gives everyone a fresh turn in a stage whose deadline has passed."""

    since: ClassVar[int] = 2
    kind: Literal["reopen"] = "reopen"
    reason: Reason


class Amended(Model):
    """The buyer eases terms that no plan can meet. The certificate proves the conflict."""

    since: ClassVar[int] = 2
    kind: Literal["amend"] = "amend"
    amendment: AnyAmendment
    certificate: Hash
    reason: Text


class Offered(Model):
    """A supplier's opening bid. Revisions count from 1, so that an old one cannot be replayed."""

    kind: Literal["bid"] = "bid"
    revision: Count
    offer: AnyOffer


class Committed(Model):
    """A supplier's sealed opening bid: see `commitment`."""

    kind: Literal["commit"] = "commit"
    revision: Count
    commitment: Hash


class Withdrawn(Model):
    """A supplier takes back its opening bid, or declines to make one."""

    kind: Literal["withdraw"] = "withdraw"
    revision: Count


class Revealed(Model):
    """A supplier opens its sealed bid."""

    kind: Literal["reveal"] = "reveal"
    offer: AnyOffer
    salt: Hash


class Updated(Model):
    """A supplier's whole new price list, and unless rounds are pooled a plan that gains γ."""

    kind: Literal["update"] = "update"
    prices: Prices
    witness: AnyPlan | None = added(None, since=1)


class Passed(Model):
    """A supplier keeps its prices for this round."""

    kind: Literal["pass"] = "pass"


class Challenged(Model):
    """A supplier, or in a confidential auction an auditor, shows a plan that beats the award."""

    kind: Literal["challenge"] = "challenge"
    plan: AnyPlan


class Waived(Model):
    """A supplier will not challenge the last award, so that the end need not wait for it."""

    since: ClassVar[int] = 2
    kind: Literal["waive"] = "waive"


class Closed(Model):
    """The buyer closes the opening, the revealing or a round."""

    kind: Literal["close"] = "close"
    reason: Reason | None = added(None)
    """For an opening that is closed before everyone invited has had a say."""


class Optimality(Model):
    """The hash of a certificate, and the profit or cost that it shows no plan to beat."""

    certificate: Hash
    bound: Money


class Awarded(Model):
    """The buyer publishes a plan. The rules recompute the figures that it states."""

    kind: Literal["award"] = "award"
    plan: AnyPlan
    profit: Money | None = added(None, since=1)
    cost: Money | None = added(None)
    base: Money | None = added(None)
    optimality: Optimality | None = None
    reason: Text | None = added(None)
    """For an award in pooled rounds that is proved less closely than the terms demand."""

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if (self.profit is None) == (self.cost is None):
            raise ValueError("an award states either a profit or a cost")
        return self

    @property
    def value(self) -> Decimal:
        """The value that it states."""
        return self.profit if self.profit is not None else COST.figure(self.cost or Decimal(0))


class GammaCut(Model):
    """The buyer lowers γ after a round that did not gain it (31)."""

    kind: Literal["cut"] = "cut"
    gamma: Factor


class GammaRestored(Model):
    """The buyer takes a cut back, since a challenge has shown that its round did gain γ."""

    since: ClassVar[int] = 2
    kind: Literal["restore"] = "restore"
    gamma: Factor


class Ended(Model):
    """The buyer ends the auction as the rules demand.

    `outline` fixes the entries of the termination proof. `certificate` proves that no plan
    exists, and is given exactly when that is the reason.
    """

    kind: Literal["end"] = "end"
    reason: EndReason
    outline: Hash
    certificate: Hash | None = None


class Cancelled(Model):
    """The buyer calls the auction off. Nothing is awarded."""

    kind: Literal["cancel"] = "cancel"
    reason: Text


class Lapsed(Model):
    """The buyer records that the bids ran out before the end. Nothing is awarded."""

    since: ClassVar[int] = 2
    kind: Literal["lapse"] = "lapse"


SupplierBody = Offered | Committed | Withdrawn | Revealed | Updated | Passed | Challenged | Waived
BuyerBody = (
    Opened
    | TermsGiven
    | Clarified
    | SupplierAdmitted
    | AuditorAdmitted
    | KeyReplaced
    | Disqualified
    | Extended
    | Reopened
    | Amended
    | Closed
    | Awarded
    | GammaCut
    | GammaRestored
    | Ended
    | Cancelled
    | Lapsed
)
Unanchored = Joined | Asked | Nominated | Attested
"""What belongs to no stage, and so cannot go stale. It is signed with round 0 and no anchor."""
Body = SupplierBody | BuyerBody | Unanchored


class Statement(Model):
    """A body, bound to one stage of one auction so that it cannot be replayed elsewhere.

    `anchor` is the hash of the entry that began the stage. The opening statement has neither
    that nor `auction`: its own hash is the auction's id.
    """

    auction: Hash | None
    round: Annotated[int, Field(ge=0, le=10**12)]
    anchor: Hash | None
    signer: Key
    body: Annotated[Body, Field(discriminator="kind")]


@dataclass(frozen=True, slots=True)
class Entry:
    """A statement in its place in history. Signatures and chain are the ledger's business."""

    auction: str
    index: int
    time: int
    hash: str
    statement: Statement


def commitment(auction: str, supplier: str, offer: AnyOffer, salt: str) -> str:
    """What a sealed bid shows. It names its maker, so that a rival cannot copy it."""
    sealed = {"auction": auction, "supplier": supplier, "offer": offer.model_dump(), "salt": salt}
    return digest("commitment", canonical(sealed))


def joining(auction: str, key: str) -> bytes:
    """What a one-time key countersigns, in the domain `join`: its holder's own key."""
    return canonical({"auction": auction, "key": key})


def question_id(statement: Statement) -> str:
    """The name by which a clarification answers a question."""
    return digest("question", canonical(statement))
