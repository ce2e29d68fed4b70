"""The plain strategy: keep the prices that win, and take a step off those that lose.

It goes by a `Position`, which holds nothing of any rival, and nothing that only reports savings.
A step is a share of the price, so it says nothing of the cost until a line reaches its floor.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bidproof.markets.kinds import kind_of, presentation_of
from bidproof.solving.awards import Solving
from bidproof.solving.price_to_beat import lowered, places_for
from bidproof.solving.witnesses import witnessed
from ledger.following.share import OwnState
from rules.auction.state import State
from rules.auction.statements import Updated
from rules.markets.costing import Costing, floor_price
from rules.markets.offers import BaseOffer, Prices
from rules.values.errors import RefusedError
from rules.values.numbers import ONE, ZERO, round_up
from solvers.interface import timed_out

STEP = Decimal("0.05")
"""Far above a round's minimum step, so that one in which few lines change hands still counts."""
_NOTHING = Fraction(0)


class Move(NamedTuple):
    """An update that the rules accept, and what it is expected to earn, if that is known."""

    update: Updated
    earns: Fraction | None = None


@dataclass(frozen=True)
class Position:
    """What one supplier knows of itself in a round."""

    offer: BaseOffer
    prices: Prices
    costing: Costing
    rebate: Fraction
    """The most that it may give back. Its floors hold after that."""
    volumes: Mapping[str, Fraction]
    """What the buyer needs of each item."""
    held: Mapping[str, Fraction]
    """What the standing award buys of each item from this supplier."""
    winning: frozenset[tuple[str, int]]
    """The tiers that it buys from."""
    level: Mapping[str, Decimal] = field(default_factory=dict)
    """By item, the price that is level with the best, where a notice tells it."""

    def most(self, item: str) -> Fraction:
        """The most of an item that this supplier could sell."""
        volume, capacity = self.volumes.get(item, _NOTHING), self.offer.capacity.get(item)
        return volume if capacity is None else min(volume, Fraction(capacity))

    def leads(self, item: str) -> bool:
        """Whether it holds half of an item's volume, or all that it can deliver."""
        if not (held := self.held.get(item)):
            return not self.most(item)
        return held >= self.most(item) or 2 * held >= self.volumes[item]

    def cut(self, losing: Decimal, leading: Decimal = ZERO) -> Prices:
        """The price list with one share off the lines that lose, and another off the rest."""
        prices: Prices = {}
        for bid in self.offer.bids:
            tiers = []
            for number, tier in enumerate(bid.tiers, 1):
                lost = {item for item in tier if not self.leads(item)}
                if (bid.id, number) not in self.winning and any(tier[i].min_quantity for i in lost):
                    lost = set(tier)  # its lines sell together or not at all
                shares = {item: losing if item in lost else leading for item in tier}
                tiers.append({i: self._price(bid.id, number, i, shares[i]) for i in tier})
            prices[bid.id] = tuple(tiers)
        return prices

    def _price(self, bid: str, tier: int, item: str, share: Decimal) -> Decimal:
        """Any line may be all that is sold, so each must earn the least profit alone."""
        price, most = self.prices[bid][tier - 1][item], self.most(item)
        if not share or not most:
            return price
        floor = Fraction(floor_price(self.costing, bid, tier, item))
        if self.costing.least_profit or self.rebate:
            floor = (floor + Fraction(self.costing.least_profit) / most) / (1 - self.rebate)
        aim = lowered(min(price, self.level.get(item, price)), share)
        return min(price, max(aim, round_up(floor, places_for(floor))))


