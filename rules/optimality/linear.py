"""Linear programs over a box, and the bound that any multipliers give (weak duality)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Protocol

from rules.values.numbers import ZERO

Terms = Iterable[tuple[int, Decimal]]
Range = tuple[Decimal, Decimal]
Cut = tuple[str, int, tuple[str, ...]]
"""A cutting plane: its kind, the number of what it is about, and its parameters."""


class Row(NamedTuple):
    """Σ coefficient · column ≤ limit."""

    coefficients: dict[int, Decimal]
    limit: Decimal


def row(*parts: Terms, limit: Decimal = ZERO) -> Row:
    """The row that sums these terms. The caller provides the exact context."""
    coefficients: dict[int, Decimal] = {}
    for terms in parts:
        for column, coefficient in terms:
            coefficients[column] = coefficients.get(column, ZERO) + coefficient
    return Row(coefficients, limit)


class Restriction(NamedTuple):
    """What holds for the plans within one range of a dimension."""

    rows: tuple[Row, ...]
    bounds: Mapping[int, Range]


class Dimension(Protocol):
    """A quantity that every plan has, and whose range can be split."""

    @property
    def whole(self) -> bool:
        """Whether it takes whole values only."""

    @property
    def span(self) -> Range:
        """The range that holds every plan."""

    @property
    def size(self) -> int:
        """How many rows it has, in any range."""

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """One of its rows, at a cost in proportion to that row."""

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        """Always on the same columns, which no other dimension bounds."""

    def within(self, low: Decimal, high: Decimal) -> Restriction:
        """All its rows and bounds."""


def halves(dimension: Dimension, span: Range, at: Decimal) -> tuple[Range, Range]:
    """Two ranges that between them hold every value of `span`, whatever `at` is."""
    if dimension.whole:
        at = at.to_integral_value()
        return (span[0], min(at, span[1])), (max(at + 1, span[0]), span[1])
    return (span[0], min(at, span[1])), (max(at, span[0]), span[1])


@dataclass
class Program:
    """Maximise Σ objective · column, within finite bounds and subject to the rows."""

    objective: list[Decimal] = field(default_factory=list)
    bounds: list[Range] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    whole: set[int] = field(default_factory=set)
    """The columns that are whole numbers in every plan."""

    def column(self, most: Decimal, gain: Decimal = ZERO, least: Decimal = ZERO) -> int:
        """Add a column, and return its number."""
        self.objective.append(gain)
        self.bounds.append((least, most))
        return len(self.bounds) - 1

    def add(self, *parts: Terms, limit: Decimal = ZERO) -> None:
        """Add a row."""
        self.rows.append(row(*parts, limit=limit))

    def granularity(self, terms: Terms) -> Decimal:
        """The greatest number of which this sum is always a whole multiple, or 0 if none is.

        The caller provides the exact context.
        """
        grain = ZERO
        for column, coefficient in terms:
            if coefficient and column not in self.whole:
                return ZERO
            while grain and (rest := coefficient % grain):
                coefficient, grain = grain, rest
            grain = grain or coefficient
        return abs(grain)

    def dimensions(self) -> list[Dimension]:
        """All that can be split, in the order by which certificates name it."""
        return []

    def cut_steps(self, cut: Cut) -> int | None:
        """The work of building a cut beyond its terms, or None if this program has no such cut."""
        return None

    def cut_row(self, cut: Cut) -> Row:
        """The row of a cut that it has, which is true of every plan whatever the parameters."""
        raise LookupError(cut[0])


def floored(value: Decimal, grain: Decimal) -> Decimal:
    """The greatest multiple of a granularity that is not above a value. With none, the value."""
    return value - (value % grain + grain) % grain if grain else value


def dual_bound(
    objective: list[Decimal], bounds: list[Range], weighted: Iterable[tuple[Row, Decimal]]
) -> Decimal:
    """No point of the box that satisfies the rows has a greater objective.

    For multipliers m ≥ 0, c·x ≤ c·x + Σ m · (limit − a·x) = Σ m · limit + (c − Σ m · a)·x, and
    each column makes the last sum greatest at one of its bounds. The caller provides the exact
    context, and multipliers that are not negative.
    """
    reduced, total = objective.copy(), ZERO
    for (coefficients, limit), multiplier in weighted:
        total += multiplier * limit
        for column, coefficient in coefficients.items():
            reduced[column] -= multiplier * coefficient
    for gain, (least, most) in zip(reduced, bounds, strict=True):
        if gain > 0:
            total += gain * most
        elif least:
            total += gain * least
    return total


class Box:
    """`dual_bound` over bounds that change, at the cost of only the columns in the rows.

    A column in none of the rows keeps its own gain, so the sum over all columns is kept, and
    corrected for those that the rows hold. The caller provides the exact context.
    """

    def __init__(self, objective: list[Decimal], bounds: list[Range]) -> None:
        self._objective, self._bounds = objective, bounds.copy()
        self._alone = list(map(_greatest, objective, bounds))
        self._total = sum(self._alone, ZERO)

    def bound(self, column: int, span: Range) -> None:
        """Give a column other bounds."""
        alone = _greatest(self._objective[column], span)
        self._total += alone - self._alone[column]
        self._bounds[column], self._alone[column] = span, alone

    def dual_bound(self, weighted: Iterable[tuple[Row, Decimal]], *, gains: bool) -> Decimal:
        """The bound for the objective, or without `gains` for an objective of zero."""
        total = self._total if gains else ZERO
        objective, bounds, alone = self._objective, self._bounds, self._alone
        reduced: dict[int, Decimal] = {}
        for (coefficients, limit), multiplier in weighted:
            if limit:
                total += multiplier * limit
            for column, coefficient in coefficients.items():
                if column in reduced:
                    reduced[column] -= multiplier * coefficient
                elif gains:
                    reduced[column] = objective[column] - multiplier * coefficient
                else:
                    reduced[column] = -multiplier * coefficient
        for column, gain in reduced.items():
            if end := bounds[column][gain > ZERO]:
                total += gain * end
        if gains:
            total -= sum(filter(None, map(alone.__getitem__, reduced)), ZERO)
        return total


def _greatest(gain: Decimal, span: Range) -> Decimal:
    return gain * span[gain > 0]
