"""An interior-point method for a program of stars (Mehrotra's predictor and corrector).

Moving one hub costs the simplex method a pivot for each of its spokes, several times over. Here
the spokes and the sparse rows are eliminated in closed form, and a step solves only a small dense
system. It gives no vertex, but a bound needs only multipliers, and a split only the hubs.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Milp, sums
from solvers.search.milp.relaxing.lp import Leaf, Meter, leaf_of
from solvers.search.milp.relaxing.stars import Spokes, Stars

_MOST_STEPS = 120
_PRECISION = 1e-8
_TO_THE_WALL = 0.995


def estimate(
    milp: Milp, stars: Stars, box: tuple[Floats, Floats], cutoff: float, meter: Meter
) -> tuple[Leaf, Floats | None]:
    """The bound in a box in which only hubs are narrowed, and a point of which only hubs count.

    There is no point if the box is empty or cut off, or if the method stops or fails.
    """
    hubs = np.where(milp.idle, box[1], box[0])[stars.hubs]
    free = hubs < box[1][stars.hubs]
    spokes = stars.spokes.take(np.append(free | (hubs > 0), True)[stars.spokes.hub])
    places = np.append(np.where(free, np.cumsum(free) - 1, free.sum()), free.sum())
    gains, fixed = milp.gains[stars.hubs], float(milp.gains[stars.hubs] @ hubs)
    path = _Path(
        replace(spokes, hub=places[spokes.hub]),
        gains[free],
        stars.hub_terms[:, free],
        stars.limits - stars.hub_terms @ hubs,
        stars.sparse,
    )
    best, prices, solved = np.inf, path.prices, False
    with np.errstate(all="ignore"):
        for bound, value, broken in islice(path.follow(), _MOST_STEPS):
            meter.work += 6e-4 + 2e-7 * len(spokes.hub)
            if fixed + bound < best:
                best, prices = fixed + bound, path.prices
            size, gap = abs(best) + 1e-3, abs(best - fixed - value)
            if best < cutoff - 1e-9 * size or best < -1e12 * path.money or meter.stop():
                break
            # Where a split is plainly needed, a rough answer will do.
            rough = broken < 1e-2 and gap < 0.2 * min(best - cutoff, 1.5e-3 * size)
            rough = rough and bool((np.abs(path.hubs - 0.5) < 0.4).any())
            if solved := rough or (broken < 1e-6 and gap < _PRECISION * size):
                hubs[free] = path.hubs
                near = np.abs(hubs - np.rint(hubs)) < (0.02 if rough else 1e-4)
                hubs[near] = np.rint(hubs[near])
                break
    leaf = _leaf(milp, stars, box, prices, 1)
    if not solved and leaf.bound > cutoff:
        ray = _leaf(milp, stars, box, prices / max(np.abs(prices).max(), 1e-300), 0)
        leaf = ray._replace(bound=-np.inf) if ray.bound < 0 else leaf
    point = np.zeros(len(milp.gains))
    point[stars.hubs] = hubs
    return leaf, point if solved else None


def _leaf(milp: Milp, stars: Stars, box: tuple[Floats, Floats], prices: Floats, gain: int) -> Leaf:
    """The links' best multipliers follow from the other rows': each takes its spoke's surplus."""
    prices = np.where((prices < 0) & (stars.sides[1] < 0), 0, prices)
    prices[np.abs(prices) < 1e-11 * np.abs(prices).max()] = 0
    count, used = len(stars.columns), prices != 0
    surplus = (gain * stars.spokes.gains - stars.spokes.charged(prices))[:count]
    needed = (surplus > 0) & (np.append(box[0][stars.hubs], 1) == 0)[stars.spokes.hub[:count]]
    rows = np.append(np.where(prices > 0, *stars.sides)[used], stars.links[needed])
    weights = np.append(
        (np.abs(prices) / stars.sizes)[used], surplus[needed] / milp.upper[stars.columns[needed]]
    )
    return leaf_of(milp, rows, weights, gain, *box)


