"""From a point in floating point to exact decimals, in as few places as will do."""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext

import numpy as np

from rules.optimality.linear import Program
from rules.values.numbers import EXACT, ZERO
from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Milp, Rows
from solvers.search.milp.finding.finders import by_highs
from solvers.search.milp.relaxing.lp import Meter

Values = dict[int, Decimal]
"""By column. Those left out are 0."""

_MOST_PLACES = 15
_REACH = 50
"""By how many units of the last place a column may move."""


def exact_points(
    program: Program, milp: Milp, point: Floats, written: Flags, loss: float
) -> Iterator[Values]:
    """Candidates for a whole point, the plainest first. The caller judges each.

    `written` are the columns that a plan spells out; the others follow from them. `loss` is the
    value that plain figures may cost.
    """
    divisible = written & ~milp.whole
    plain = {column: _plain(point[column]) for column in np.flatnonzero(point).tolist()}
    awkward = np.zeros(len(point), dtype=bool)
    awkward[[column for column, value in plain.items() if value is None]] = True
    values = {column: value for column, value in plain.items() if value is not None}
    if not (awkward & divisible).any():
        yield values
    if not divisible.any():
        return
    at_stake = float(np.abs(milp.gains[awkward & divisible]).max(initial=0))
    fewest = math.ceil(math.log10(max(at_stake / loss, 100))) - 1 if at_stake else 4
    stages = [awkward & divisible, divisible & (point > 0), divisible]
    for places in sorted({min(fewest + more, _MOST_PLACES) for more in (0, 1, 2, 4, 8)}):
        near = values | {
            column: Decimal(f"{point[column]:.{places if written[column] else 20}f}")
            for column in np.flatnonzero(awkward).tolist()
        }
        for moving in filter(np.any, stages):
            if moved := _nudged(program, milp, near, moving, ~written & ~milp.whole, places):
                yield moved
                break


def _plain(value: float) -> Decimal | None:
    """The short decimal that a value is but for noise, if there is one."""
    if value == round(value):
        return Decimal(round(value))
    short = Decimal(f"{value:.{max(6, 9 - len(str(int(value))))}f}").normalize(EXACT)
    near = abs(float(short) - value) <= 1e-12 * max(abs(value), 1)
    return short if near and len(short.as_tuple().digits) <= 10 else None


def _nudged(
    program: Program, milp: Milp, values: Values, moving: Flags, following: Flags, places: int
) -> Values | None:
    """The best point a few units of the last place away. Slacks are exact, and magnified."""
    free = moving | following
    columns = np.flatnonzero(free).tolist()
    touched = np.unique(milp.rows.owners[free[milp.rows.columns]])
    with localcontext(EXACT):
        slack = [
            limit - sum((v * values[c] for c, v in terms.items() if c in values), ZERO)
            for terms, limit in (program.rows[row] for row in touched.tolist())
        ]
        room = [[end - values.get(c, ZERO) for end in program.bounds[c]] for c in columns]
    unit, rows = 10.0**-places, milp.rows.take(touched)
    lower, upper = np.zeros((2, len(free)))
    reach = np.where(moving[free], _REACH, 1e12)
    lower[free], upper[free] = np.clip(np.array(room, dtype=float).T / unit, -reach, reach)
    lower[moving], upper[moving] = np.ceil(lower[moving] - 1e-9), np.floor(upper[moving] + 1e-9)
    rows = Rows(rows.lengths, rows.columns, rows.values, np.array(slack, dtype=float) / unit)
    steps = Milp(milp.gains, lower, upper, moving, rows).restricted(free, np.zeros(len(free)))
    found = by_highs(steps, Meter(), 100, float(np.abs(steps.gains).max()))
    if found is None:
        return None
    return values | {
        column: EXACT.add(values.get(column, ZERO), Decimal(round(step)).scaleb(-places))
        for column, step in zip(columns, found.tolist(), strict=True)
        if moving[column]
    }
