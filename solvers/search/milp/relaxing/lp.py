"""One warm-started HiGHS LP, which loads a row only once a point has broken it.

HiGHS's word is taken for nothing. Each bound is worked out from the multipliers as the checker
will, with a margin for floating point, so that it holds even of an LP that failed or was stopped.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import FEASIBLE, Indexes, Milp, Rows

DIGITS = 13
"""To how many a multiplier is written."""
_MARGIN = 2e-12
_LOADED_AT_ONCE = 150
_PIVOTS_AT_A_TIME = 1000
_Status = highspy.HighsModelStatus
_NONE = np.zeros(0, dtype=np.intp)


@dataclass(slots=True)
class Meter:
    """Shared by all parts of a search: the work done, and whether it must stop."""

    stop: Callable[[], bool] = lambda: False
    work: float = 0.0
    """Roughly seconds, but counted from sizes and pivots, so that it is the same in every run."""


class Leaf(NamedTuple):
    """Multipliers, and the bound that they prove: minus infinity if they show a box empty."""

    rows: Indexes
    weights: Floats
    bound: float
    margin: float = 0.0
    """The part of the bound that allows for floating point."""
    terms: int = 0


UNBOUNDED = Leaf(_NONE, np.zeros(0), np.inf)


def leaf_of(
    milp: Milp, numbers: Indexes, weights: Floats, gain: int, lower: Floats, upper: Floats
) -> Leaf:
    """What multipliers on the program's own rows prove. With a `gain` of 0, of no objective."""
    rows = milp.rows.take(numbers)
    reduced = gain * milp.gains - rows.weighed(weights, len(lower))
    bound, margin = proved(weights, rows.limits, rows.reach(milp.sizes), reduced, lower, upper)
    return Leaf(numbers, weights, float(bound), float(margin), len(rows.values))


