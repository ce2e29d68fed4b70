"""What a statement claims about all possible plans, and holding it to its certificate.

The transition function judges the claim as stated. Whoever appends or audits then checks the
certificate here, which can take long and so is kept apart.
"""

from dataclasses import dataclass
from decimal import Decimal

from rules.auction.state import State
from rules.auction.statements import Amended, Awarded, Ended, Statement
from rules.auction.versions import LATEST
from rules.markets.market import BaseMarket
from rules.optimality.certificate import check_certificate
from rules.values.encoding import digest
from rules.values.errors import InputError, RefusedError, require


@dataclass(frozen=True)
class Claim:
    """No plan in this market is worth more than `bound`; with no bound, no plan exists."""

    market: BaseMarket
    certificate: str
    bound: Decimal | None
    demanded: bool
    """Whether the statement is valid only with this proof."""
    version: int = LATEST
    """The auction's. A certificate of a later version proves nothing in it."""


def claim_of(before: State | None, statement: Statement) -> Claim | None:
    """The claim of a statement that the transition function has accepted, if it makes one."""
    if before is None:
        return None
    body, version = statement.body, before.version.number
    if isinstance(body, Awarded) and body.optimality:
        # An award that no round follows may be relied on for the end.
        last = before.gamma_due is not None or before.reason_to_end() is not None
        demanded = (
            before.terms.mechanism.demands_proof
            or (last and before.version.last_award_tested)
            or statement.signer != before.buyer  # the clerk's
        )
        bound = before.terms.measure.figure(body.optimality.bound)
        return Claim(before.market, body.optimality.certificate, bound, demanded, version)
    if isinstance(body, Amended):
        conflict = before.market.conflict(body.amendment)
        return Claim(conflict, body.certificate, None, demanded=True, version=version)
    if isinstance(body, Ended) and body.certificate:
        return Claim(before.market, body.certificate, None, demanded=True, version=version)
    return None


def certificate_named(statement: Statement) -> str | None:
    """The hash of the certificate that a statement rests on, if any."""
    body = statement.body
    if isinstance(body, Awarded) and body.optimality:
        return body.optimality.certificate
    return body.certificate if isinstance(body, Ended | Amended) else None


def check_claim(claim: Claim, certificate: bytes) -> None:
    """Refuse unless this is the certificate named, and it proves at least what is claimed."""
    require(
        digest("certificate", certificate) == claim.certificate,
        "bad-certificate",
        "the certificate is not the one that the statement names",
    )
    try:
        bound = check_certificate(claim.market, certificate, claim.version)
    except InputError as error:
        raise RefusedError("bad-certificate", f"the certificate is malformed: {error}") from None
    require(
        bound is None or (claim.bound is not None and bound <= claim.bound),
        "bad-certificate",
        "the certificate proves less than the statement claims",
    )
