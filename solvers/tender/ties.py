"""Among plans of equal cost, the one that gives more to the suppliers who bid earlier."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Rows
from solvers.search.milp.tree import Tree
from solvers.tender.formulation import Formulation, Priced
from solvers.tender.search import TenderSearch

_SMALL = 300
"""With up to so many columns, any plan of equal cost is looked for."""
_STEPS = 200


def earliest(search: TenderSearch) -> Priced | None:
    """The search's best plan, or one as cheap that a short second search prefers."""
    best, point, meter = search.best, search.search.tree.point, search.meter
    if best is None or point is None or meter.stop():
        return best
    formulation = search.formulation
    milp, liking = formulation.milp, _liking(formulation)
    paid = np.flatnonzero(milp.gains)
    # What rounding cost the best plan is no room to spend on a preference.
    reached = max(float(best.value), float(milp.gains @ point))
    no_dearer = Rows.single(paid, -milp.gains[paid], -reached)
    tied = replace(milp, gains=liking, rows=milp.rows.joined(no_dearer))

    def prefer(free: Flags, around: Floats) -> Floats:
        chosen = around

        def judge(part: Floats) -> float | None:
            nonlocal best, chosen
            whole = around.copy()
            whole[free] = part
            found = formulation.plan_at(whole)
            if not best or not found or found.value < best.value:
                return None
            if liking @ whole > liking @ chosen + 1e-9:
                best, chosen = found, whole
            return float(liking[free] @ part)

        to_beat = float(liking[free] @ around[free]) + 1e-7
        tree = Tree(tied.restricted(free, around), meter, judge, to_beat=to_beat)
        tree.run(_STEPS, until=1.05 * meter.work + 0.04)
        return chosen

    for free in _neighbourhoods(search, point, liking):
        if not meter.stop():
            point = prefer(free, point)
    return best


def _liking(formulation: Formulation) -> Floats:
    """Less each supplier's place in the order of bidding, times its shares of the volumes."""
    market, (owners, shares) = formulation.market, formulation.shares
    order = dict.fromkeys((*market.arrival, *market.suppliers))
    place = {name: number for number, name in enumerate(order, 1)}
    places = np.array([*(place[name] for name in market.suppliers), len(place) + 1])
    return np.asarray(-places[owners] * shares)


def _neighbourhoods(search: TenderSearch, point: Floats, liking: Floats) -> Iterator[Flags]:
    """In a large tender: the items for which an earlier supplier asks just what the winner does."""
    gains = search.formulation.milp.gains
    if len(point) <= _SMALL:
        yield np.ones(len(point), dtype=bool)
        return
    free = np.zeros(len(point), dtype=bool)
    for block in search.formulation.blocks:
        used = block[(point[block] > 0) & (liking[block] < 0), None]
        if ((gains[block] == gains[used]) & (liking[block] > liking[used])).any():
            free[block] = True
    if free.any():
        yield free
        yield free & (~search.search.lemmas.shared | (gains == 0))
