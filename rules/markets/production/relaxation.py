"""A linear program that no plan's profit can exceed: what an optimality certificate is about.

Every feasible plan is a point of this program with the same profit. Its columns are named for
what they hold at that point, and each row's comment says why it is true there. Flows are per
time unit. Two products of columns are not linear, and are left to `branching`:
trucks = rate · trucks per order, and holding = root² / rate.

One step narrows the plans first. No cost falls with quantity, so nothing is lost by selling no
more than the volume at which revenue peaks, nor by cutting each supplier's flow of an item down
to the item's need, as far as its minimums allow. Under a share limit every supplier's flow can
be cut to the same level, the greater of share · need and the most that anyone's minimums can
come to: cutting all to one level keeps the shares. So some best plan is within those limits,
and only such plans need be held.

Where an item has a step, minimums are rounded up to it, and a flow can be cut only by whole steps
in each order, so to within one step of that level. Such cuts may not keep a share limit, and under
one only the capacity limits the flow. No flow is cut below the least volume of a supplier that must
win. Order rates are never changed, so a plan keeps its intervals.

Suppliers and items are taken in sorted order, so that row numbers depend on the market alone.
Version 1 certificates depend on that numbering: it must never change.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, localcontext
from typing import TYPE_CHECKING

from rules.markets.offers import Bid
from rules.markets.production.demand import FixedDemand
from rules.markets.production.profit import freight
from rules.optimality.linear import Program, Terms
from rules.values.numbers import EXACT, ONE, ZERO

if TYPE_CHECKING:
    from rules.markets.production.market import Market

ABOVE = Context(12, ROUND_CEILING)
BELOW = Context(12, ROUND_FLOOR)
HALF = Decimal("0.5")


@dataclass(frozen=True)
class LineColumns:
    """One item in one tier. Its flow is minimum · the tier's rate + excess."""

    item: str
    minimum: Decimal
    half_holding_cost: Decimal
    useful: Decimal
    """The most that flows from this supplier when there is any excess."""
    most_needed: Decimal
    """The buyer's greatest need of the item."""
    counted: Decimal
    """The minimum, as it counts toward the need: at most what would cover it at any rate."""
    excess: int
    surplus: int
    """By how much the counted flow exceeds `most_needed`, if it does."""


@dataclass(frozen=True)
class TierColumns:
    """One tier of one bid."""

    bid: str
    number: int
    top_rate: Decimal
    """Above this order rate the minimums would exceed the capacity."""
    chosen: int
    rate: int
    """The supplier's order rate if the tier is chosen, and 0 if not."""
    holding: int
    """The holding cost of the tier's excess."""
    lines: tuple[LineColumns, ...]

    def flow(self, line: LineColumns, factor: Decimal = ONE) -> Terms:
        """A line's flow, times a factor."""
        return (self.rate, factor * line.minimum), (line.excess, factor)

    def supply(self, line: LineColumns) -> Terms:
        """What a line does for the need: its counted flow, up to `most_needed`."""
        return (self.rate, line.counted), (line.excess, ONE), (line.surplus, -ONE)


@dataclass
class SupplierColumns:
    """One supplier. Every column is 0 if it wins nothing."""

    name: str
    wins: int
    rate: int
    trucks: int
    loose: int
    """The weight that is not on whole trucks."""
    holding: int
    """The holding cost of all its excess."""
    root: int
    """The square root of holding · rate, which is Σ holding_cost · excess / 2."""
    most_trucks_per_order: Decimal
    bids: list[list[TierColumns]] = field(default_factory=list)
    columns: range = range(0)
    rows: range = range(0)
    """Those that hold no column but its own."""

    @property
    def tiers(self) -> list[TierColumns]:
        """All tiers of all bids."""
        return [tier for bid in self.bids for tier in bid]


