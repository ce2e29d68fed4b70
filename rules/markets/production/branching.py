"""The ways to split the plans of a relaxation, and the further rows that are true of them all.

Once a supplier's win, its tiers and its trucks per order are each a single value, and its root
lies in a narrow range, the relaxation with enough cuts prices its part of a plan exactly.
Callers provide the exact context.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from rules.markets.production.relaxation import (
    ABOVE,
    BELOW,
    LineColumns,
    Relaxation,
    SupplierColumns,
    TierColumns,
    scaled,
)
from rules.optimality.linear import Dimension, Range, Restriction, Row, row
from rules.values.numbers import ONE, ZERO


class _Dimension:
    """By default a dimension has no rows and bounds no column."""

    @property
    def size(self) -> int:
        """How many rows it has."""
        return 0

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """One of its rows."""
        raise IndexError(number)

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        """The bounds that it sets."""
        return {}

    def within(self, low: Decimal, high: Decimal) -> Restriction:
        """All its rows and bounds."""
        rows = tuple(self.row(number, low, high) for number in range(self.size))
        return Restriction(rows, self.bounds(low, high))


@dataclass(frozen=True)
class Column(_Dimension):
    """A column's own value: whether a supplier wins, or how much of a product is sold."""

    column: int
    span: Range
    whole: bool

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        """Its bounds."""
        return {self.column: (low, high)}


@dataclass(frozen=True)
class Tier(_Dimension):
    """The number of the tier chosen from a bid, or 0 for none."""

    tiers: Sequence[TierColumns]
    most: Sequence[Decimal]
    span: Range
    whole = True
    size = 1

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """Some tier is chosen, unless the range holds 0."""
        return row(((tier.chosen, -ONE) for tier in self.tiers), limit=-ONE if low > 0 else ZERO)

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        """No tier outside the range is chosen."""
        return {
            tier.chosen: (ZERO, most if low <= tier.number <= high else ZERO)
            for tier, most in zip(self.tiers, self.most, strict=True)
        }


