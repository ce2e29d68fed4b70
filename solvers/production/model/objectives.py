"""The three objectives of the search, over one relaxation."""

from decimal import Decimal
from enum import Enum

import numpy as np

from rules.markets.production.relaxation import Relaxation, scaled
from rules.values.numbers import ONE, ZERO
from solvers.production.model.layout import sums
from solvers.production.model.problem import Draft, ProductionProblem, margin_and_room
from solvers.search.guide import Floats


class Aim(Enum):
    """What is maximised."""

    BUYER = "the buyer's profit"
    FLOOR = "the buyer's profit if the seller gives the whole reduction that its floor allows"
    SELLER = "the seller's profit after the reduction that the required profit takes"


class Goal:
    """Adds to a relaxation what a problem asks beyond the buyer's own. Needs the exact context."""

    def __init__(self, relaxation: Relaxation, problem: ProductionProblem, aim: Aim) -> None:
        self._aim, self._problem, self._seller = aim, problem, problem.seller
        self.required_row: int | None = None
        suppliers = {supplier.name: supplier for supplier in relaxation.suppliers}
        if problem.must_use:
            name, tiers = problem.must_use
            used = (t.chosen for t in suppliers[name].tiers if (t.bid, t.number) in tiers)
            relaxation.add(((column, -ONE) for column in used), limit=-ONE)
        buyers_gains = relaxation.objective.copy()
        if seller := problem.seller:
            own, costing = suppliers[seller.name], seller.costing
            margin: list[tuple[int, Decimal]] = []
            room = [(own.wins, -costing.least_profit)]
            for tier in own.tiers:
                for line in tier.lines:
                    tier_id = tier.bid, tier.number
                    earned, above = margin_and_room(problem.market, seller, tier_id, line.item)
                    margin += tier.flow(line, earned)
                    room += tier.flow(line, above)
            most = sum((max(gain, ZERO) * relaxation.bounds[c][1] for c, gain in room), ZERO)
            relaxation.bounds[own.wins] = ONE, ONE
            reduction = relaxation.column(most, gain=ONE)
            relaxation.add([(reduction, ONE)], scaled(room, -ONE))
            self._room, self._margin = (_dense(x, reduction + 1) for x in (room, margin))
            if aim is Aim.SELLER:
                self.required_row = len(relaxation.rows)
                costs = ((c, -gain) for c, gain in enumerate(relaxation.objective) if gain)
                relaxation.add(costs, limit=-Decimal(problem.target))
                relaxation.objective[:] = map(Decimal, self._margin.tolist())
                relaxation.objective[reduction] = -ONE
        self.buyers_gains = np.array(buyers_gains, dtype=float)

    def value(self, point: Floats, buyers_profit: float) -> float:
        """The objective of a point that really earns the buyer so much before any reduction."""
        if self._seller is None:
            return buyers_profit
        room = float(self._room @ point)
        if self._aim is Aim.FLOOR:
            return buyers_profit + room
        # The LP aims at the target, and half of its margin is let go so that it can be hit.
        reduction = max(
            (self._problem.target + float(self._seller.required)) / 2 - buyers_profit, 0
        )
        return float(self._margin @ point) - reduction if reduction <= max(room, 0) else -np.inf


def _dense(terms: list[tuple[int, Decimal]], size: int) -> Floats:
    return sums([column for column, _ in terms], [float(gain) for _, gain in terms], size)


def sellers_profit(problem: ProductionProblem, at_floor: Draft) -> float:
    """What a draft found under Aim.FLOOR earns the seller, if it gives only what it must."""
    seller = problem.seller
    assert seller is not None
    margin = room = 0.0
    for (bid, tier), flows in at_floor.orders[seller.name].flows.items():
        for item, flow in flows.items():
            unit_margin, unit_room = margin_and_room(problem.market, seller, (bid, tier), item)
            margin, room = margin + flow * float(unit_margin), room + flow * float(unit_room)
    room -= float(seller.costing.least_profit)
    return margin - max(room - (at_floor.objective - problem.target), 0)
