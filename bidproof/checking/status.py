"""Where an auction stands, as people and programs see it."""

from datetime import datetime
from typing import Any

from bidproof.markets.kinds import words_of
from bidproof.values.figures import threshold
from bidproof.values.measured import measured
from bidproof.values.results import Result, per_kind
from ledger.chain.keys import fingerprint
from ledger.following.share import OwnState
from rules.auction.notices import Notice
from rules.auction.notices import ending_of as ending_of
from rules.auction.shares import stated
from rules.auction.stages import STAGE_IN_WORDS, moment
from rules.auction.state import Attestation, Bidder, Stage, State
from rules.auction.statements import Lapsed
from rules.markets.kinds import AnyPlan
from rules.markets.measures import COST
from rules.markets.terms import BaseTerms
from rules.values.models import Model
from rules.values.numbers import Factor, Money

ENDINGS = {
    "converged": "γ fell below β",
    "quiet": "nobody moved in the last round",
    "lapsed": "the bids ran out before the end",
    "round-limit": "the round limit was reached",
    "no-bids": "no bid was left standing",
    "infeasible": "no plan can meet the demand and the limits",
    "cancelled": "the buyer cancelled it",
}
SETTLED = "prices had stopped falling by enough to go on"
"""The ending `converged`, for those who do not know the paper's letters."""


class SupplierStatus(Model):
    """`standing` is `admitted`, `bidding`, `winning`, `out` or `disqualified`."""

    id: str
    fingerprint: str
    standing: str
    acted: bool


class QuestionStatus(Model):
    """A supplier's question, and the entry that holds it."""

    entry: int
    supplier: str
    text: str
    answered: bool


class AuditorStatus(Model):
    """`attested` is the number of entries that it has vouched for in full."""

    name: str
    fingerprint: str
    attested: int
    nominated_by: str | None = None
    admitted: bool = True
    """False for a nominee that the buyer has not admitted."""
    joined: bool = True
    """False while it has only a link, which nobody has used."""
    chain_only: int = 0
    """If it is more, the number for which it has checked only the chain, signatures and times."""

    @property
    def extent(self) -> str:
        """What it has attested to, in words."""
        return extent_in_words(self.attested, self.chain_only)


class Status(Result):
    """The required profit or cost is rounded so that reaching the figure shown is enough."""

    auction: str
    title: str
    currency: str
    entries: int
    withheld: int
    """The entries that the reader has only as headers. `acted` and `waiting_for` leave them out."""
    stage: Stage
    round: int
    gamma: Factor
    deadline: datetime | None
    profit: Money | None = per_kind()
    required_profit: Money | None = per_kind()
    cost: Money | None = per_kind()
    required_cost: Money | None = per_kind()
    minimum_step: Money | None = per_kind()
    """What the open round of a tender must save, in money."""
    award: AnyPlan | None
    suppliers: tuple[SupplierStatus, ...]
    waiting_for: tuple[str, ...]
    ending: str | None
    """One of the keys of ENDINGS."""
    salt_lost: bool = False
    """Whether the reader has a sealed bid to reveal, and its records lack what that takes."""
    final_round: bool = False
    """Whether the open round is known to be the last."""
    valid_until: datetime | None = None
    """When the bids stop binding."""
    lapsed: bool = False
    """Whether that came before the end, even if the buyer has yet to record it."""
    clarifications: tuple[str, ...] = ()
    """What the buyer has told every supplier."""
    questions: tuple[QuestionStatus, ...] = ()
    """Those that the reader can see."""
    auditors: tuple[AuditorStatus, ...] = ()
    clerk_note: str | None = None
    """For the buyer, what a server that is the clerk leaves to it. Nobody signs this."""
    notice: Notice | None = per_kind()
    """For a supplier in a confidential auction: its ranks, what it holds and its debrief. It is
    then the only one in `suppliers`, and the award and its figures are None."""
    disqualified_for: str | None = per_kind()
    """For such a supplier, the buyer's reason."""