@dataclass(frozen=True)
class Rate(_Dimension):
    """A supplier's order rate, if it wins. A loser lies in every range."""

    supplier: SupplierColumns
    span: Range
    whole = False

    @cached_property
    def _places(self) -> list[tuple[list[TierColumns], int]]:
        """Each row's bid and its place there: two for the remainder, then three for each tier."""
        return [(tiers, at) for tiers in self.supplier.bids for at in range(2 + 3 * len(tiers))]

    @property
    def size(self) -> int:
        """How many rows it has."""
        return len(self._places)

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """Each tier has the rate if it is chosen and 0 if not, and so has each bid's remainder."""
        tiers, at = self._places[number]
        if at < 2:
            unused = [(self.supplier.wins, ONE), *((tier.chosen, -ONE) for tier in tiers)]
            remainder = [(self.supplier.rate, ONE), *((tier.rate, -ONE) for tier in tiers)]
            if at == 0:
                return row(scaled(unused, low), scaled(remainder, -ONE))
            return row(remainder, scaled(unused, -high))
        tier, which = tiers[(at - 2) // 3], (at - 2) % 3
        if which == 0:
            return Row({tier.rate: -ONE, tier.chosen: low}, ZERO)
        top = min(high, tier.top_rate)
        if which == 1:
            return Row({tier.rate: ONE, tier.chosen: -top}, ZERO)
        # Excess is held for at least the interval between orders at the top rate.
        interval = BELOW.divide(ONE, top) if top else ZERO
        held = {line.excess: line.half_holding_cost * interval for line in tier.lines}
        return Row({**held, tier.holding: -ONE}, ZERO)


@dataclass(frozen=True)
class Interval(Rate):
    """The interval steps between a winner's orders. It takes the place of its `Rate`."""

    steps: Decimal
    """In one time unit."""
    whole = True

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """Those of the rates from steps / high to steps / low, rounded outward."""
        return super().row(number, BELOW.divide(self.steps, high), ABOVE.divide(self.steps, low))


@dataclass(frozen=True)
class Quantity(_Dimension):
    """The item's steps in each order of a line. A tier that is not chosen lies in every range."""

    tier: TierColumns
    line: LineColumns
    step: Decimal
    span: Range
    whole = True
    size = 2

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """low · step · rate ≤ flow ≤ high · step · rate."""
        rate, excess, minimum = self.tier.rate, self.line.excess, self.line.minimum
        if number:
            return Row({rate: minimum - high * self.step, excess: ONE}, ZERO)
        return Row({rate: low * self.step - minimum, excess: -ONE}, ZERO)


@dataclass(frozen=True)
class Trucks(_Dimension):
    """The whole trucks in each of a supplier's orders."""

    supplier: SupplierColumns
    span: Range
    whole = True
    size = 2

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """low · rate ≤ trucks ≤ high · rate."""
        rate, trucks = self.supplier.rate, self.supplier.trucks
        return Row({rate: -high, trucks: ONE} if number else {rate: low, trucks: -ONE}, ZERO)


@dataclass(frozen=True)
class Root(_Dimension):
    """A supplier's `root` column."""

    supplier: SupplierColumns
    stock: dict[int, Decimal]
    """The terms of root²."""
    span: Range
    whole = False
    size = 1

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        """(root − low) · (root − high) ≤ 0 for a winner, and every term is 0 for a loser."""
        root, wins = self.supplier.root, self.supplier.wins
        return Row({**self.stock, root: -(low + high), wins: low * high}, ZERO)

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        """Its bounds."""
        return {self.supplier.root: (low, high)}


def dimensions(relaxation: Relaxation) -> list[Dimension]:
    """Every dimension, in the order by which certificates name them."""
    bounds = relaxation.bounds
    found: list[Dimension] = [Column(sold, bounds[sold], whole=False) for sold in relaxation.sold]
    for supplier in relaxation.suppliers:
        found.append(Column(supplier.wins, bounds[supplier.wins], whole=True))
        for tiers in supplier.bids:
            most = [bounds[tier.chosen][1] for tier in tiers]
            found.append(Tier(tiers, most, (ZERO, Decimal(len(tiers)))))
        found.append(_rate(relaxation, supplier))
        found.append(Trucks(supplier, (ZERO, supplier.most_trucks_per_order)))
        stock = {x.excess: x.half_holding_cost for tier in supplier.tiers for x in tier.lines}
        found.append(Root(supplier, stock, bounds[supplier.root]))
    return found + _quantities(relaxation)


def _rate(relaxation: Relaxation, supplier: SupplierColumns) -> Rate:
    limits, top = relaxation.market.terms.limits, relaxation.bounds[supplier.rate][1]
    if limits.interval_steps is None:
        return Rate(supplier, (limits.min_order_rate, top))
    longest = limits.intervals()[1]
    shortest = min(math.ceil(limits.interval_steps / Fraction(top)), longest)
    return Interval(supplier, (Decimal(shortest), Decimal(longest)), Decimal(limits.interval_steps))


def _quantities(relaxation: Relaxation) -> list[Dimension]:
    """An order holds its minimum, or else no more than makes a useful flow at the lowest rate."""
    terms, found = relaxation.market.terms, list[Dimension]()
    for tier in (tier for supplier in relaxation.suppliers for tier in supplier.tiers):
        for line in tier.lines:
            if step := terms.item[line.item].step:
                least = line.minimum // step
                most = max(least, line.useful // (terms.limits.min_order_rate * step))
                found.append(Quantity(tier, line, step, (least, most)))
    return found


def revenue_cut(relaxation: Relaxation, product: int, unit_cost: Decimal) -> Row:
    """For any unit cost, revenue − unit_cost · sold is at most the margin ceiling."""
    ceiling = relaxation.market.terms.products[product].demand.margin_ceiling(unit_cost)
    return Row({relaxation.revenue[product]: ONE, relaxation.sold[product]: -unit_cost}, ceiling)


def root_cut(supplier: SupplierColumns, slope: Decimal) -> Row:
    """For any slope, (root − slope · rate)² ≥ 0. Divide by the rate, and root²/rate is holding."""
    terms = {supplier.root: 2 * slope, supplier.rate: -slope * slope, supplier.holding: -ONE}
    return Row(terms, ZERO)


def holding_cut(tier: TierColumns, slopes: Sequence[Decimal]) -> Row:
    """For any slope a ≥ 0, a line's excess per order is at least a · excess − b · rate.

    That is plain when there is no excess, and with b = 0 when a · rate ≤ 1. Otherwise the
    excess is at most useful − minimum · rate, and the claim comes to a square being positive,
    for b = (a · useful − minimum)² / (4 · useful). When a · useful ≤ minimum, a · rate ≤ 1.
    """
    terms, allowance = {tier.holding: -ONE}, ZERO
    for line, slope in zip(tier.lines, slopes, strict=True):
        terms[line.excess] = line.half_holding_cost * slope
        over = slope * line.useful - line.minimum
        if over > 0 and slope * tier.top_rate > 1:
            allowance += line.half_holding_cost * ABOVE.divide(over * over, 4 * line.useful)
    terms[tier.rate] = -allowance
    return Row(terms, ZERO)


def supply_cut(tier: TierColumns, line: LineColumns) -> Row:
    """A line supplies nothing unless its tier is chosen, and then at most the greatest need."""
    return row(tier.supply(line), [(tier.chosen, -line.most_needed)])
