"""What a supplier is told in place of the entries that it may not see.

A notice is a pure function of the state, so anyone with the whole ledger can prove one false.
Apart from the entry that it follows, nothing in it moves with a rival's act inside an open stage.
It holds no total cost, spend or gap, and only what the terms allow of any rival's price.
"""

from typing import Annotated, Literal

from pydantic import Field

from rules.auction.state import Award, Bidder, Stage, State
from rules.auction.statements import Cancelled, EndReason, Key, Lapsed
from rules.markets.offers import Prices
from rules.markets.plans import Purchase
from rules.markets.ranks import Lost, losses
from rules.values.models import Count, Hash, Model, Name
from rules.values.numbers import Factor, Money, round_down, round_up

Standing = Literal["admitted", "bidding", "winning", "out", "disqualified"]
Ending = EndReason | Literal["cancelled", "lapsed"]
_Whole = Annotated[int, Field(ge=0, le=10**15)]


class Position(Model):
    """What the standing award means for one supplier."""

    award: Count
    """The award's entry."""
    held: tuple[Purchase, ...]
    interval: Money | None
    """In production, the time between its orders, rounded down to 12 places."""
    ranks: dict[Name, Count]
    """By item. One that it offers only in a lot has none."""
    distances: dict[Name, Money]
    """If the terms say so, how far the best price is below its own, where it is not first."""
    prices_to_beat: dict[Name, Money]
    """If the terms say so, its price that would be level with the best, where it is not first."""
    wider_gap: bool
    """Whether the award is proved less closely than the terms demand."""
    unattested: bool
    """Whether such an award still lacks an auditor's word that it found nothing better."""


class Debrief(Model):
    """What a supplier is told once the auction has ended with an award."""

    lost: dict[Name, Lost]
    """Why it won none of an item that it offered: see `ranks.losses`."""
    winners: dict[Name, Money] | None
    """If the terms say so, each winner and the spend with it, rounded down to the cent."""


class Notice(Model):
    """Where the auction stands for one supplier, after the entry with this index and hash."""

    auction: Hash
    entry: Count
    head: Hash
    supplier: Name
    key: Key
    stage: Stage
    round: _Whole
    anchor: Hash
    deadline: _Whole | None
    gamma: Factor
    final_round: bool
    valid_until: _Whole | None
    amendments: _Whole
    clarifications: _Whole
    """How many there are, so that a host cannot keep one from this supplier unnoticed."""
    ending: Ending | None
    standing: Standing
    revision: _Whole
    """Of its opening bid."""
    expected: bool
    """Whether it has a say in the open stage."""
    acted: bool
    prices: Prices | None
    """Its standing prices, once the opening has closed. An open round's update is not in them."""
    position: Position | None
    """None while no award stands, or a new one is due."""
    debrief: Debrief | None


def notice_for(state: State, supplier: str, entry: int, head: str) -> Notice:
    """An admitted supplier's notice, in the state that an entry led to."""
    bidder = state.bidders[supplier]
    award = state.award if state.stage != "award-due" else None
    bids = supplier in state.market.suppliers
    return Notice.model_construct(
        auction=state.auction,
        entry=entry,
        head=head,
        supplier=supplier,
        key=bidder.key,
        stage=state.stage,
        round=state.round,
        anchor=state.anchor,
        deadline=state.deadline,
        gamma=state.gamma,
        final_round=state.is_final_round,
        valid_until=state.valid_until,
        amendments=state.amendments,
        clarifications=len(state.clarifications),
        ending=ending_of(state),
        standing=_standing(state, bidder, award),
        revision=bidder.revision,
        expected=supplier in state.expected(),
        acted=supplier in state.acted,
        prices=state.market.prices.get(supplier),
        position=_position(state, award, supplier) if award and bids else None,
        debrief=_debrief(state, award, supplier) if award and state.ending else None,
    )


def ending_of(state: State) -> Ending | None:
    """Why the auction ended, if it has."""
    if isinstance(state.ending, Cancelled):
        return "cancelled"
    if isinstance(state.ending, Lapsed):
        return "lapsed"
    return state.ending.reason if state.ending else None


def _standing(state: State, bidder: Bidder, award: Award | None) -> Standing:
    if bidder.disqualified:
        return "disqualified"
    if award and bidder.supplier.id in award.plan.winners:
        return "winning"
    if state.stage in ("opening", "revealing"):
        return "bidding" if bidder.offer or bidder.commitment else "admitted"
    return "bidding" if bidder.supplier.id in state.market.suppliers else "out"


def _position(state: State, award: Award, name: str) -> Position:
    ranking, feedback = state.market.ranking, state.terms.feedback
    ranks = {item: ranking.rank(name, item) for item in ranking.prices[name]}
    behind = [item for item, rank in ranks.items() if rank > 1]
    distances, to_beat = {}, {}
    if feedback == "distance":
        distances = {item: round_up(ranking.distance(name, item), 4) for item in behind}
    elif feedback == "price-to-beat":
        to_beat = {item: round_down(ranking.price_to_beat(name, item), 6) for item in behind}
    order = award.plan.winners.get(name)
    interval = award.plan.interval(name) if order else None
    return Position.model_construct(
        award=state.award_entry,
        held=order.bids if order else (),
        interval=None if interval is None else round_down(interval, 12),
        ranks=ranks,
        distances=distances,
        prices_to_beat=to_beat,
        wider_gap=state.has_wider_gap,
        unattested=state.needs_search,
    )


def _debrief(state: State, award: Award, name: str) -> Debrief:
    market, winners = state.market, None
    if state.terms.debrief == "winners":
        winners = {one: round_down(spend, 2) for one, spend in market.spends(award.plan).items()}
    lost = losses(market, award.plan, name) if name in market.suppliers else {}
    return Debrief.model_construct(lost=lost, winners=winners)