class Relaxation(Program):
    """The columns, and the rows that hold whatever the branching."""

    def __init__(self, market: Market) -> None:
        super().__init__()
        self.market = market
        self.sold: list[int] = []
        self.revenue: list[int] = []
        self.need_rows: dict[str, int] = {}
        self.winners_row: int | None = None
        self._needs: dict[str, list[tuple[int, Decimal]]] = {}
        self._flows: dict[str, dict[str, list[tuple[int, Decimal]]]] = {}
        self._most: dict[str, dict[str, Decimal]] = {}
        with localcontext(EXACT):
            self._add_products()
            self._bids = {
                name: [self._in_steps(bid) for bid in offer.bids]
                for name, offer in market.offers.items()
            }
            self._forced = {name: self._forced_flows(name) for name in market.suppliers}
            self.suppliers = [self._add_supplier(name) for name in market.suppliers]
            self._add_items()
            if (most := market.terms.limits.max_winners) is not None:
                self.winners_row = len(self.rows)
                self.add(((supplier.wins, ONE) for supplier in self.suppliers), limit=Decimal(most))
            self._add_least_amounts()

    def _in_steps(self, bid: Bid) -> Bid:
        """The bid with each minimum raised to a quantity that can be ordered."""
        if not self.market.terms.has_steps:
            return bid
        least = self.market.terms.least_order
        tiers = (
            {item: x.but(min_quantity=least(item, x.min_quantity)) for item, x in tier.items()}
            for tier in bid.tiers
        )
        return bid.but(tiers=tuple(tiers))

    def _add_products(self) -> None:
        for product in self.market.terms.products:
            demand = product.demand
            ceiling = demand.margin_ceiling(ZERO)
            if isinstance(demand, FixedDemand):
                sold = self.column(demand.volume, least=demand.volume)
            else:
                sold = self.column(ABOVE.plus(demand.most_worth_selling()))
            self.sold.append(sold)
            self.revenue.append(self.column(ceiling, gain=ONE))
            for item, units in product.uses.items():
                self._needs.setdefault(item, []).append((sold, units))

    def _forced_flows(self, name: str) -> dict[str, Decimal]:
        """For each item that a supplier bids on, the most that its minimums can come to."""
        offer, forced = self.market.offers[name], dict[str, Decimal]()
        for bid in self._bids[name]:
            tiers = list(zip(bid.tiers, self._top_rates(bid, offer.capacity), strict=True))
            for item in bid.tiers[0]:
                most = max(tier[item].min_quantity * rate for tier, rate in tiers)
                forced[item] = min(forced.get(item, ZERO) + most, offer.capacity[item])
        return forced

    def _need(self, item: str, end: int) -> Decimal:
        """An item's least need (0) or its greatest (1)."""
        needs = self._needs.get(item, ())
        return sum((units * self.bounds[sold][end] for sold, units in needs), ZERO)

    def _useful(self, item: str, capacity: Decimal) -> Decimal:
        terms, level = self.market.terms, self._need(item, 1)
        step = terms.item[item].step
        if (share := terms.max_share(item)) is not None:
            if step:
                return capacity
            level = max(share * level, *(flows.get(item, ZERO) for flows in self._forced.values()))
        level = max(level, terms.limits.must_win_volume or ZERO)
        return min(capacity, level + step * terms.limits.top_rate if step else level)

    def _add_supplier(self, name: str) -> SupplierColumns:
        terms, costs = self.market.terms, self.market.suppliers[name]
        offer, least_rate = self.market.offers[name], terms.limits.min_order_rate
        items, first_row = self._forced[name], len(self.rows)
        useful = {item: self._useful(item, offer.capacity[item]) for item in items}
        most = self._most[name] = {item: max(useful[item], items[item]) for item in items}
        top_rates = {bid.id: self._top_rates(bid, offer.capacity) for bid in self._bids[name]}
        top_rate = max(least_rate, *(max(rates) for rates in top_rates.values()))
        weight = sum((terms.item[item].weight * most[item] for item in items), ZERO)
        stock = sum((HALF * terms.item[item].holding_cost * useful[item] for item in items), ZERO)
        truckloads = ABOVE.divide(weight, terms.truck_capacity)
        supplier = SupplierColumns(
            name,
            wins=self.column(ONE, -costs.admin_cost, ONE if name in self.market.must_win else ZERO),
            rate=self.column(top_rate, -costs.order_cost),
            # The cheapest freight needs at most one truck per order that is not full.
            trucks=self.column(truckloads + top_rate if weight else ZERO, -costs.truck_rate),
            loose=self.column(weight, -costs.ltl_rate),
            holding=self.column(ABOVE.divide(stock, least_rate), -ONE),
            root=self.column(ABOVE.next_plus(ABOVE.sqrt(stock)) if stock else ZERO),
            most_trucks_per_order=ABOVE.divide(truckloads, least_rate).to_integral(ROUND_CEILING),
        )
        for bid in self._bids[name]:
            supplier.bids.append(self._add_bid(supplier, bid, top_rates[bid.id], useful))
        tiers = supplier.tiers
        # A winner has a chosen tier, and the holding costs of its tiers add up.
        self.add([(supplier.wins, ONE)], ((tier.chosen, -ONE) for tier in tiers))
        self.add([(supplier.rate, ONE)], ((tier.rate, -ONE) for tier in tiers))
        self.add([(supplier.holding, -ONE)], ((tier.holding, ONE) for tier in tiers))
        # What is not on trucks goes loose.
        self.add(
            [(supplier.trucks, -terms.truck_capacity), (supplier.loose, -ONE)],
            *(t.flow(line, terms.item[line.item].weight) for t in tiers for line in t.lines),
        )
        self._add_shared_capacity(supplier, useful)
        supplier.columns = range(supplier.wins, len(self.bounds))
        supplier.rows = range(first_row, len(self.rows))
        return supplier

    def _top_rates(self, bid: Bid, capacity: Mapping[str, Decimal]) -> list[Decimal]:
        return [
            min(
                self.market.terms.limits.top_rate,
                *(
                    ABOVE.divide(capacity[item], line.min_quantity)
                    for item, line in tier.items()
                    if line.min_quantity
                ),
                Decimal("Infinity"),
            )
            for tier in bid.tiers
        ]

    def _add_bid(
        self,
        supplier: SupplierColumns,
        bid: Bid,
        top_rates: list[Decimal],
        useful: Mapping[str, Decimal],
    ) -> list[TierColumns]:
        terms, costs = self.market.terms, self.market.suppliers[supplier.name]
        tiers = [
            self._add_tier(supplier.name, bid, number, rate, useful)
            for number, rate in enumerate(top_rates, 1)
        ]
        # At most one tier is chosen, and only from a winner.
        self.add([(supplier.wins, -ONE)], ((tier.chosen, ONE) for tier in tiers))
        # An order's freight is at least that of the chosen tier's minimums.
        least_freight = []
        for tier in tiers:
            weight = sum((terms.item[x.item].weight * x.minimum for x in tier.lines), ZERO)
            least_freight.append((tier.rate, freight(costs, terms.truck_capacity, weight)))
        if any(cost for _, cost in least_freight):
            paid = [(supplier.trucks, -costs.truck_rate), (supplier.loose, -costs.ltl_rate)]
            self.add(least_freight, paid)
        return tiers

    def _add_tier(
        self, name: str, bid: Bid, number: int, top_rate: Decimal, useful: Mapping[str, Decimal]
    ) -> TierColumns:
        terms, prices = self.market.terms, self.market.prices[name][bid.id][number - 1]
        least_rate, capacity = terms.limits.min_order_rate, self.market.offers[name].capacity
        lines = tuple(
            self._add_line(item, line.min_quantity, prices[item], top_rate, useful[item])
            for item, line in sorted(bid.tiers[number - 1].items())
        )
        stock = sum((line.half_holding_cost * line.useful for line in lines), ZERO)
        # The minimums' price goes with the rate, and their holding cost with the choice: exactly.
        tier = TierColumns(
            bid.id,
            number,
            top_rate,
            chosen=self.column(
                ONE if top_rate >= least_rate and any(capacity[x.item] for x in lines) else ZERO,
                -sum((line.half_holding_cost * line.minimum for line in lines), ZERO),
            ),
            rate=self.column(top_rate, -sum((prices[x.item] * x.minimum for x in lines), ZERO)),
            holding=self.column(ABOVE.divide(stock, least_rate)),
            lines=lines,
        )
        for line in lines:
            # With excess, the flow is at most `useful`. Without, slope · rate is at most that.
            slope = min(line.minimum, BELOW.divide(line.useful, top_rate)) if top_rate else ZERO
            self.add([(line.excess, ONE), (tier.rate, slope), (tier.chosen, -line.useful)])
            self._flows.setdefault(line.item, {}).setdefault(name, []).extend(tier.flow(line))
        return tier

    def _add_line(
        self, item: str, minimum: Decimal, price: Decimal, top_rate: Decimal, useful: Decimal
    ) -> LineColumns:
        terms, most_needed = self.market.terms, self._need(item, 1)
        counted = min(minimum, ABOVE.divide(most_needed, terms.limits.min_order_rate))
        return LineColumns(
            item,
            minimum,
            HALF * terms.item[item].holding_cost,
            useful,
            most_needed,
            counted,
            excess=self.column(useful, -price),
            surplus=self.column(max(counted * top_rate, useful, most_needed) - most_needed),
        )

    def _add_shared_capacity(
        self, supplier: SupplierColumns, useful: Mapping[str, Decimal]
    ) -> None:
        """An item's capacity binds over all the bids that hold it."""
        capacity = self._most[supplier.name]
        excess: dict[str, list[tuple[int, Decimal]]] = {}
        for tier in supplier.tiers:
            for line in tier.lines:
                excess.setdefault(line.item, []).append((line.excess, ONE))
        for item, columns in sorted(excess.items()):
            if len(columns) > 1:
                self.add(self._flows[item][supplier.name], [(supplier.wins, -capacity[item])])
                if useful[item] < capacity[item]:
                    self.add(columns, [(supplier.wins, -useful[item])])

    def _add_items(self) -> None:
        bids: dict[str, list[list[tuple[TierColumns, LineColumns]]]] = {}
        for tiers in (tiers for supplier in self.suppliers for tiers in supplier.bids):
            for lines in zip(*(tier.lines for tier in tiers), strict=True):
                bids.setdefault(lines[0].item, []).append(list(zip(tiers, lines, strict=True)))
        least_rate = self.market.terms.limits.min_order_rate
        for item in sorted(self._needs.keys() | bids.keys()):
            # The need is covered. A line that covers it alone counts for no more.
            offered = [pair for bid in bids.get(item, ()) for pair in bid]
            supplies = (scaled(tier.supply(line), -ONE) for tier, line in offered)
            self.need_rows[item] = len(self.rows)
            self.add(self._needs.get(item, ()), *supplies)
            if (share := self.market.terms.max_share(item)) is None or not offered:
                continue
            flows = self._flows[item]
            bought = self.column(sum((self._most[name][item] for name in flows), ZERO))
            self.add([(bought, ONE)], *(scaled(flow, -ONE) for flow in flows.values()))
            for flow in flows.values():
                self.add(flow, [(bought, -share)])
            # The share of what is bought is at least that of the need, and any chosen minimum.
            least = self._need(item, 0)
            for bid in bids[item]:
                over = [(t.chosen, x.minimum * least_rate - share * least) for t, x in bid]
                if over := [term for term in over if term[1] > 0]:
                    self.add(over, [(bought, -share)], limit=-share * least)

    def _add_least_amounts(self) -> None:
        """Rows that only steps and `must_win_volume` bring."""
        terms = self.market.terms
        for supplier in self.suppliers:
            if (least := terms.limits.must_win_volume) and supplier.name in self.market.must_win:
                self.add(*(t.flow(x, -ONE) for t in supplier.tiers for x in t.lines), limit=-least)
            for tier in supplier.tiers if terms.has_steps else ():
                steps = {x.excess: step for x in tier.lines if (step := terms.item[x.item].step)}
                if len(steps) == len(tier.lines) and not any(x.minimum for x in tier.lines):
                    # Each order has at least one step of something from a chosen tier.
                    counted = ((c, -ABOVE.divide(ONE, step)) for c, step in steps.items())
                    self.add([(tier.rate, ONE)], counted)


def scaled(terms: Terms, factor: Decimal) -> Terms:
    """Each term times a factor."""
    return [(column, coefficient * factor) for column, coefficient in terms]