def position_of(state: State, name: str, costing: Costing) -> Position:
    """Where the terms leave an item's volume open, it is taken to be what the award buys."""
    if isinstance(state, OwnState):
        return _position_told(state, costing)
    assert state.award is not None
    market, presentation = state.market, presentation_of(state.terms)
    lines = presentation.order_lines(market, state.award.plan)
    own, needs = [line for line in lines if line.supplier == name], presentation.needs()
    bought: dict[str, Fraction] = {}
    held: dict[str, Fraction] = {}
    for volumes, some in ((held, own), (bought, [] if needs else lines)):
        for line in some:
            volumes[line.item] = volumes.get(line.item, _NOTHING) + line.volume
    return Position(
        offer=market.offers[name],
        prices=market.prices[name],
        costing=costing,
        rebate=kind_of(state.terms).analysis.deepest_rebate(market, name),
        volumes={item: Fraction(need) for item, need in needs.items()} or bought,
        held=held,
        winning=frozenset((line.bid, line.tier) for line in own),
    )


def _position_told(state: OwnState, costing: Costing) -> Position:
    """From the notice. A volume that the invitation does not give is taken to be what the supplier
    holds if it ranks first, and otherwise all that it can deliver."""
    name, told, market = state.notice.supplier, state.notice.position, state.market
    assert told is not None
    held: dict[str, Fraction] = {}
    for item, quantity in (line for one in told.held for line in one.quantities.items()):
        held[item] = held.get(item, _NOTHING) + Fraction(quantity) / Fraction(told.interval or 1)
    offer, needs = market.offers[name], presentation_of(state.terms).needs()
    volumes = {item: Fraction(most) for item, most in (needs or offer.capacity).items()}
    if not needs:
        volumes |= {item: x for item, x in held.items() if x and told.ranks.get(item, 1) == 1}
    level = dict(told.prices_to_beat)
    for item, own in market.ranking.prices[name].items() if told.distances else ():
        if item in told.distances:
            level[item] = own / market.rate(name) * (1 - told.distances[item])
    position = Position(
        offer=offer,
        prices=market.prices[name],
        costing=costing,
        rebate=kind_of(state.terms).analysis.deepest_rebate(market, name),
        volumes=volumes,
        held=held,
        winning=frozenset((one.bid, one.tier) for one in told.held),
    )
    return replace(position, level={i: x for i, x in level.items() if not position.leads(i)})


def undercut(state: State, name: str, costing: Costing, solving: Solving) -> Move | None:
    """In a pooled round nothing is solved. Nobody can answer the final one, so in that the lines
    that lose go to their floors, and the rest take a step against rivals who do the same."""
    position = position_of(state, name, costing)
    if not state.terms.mechanism.pooled:
        return _least_accepted(state, name, costing, solving, position)
    step = min(max(STEP, state.gamma), ONE)
    prices = position.cut(ONE, step) if state.is_final_round else position.cut(step)
    return None if prices == position.prices else Move(Updated(prices=prices))


def _least_accepted(
    state: State, name: str, costing: Costing, solving: Solving, position: Position
) -> Move | None:
    """The least whole percentage that has a witness, if that plan earns more than passing."""
    assert state.award is not None
    end = time.monotonic() + (solving.time_limit or math.inf)
    each = replace(solving, time_limit=solving.time_limit and solving.time_limit / 4)
    found: dict[int, Updated] = {}
    hurried = False

    def accepted(percent: int) -> bool:
        nonlocal hurried
        began = time.monotonic()
        try:
            if began < end:
                found[percent] = witnessed(state, name, position.cut(Decimal(percent) / 100), each)
        except RefusedError:
            hurried |= time.monotonic() - began >= 0.8 * (each.time_limit or math.inf)
        hurried |= began >= end
        return percent in found

    if accepted(100):
        update = found[bisect_left(range(100), True, lo=1, key=accepted)]
        earned, market = kind_of(state.terms).analysis.supplier_profit, state.market
        earns = earned(market.repriced({name: update.prices}), name, costing, update.witness)
        passing = earned(market, name, costing, state.award.plan)
        if earns > passing and earns >= costing.least_profit:
            return Move(update, earns)
    if hurried:
        raise timed_out()
    return None
