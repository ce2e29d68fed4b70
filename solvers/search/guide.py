"""All that the search asks of a kind of market, beside its program.

A guide only steers. Whatever it answers, every row is the program's own and every split keeps
all plans, so a poor guide makes a slow search and never a false bound.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from rules.optimality.linear import Cut, Range

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]


class Split(NamedTuple):
    """A dimension, where to divide it, and how far the point is from each half."""

    dimension: int
    at: Decimal
    below: float
    above: float
    key: tuple[int, int]
    """What its record of past gains is kept under."""


class Splits(NamedTuple):
    """The ways to split a node at its point. With none, the node stays a leaf."""

    fractional: list[Split]
    """For a point that is not yet whole."""
    hidden: list[Split]
    """On ranges within which the program overrates the point. A distance is that much value."""


class Choice(NamedTuple):
    """A value for a whole dimension, and how far a point has taken it, from 0 to 1."""

    dimension: int
    value: int
    share: float


class Violations(Protocol):
    """The cutting planes that one point breaks."""

    @property
    def total(self) -> float:
        """The value that they could take from the point, all together."""

    def cuts(self, least: float) -> list[Cut]:
        """Those that are broken by more than so much value."""


class Scored(Protocol):
    """A plan in whatever form its market likes. The search only compares objectives."""

    @property
    def objective(self) -> float:
        """What the plan really reaches, which may be less than its point in the LP."""


Found = TypeVar("Found", bound=Scored)
Found_co = TypeVar("Found_co", bound=Scored, covariant=True)


class Guide(Protocol[Found_co]):
    """Reads the points of one program. Dimensions are numbered as the program lists them."""

    def sizes(self) -> Floats:
        """Each column's usual magnitude, by which the LP is scaled."""

    def money(self) -> float:
        """The objective's usual magnitude, which is positive."""

    def scale(self, objective: float) -> float:
        """What a gap is a share of, at a value of the objective."""

    def first_cuts(self) -> list[Cut]:
        """The cuts to load before the root is solved."""

    def violations(self, point: Floats) -> Violations:
        """The cuts that a point breaks."""

    def splits(self, point: Floats, box: Sequence[Range], least: float) -> Splits:
        """Where a box could be split, leaving out what hides no more value than `least`."""

    def favourite(self, point: Floats) -> Choice | None:
        """What a dive should fix next, or None if nothing is left undecided."""

    def weight(self, rows: Integers, multipliers: Floats) -> float:
        """What a unit of value is worth to the objective, where these rows have multipliers.

        It is 1 unless something other than a plan's value is maximised.
        """

    def incumbent(self, point: Floats, to_beat: float) -> Found_co | None:
        """The plan that a point shows, if it shows one with an objective above `to_beat`."""
