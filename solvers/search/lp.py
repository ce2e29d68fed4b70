"""One warm-started HiGHS LP that moves from node to node of the search.

Its rows are the checker's own, scaled by powers of two, and are numbered as in a certificate.
Callers provide the exact decimal context.
"""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import highspy
import numpy as np
from numpy.typing import NDArray

from rules.optimality.linear import Dimension, Program, Range, Row, dual_bound
from rules.values.numbers import ZERO
from solvers.search.guide import Floats, Integers
from solvers.search.relay import Relay

_Status = highspy.HighsModelStatus
_IDLE_SOLVES = 12


@dataclass(frozen=True, slots=True)
class Multipliers:
    """A leaf of a certificate: weights on rows, which bound its plans or show it empty."""

    rows: Integers
    weights: Floats
    empty: bool = False

    def written(self) -> list[str]:
        """The weights, to as many digits as the LP is sure of."""
        return [f"{weight:.12g}" for weight in self.weights.tolist()]


@dataclass(frozen=True, slots=True)
class Outcome:
    """A solved node. `point` is None if it is empty, or was given up at the cut-off."""

    bound: float
    multipliers: Multipliers
    point: Floats | None


@dataclass(frozen=True, slots=True)
class Bookmark:
    """The cuts that were loaded when a node was solved, and its basis."""

    cuts: Integers
    idle_for: Floats
    basis: highspy.HighsBasis


