"""The relaxation of a very large program, of which HiGHS sees only the part that matters.

Most bids of a large tender are far from winning. So a column is loaded only once the multipliers
make it pay, and a row once a point has broken it. As in `lp`, each bound is worked out again from
the multipliers, over all the columns.
"""

import highspy
import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import FEASIBLE, Flags, Indexes, Milp, Rows
from solvers.search.milp.relaxing.lp import OPTIONS, Leaf, Meter, proved

_HELPERS = 4
"""With a broken row come so many of the columns that mend it most cheaply."""
_FEWEST_ENTERING = 500
_Status = highspy.HighsModelStatus


class Sifting:
    """It can be given other gains, and then starts from where it was."""

    def __init__(self, milp: Milp, meter: Meter) -> None:
        self.milp, self.meter = milp, meter
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._sizes, self._row_sizes = milp.sizes, milp.row_sizes
        paid = np.abs(milp.gains * milp.sizes)[milp.gains != 0]
        self._money = max(np.median(paid) / 16, paid.max() / 1e7) if len(paid) else 1.0
        self._columns: Indexes = np.zeros(0, dtype=np.intp)
        self._numbers: Indexes = np.zeros(0, dtype=np.intp)
        self._place = np.full(len(milp.gains), -1)
        """Each column's number in HiGHS, if it is loaded."""
        self._loaded = milp.rows.take(self._numbers)
        self._box = milp.lower, milp.upper
        self._links = _links(milp)
        self._reduced = milp.gains

    def reprice(self, milp: Milp, meter: Meter) -> None:
        """Take a program that differs only in its gains."""
        self.milp, self.meter = milp, meter
        places = np.arange(len(self._columns), dtype=np.int32)
        self._highs.changeColsCost(len(places), places, self._costs(self._columns))

    def solve(self, lower: Floats, upper: Floats, slack: float = 0) -> tuple[Leaf, Floats | None]:
        """The best bound seen in a box, and its point unless it is empty, stopped or too hard.

        Columns stay out once all of them together promise no more than `slack`.
        """
        self._move(lower, upper)
        best = self._leaf(np.zeros(len(self._numbers)), 1)[0]
        while not self.meter.stop():
            status, solution = self._run(), self._highs.getSolution()
            duals = -np.array(solution.row_dual) * self._money
            if len(duals) != len(self._numbers) or not np.isfinite(duals).all():
                break
            leaf, self._reduced = self._leaf(duals, 1)
            best = min(best, leaf, key=lambda one: one.bound)
            if status == _Status.kInfeasible and self._widen():
                continue
            if status not in (_Status.kOptimal, _Status.kModelEmpty):
                break
            point = lower.copy()
            point[self._columns] = np.array(solution.col_value) * self._sizes[self._columns]
            point = np.clip(point, lower, upper)
            promise = self._reduced * (upper - lower)
            paying = (promise > 1e-6 * self._money) & self._outside()
            if not self._mend(point) and promise[paying].sum() <= slack:
                return best, point
            self._enter(paying & self._outside(), promise)
        return best, None

    def _widen(self) -> bool:
        """Load columns that undo the proof that those loaded have no point, if there are any."""
        _, found, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        if not found:
            return False
        undoes = self._leaf(np.abs(ray) / max(np.abs(ray).max(initial=0), 1e-300), 0)[1]
        useful = (undoes * self._sizes > 1e-9) & self._outside()
        self._enter(useful, self._reduced / np.where(useful, undoes, 1))
        return bool(useful.any())

    def _outside(self) -> Flags:
        return (self._place < 0) & (self._box[1] > self._box[0])

    def _mend(self, point: Floats) -> bool:
        """Set a point's followers, and load the rows that it breaks. Returns whether any is."""
        follower, leader, ratio = self._links
        outside = self._place[follower] < 0
        np.maximum.at(point, follower[outside], point[leader[outside]] * ratio[outside])
        np.minimum(point, self._box[1], out=point)
        rows = self.milp.rows
        self.meter.work += 2e-8 * len(rows.values)
        broken = rows.activity(point) - rows.limits > FEASIBLE * self._row_sizes
        some = rows.take(np.flatnonzero(broken))
        outside = self._outside()[some.columns]
        raised = outside & (point[some.columns] > self._box[0][some.columns])
        helping = np.flatnonzero(outside & (some.values < 0))
        price = self._reduced[some.columns[helping]] / some.values[helping]
        helping = helping[np.lexsort((price, some.owners[helping]))]
        owners = some.owners[helping]
        helping = helping[np.arange(len(owners)) - np.searchsorted(owners, owners) < _HELPERS]
        columns = np.union1d(some.columns[raised], some.columns[helping])
        broken[self._numbers] = False
        if not broken.any() and not raised.any():
            return False
        self._load_columns(columns)
        self._load_rows(np.flatnonzero(broken))
        return True

    def _enter(self, wanted: Flags, merit: Floats) -> None:
        columns = np.flatnonzero(wanted)
        most = max(len(self._columns) // 4, _FEWEST_ENTERING)
        self._load_columns(np.sort(columns[np.argsort(-merit[columns], kind="stable")[:most]]))

    def _move(self, lower: Floats, upper: Floats) -> None:
        """A column that is not loaded stays at 0."""
        moved = (lower != self._box[0]) | (upper != self._box[1])
        self._box = lower, upper
        known = np.flatnonzero(moved & (self._place >= 0))
        ends = (end[known] / self._sizes[known] for end in self._box)
        self._highs.changeColsBounds(len(known), self._place[known].astype(np.int32), *ends)
        self._load_columns(np.flatnonzero((lower != 0) & (self._place < 0)))

    def _run(self) -> highspy.HighsModelStatus:
        """A little at a time, so that a time limit and Ctrl-C are heard."""
        highs, size = self._highs, len(self._columns) + 4 * len(self._numbers)
        for _ in range(20 + size // 100):
            highs.run()
            pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0) if size else 0
            self.meter.work += 2e-4 + size * (2e-7 + 3e-9 * pivots)
            if highs.getModelStatus() != _Status.kIterationLimit or self.meter.stop():
                break
        return highs.getModelStatus()

    def _leaf(self, duals: Floats, gain: int) -> tuple[Leaf, Floats]:
        (lower, upper), used = self._box, np.flatnonzero(duals > 1e-13 * self._money**gain)
        rows, numbers = self._loaded.take(used), self._numbers[used]
        weights = duals[used] / self._row_sizes[numbers]
        reduced = gain * self.milp.gains - rows.weighed(weights, len(lower))
        bound, margin = proved(weights, rows.limits, rows.reach(self._sizes), reduced, lower, upper)
        return Leaf(numbers, weights, float(bound), float(margin), len(rows.values)), reduced

    def _load_columns(self, columns: Indexes) -> None:
        if not len(columns):
            return
        first, rows, sizes = len(self._columns), self._loaded, self._sizes[columns]
        self._place[columns] = first + np.arange(len(columns))
        self._columns = np.concatenate([self._columns, columns])
        terms = np.flatnonzero(self._place[rows.columns] >= first)
        terms = terms[np.argsort(rows.columns[terms], kind="stable")]
        self._highs.addCols(
            len(columns),
            self._costs(columns),
            self._box[0][columns] / sizes,
            self._box[1][columns] / sizes,
            len(terms),
            np.searchsorted(rows.columns[terms], columns).astype(np.int32),
            rows.owners[terms].astype(np.int32),
            self._scaled(rows, self._numbers, terms),
        )

    def _load_rows(self, numbers: Indexes) -> None:
        rows = self.milp.rows.take(numbers)
        terms = np.flatnonzero(self._place[rows.columns] >= 0)
        self._highs.addRows(
            len(rows),
            np.full(len(rows), -highspy.kHighsInf),
            rows.limits / self._row_sizes[numbers],
            len(terms),
            np.searchsorted(rows.owners[terms], np.arange(len(rows))).astype(np.int32),
            self._place[rows.columns[terms]].astype(np.int32),
            self._scaled(rows, numbers, terms),
        )
        self._numbers = np.concatenate([self._numbers, numbers])
        self._loaded = self._loaded.joined(rows)

    def _costs(self, columns: Indexes) -> Floats:
        return np.asarray(-self.milp.gains[columns] * self._sizes[columns] / self._money)

    def _scaled(self, rows: Rows, numbers: Indexes, terms: Indexes) -> Floats:
        sizes = self._sizes[rows.columns[terms]] / self._row_sizes[numbers][rows.owners[terms]]
        return rows.values[terms] * sizes


def _links(milp: Milp) -> tuple[Indexes, Indexes, Floats]:
    """Followers, the columns that they follow, and by what ratio.

    A follower costs nothing, and need only be at least a multiple of some other columns. It is
    set to that without the LP, until it breaks a row.
    """
    rows = milp.rows
    pairs = rows.starts[(rows.lengths == 2) & (rows.limits == 0)]
    pairs = pairs[rows.values[pairs] * rows.values[pairs + 1] < 0]
    minus, plus = pairs + (rows.values[pairs] > 0), pairs + (rows.values[pairs] < 0)
    count = len(milp.gains)
    helps = np.bincount(rows.columns[rows.values < 0], minlength=count)
    follows = (milp.gains == 0) & (helps == np.bincount(rows.columns[minus], minlength=count))
    minus, plus = minus[kept := follows[rows.columns[minus]]], plus[kept]
    return rows.columns[minus], rows.columns[plus], -rows.values[plus] / rows.values[minus]