def status_of(
    state: State, entries: int, withheld: int, *, salt_lost: bool = False, lapsed: bool = False
) -> Status:
    """The status of a state. Only a clock can tell that it has lapsed."""
    award, required, measure = state.award, state.required_value, state.terms.measure
    value = stated(award.value) if award else None
    figures = measured(measure, {"{}": value, "required_{}": threshold(required)})
    if measure == COST:
        step = None if award is None or required is None else required - award.value
        figures["minimum_step"] = threshold(step)
    if isinstance(state, OwnState):
        figures |= {"notice": state.notice, "disqualified_for": state.disqualified_for}
    answered = {clarification.answers for clarification in state.clarifications}
    return Status(
        auction=state.auction,
        title=state.terms.title,
        currency=state.terms.currency,
        entries=entries,
        withheld=withheld,
        stage=state.stage,
        round=state.round,
        gamma=state.gamma,
        deadline=None if state.deadline is None else moment(state.deadline),
        award=state.award.plan if state.award else None,
        suppliers=tuple(
            SupplierStatus(
                id=name,
                fingerprint=fingerprint(bidder.key),
                standing=_standing(state, bidder),
                acted=name in state.acted,
            )
            for name, bidder in state.bidders.items()
        ),
        waiting_for=tuple(state.waiting_for()),
        ending=ending_of(state),
        salt_lost=salt_lost,
        final_round=state.is_final_round,
        valid_until=None if state.valid_until is None else moment(state.valid_until),
        lapsed=lapsed or isinstance(state.ending, Lapsed),
        clarifications=tuple(clarification.text for clarification in state.clarifications),
        questions=tuple(
            QuestionStatus(
                entry=q.entry, supplier=q.supplier, text=q.text, answered=q.id in answered
            )
            for q in state.questions
        ),
        auditors=_auditors(state),
        **figures,
    )


def stage_in_words(status: Status, terms: BaseTerms) -> str:
    """What is going on, or why nothing more will."""
    if status.lapsed:
        return ENDINGS["lapsed"]
    if status.ending == "converged" and terms.mechanism.pooled:
        return "the final round is over"
    if status.stage == "end-due" and status.waiting_for:
        return "the last award is open to challenge"
    return worded(ENDINGS[status.ending] if status.ending else STAGE_IN_WORDS[status.stage], terms)


def worded(text: str, terms: BaseTerms) -> str:
    """Our own words for a stage or an ending, with the paper's letters as this market says them."""
    step = step_in_words(terms)
    return text if step == "γ" else text.replace(ENDINGS["converged"], SETTLED).replace("γ", step)


def step_in_words(terms: BaseTerms) -> str:
    """What γ is called in a sentence."""
    step = words_of(terms).step
    return step if step == "γ" else f"the {step}"


def extent_in_words(in_full: int, chain_only: int) -> str:
    """What an auditor has attested to. It can follow "has attested to"."""
    whole = f"entries 1 to {in_full:,}"
    if not chain_only:
        return whole if in_full else "nothing"
    return f"{whole}, and beyond those to " * bool(in_full) + (
        f"only the chain, signatures and times up to entry {chain_only:,}, "
        "leaving the rules and proofs to the host"
    )


def lost_salt_in_words(status: Status) -> str:
    """What a supplier whose salt is lost can still do."""
    lost = "Your sealed bid cannot be revealed from here: its salt is not in this key's records."
    if status.stage == "opening":
        return f"{lost} Unless you have it elsewhere, bid again before the opening closes."
    return f"{lost} Put the records folder back, or reveal from where you bid, before the deadline."


def _auditors(state: State) -> tuple[AuditorStatus, ...]:
    def of(key: str, name: str, **more: Any) -> AuditorStatus:
        done = state.attested.get(key, Attestation())
        more |= {"attested": done.in_full, "chain_only": done.chain_only}
        return AuditorStatus(name=name, fingerprint=fingerprint(key), **more)

    return (
        *(
            of(key, party.name, joined=party.role == "auditor")
            for key, party in state.parties.items()
            if party.role in ("auditor", "auditor-link")
        ),
        *(
            of(key, one.name, nominated_by=supplier, admitted=one.admitted)
            for (supplier, key), one in state.nominations.items()
        ),
    )


def _standing(state: State, bidder: Bidder) -> str:
    if isinstance(state, OwnState):
        return state.notice.standing
    name = bidder.supplier.id
    if bidder.disqualified:
        return "disqualified"
    if state.award and name in state.award.plan.winners:
        return "winning"
    if state.stage in ("opening", "revealing"):
        return "bidding" if bidder.offer or bidder.commitment else "admitted"
    return "bidding" if name in state.market.suppliers else "out"
