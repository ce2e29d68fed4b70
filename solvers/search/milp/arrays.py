"""A mixed-integer program in floating point, numbered as the exact one is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rules.optimality.linear import Program
from solvers.search.guide import Floats

Indexes = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

WHOLE = 1e-6
"""A value this near to a whole number is taken for one."""
FEASIBLE = 1e-9
"""The share of a row's largest term by which a point may break it."""


def sums(groups: Indexes, values: Floats, count: int) -> Floats:
    """The sum of the values in each of so many groups."""
    return np.asarray(np.bincount(groups, values, count), dtype=float)


def ranges(starts: Indexes, lengths: Indexes) -> Indexes:
    """Several ranges of whole numbers, one after another."""
    ends = np.cumsum(lengths)
    offsets: Indexes = np.repeat(starts - ends + lengths, lengths)
    return offsets + np.arange(len(offsets))


@dataclass(frozen=True)
class Rows:
    """Sparse rows, each Σ value · column ≤ limit, with their terms one row after another."""

    lengths: Indexes
    columns: Indexes
    values: Floats
    limits: Floats

    @classmethod
    def single(cls, columns: Indexes, values: Floats, limit: float) -> Rows:
        """One row."""
        return cls(np.array([len(columns)]), columns, values, np.array([limit]))

    def __len__(self) -> int:
        return len(self.limits)

    @cached_property
    def starts(self) -> Indexes:
        """Where each row's terms begin."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def owners(self) -> Indexes:
        """Each term's row."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def activity(self, point: Floats) -> Floats:
        """Each row's left side."""
        return sums(self.owners, self.values * point[self.columns], len(self))

    def greatest(self, lower: Floats, upper: Floats) -> Floats:
        """The most that each left side comes to in a box; with the bounds swapped, the least."""
        ends = np.where(self.values > 0, upper[self.columns], lower[self.columns])
        return sums(self.owners, self.values * ends, len(self))

    def weighed(self, multipliers: Floats, columns: int) -> Floats:
        """Σ multiplier · row, by column."""
        return sums(self.columns, self.values * multipliers[self.owners], columns)

    def largest(self, sizes: Floats) -> Floats:
        """Each row's largest term where the columns have these sizes, or 1 if it has none."""
        largest = np.zeros(len(self))
        np.maximum.at(largest, self.owners, np.abs(self.values) * sizes[self.columns])
        return np.where(largest > 0, largest, 1.0)

    def reach(self, sizes: Floats) -> Floats:
        """The sum of the sizes of each row's terms and limit."""
        terms = np.abs(self.values) * sizes[self.columns]
        return np.abs(self.limits) + sums(self.owners, terms, len(self))

    def take(self, rows: Indexes) -> Rows:
        """Some of the rows."""
        terms = ranges(self.starts[rows], self.lengths[rows])
        return Rows(self.lengths[rows], self.columns[terms], self.values[terms], self.limits[rows])

    def joined(self, *others: Rows) -> Rows:
        """These rows, and then those."""
        parts = [(one.lengths, one.columns, one.values, one.limits) for one in (self, *others)]
        return Rows(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Milp:
    """Maximise gains · point within the bounds and the rows."""

    gains: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    rows: Rows

    @classmethod
    def of(cls, program: Program) -> Milp:
        """The nearest floats to a program's numbers."""
        terms = [row.coefficients for row in program.rows]
        rows = Rows(
            np.fromiter(map(len, terms), np.intp),
            np.fromiter(chain.from_iterable(terms), np.intp),
            np.fromiter(map(float, chain.from_iterable(map(dict.values, terms))), float),
            np.fromiter((float(row.limit) for row in program.rows), float),
        )
        bounds = np.fromiter(map(float, chain.from_iterable(program.bounds)), float)
        whole = np.zeros(len(program.bounds), dtype=bool)
        whole[list(program.whole)] = True
        gains = np.fromiter(map(float, program.objective), float)
        return cls(gains, bounds[::2].copy(), bounds[1::2].copy(), whole, rows)

    @cached_property
    def sizes(self) -> Floats:
        """Each column's magnitude, as a power of two."""
        most = np.maximum(np.abs(self.lower), np.abs(self.upper))
        return np.asarray(np.exp2(np.ceil(np.log2(np.where(most > 0, most, 1)))))

    @cached_property
    def row_sizes(self) -> Floats:
        """Each row's magnitude."""
        return self.rows.largest(self.sizes)

    @cached_property
    def switches(self) -> Flags:
        """The columns that are 0 or 1."""
        switches: Flags = self.whole & (self.lower == 0) & (self.upper == 1)
        return switches

    @cached_property
    def idle(self) -> Flags:
        """The columns that gain nothing and only ever loosen rows, so may stay at their most."""
        idle: Flags = self.gains == 0
        idle[self.rows.columns[self.rows.values > 0]] = False
        return idle

    def broken(self, point: Floats) -> Flags:
        """The rows that a point breaks."""
        return self.rows.activity(point) - self.rows.limits > 10 * FEASIBLE * self.row_sizes

    def impossible(self) -> Indexes:
        """The rows that no point of the box keeps, by more than floating point could err."""
        rows = self.rows
        excess = rows.greatest(self.upper, self.lower) - rows.limits
        return np.flatnonzero(excess > 1e-11 * (rows.lengths * self.row_sizes + abs(rows.limits)))

    def fractional(self, point: Floats) -> Indexes:
        """The columns that must still be made whole, less those that round up for nothing."""
        apart = self.whole & (np.abs(point - np.rint(point)) > WHOLE)
        free = apart & (self.gains == 0)
        if free.any():
            rows = self.rows
            blocking = self.broken(np.where(free, np.ceil(point), point))[rows.owners]
            free[rows.columns[blocking & (rows.values > 0)]] = False
        return np.flatnonzero(apart & ~free)

    def rounded(self, point: Floats) -> Floats:
        """The whole point for one with nothing `fractional`."""
        return np.where(self.whole, np.ceil(point - WHOLE), point)

    def shut(self, off: Flags) -> Flags:
        """The columns that a row of two terms holds at 0, once some others are 0."""
        rows, shut = self.rows, np.zeros_like(off)
        first = rows.starts[(rows.lengths == 2) & (rows.limits == 0)]
        shut[rows.columns[first[(rows.values[first] > 0) & off[rows.columns[first + 1]]]]] = True
        return shut

    def restricted(self, free: Flags, point: Floats) -> Milp:
        """The program in some columns, with the rest as at a point, less rows that cannot bind."""
        rows = self.rows
        kept = free[rows.columns]
        rest = Rows(
            np.bincount(rows.owners[kept], minlength=len(rows)),
            (np.cumsum(free) - 1)[rows.columns[kept]],
            rows.values[kept],
            rows.limits - rows.activity(np.where(free, 0, point)),
        )
        lower, upper = self.lower[free], self.upper[free]
        binding = rest.greatest(lower, upper) > rest.limits + FEASIBLE / 1000 * self.row_sizes
        return Milp(
            self.gains[free], lower, upper, self.whole[free], rest.take(np.flatnonzero(binding))
        )
