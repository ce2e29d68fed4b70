"""Choosing prices by what the buyer's own best award at those prices would bring.

Costs decide which lines are reduced, and which of a few depths is taken. They do not set a depth:
that is the least which meets the required profit, or a round figure, and is the same share off
every line until it reaches its floor. The witness is found from the prices alone. So nothing that
is published is the optimum of a function of the costs, which a rival could invert.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from bidproof.solving.awards import Solving, best_award, solver_for
from bidproof.solving.price_to_beat import lowered, places_for
from bidproof.solving.production.ideal_updates import ideal_update
from bidproof.solving.witnesses import witnessed
from rules.auction.bidding import challenge_bar
from rules.auction.state import State
from rules.markets.costing import Costing, floor_price, floor_prices
from rules.markets.offers import Prices
from rules.markets.plans import BasePlan
from rules.markets.production.costing import supplier_profit
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.values.errors import RefusedError
from rules.values.numbers import round_up
from solvers.interface import TIMED_OUT, BestUpdate, Problem, timed_out
from solvers.production.model.problem import Seller

Lines = frozenset[tuple[str, int, str]]
"""Each is a bid's id, a tier's number and an item."""

_WHOLE = 10_000
"""A depth is a whole number of these parts of a price."""
_ROUND_DEPTH = 1_000
_NEAR_ENOUGH = Fraction(99, 100)
"""Of the most that any update could earn. The rest is not worth more solves."""
_MOST_DESCENTS = 8
_MOST_TIERS_ALONE = 3
_MOST_CONFIRMED = 3
_RESERVE = 0.4
"""The share of a time limit that is kept for the witness and the last forecast."""


@dataclass(frozen=True)
class _Reduction:
    """A depth off some lines, and the award that is expected to follow."""

    lines: Lines
    depth: int
    award: BasePlan
    earns: Fraction


class Forecaster:
    """One supplier's search in one round. A time limit is for the whole of it.

    Rivals' prices are taken to stand, since their updates of this round are not yet known.
    """

    def __init__(self, state: State, seller: Seller, solving: Solving) -> None:
        assert state.award is not None and isinstance(state.market, Market)
        self._state, self._market, self._award = state, state.market, state.award
        self._seller, self._solving = seller, replace(solving, certify=False)
        self._end = time.monotonic() + (solving.time_limit or math.inf)
        self._hurried = False

    def best_update(self) -> BestUpdate | None:
        """The best update found that beats passing and keeps the floor, with what it would earn."""
        self._seller = replace(self._seller, to_beat=self._passing())
        reductions = sorted(self._paying_reductions(), key=lambda reduction: -reduction.earns)
        for reduction in reductions[:_MOST_CONFIRMED]:
            if confirmed := self._confirmed(reduction):
                return confirmed
        if self._hurried or time.monotonic() >= self._end:
            raise timed_out()
        return None

    def _passing(self) -> Fraction:
        """The standing award's share, or that of a better award which a challenge gets for free."""
        standing, bar = self._seller.to_beat, challenge_bar(self._state)
        if self._award.optimality and self._award.optimality.bound <= bar:
            return standing
        best = self._forecast(self._market, self._award.plan)
        if self._market.value(best) <= bar:
            return standing
        return max(standing, self._earned(self._market, best))

    def _paying_reductions(self) -> Iterator[_Reduction]:
        """The paper's supplier chooses the award too, so no real outcome earns more than its ideal.

        If there is no time to find the ideal, the search goes on without that guide.
        """
        try:
            ideal = ideal_update(self._state, self._seller, self._within(1 / 3))
            if ideal is None:
                return
        except RefusedError as refusal:
            if refusal.code != TIMED_OUT:
                raise
            ideal, self._hurried = None, True
        tried: set[Lines] = set()
        for lines, plan in self._choices((ideal and ideal.update.witness) or self._award.plan):
            if lines in tried:
                continue
            tried.add(lines)
            for reduction in self._reductions(lines, plan):
                if self._pays(self._after(lines, reduction.depth), reduction.award):
                    yield reduction
                    if ideal and reduction.earns >= _NEAR_ENOUGH * ideal.supplier_profit > 0:
                        return
                if self._must_conclude():
                    return

    def _choices(self, ideal: BasePlan) -> Iterator[tuple[Lines, BasePlan]]:
        """Lines worth reducing, each with a plan that buys them.

        They are those that the supplier would most like to sell, those that the buyer would take
        at the floor, and single tiers of either.
        """
        name, costing = self._seller.name, self._seller.costing
        yield (wished := self._lines(ideal)), ideal
        floors = self._market.repriced({name: floor_prices(self._market, name, costing)})
        at_floor = self._forecast(floors, ideal)
        yield (taken := self._lines(at_floor)), at_floor
        tiers = dict.fromkeys(line[:2] for line in (*sorted(wished), *sorted(taken)))
        for tier in list(tiers)[:_MOST_TIERS_ALONE]:
            lines = frozenset(line for line in wished | taken if line[:2] == tier)
            yield lines, ideal if lines & wished else at_floor

    def _reductions(self, lines: Lines, plan: BasePlan) -> Iterator[_Reduction]:
        """The least reduction that is enough, then round ones until two in a row earn no more."""
        if (best := self._least_reduction(lines, plan)) is None:
            return
        yield best
        last, misses = best, 0
        for depth in range((best.depth // _ROUND_DEPTH + 1) * _ROUND_DEPTH, _WHOLE, _ROUND_DEPTH):
            if misses == 2 or self._prices(lines, depth) == self._prices(lines, last.depth):
                return
            yield (last := self._reduction(lines, depth, last.award))
            best, misses = (last, 0) if last.earns > best.earns else (best, misses + 1)

    def _least_reduction(self, lines: Lines, plan: BasePlan) -> _Reduction | None:
        """The depth that one plan needs is enough, so that which its award needs is enough too."""
        if self._prices(lines, _WHOLE) == self._market.prices[self._seller.name]:
            return None
        reduction = self._reduction(lines, min(self._depth_for(lines, plan), _WHOLE), plan)
        for _ in range(_MOST_DESCENTS):
            if (depth := self._depth_for(lines, reduction.award)) >= reduction.depth:
                return reduction if depth <= _WHOLE else None
            reduction = self._reduction(lines, depth, reduction.award)
        return reduction

    def _depth_for(self, lines: Lines, plan: BasePlan) -> int:
        """The least at which a plan brings the required profit; past the whole if there is none."""

        def enough(depth: int) -> bool:
            return self._after(lines, depth).value(plan) >= self._seller.required

        return bisect_left(range(_WHOLE + 1), True, lo=1, key=enough)

    def _reduction(self, lines: Lines, depth: int, start: BasePlan) -> _Reduction:
        market = self._after(lines, depth)
        award = self._forecast(market, start)
        return _Reduction(lines, depth, award, self._earned(market, award))

    def _confirmed(self, reduction: _Reduction) -> BestUpdate | None:
        """Find the witness as for typed prices, then solve just as the buyer will.

        That search starts from no plan of ours, so it may need a hair more than ours did.
        """
        name = self._seller.name
        for hair in (0, 1, 4, 16):
            market = self._after(reduction.lines, min(reduction.depth + hair, _WHOLE))
            try:
                update = witnessed(self._state, name, market.prices[name], self._within(1 / 3))
            except RefusedError:
                self._must_conclude()
                continue
            award = best_award(
                market, self._within(0.8), (self._award.plan, *filter(None, [update.witness]))
            ).plan
            assert award is not None
            pays = self._pays(market, award)
            return BestUpdate(update, self._earned(market, award)) if pays else None
        return None

    def _forecast(self, market: Market, start: BasePlan) -> BasePlan:
        solving, began = self._within(1 / 8), time.monotonic()
        solver, effort = solver_for(market, solving)
        found = solver.best_plan(Problem(market), replace(effort, forecast=True), [start])
        self._hurried |= time.monotonic() - began >= 0.8 * (solving.time_limit or math.inf)
        return found.plan or start

    def _pays(self, market: Market, award: BasePlan) -> bool:
        name, costing = self._seller.name, self._seller.costing
        beats_passing = self._earned(market, award) > self._seller.to_beat
        return beats_passing and _keeps_floor(market, name, costing, award)

    def _earned(self, market: Market, award: BasePlan) -> Fraction:
        assert isinstance(award, Plan)
        return supplier_profit(market, self._seller.name, self._seller.costing, award)

    def _lines(self, plan: BasePlan) -> Lines:
        order = plan.winners.get(self._seller.name)
        return frozenset(
            (bought.bid, bought.tier, item)
            for bought in (order.bids if order else ())
            for item, quantity in bought.quantities.items()
            if quantity
        )

    def _after(self, lines: Lines, depth: int) -> Market:
        return self._market.repriced({self._seller.name: self._prices(lines, depth)})

    def _prices(self, lines: Lines, depth: int) -> Prices:
        """No line goes under its floor price, whatever the kind of floor: it may be sold alone."""
        standing = self._market.prices[self._seller.name]
        prices = {bid: tuple(map(dict, tiers)) for bid, tiers in standing.items()}
        for bid, tier, item in lines:
            price = standing[bid][tier - 1][item]
            floor = Fraction(floor_price(self._seller.costing, bid, tier, item))
            least = min(round_up(floor, places_for(floor)), price)
            prices[bid][tier - 1][item] = max(lowered(price, Decimal(depth) / _WHOLE), least)
        return prices

    def _within(self, share: float) -> Solving:
        """For one solve, which may take this share of the time that is left."""
        if self._solving.time_limit is None:
            return self._solving
        return replace(self._solving, time_limit=max(share * (self._end - time.monotonic()), 1e-9))

    def _must_conclude(self) -> bool:
        late = self._end - time.monotonic() < _RESERVE * (self._solving.time_limit or 0)
        self._hurried |= late
        return late


def _keeps_floor(market: Market, supplier: str, costing: Costing, award: BasePlan) -> bool:
    """The floors (23) and (26) on a whole sale.

    No reduction breaks (25). A line that already stands under it must be made up for by the others.
    """
    assert isinstance(award, Plan)
    floors = {
        bid: tuple(
            {item: floor_price(costing, bid, number, item) for item in tier}
            for number, tier in enumerate(tiers, 1)
        )
        for bid, tiers in costing.costs.items()
    }
    above = supplier_profit(market, supplier, costing.model_copy(update={"costs": floors}), award)
    return above >= costing.least_profit