class _Path:
    """The central path of one box.

    `_room` holds what must stay above 0: the spokes, what they lack of their hubs, and what the
    hubs lack of 1. `_duals` holds the multiplier of each.
    """

    def __init__(
        self, spokes: Spokes, gains: Floats, terms: Floats, limits: Floats, sparse: int
    ) -> None:
        self.money = float(np.abs(spokes.gains).mean()) or 1.0
        self._spokes = spokes = replace(spokes, gains=spokes.gains / self.money)
        self._gains, self._terms = gains / self.money, terms
        self._limits, self._sparse = limits, sparse
        rows, values, count = spokes.rows[0], spokes.values[0], len(spokes.hub)
        self._own, self._links, self._tops = (
            slice(count),
            slice(count, 2 * count),
            slice(2 * count, None),
        )
        squares = sums(rows, values**2, len(limits))
        self._prices = sums(rows, values * spokes.gains, len(limits)) / np.maximum(squares, 1e-9)
        hubs = np.full(len(gains), 0.3)
        tops = self._of_hub(hubs, 1)
        self._room = np.concatenate([0.3 * tops, 0.7 * tops, 1 - hubs])
        surplus = spokes.gains - spokes.charged(self._prices)
        wanted = np.concatenate([-surplus, surplus, np.zeros(len(hubs))])
        self._duals = np.maximum(wanted, 0) + (0.03 * np.abs(surplus).mean() + 1e-4) / self._room
        self._duals[self._tops] += np.maximum(self._by_hub(self._duals[self._links]), 0) / 2
        width = len(limits) - sparse + len(gains) + 1
        self._hub_cells = spokes.rows * width + (len(limits) - sparse + spokes.hub)
        self._row_cells = [
            spokes.rows[: n + 1] * width + spokes.rows[n] - sparse for n in self._dense
        ]

    @property
    def hubs(self) -> Floats:
        return 1 - self._room[self._tops]

    @property
    def prices(self) -> Floats:
        return self._prices * self.money

    @property
    def _dense(self) -> range:
        return range(1, len(self._spokes.rows))

    def follow(self) -> Iterator[tuple[float, float, float]]:
        """Before each step: a bound, the point's value, and by how much it breaks the rows."""
        spokes = self._spokes
        while True:
            point, hubs = self._room[self._own], self.hubs
            surplus = spokes.gains - spokes.charged(self._prices)
            hub_surplus = self._gains - self._prices @ self._terms
            short = self._limits - self._by_row(point) - self._terms @ hubs
            stars = sums(spokes.hub, np.maximum(surplus, 0), len(hubs) + 1)
            bound = self._prices @ self._limits + stars[-1]
            bound += np.maximum(stars[:-1] + hub_surplus, 0).sum()
            value = spokes.gains @ point + self._gains @ hubs
            if not np.isfinite(bound + value):
                return
            yield float(bound) * self.money, float(value) * self.money, float(np.abs(short).max())
            try:
                self._step(surplus, hub_surplus, short)
            except np.linalg.LinAlgError:
                return

    def _step(self, surplus: Floats, hub_surplus: Floats, short: Floats) -> None:
        spokes, room, duals = self._spokes, self._room, self._duals
        own, links, tops = self._own, self._links, self._tops
        stiffness = duals / room
        give = 1 / (stiffness[own] + stiffness[links])
        follows = stiffness[links] * give
        solve = self._system(
            give, follows, stiffness[tops] + self._by_hub(stiffness[own] * follows)
        )

        def direction(aim: Floats) -> tuple[Floats, Floats, Floats, float, float]:
            """Towards duals of `aim`; and the reciprocals of the lengths that reach a wall."""
            pull = surplus + aim[own] - aim[links]
            hub_pull = hub_surplus - aim[tops] + self._by_hub(aim[links] + follows * pull)
            prices, hubs = solve(short - self._by_row(give * pull), hub_pull)
            moved = self._of_hub(hubs, 0)
            point = give * (pull - spokes.charged(prices)) + follows * moved
            move = np.concatenate([point, moved - point, -hubs])
            change = aim - duals - stiffness * move
            return move, change, prices, -(move / room).min(), -(change / duals).min()

        move, change, _, primal, dual = direction(np.zeros(len(room)))
        now = room @ duals
        then = (room + move / max(primal, 1)) @ (duals + change / max(dual, 1))
        centre = (then / now) ** 2 * now / len(room)
        move, change, prices, primal, dual = direction((centre - move * change) / room)
        self._room = room + move / max(primal / _TO_THE_WALL, 1)
        self._duals = duals + change / max(dual / _TO_THE_WALL, 1)
        self._prices = self._prices + prices / max(dual / _TO_THE_WALL, 1)

    def _system(
        self, give: Floats, follows: Floats, stiffness: Floats
    ) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
        """Newton's equations in the rows' prices and the hubs, less the sparse rows' diagonal."""
        spokes, sparse, count = self._spokes, self._sparse, len(self._limits)
        dense, given = count - sparse, spokes.values * give
        cells = count * (dense + len(stiffness) + 1)
        table = sums(self._hub_cells.ravel(), (spokes.values * follows).ravel(), cells)
        for n, places in zip(self._dense, self._row_cells, strict=True):
            table -= sums(places.ravel(), (given[: n + 1] * spokes.values[n]).ravel(), cells)
        table = table.reshape(count, -1)[:, :-1]
        table[:, dense:] += self._terms
        pivots = sums(spokes.rows[0], given[0] * spokes.values[0], sparse) + 1e-12
        matrix = np.zeros((table.shape[1],) * 2)
        matrix[:dense] = table[sparse:]
        matrix += matrix.T
        diagonal = np.diag_indices(len(matrix))
        matrix[diagonal] = np.append(matrix[diagonal][:dense] * (0.5 + 1e-13) - 1e-12, stiffness)
        across = table[:sparse]
        scaled = across / np.sqrt(pivots)[:, None]
        matrix += scaled.T @ scaled

        def solve(rows: Floats, hubs: Floats) -> tuple[Floats, Floats]:
            known = np.append(rows[sparse:], hubs) + (rows[:sparse] / pivots) @ across
            found = np.asarray(np.linalg.solve(matrix, known), dtype=float)
            prices = np.append((across @ found - rows[:sparse]) / pivots, found[:dense])
            return prices, found[dense:]

        return solve

    def _by_row(self, point: Floats) -> Floats:
        spokes = self._spokes
        return sums(spokes.rows.ravel(), (spokes.values * point).ravel(), len(self._limits))

    def _by_hub(self, values: Floats) -> Floats:
        return sums(self._spokes.hub, values, len(self._gains) + 1)[:-1]

    def _of_hub(self, hubs: Floats, constant: float) -> Floats:
        return np.append(hubs, constant).take(self._spokes.hub)
