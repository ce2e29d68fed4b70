"""What may be published of an auction: only what its terms disclose to every supplier.

The public report and the public OCDS release are made from this value, and never see the state.
"""

from decimal import Decimal
from typing import NamedTuple

from bidproof.checking.audits import why_ended
from bidproof.checking.status import AuditorStatus, ending_of, status_of
from bidproof.markets.kinds import presentation_of
from ledger.auditing.audit import Findings, require_valid
from rules.auction.opening import shown_terms
from rules.values.numbers import round_down


class PublicItem(NamedTuple):
    """`volume` is None where the terms do not show one."""

    id: str
    unit: str
    volume: Decimal | None


class Publication(NamedTuple):
    """The invitation, what any notice says of the auction, and the debrief's winners."""

    auction: str
    title: str
    buyer_name: str | None
    currency: str
    period: str
    items: list[PublicItem]
    entries: int
    head: str
    time: int
    """Of the last entry."""
    rounds: int
    ending: str | None
    why_ended: str | None
    awarded: bool
    """Whether it has ended with an award."""
    proved_within: Decimal | None
    """The share that the terms demand, if the last award is proved within it."""
    wider_gap: bool
    amendments: int
    auditors: list[AuditorStatus]
    """No nominee is among them, since it could show who took part."""
    winners: dict[str, Decimal] | None
    """Each winner's total, after the end and if the terms disclose it."""


def publication_of(findings: Findings) -> Publication:
    """A broken ledger is refused, since the account of its fault could tell secrets."""
    state, chain = require_valid(findings), findings.chain
    terms = state.terms if state.awaits_terms else shown_terms(state.terms, salt="")
    presentation, ending = presentation_of(terms), ending_of(state)
    volumes = {} if presentation.words.period else presentation.needs()
    award, winners = state.award if ending else None, None
    if award and (terms.debrief == "winners" or not terms.confidential):
        spends = state.market.spends(award.plan)
        winners = {name: round_down(spend, 2) for name, spend in spends.items()}
    demanded = terms.mechanism.demanded_gap
    return Publication(
        auction=state.auction,
        title=terms.title,
        buyer_name=terms.buyer_name,
        currency=terms.currency,
        period=presentation.words.period,
        items=[PublicItem(id, unit, volumes.get(id)) for id, unit in presentation.units().items()],
        entries=chain.size,
        head=chain.head,
        time=state.time,
        rounds=state.round,
        ending=ending,
        why_ended=ending and why_ended(ending, state.round, terms),
        awarded=award is not None,
        proved_within=demanded if award and not state.has_wider_gap else None,
        wider_gap=bool(award and demanded and state.has_wider_gap),
        amendments=state.amendments,
        auditors=[one for one in status_of(state, chain.size, 0).auditors if not one.nominated_by],
        winners=winners,
    )
