"""What suppliers do: opening bids, updates, passes and challenges."""

from dataclasses import replace
from fractions import Fraction

from rules.auction.stages import advance, require_in_time, require_stage
from rules.auction.state import Bidder, Stage, State
from rules.auction.statements import (
    Challenged,
    Committed,
    Entry,
    Offered,
    Revealed,
    Updated,
    Withdrawn,
    commitment,
)
from rules.markets.market import BaseMarket
from rules.markets.measures import Measure
from rules.markets.offers import Prices, repriced_tiers
from rules.values.errors import RefusedError, require
from rules.values.numbers import round_up

CHALLENGE_STAGES: tuple[Stage, ...] = ("round", "cut-due", "end-due")


def revise(
    state: State, entry: Entry, bidder: Bidder, body: Offered | Committed | Withdrawn
) -> State:
    """Until the opening closes, a supplier may make, replace or withdraw its opening bid."""
    require_stage(state, "making or withdrawing an opening bid", "opening")
    require_in_time(state, entry)
    require(
        body.revision == bidder.revision + 1,
        "wrong-revision",
        f"this is revision {body.revision} of the bid, and the next is {bidder.revision + 1}",
    )
    bidder = replace(
        bidder, revision=body.revision, bid_at=entry.index, offer=None, commitment=None
    )
    if isinstance(body, Offered):
        require(not state.terms.sealed, "sealed", "the terms demand sealed opening bids")
        body.offer.check(state.terms)
        bidder = replace(bidder, offer=body.offer)
    elif isinstance(body, Committed):
        require(state.terms.sealed, "not-sealed", "the terms demand open opening bids")
        bidder = replace(bidder, commitment=body.commitment)
    return state.with_bidder(bidder).but(acted=state.acted | {bidder.supplier.id})


def reveal(state: State, entry: Entry, bidder: Bidder, body: Revealed) -> State:
    """A sealed bid counts only if it is revealed in time, exactly as it was committed."""
    name = bidder.supplier.id
    require_stage(state, "revealing", "revealing")
    require_in_time(state, entry)
    require(name not in state.acted, "already-acted", f"{name!r} has already revealed its bid")
    require(
        commitment(state.auction, name, body.offer, body.salt) == bidder.commitment,
        "wrong-reveal",
        f"this bid and salt are not what {name!r} committed to",
    )
    body.offer.check(state.terms)
    return state.with_bidder(replace(bidder, offer=body.offer)).but(acted=state.acted | {name})


def require_turn(state: State, name: str) -> None:
    """Each supplier with a standing bid acts once in a round."""
    require_stage(state, "a move in a round", "round")
    _require_standing(state, name)
    if name in state.acted:
        raise RefusedError("already-acted", f"{name!r} has already acted in round {state.round}")


def take_turn(state: State, entry: Entry, name: str) -> State:
    """On its own, this is a pass."""
    require_turn(state, name)
    require_in_time(state, entry)
    return state.but(acted=state.acted | {name})


def update(state: State, entry: Entry, name: str, body: Updated) -> State:
    """Lower prices are accepted: in witnessed rounds, with a plan that shows them to gain γ."""
    state = take_turn(state, entry, name)
    assert state.required_value is not None
    if name in state.updates:  # in a round that was reopened
        repriced_tiers(state.updates[name], body.prices)
    after = state.but(updates={**state.updates, name: body.prices})
    if state.terms.mechanism.pooled:
        require(body.witness is None, "wrong-witness", "in pooled rounds an update has no witness")
        check_reduction(state.market, name, body.prices)
        return after
    check_update(state.market, name, body, state.required_value)
    return after.but(
        plans_to_match=(*state.plans_to_match, body.witness),
        witnesses={**state.witnesses, name: body.witness},
    )


def check_reduction(market: BaseMarket, name: str, prices: Prices) -> set[tuple[str, int]]:
    """The tiers in which a supplier's prices fall. Refuses them if any rises, or none falls."""
    fallen = repriced_tiers(market.prices[name], prices)
    require(fallen, "no-price-fell", "an update must lower some price; otherwise, pass")
    return fallen


def check_update(market: BaseMarket, name: str, body: Updated, required: Fraction) -> Fraction:
    """The profit-improvement constraint (28), checked by pricing a plan and never by solving.

    The witness is priced with this supplier's new prices and everyone else's old ones.
    Returns its value.
    """
    fallen = check_reduction(market, name, body.prices)
    if body.witness is None:
        raise RefusedError("wrong-witness", "in witnessed rounds an update needs a witness")
    reached = market.repriced({name: body.prices}).value(body.witness)
    order = body.witness.winners.get(name)
    require(
        order and any((purchase.bid, purchase.tier) in fallen for purchase in order.bids),
        "witness-ignores-update",
        "the witness must buy from a tier whose price this update lowers",
    )
    if reached < required:
        raise RefusedError("short-witness", shortfall(market.terms.measure, reached, required))
    return reached


def shortfall(measure: Measure, reached: Fraction, required: Fraction) -> str:
    """Say which figure new prices reach and which they need."""
    return (
        f"these prices give the buyer a {measure.noun} of {measure.reached(reached)}, and this "
        f"round needs {measure.needed(required)}: {round_up(required - reached, 2):,f} short"
    )


def challenge(state: State, entry: Entry, name: str, body: Challenged) -> State:
    """A better plan at the standing prices obliges the buyer to publish an award as good.

    It is no update: it does not use the supplier's turn, and does not hold γ up. In an open
    round the others go on against the same award, and the new one is owed at the close.
    """
    require_stage(state, "a challenge", *CHALLENGE_STAGES)
    require_in_time(state, entry)
    challenger = entry.statement.signer if state.terms.confidential else name
    if not state.terms.confidential:
        _require_standing(state, name)
    require(state.award is not None, "wrong-stage", "no award stands that could be challenged")
    require(
        challenger not in state.challengers, "already-acted", f"{name!r} has challenged this award"
    )
    reached, bar = state.market.value(body.plan), challenge_bar(state)
    measure = state.terms.measure
    require(
        reached > bar,
        "short-challenge",
        f"this plan's {measure.noun} is {measure.reached(reached)}, "
        f"and a challenge must {measure.beat} {measure.needed(bar)}",
    )
    state = state.but(
        challengers=state.challengers | {challenger},
        plans_to_match=(*state.plans_to_match, body.plan),
    )
    return state if state.stage == "round" else advance(state, entry, award_owed=True)


def challenge_bar(state: State) -> Fraction:
    """The value that a challenge to the standing award must exceed."""
    assert state.award is not None
    mechanism = state.terms.mechanism
    return state.award.raised_by(mechanism.tolerance, mechanism.max_gap_amount)


def waive(state: State, name: str) -> State:
    """Once every supplier has waived its challenge, the last award need stand open no longer."""
    require_stage(state, "waiving a challenge", "end-due")
    _require_standing(state, name)
    require(state.needs_window, "wrong-stage", "the end does not wait for anyone to waive")
    require(name not in state.acted, "already-acted", f"{name!r} has already waived")
    return state.but(acted=state.acted | {name})


def _require_standing(state: State, name: str) -> None:
    if name not in state.market.suppliers:
        raise RefusedError("no-standing-bid", f"{name!r} has no opening bid, so it takes no part")
