"""Statements: everything that a party can say in an auction."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from rules.markets.kinds import AnyOffer, AnyPlan, AnySupplier, AnyTerms
from rules.markets.offers import Prices
from rules.values.encoding import canonical, digest
from rules.values.models import Count, Hash, Model, Name, Text, Time
from rules.values.numbers import Factor, Money

Key = Hash
"""An Ed25519 public key, as 64 hexadecimal digits."""
EndReason = Literal["converged", "round-limit", "no-bids", "infeasible"]


class Opened(Model):
    """The buyer opens an auction. The nonce keeps two auctions on equal terms apart."""

    kind: Literal["open"] = "open"
    format_version: Literal[1] = 1
    rules_version: Literal[1] = 1
    terms: AnyTerms
    host: Key
    nonce: Hash


class SupplierAdmitted(Model):
    """The buyer binds a supplier to a key."""

    kind: Literal["admit"] = "admit"
    supplier: AnySupplier
    key: Key


class AuditorAdmitted(Model):
    """The buyer lets the holder of a key read everything."""

    kind: Literal["admit-auditor"] = "admit-auditor"
    name: Name
    key: Key


class KeyReplaced(Model):
    """The buyer retires a supplier's lost or leaked key for good."""

    kind: Literal["replace-key"] = "replace-key"
    supplier: Name
    key: Key
    reason: Text


class Disqualified(Model):
    """The buyer removes a supplier and its bids."""

    kind: Literal["disqualify"] = "disqualify"
    supplier: Name
    reason: Text


class Extended(Model):
    """The buyer moves the running deadline to a later time."""

    kind: Literal["extend"] = "extend"
    deadline: Time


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
    """A supplier's whole new price list, and a plan that shows the required profit."""

    kind: Literal["update"] = "update"
    prices: Prices
    witness: AnyPlan


class Passed(Model):
    """A supplier keeps its prices for this round."""

    kind: Literal["pass"] = "pass"


class Challenged(Model):
    """A supplier shows a plan that beats the standing award at the standing prices."""

    kind: Literal["challenge"] = "challenge"
    plan: AnyPlan


class Closed(Model):
    """The buyer closes the opening, the revealing or a round."""

    kind: Literal["close"] = "close"


class Optimality(Model):
    """The hash of a certificate, and the profit that it shows no plan to exceed."""

    certificate: Hash
    bound: Money


class Awarded(Model):
    """The buyer publishes a plan. The rules recompute the profit that it states."""

    kind: Literal["award"] = "award"
    plan: AnyPlan
    profit: Money
    optimality: Optimality | None = None


class GammaCut(Model):
    """The buyer lowers γ after a round with no update (31)."""

    kind: Literal["cut"] = "cut"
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


SupplierBody = Offered | Committed | Withdrawn | Revealed | Updated | Passed | Challenged
BuyerBody = (
    Opened
    | SupplierAdmitted
    | AuditorAdmitted
    | KeyReplaced
    | Disqualified
    | Extended
    | Closed
    | Awarded
    | GammaCut
    | Ended
    | Cancelled
)
Body = SupplierBody | BuyerBody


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
