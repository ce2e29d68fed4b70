"""A program seen as stars: columns that may be above 0 only as far as their switch is.

The switch is the star's hub, and those columns are its spokes. A supplier with a fixed cost or a
level of rebate is one. `interior` needs this shape, with few rows besides the links and the items.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Indexes, Milp, Rows

_MOST_ROWS = 20_000
_MOST_TERMS = 8
"""Of one spoke, in the dense rows."""
_DENSE_WORK = 6000
"""For each spoke: how many products a step may take in the dense rows."""


@dataclass(frozen=True)
class Spokes:
    """Each runs from 0 to its hub. All arrays end in one place for each spoke."""

    hub: Indexes
    """One past the last hub stands for a constant 1."""
    gains: Floats
    rows: Indexes
    """First its sparse row, and then its dense ones. Unused places have a value of 0."""
    values: Floats

    def take(self, kept: Flags) -> Spokes:
        """Some of them."""
        return Spokes(*(np.compress(kept, part, axis=-1) for part in vars(self).values()))

    def charged(self, multipliers: Floats) -> Floats:
        """Σ multiplier · row, by spoke."""
        return np.asarray((multipliers.take(self.rows) * self.values).sum(axis=0))


@dataclass(frozen=True)
class Stars:
    """Rows are equations: each has a spoke for its slack. No two sparse rows share a spoke."""

    spokes: Spokes
    """Those that are columns, then the slacks."""
    columns: Indexes
    links: Indexes
    """For each of those columns, the row that ties it to its hub, or -1."""
    hubs: Indexes
    hub_terms: Floats
    """By row and hub."""
    limits: Floats
    sparse: int
    """So many rows come first."""
    sides: Indexes
    """For each row, its number in the program, and that of its opposite or -1."""
    sizes: Floats
    """By which each row was divided."""

    @classmethod
    def of(cls, milp: Milp) -> Stars | None:
        """None if the program has another shape."""
        hub_of, link_of = links_of(milp)
        hubs = np.unique(hub_of[hub_of >= 0])
        general = milp.rows.greatest(milp.lower, milp.upper) > milp.rows.limits
        general[link_of[link_of >= 0]] = False
        if milp.lower.any() or not len(hubs) or not 0 < general.sum() <= _MOST_ROWS:
            return None
        is_hub = np.isin(np.arange(len(hub_of)), hubs)
        columns, sides = np.flatnonzero(~is_hub), _paired(milp.rows, np.flatnonzero(general))
        sparse = _disjoint(milp.rows.take(sides[0]), is_hub)
        count, dense = int(sparse.sum()), int((~sparse).sum()) + len(hubs)
        if (count + dense) * dense**2 > _DENSE_WORK * len(columns):
            return None
        sides = sides[:, np.argsort(~sparse, kind="stable")]
        rows = milp.rows.take(sides[0])
        least = rows.greatest(milp.upper, milp.lower)
        least = np.where(sides[1] < 0, least, np.maximum(least, -milp.rows.limits[sides[1]]))
        sizes = rows.largest(milp.upper)
        rows = replace(rows, values=rows.values * milp.upper[rows.columns] / sizes[rows.owners])
        of_hub, hub_terms = is_hub[rows.columns], np.zeros((len(rows), len(hubs)))
        places = rows.owners[of_hub], np.searchsorted(hubs, rows.columns[of_hub])
        hub_terms[places] = rows.values[of_hub]
        each = np.arange(len(rows))
        terms = _by_spoke(
            np.append(np.searchsorted(columns, rows.columns[~of_hub]), len(columns) + each),
            np.append(rows.owners[~of_hub], each),
            np.append(rows.values[~of_hub], np.maximum(rows.limits - least, 0) / sizes),
            count,
        )
        if terms is None:
            return None
        hub = np.where(hub_of < 0, len(hubs), np.searchsorted(hubs, hub_of))[columns]
        spokes = Spokes(
            np.append(hub, np.full(len(rows), len(hubs))),
            np.append((milp.gains * milp.upper)[columns], np.zeros(len(rows))),
            *terms,
        )
        limits = rows.limits / sizes
        return cls(spokes, columns, link_of[columns], hubs, hub_terms, limits, count, sides, sizes)


def links_of(milp: Milp) -> tuple[Indexes, Indexes]:
    """By column: its hub, and the first row `column − its most · hub ≤ 0`; or -1."""
    rows = milp.rows
    links = np.flatnonzero((rows.lengths == 2) & (rows.limits == 0))
    first = rows.starts[links]
    spoke, hub = rows.columns[first], rows.columns[first + 1]
    fits = (rows.values[first] == 1) & (rows.values[first + 1] == -milp.upper[spoke])
    fits &= milp.switches[hub]
    fits &= ~np.isin(spoke, hub[fits])
    spoke, at = np.unique(spoke[fits], return_index=True)
    hub_of, link_of = np.full((2, len(milp.gains)), -1)
    hub_of[spoke], link_of[spoke] = hub[fits][at], links[fits][at]
    return hub_of, link_of


def _paired(rows: Rows, numbers: Indexes) -> Indexes:
    """Rows, each above the one that bounds the same sum from the other side, or -1."""
    sides: list[list[int]] = []
    waiting: dict[tuple[bytes, bytes], list[int]] = {}
    for number in numbers.tolist():
        terms = slice(rows.starts[number], rows.starts[number] + rows.lengths[number])
        columns, values = rows.columns[terms].tobytes(), rows.values[terms]
        if pair := waiting.pop((columns, (-values).tobytes()), None):
            pair[1] = number
        else:
            sides.append(pair := [number, -1])
            waiting[columns, values.tobytes()] = pair
    return np.array(sides).T


def _disjoint(rows: Rows, is_hub: Flags) -> Flags:
    """Many rows that share no column but hubs, taking the shortest first."""
    chosen, taken = np.zeros(len(rows), dtype=bool), np.zeros(len(is_hub), dtype=bool)
    for row in np.argsort(rows.lengths, kind="stable").tolist():
        columns = rows.columns[rows.starts[row] :][: rows.lengths[row]]
        if not taken[columns].any():
            chosen[row], taken[columns] = True, ~is_hub[columns]
    return chosen


def _by_spoke(
    spokes: Indexes, rows: Indexes, values: Floats, sparse: int
) -> tuple[Indexes, Floats] | None:
    """Terms as `Spokes` keeps them, unless a spoke has too many."""
    dense = np.flatnonzero(rows >= sparse)
    dense = dense[np.argsort(spokes[dense], kind="stable")]
    places = np.zeros(len(rows), dtype=np.intp)
    places[dense] = 1 + np.arange(len(dense)) - np.searchsorted(spokes[dense], spokes[dense])
    if places.max() > _MOST_TERMS:
        return None
    shape = places.max() + 1, spokes.max() + 1
    numbers, table = np.full(shape, sparse), np.zeros(shape)
    numbers[0] = 0
    numbers[places, spokes], table[places, spokes] = rows, values
    return numbers, table
