"""The dual simplex method on a stack of small dense LPs, with one pivot in each at a time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.search.guide import Floats
from solvers.search.milp.arrays import FEASIBLE, Flags, Indexes
from solvers.search.milp.relaxing.lp import Meter

NAME, VALUE, LOWER, UPPER = range(4)
_MOST_PIVOTS = 300
_SMALLEST_PIVOT = 1e-9


class Tableaux(NamedTuple):
    """Each LP has the same numbers of columns and rows. Slacks are named after the columns."""

    rates: Floats
    """How fast each basic variable, and lastly the gain, falls as each nonbasic one rises."""
    variables: Floats
    """`NAME`, `VALUE`, `LOWER` and `UPPER` of the nonbasic variables, and then the basic ones."""

    @classmethod
    def slack(
        cls, matrix: Floats, limits: Floats, gains: Floats, lower: Floats, upper: Floats
    ) -> "Tableaux":
        """Every column at the bound that it prefers, and the slacks basic."""
        count, rows, columns = matrix.shape
        variables = np.zeros((count, 4, columns + rows))
        variables[:, NAME], variables[:, UPPER] = np.arange(columns + rows), np.inf
        point = np.where(gains > 0, upper, lower)
        variables[:, VALUE:, :columns] = np.stack([point, lower, upper], axis=1)
        variables[:, VALUE, columns:] = limits - np.einsum("krc,kc->kr", matrix, point)
        return cls(np.concatenate([matrix, -gains[:, None]], axis=1), variables)

    def by_name(self) -> Floats:
        """`variables`, in the order of their names."""
        order = np.argsort(self.variables[:, NAME], axis=1)
        return np.take_along_axis(self.variables, order[:, None], axis=2)

    def solve(self, meter: Meter) -> tuple[Floats, Flags]:
        """In place. Returns each LP's multipliers, and whether they are to show it empty."""
        count, columns = len(self.rates), self.rates.shape[2]
        left, rates, variables = np.arange(count), self.rates.copy(), self.variables.copy()
        rays, empty = np.zeros(self.variables[:, NAME].shape), np.zeros(count, dtype=bool)
        for pivots in range(_MOST_PIVOTS + 1):
            each, (_, value, lower, upper) = np.arange(len(left)), variables.transpose(1, 0, 2)
            excess = np.maximum(lower - value, value - upper)[:, columns:]
            row = excess.argmax(axis=1)
            sign = np.where((value < lower)[each, columns + row], 1.0, -1.0)
            line = sign[:, None] * rates[each, row]
            way = (value < upper)[:, :columns] * 1.0 - (value > lower)[:, :columns]
            helps = line * way < -_SMALLEST_PIVOT
            broken, movable = excess[each, row] > FEASIBLE, helps.any(axis=1)
            if (stuck := broken & ~movable).any():
                empty[left[stuck]], rays[left[stuck], :columns] = True, line[stuck]
                rays[left[stuck], columns + row[stuck]] = sign[stuck]
            if not (going := broken & movable & (pivots < _MOST_PIVOTS)).all():
                self.rates[left[~going]] = rates[~going]
                self.variables[left[~going]] = variables[~going]
                left, rates, variables, row, line, helps = _packed(
                    going, left, rates, variables, row, line, helps
                )
            if not len(left):
                break
            # Of equal ratios, the largest pivot.
            ratios = (np.abs(rates[:, -1]) + 1e-13) / np.maximum(np.abs(line), _SMALLEST_PIVOT)
            _pivot(rates, variables, row, np.where(helps, ratios, np.inf).argmin(axis=1))
            meter.work += 1.5e-4 + 3e-9 * rates.size
        rays[~empty, :columns] = self.rates[~empty, -1]
        weights = np.zeros_like(rays)
        np.put_along_axis(weights, self.variables[:, NAME].astype(np.intp), rays, axis=1)
        return np.where(weights > 1e-14, weights, 0)[:, columns:], empty


def _packed(kept: Flags, *stacks: NDArray[Any]) -> list[NDArray[Any]]:
    """In place, the last that are kept fill the gaps, so that most need not be copied."""
    count = int(kept.sum())
    gaps, last = np.flatnonzero(~kept[:count]), count + np.flatnonzero(kept[count:])
    for stack in stacks:
        stack[gaps] = stack[last]
    return [stack[:count] for stack in stacks]


def _pivot(rates: Floats, variables: Floats, row: Indexes, column: Indexes) -> None:
    """A row's basic variable leaves for the bound that it has passed, and a column's enters."""
    each, columns = np.arange(len(rates)), rates.shape[2]
    leaving, down = variables[each, :, columns + row], rates[each, :, column]
    pivot, reached = down[each, row], np.clip(*leaving.T[VALUE:])
    step = (leaving[:, VALUE] - reached) / pivot
    variables[:, VALUE, columns:] -= down[:, :-1] * step[:, None]
    entering = variables[each, :, column]
    entering[:, VALUE] += step
    leaving[:, VALUE] = reached
    variables[each, :, columns + row], variables[each, :, column] = entering, leaving
    across = rates[each, row] / pivot[:, None]
    across[each, column] = 1 / pivot
    rates[each, :, column] = 0
    rates -= np.einsum("kr,kc->krc", down, across)
    rates[each, row] = across
