"""Finding whole points, by diving and by searching neighbourhoods. None of it proves anything."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Milp
from solvers.search.milp.cores import Errand
from solvers.search.milp.relaxing.lp import LP, Meter
from solvers.search.milp.tree import Tree

_MOST_DIVES = 150
_DIVES_ON_QUANTITIES = 3
_SPARE_COLUMNS = 30
"""How many more than the LP's point uses may move, to make its quantities whole."""


def dive(lp: LP, point: Floats, meter: Meter) -> Floats | None:
    """Round the quarter of the fractional columns that are nearest to whole, solve, and again.

    Where that leaves no point, only the nearest is rounded, one way and then the other. Switches
    go first. Quantities can chase each other for ever, so the point may still need to be `settled`.
    """
    milp, tries, best = lp.milp, 0, None
    box = milp.lower, milp.upper
    for _ in range(_MOST_DIVES):
        if not len(columns := milp.fractional(point)):
            return point
        if milp.switches[columns].any():
            columns = columns[milp.switches[columns]]
        else:
            best, tries = point, tries + 1
            if tries > _DIVES_ON_QUANTITIES:
                break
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
    return best


def largest_first(milp: Milp, point: Floats) -> Iterator[Floats]:
    """Points with more and more of the switches that another has in part, each rounded up.

    The first has about as many as they sum to. One that plainly cannot be added is passed over.
    """
    chosen, wanted = np.zeros(len(point)), round(float(point.sum()))
    for column in np.argsort(-point, kind="stable")[: np.count_nonzero(point)].tolist():
        chosen[column] = 1
        if len(replace(milp, lower=chosen).impossible()):
            chosen[column] = 0
        elif chosen.sum() >= wanted:
            yield chosen.copy()


def settled(
    milp: Milp, point: Floats, fixed: Flags, to_beat: float, tolerance: float, meter: Meter
) -> Floats | None:
    """A good whole point with some columns as in another, if one may beat a value."""
    point = np.where(fixed, milp.rounded(point), 0)
    free = ~fixed & ~milp.shut(fixed & (point == 0))
    if not free.any():
        return point
    rest = milp.restricted(free, point)
    lp = LP(rest, meter)
    leaf, found = lp.solve(rest.lower, rest.upper, to_beat - float(milp.gains @ point))
    if found is not None and len(rest.fractional(found)):
        near = neighbourhood(rest, found, lp.reduced(leaf), None, _SPARE_COLUMNS)
        found = within(rest, near, found, None, 50, tolerance, meter)
        found = None if found is None else polished(rest, found)
    if found is None:
        return None
    point[free] = rest.rounded(found)
    return point


def within(
    milp: Milp,
    free: Flags,
    around: Floats,
    start: Floats | None,
    nodes: int,
    tolerance: float,
    meter: Meter,
) -> Floats | None:
    """HiGHS's best point among those that differ from another only in some columns."""
    point = np.where(milp.whole, np.rint(around), around)
    start = None if start is None else start[free]
    found = by_highs(milp.restricted(free, point), meter, nodes, tolerance, start)
    if found is None:
        return None
    point[free] = found
    return point


def by_switches(
    milp: Milp, free: Flags, around: Floats, to_beat: float, work: float, gap: float, meter: Meter
) -> Floats | None:
    """A better point that differs from another only in some columns, by a tree of its own.

    Quantities are made whole only once the switches are chosen.
    """
    loose, point = replace(milp, whole=milp.switches), np.where(milp.whole, np.rint(around), around)
    rest, free = loose.restricted(free, point), free.copy()
    useful = rest.gains > 0
    useful[rest.rows.columns[rest.rows.values < 0]] = True
    useless = np.flatnonzero(free)[~useful]
    free[useless], point[useless] = False, milp.lower[useless]
    if not free.any():
        return None
    beyond = to_beat - float(milp.gains[~free] @ point[~free])
    tree = Tree(loose.restricted(free, point), meter, to_beat=beyond, probes=2)
    tree.start()
    while not tree.finished(gap) and meter.work < work and not meter.stop():
        tree.step(gap)
    if tree.point is None:
        return None
    point[free] = tree.point
    return settled(milp, point, milp.switches, to_beat, gap, meter)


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
    if not Errand(partial(_run, highs, meter)).result(meter.stop):
        return None
    info = highs.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible.value:
        return None
    return np.array(highs.getSolution().col_value)


def _run(highs: highspy.Highs, payer: Meter, meter: Meter) -> bool:
    """As an errand, since HiGHS can go for seconds without asking whether to stop.

    Its work is counted by how often it asks, which is least often while it cuts at the root.
    """
    rows = highs.getNumRow()
    payer.work += 0.005 + 3e-5 * rows

    def asked(event: Any) -> None:
        payer.work += 1e-4 + rows * (2e-6 if event.data_out.mip_node_count else 1.5e-5)
        if meter.stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(asked)
    highs.run()
    return True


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
    # These take long, and a limit on nodes does not hold them.
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