class NodeLP:
    """The relaxation within one box, with such cuts as have lately been of use."""

    def __init__(
        self,
        program: Program,
        dimensions: Sequence[Dimension],
        sizes: Floats,
        money: float,
        deadline: float,
        cuts: Sequence[Row],
        relay: Relay,
    ) -> None:
        """`sizes` are the columns' usual magnitudes, and `money` is the objective's.

        `cuts` grows as they are found, and is shared with the LPs of the relay's other runners.
        """
        self._solves = 0
        self._deadline, self._cuts, self._relay = deadline, cuts, relay
        self.box = [dimension.span for dimension in dimensions]
        self._dimensions = dimensions
        self._bounds = program.bounds.copy()
        self._size = np.exp2(np.rint(np.log2(np.where(sizes > 0, sizes, 1))))
        self._sizes: list[float] = self._size.tolist()
        self._money = money / 1024
        self._rows = program.rows.copy()
        self._first_row = []
        for dimension in dimensions:
            self._first_row.append(len(self._rows))
            self._rows.extend(dimension.within(*dimension.span).rows)
        self.first_cut = len(self._rows)

        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        least, most = np.array(program.bounds, dtype=float).T / self._size
        highs.addVars(len(least), least, most)
        costs = -np.array(program.objective, dtype=float) * self._size / self._money
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        # By position in the LP: the row's number, its scale, and when it last had a multiplier.
        self._number: Integers = np.zeros(0, dtype=np.int32)
        self._scale, self._last_used = np.zeros(0), np.zeros(0)
        self._bookmark: Bookmark | None = None
        self._scaled_cuts: dict[int, tuple[float, list[float]]] = {}
        self._load(range(len(self._rows)))

    def move_to(self, box: Sequence[Range]) -> None:
        """Change whatever differs between the present box and this one."""
        for index, (old, new) in enumerate(zip(self.box, box, strict=True)):
            if old is not new and old != new:
                self.narrow(index, new)

    def narrow(self, index: int, span: Range) -> None:
        """Set one dimension's range."""
        highs, sizes = self._highs, self._sizes
        self.box[index] = span
        restriction = self._dimensions[index].within(*span)
        for column, bounds in restriction.bounds.items():
            if bounds != self._bounds[column]:
                self._bounds[column] = bounds
                size = sizes[column]
                highs.changeColBounds(column, float(bounds[0]) / size, float(bounds[1]) / size)
        for number, row in enumerate(restriction.rows, self._first_row[index]):
            old, self._rows[number] = self._rows[number], row
            if old == row:
                continue
            scale, values = self._scaled(row)
            rescale = not 2**-6 <= scale / self._scale[number] <= 2**6
            if rescale:
                self._scale[number] = scale
            factor = self._scale[number] / scale
            for (column, coefficient), value in zip(row.coefficients.items(), values, strict=True):
                if rescale or coefficient != old.coefficients[column]:
                    highs.changeCoeff(number, column, value * factor)
            if row.limit or old.limit:
                limit = float(row.limit) * self._scale[number]
                highs.changeRowBounds(number, -highspy.kHighsInf, limit)

    def add_cuts(self, count: int) -> None:
        """Load so many of the newest cuts."""
        end = self.first_cut + len(self._cuts)
        self._load(range(end - count, end))

    def bookmark(self) -> Bookmark:
        """Drop the cuts that have been idle for a while, and note where the LP stands."""
        idle = np.flatnonzero(self._last_used[self.first_cut :] < self._solves - _IDLE_SOLVES)
        if len(idle) > 20:
            # Only a row that is basic can go without spoiling the basis.
            basic = -1 - self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
            self._unload(np.intersect1d(idle + self.first_cut, basic))
        cuts = slice(self.first_cut, None)
        idle_for = self._solves - self._last_used[cuts]
        self._bookmark = Bookmark(self._number[cuts].copy(), idle_for, self._highs.getBasis())
        return self._bookmark

    def return_to(self, bookmark: Bookmark) -> None:
        """Go back to a node's cuts and basis, from which its children are a few pivots away."""
        if bookmark is self._bookmark:
            return
        loaded, wanted = self._number[self.first_cut :], bookmark.cuts
        shared = min(len(loaded), len(wanted))
        differing = (loaded[:shared] != wanted[:shared]).nonzero()[0]
        shared = int(differing[0]) if len(differing) else shared
        self._unload(np.arange(self.first_cut + shared, len(self._number)))
        self._load(wanted[shared:].tolist())
        self._last_used[self.first_cut :] = self._solves - bookmark.idle_for
        self._highs.setBasis(bookmark.basis)

    def solve(self, cutoff: float) -> Outcome | None:
        """Solve, or stop once the bound is under the cut-off. None if time or precision ends."""
        self._solves, self._bookmark = self._solves + 1, None
        self._highs.setOptionValue("objective_bound", -cutoff / self._money)
        for _ in range(2):
            if (left := self._deadline - time.monotonic()) <= 0:
                break
            if left < np.inf:
                self._highs.setOptionValue("time_limit", self._highs.getRunTime() + left)
            with self._relay.aside():
                self._highs.run()
            if outcome := self._outcome():
                return outcome
            self._highs.clearSolver()
        return None

    def _outcome(self) -> Outcome | None:
        highs = self._highs
        status = highs.getModelStatus()
        if status == _Status.kInfeasible:
            _, found, ray = highs.getDualRay()  # type: ignore[attr-defined]
            weights = np.abs(ray) / max(np.abs(ray).max(), 1e-300)
            multipliers = self._multipliers(weights, 1.0, empty=True)
            return (
                Outcome(-np.inf, multipliers, None)
                if found and self._is_empty(multipliers)
                else None
            )
        if status not in (_Status.kOptimal, _Status.kObjectiveBound):
            return None
        solution = highs.getSolution()
        multipliers = self._multipliers(-np.array(solution.row_dual), self._money)
        point = np.array(solution.col_value) * self._size if status == _Status.kOptimal else None
        return Outcome(-highs.getObjectiveValue() * self._money, multipliers, point)

    def _multipliers(self, duals: Floats, unit: float, *, empty: bool = False) -> Multipliers:
        used = (duals > 1e-12).nonzero()[0]
        self._last_used[used] = self._solves
        return Multipliers(self._number[used], duals[used] * self._scale[used] * unit, empty)

    def _is_empty(self, multipliers: Multipliers) -> bool:
        """HiGHS's word is not taken for it: this is the checker's own exact test."""
        rows = map(self._row, multipliers.rows.tolist())
        weighted = zip(rows, map(Decimal, multipliers.written()), strict=True)
        return dual_bound([ZERO] * len(self._bounds), self._bounds, weighted) < 0

    def _row(self, number: int) -> Row:
        cut = number - self.first_cut
        return self._rows[number] if cut < 0 else self._cuts[cut]

    def _scaled(self, row: Row) -> tuple[float, list[float]]:
        sizes = self._sizes
        values = [float(value) * sizes[column] for column, value in row.coefficients.items()]
        scale = 1 / (max(map(abs, values), default=0) or 1)
        return scale, [value * scale for value in values]

    def _unload(self, positions: NDArray[np.intp]) -> None:
        if len(positions):
            self._highs.deleteRows(len(positions), positions.astype(np.int32))
            kept = np.ones(len(self._number), dtype=bool)
            kept[positions] = False
            self._number, self._scale = self._number[kept], self._scale[kept]
            self._last_used = self._last_used[kept]

    def _load(self, numbers: Iterable[int]) -> None:
        numbers = list(numbers)
        if not numbers:
            return
        scales, limits, starts = [], [], []
        columns: list[int] = []
        values: list[float] = []
        for number in numbers:
            row = self._row(number)
            if number not in self._scaled_cuts:
                self._scaled_cuts[number] = self._scaled(row)
            scale, scaled = self._scaled_cuts[number]
            scales.append(scale)
            limits.append(float(row.limit) * scale)
            starts.append(len(columns))
            columns += row.coefficients
            values += scaled
        self._highs.addRows(
            len(numbers),
            np.full(len(numbers), -highspy.kHighsInf),
            np.array(limits),
            len(columns),
            np.array(starts, dtype=np.int32),
            np.array(columns, dtype=np.int32),
            np.array(values),
        )
        self._number = np.concatenate([self._number, np.array(numbers, dtype=np.int32)])
        self._scale = np.concatenate([self._scale, scales])
        self._last_used = np.concatenate([self._last_used, [self._solves] * len(numbers)])


_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    # Steepest-edge weights would be computed afresh after every change of the matrix.
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 200_000,
}