def proved(
    weights: Floats, limits: Floats, reach: Floats, reduced: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The bound of weak duality, and the margin within it, for one box or a stack of them."""
    reached = reduced * np.where(reduced > 0, upper, lower)
    margin = _MARGIN * ((weights * reach).sum(axis=-1) + np.abs(reached).sum(axis=-1))
    return (weights * limits).sum(axis=-1) + reached.sum(axis=-1) + margin, margin


class Basis(NamedTuple):
    """It fits for as long as the LP has dropped no rows."""

    edition: int
    rows: int
    statuses: highspy.HighsBasis


class LP:
    """The relaxation of a program, within any box. Lemmas are numbered after its rows."""

    def __init__(self, milp: Milp, meter: Meter) -> None:
        self.milp, self.rows, self._meter = milp, milp.rows, meter
        self._row_sizes = milp.row_sizes
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in OPTIONS.items():
            highs.setOptionValue(option, value)
        if len(milp.gains) > 100_000:  # where a thousand pivots can take seconds
            highs.setOptionValue("simplex_iteration_limit", _PIVOTS_AT_A_TIME // 3)
        costs = -milp.gains * milp.sizes
        paid = np.sort(np.abs(costs[costs != 0]))
        self._money = max(paid[len(paid) // 2] / 16, paid[-1] / 1e7) if len(paid) else 1.0
        self._least = np.where(milp.idle, milp.upper, milp.lower)
        self._lower, self._upper = self._least, milp.upper
        highs.addVars(len(costs), self._lower / milp.sizes, self._upper / milp.sizes)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / self._money)
        self._numbers: Indexes = _NONE
        self._edition = 0
        self._basis: Basis | None = None
        self._index()
        if len(self.rows) <= _LOADED_AT_ONCE:
            binding = self.rows.greatest(self._least, milp.upper) > self.rows.limits
            self._load(np.flatnonzero(binding))

    def reprice(self, milp: Milp, meter: Meter) -> None:
        """Take a program that differs only in its gains. The lemmas and the basis stay."""
        self.milp, self._meter = milp, meter
        self._least = np.where(milp.idle, milp.upper, milp.lower)
        costs = -milp.gains * milp.sizes / self._money
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add(self, *rows: Rows) -> None:
        """Take more rows that hold of every whole point."""
        first, self.rows = len(self.rows), self.rows.joined(*rows)
        self._row_sizes = self.rows.largest(self.milp.sizes)
        self._load(np.arange(first, len(self.rows)))

    def unload_slack(self, point: Floats) -> None:
        """Drop the rows that are slack at the last point. They come back if they are broken."""
        slack = self._loaded.limits - self._loaded.activity(point) > 1e-6 * self._loaded_sizes
        if len(self._numbers) > _LOADED_AT_ONCE and slack.any():
            self._highs.deleteRows(int(slack.sum()), np.flatnonzero(slack).astype(np.int32))
            self._numbers = self._numbers[~slack]
            self._edition += 1
            self._index()

    def basis(self) -> Basis:
        """Where the last solve ended."""
        self._basis = Basis(self._edition, len(self._numbers), self._highs.getBasis())
        return self._basis

    def reduced(self, leaf: Leaf) -> Floats:
        """Each column's gain, less what a leaf's multipliers charge for it."""
        charged = self.rows.take(leaf.rows).weighed(leaf.weights, len(self.milp.gains))
        return self.milp.gains - charged

    def solve(
        self, lower: Floats, upper: Floats, cutoff: float = -np.inf, basis: Basis | None = None
    ) -> tuple[Leaf, Floats | None]:
        """The bound in a box, and its point unless it is empty, cut off, stopped or too hard."""
        self._move(np.maximum(lower, self._least), upper)
        if basis and basis is not self._basis and basis.edition == self._edition:
            self._restore(basis)
        self._basis, afresh = None, False
        while True:
            status = self._run(cutoff)
            if status == _Status.kInfeasible:
                _, found, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
                weights = np.abs(ray) / max(np.abs(ray).max(initial=0), 1e-300)
                if found and (leaf := self._leaf(weights, 0, lower, upper)).bound < 0:
                    return leaf._replace(bound=-np.inf), None
            solution = self._highs.getSolution()
            duals = -np.array(solution.row_dual) * self._money
            usable = len(duals) == len(self._numbers) and np.isfinite(duals).all()
            leaf = self._leaf(duals if usable else np.zeros(len(self._numbers)), 1, lower, upper)
            if leaf.bound <= cutoff:
                return leaf, None
            if status in (_Status.kOptimal, _Status.kModelEmpty):
                point = np.clip(np.array(solution.col_value) * self.milp.sizes, lower, upper)
                if not len(broken := self._broken(point)):
                    return leaf, point
                if self._meter.stop():
                    return leaf, None
                self._load(broken)
            elif status == _Status.kObjectiveBound and cutoff > -np.inf:
                cutoff = -np.inf
            elif afresh or self._meter.stop():
                return leaf, None
            else:
                afresh = True
                self._highs.clearSolver()

    def _restore(self, basis: Basis) -> None:
        """Rows that were loaded since are slack."""
        if basis.rows < len(self._numbers):
            rows = basis.statuses.row_status
            slack = [highspy.HighsBasisStatus.kBasic] * (len(self._numbers) - len(rows))
            basis.statuses.row_status = rows + slack
        self._highs.setBasis(basis.statuses)

    def _broken(self, point: Floats) -> Indexes:
        if len(self._numbers) == len(self.rows):
            return _NONE
        broken = self.rows.activity(point) - self.rows.limits > FEASIBLE * self._row_sizes
        broken[self._numbers] = False
        return np.flatnonzero(broken)

    def _move(self, lower: Floats, upper: Floats) -> None:
        moved = ((lower != self._lower) | (upper != self._upper)).nonzero()[0].astype(np.int32)
        sizes = self.milp.sizes[moved]
        self._highs.changeColsBounds(len(moved), moved, lower[moved] / sizes, upper[moved] / sizes)
        self._lower, self._upper = lower, upper.copy()

    def _run(self, cutoff: float) -> highspy.HighsModelStatus:
        """A little at a time, so that a time limit and Ctrl-C are heard."""
        highs, size = self._highs, len(self._lower) + 4 * len(self._numbers)
        highs.setOptionValue("objective_bound", -cutoff / self._money)
        for _ in range(20 + size // 100):
            highs.run()
            pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self._meter.work += 2e-4 + 2e-8 * len(self.rows.values) + size * (2e-7 + 6e-9 * pivots)
            if highs.getModelStatus() != _Status.kIterationLimit or self._meter.stop():
                break
        return highs.getModelStatus()

    def _leaf(self, duals: Floats, gain: int, lower: Floats, upper: Floats) -> Leaf:
        used = duals > 1e-13 * (self._money if gain else 1)
        weights = used * duals / self._loaded_sizes
        reduced = gain * self.milp.gains - self._loaded.weighed(weights, len(lower))
        bound, margin = proved(weights, self._loaded.limits, self._reach, reduced, lower, upper)
        terms = int(self._loaded.lengths @ used)
        return Leaf(self._numbers[used], weights[used], float(bound), float(margin), terms)

    def _load(self, numbers: Indexes) -> None:
        rows, sizes = self.rows.take(numbers), self._row_sizes[numbers]
        self._highs.addRows(
            len(rows),
            np.full(len(rows), -highspy.kHighsInf),
            rows.limits / sizes,
            len(rows.values),
            rows.starts.astype(np.int32),
            rows.columns.astype(np.int32),
            rows.values * self.milp.sizes[rows.columns] / sizes[rows.owners],
        )
        self._numbers = np.concatenate([self._numbers, numbers])
        self._index()

    def _index(self) -> None:
        self._loaded = self.rows.take(self._numbers)
        self._loaded_sizes = self._row_sizes[self._numbers]
        self._reach = self._loaded.reach(self.milp.sizes)


OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    # Steepest-edge weights would be computed afresh after every change of basis or rows.
    "simplex_dual_edge_weight_strategy": 1,
    "primal_feasibility_tolerance": FEASIBLE,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": _PIVOTS_AT_A_TIME,
}
