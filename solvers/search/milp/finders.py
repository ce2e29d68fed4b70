"""Finding whole points, by diving and with HiGHS's own search. Neither proves anything."""

from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any

import highspy
import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Milp
from solvers.search.milp.lp import LP, Meter

_MOST_DIVES = 150


def dive(lp: LP, point: Floats, meter: Meter) -> Floats | None:
    """Round the quarter of the fractional columns that are nearest to whole, solve, and again.

    Where that leaves no point, only the nearest is rounded, one way and then the other.
    """
    milp = lp.milp
    box = milp.lower, milp.upper
    for _ in range(_MOST_DIVES):
        if not len(columns := milp.fractional(point)):
            return milp.rounded(point)
        apart = np.abs(point[columns] - np.rint(point[columns]))
        columns = columns[np.argsort(apart, kind="stable")]
        for count, flipped in ((len(columns) // 4 + 1, False), (1, False), (1, True)):
            some, lower, upper = columns[:count], box[0].copy(), box[1].copy()
            up = (np.rint(point[some]) > point[some]) != flipped
            lower[some[up]], upper[some[~up]] = np.ceil(point[some[up]]), point[some[~up]] // 1
            if not meter.stop() and (found := lp.solve(lower, upper)[1]) is not None:
                point, box = found, (lower, upper)
                break
        else:
            break
    return None


def by_highs(
    milp: Milp, meter: Meter, nodes: int, tolerance: float, start: Floats | None = None
) -> Floats | None:
    """The best point within so many nodes: a limit that, unlike time, is the same in every run."""
    highs, rows = highspy.Highs(), milp.rows  # type: ignore[no-untyped-call]
    options = _OPTIONS | {"mip_max_nodes": nodes, "mip_abs_gap": tolerance}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    count = len(milp.gains)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, milp.lower, milp.upper)
    highs.changeColsCost(count, columns, -milp.gains)
    highs.changeColsIntegrality(count, columns, milp.whole.astype(np.uint8))
    terms = rows.starts.astype(np.int32), rows.columns.astype(np.int32), rows.values
    highs.addRows(len(rows), np.full(len(rows), -np.inf), rows.limits, len(rows.values), *terms)
    if start is not None:
        highs.setSolution(count, columns, start)
    _run(highs, meter)
    info = highs.getInfo()
    meter.work += 0.01 + max(info.simplex_iteration_count, 0) * (5e-5 + 2e-8 * count)
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible.value:
        return None
    return np.array(highs.getSolution().col_value)


def _run(highs: highspy.Highs, meter: Meter) -> None:
    """In another thread, so that this one can report progress and hear Ctrl-C."""
    over = Event()

    def asked(event: Any) -> None:
        if over.is_set():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(asked)
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(highs.run)
            while not wait([running], 0.05).done and not meter.stop():
                pass
        finally:
            over.set()
    running.result()


def polished(milp: Milp, point: Floats) -> Floats:
    """Another solver's point with its whole columns whole, and the rest at a vertex."""
    point = np.clip(np.where(milp.whole, np.rint(point), point), milp.lower, milp.upper)
    if not milp.whole.all():
        rest = milp.restricted(~milp.whole, point)
        if (vertex := LP(rest, Meter()).solve(rest.lower, rest.upper)[1]) is not None:
            point[~milp.whole] = vertex
    return point


def neighbourhood(
    milp: Milp, relaxed: Floats, reduced: Floats, best: Floats | None, size: int
) -> Flags:
    """The columns to leave free around the LP's point.

    They are those that it has not made whole or in which the best point differs, those that cost
    nothing, and so many more of those whose change the LP minds least.
    """
    free: Flags = (milp.gains == 0) | (np.abs(relaxed - np.rint(relaxed)) > 1e-6)
    free |= (relaxed > milp.lower) & (relaxed < milp.upper)
    if best is not None:
        free |= np.abs(best - relaxed) > 1e-6
    regret = np.where(free, np.inf, np.abs(reduced) * (milp.upper - milp.lower))
    free[np.argsort(regret, kind="stable")[:size]] = True
    return free


_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_pscost_minreliable": 1,
}
