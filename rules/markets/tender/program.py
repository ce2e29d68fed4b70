"""A tender as a mixed-integer program, exactly: its optimum is the least cost, negated.

Every plan is a point with the same value, so a bound on the program bounds all plans. Every point
is a plan of at least that value. Certificates name columns and rows by number, so their order is
part of the format; docs/spec/tender-program.md states it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from decimal import Decimal, localcontext
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, Self

from rules.markets.tender.limits import Limit, Requirement
from rules.markets.tender.offers import Span, TenderLine, span
from rules.optimality.integer import IntegerProgram
from rules.optimality.linear import Row, floored
from rules.values.numbers import EXACT, ONE, ZERO

if TYPE_CHECKING:
    from rules.markets.tender.market import TenderMarket

Sum = dict[int, Decimal]
"""Coefficients by column."""
_MINUS_ONE = -ONE


class Offered(NamedTuple):
    """One line of one copy of an offer."""

    supplier: str
    bid: str
    tier: int
    item: str
    switch: int
    """The column that is 1 if its tier wins."""
    quantity: Sum
    """Its minimum times the switch, and its unit times a column for what is bought beyond that."""
    price: Decimal
    """At the opening, in the supplier's currency."""


class TenderProgram(IntegerProgram):
    """The offers, then the items, then the market's limits."""

    def __init__(self, market: TenderMarket) -> None:
        """As yet without the limits, which `limited` adds."""
        super().__init__()
        self._market, self._items = market, market.terms.item
        self.lines: dict[str, dict[str, list[Offered]]] = {item: {} for item in sorted(self._items)}
        """By item, and then by supplier."""
        self.wins: dict[str, Sum] = {}
        """By supplier: 1 if it wins anything. Each column stands for one level of rebate."""
        self.unawarded: dict[str, Sum] = {}
        self.winning: dict[tuple[tuple[str, ...], str], Sum] = {}
        """By some items and a supplier: 1 if it wins any of them."""
        self.row_of: dict[Requirement, int] = {}
        self._offered: dict[str, set[str]] = defaultdict(set)
        self._spends: dict[tuple[str, ...], int] = {}
        self._copies: list[tuple[str, Decimal, Mapping[str, list[Offered]]]] = []
        """Each copy's supplier, what a unit of its prices costs the buyer, and its lines."""
        self._spans: dict[tuple[object, ...], Span] = {}
        self._selected: tuple[tuple[str, ...], frozenset[str]] = (), frozenset()
        self._volume_of = lru_cache(1)(market.terms.volume_of)
        with localcontext(EXACT):
            for name in market.suppliers:
                self._supplier(name)
            for name in self.lines:
                self._item(name)

    def limited(self, market: TenderMarket) -> Self:
        """With the limits of a market of the same bids. This one stays as it is."""
        program = copy(self)
        program._market = market
        for part in ("objective", "bounds", "rows", "whole", "winning", "row_of", "_spends"):
            setattr(program, part, copy(getattr(self, part)))
        with localcontext(EXACT):
            for limit in market.limits:
                program._limit(limit)
                program.row_of[limit.requirement] = len(program.rows) - 1
        return program

    def repriced(self, market: TenderMarket) -> Self | None:
        """The program of a market that differs only in standing prices. It shares these rows."""
        old = self._market
        parts = ("terms", "suppliers", "offers", "eased")
        if [getattr(old, part) for part in parts] != [getattr(market, part) for part in parts]:
            return None
        program = copy(self)
        program._market, program.objective = market, self.objective.copy()
        with localcontext(EXACT):
            for name, worth, own in self._copies:
                before, after = old.prices[name], market.prices[name]
                for line in () if before == after else chain.from_iterable(own.values()):
                    _, bid, tier, item, *_ = line
                    if fall := before[bid][tier - 1][item] - after[bid][tier - 1][item]:
                        for column, units in line.quantity.items():
                            program.objective[column] += worth * fall * units
        return program

    def _supplier(self, name: str) -> None:
        """One copy of the offer for each level of rebate, of which at most one wins."""
        offer = self._market.offers[name]
        levels: dict[Decimal, Decimal] = {}
        for threshold in sorted({ZERO, *(rebate.threshold for rebate in offer.rebates)}):
            levels.setdefault(offer.rebate(threshold), threshold)
        self.wins[name] = {self._copy(name, *level): ONE for level in levels.items()}
        if len(levels) > 1:
            self.rows.append(Row(self.wins[name], ONE))

    def _copy(self, name: str, rebate: Decimal, threshold: Decimal) -> int:
        market = self._market
        supplier, offer = market.suppliers[name], market.offers[name]
        wins = self.whole_column(ONE, -supplier.fixed_cost)
        worth = supplier.factor * (ONE - rebate) * market.rate(name)
        groups: dict[tuple[str | None, str], Sum] = defaultdict(dict)
        own: dict[str, list[Offered]] = defaultdict(list)
        capacity, extra, standing = offer.capacity, supplier.extra, market.prices[name]
        for bid in offer.bids:
            alone = len(bid.tiers) == 1 and not bid.group
            for number, tier in enumerate(bid.tiers, 1):
                spans, free = [], alone
                for item in sorted(tier):
                    _, least, most = allowed = self._span(item, tier[item], capacity.get(item))
                    if least > most:
                        break
                    spans.append((item, allowed))
                    free = free and not least
                if len(spans) < len(tier):
                    continue
                switch = wins
                if not free:
                    switch = self.whole_column(ONE)
                    groups[bid.group, "" if bid.group else bid.id][switch] = ONE
                prices = standing[bid.id][number - 1]
                for item, allowed in spans:
                    cost = worth * prices[item] + extra.get(item, ZERO)
                    if quantity := self._quantity(allowed, switch, cost):
                        price = tier[item].price
                        own[item].append(
                            Offered(name, bid.id, number, item, switch, quantity, price)
                        )
        self.rows += (Row(group | {wins: _MINUS_ONE}, ZERO) for group in groups.values())
        for item in sorted(offer.capacity):
            if len(own.get(item, ())) > 1:
                self._at_most(volume(own[item]), offer.capacity[item], wins)
        for pool in offer.pools:
            items = sorted(own) if pool.items is None else market.terms.select_items(pool.items)
            loads = ((line, self._items[i].load) for i in items for line in own.get(i, ()))
            self._at_most(_total(loads), pool.capacity, wins)
        if threshold:
            gross = _total((line, line.price) for lines in own.values() for line in lines)
            self._at_least(gross, threshold, {wins: ONE})
        for item, lines in own.items():
            self.lines[item].setdefault(name, []).extend(lines)
        self._offered[name].update(own)
        self._copies.append((name, worth, own))
        return wins

    def _span(self, name: str, line: TenderLine, capacity: Decimal | None) -> Span:
        key = name, line.min_quantity, line.max_quantity, line.pack, capacity
        if known := self._spans.get(key):
            return known
        item = self._items[name]
        allowed = span(item, line)
        for limit in (capacity, item.max_volume):
            if limit is not None and limit < allowed.most:
                allowed = allowed._replace(most=floored(limit, allowed.unit))
        return self._spans.setdefault(key, allowed)

    def _quantity(self, allowed: Span, switch: int, cost: Decimal) -> Sum:
        unit, least, most = allowed
        quantity: Sum = {}
        if least:
            quantity[switch] = least
            self.objective[switch] -= cost * least
        if most > least:
            room = (most - least) // unit if unit else most - least
            more = self.whole_column(room, -cost * unit) if unit else self.column(room, -cost)
            quantity[more] = unit or ONE
            self.rows.append(Row({more: ONE, switch: -room}, ZERO))
        return quantity

    def _item(self, name: str) -> None:
        item = self._items[name]
        if item.max_volume is None and item.reserve_price is None:
            return
        bought = volume(chain.from_iterable(self.lines[name].values()))
        if item.max_volume is not None:
            self._at_most(bought, item.max_volume)
        if item.reserve_price is not None:
            if item.step and not item.volume % item.step:
                steps = self.whole_column(item.volume // item.step, -item.reserve_price * item.step)
                self.unawarded[name] = {steps: item.step}
            else:
                self.unawarded[name] = {self.column(item.volume, -item.reserve_price): ONE}
            self._at_least(bought | self.unawarded[name], item.volume)

    def _limit(self, limit: Limit) -> None:
        """Its own row comes last. Any before it only define a column, and exclude no plan."""
        within, amount = self._within(limit.items, limit.suppliers), limit.amount
        at_least = limit.requirement.side == "at_least"
        if limit.measure == "winners":
            measured: Sum = {}
            for name, own in within.items():
                measured |= (winning := self._winning(limit.items, name, own))
                if at_least and amount:  # The items have steps, so a winner has a column above 0.
                    self.rows.append(Row(winning | dict.fromkeys(volume(own), _MINUS_ONE), ZERO))
        elif limit.measure == "volume":
            measured = volume(chain.from_iterable(within.values()))
        else:
            measured = self._spend(within)
        if limit.share and limit.measure == "spend":
            excess = measured | {self._all_spend(limit.items): -amount}
            self.rows.append(Row(_negated(excess) if at_least else excess, ZERO))
            return
        if limit.share:
            amount *= self._volume_of(limit.items)
        if not at_least:
            self._at_most(measured, amount)
        elif limit.if_any:
            winners = [self._winning(limit.items, *one) for one in within.items()]
            self._at_least(measured, amount, winners[0] if winners else {})
        else:
            self._at_least(measured, amount)

    def _within(self, items: tuple[str, ...], names: tuple[str, ...]) -> dict[str, list[Offered]]:
        """The lines of some items, for each of these suppliers that has any, sorted."""
        if len(names) == 1:
            name, lines = names[0], self.lines
            own = [line for item in items if name in lines[item] for line in lines[item][name]]
            return {name: own} if own else {}
        if names is not self._selected[0]:  # one rule's limits come together
            self._selected = names, frozenset(names)
        within: dict[str, list[Offered]] = defaultdict(list)
        for item in items:
            for name in self._selected[1].intersection(by_supplier := self.lines[item]):
                within[name] += by_supplier[name]
        return {name: within[name] for name in sorted(within)}

    def _winning(self, items: tuple[str, ...], name: str, lines: list[Offered]) -> Sum:
        if len(items) >= len(self._offered[name]) and self._offered[name].issubset(items):
            return self.wins[name]
        if known := self.winning.get((items, name)):
            return known
        winning = self.whole_column(ONE)
        # A line's first column is above 0 whenever its quantity is.
        for column in sorted({min(line.quantity) for line in lines}):
            self.rows.append(Row({column: ONE, winning: -self.bounds[column][1]}, ZERO))
        return self.winning.setdefault((items, name), {winning: ONE})

    def _spend(self, within: Mapping[str, list[Offered]]) -> Sum:
        rates = {name: self._market.rate(name) for name in within}
        return _total((x, x.price * rates[name]) for name, own in within.items() for x in own)

    def _all_spend(self, items: tuple[str, ...]) -> int:
        """A column for it keeps a rule for each supplier from repeating every line."""
        if items not in self._spends:
            spend = self._spend(self._within(items, tuple(self._market.suppliers)))
            most = sum((value * self.bounds[column][1] for column, value in spend.items()), ZERO)
            self._spends[items] = self.column(most)
            spend[self._spends[items]] = _MINUS_ONE
            self.rows += Row(spend, ZERO), Row(_negated(spend), ZERO)
        return self._spends[items]

    def _at_most(self, terms: Sum, amount: Decimal, switch: int | None = None) -> None:
        amount = floored(amount, self.granularity(terms.items()))
        self.rows.append(
            Row(terms, amount) if switch is None else Row(terms | {switch: -amount}, ZERO)
        )

    def _at_least(self, terms: Sum, amount: Decimal, switch: Sum | None = None) -> None:
        """A whole column that reaches the amount alone need count for no more than that."""
        amount = -floored(-amount, self.granularity(terms.items()))
        row = {c: -(amount if v > amount and c in self.whole else v) for c, v in terms.items()}
        self.rows.append(
            Row(row, -amount) if switch is None else Row(row | dict.fromkeys(switch, amount), ZERO)
        )


def volume(lines: Iterable[Offered]) -> Sum:
    """The sum of some lines' quantities. The caller provides the exact context."""
    total: Sum = {}
    for line in lines:
        switch, quantity = line.switch, line.quantity
        if switch in total and switch in quantity:  # the only column that lines share
            quantity = quantity | {switch: total[switch] + quantity[switch]}
        total.update(quantity)
    return total


def _total(weighted: Iterable[tuple[Offered, Decimal]]) -> Sum:
    total: Sum = {}
    for line, weight in weighted:
        for column, units in line.quantity.items():
            term = weight * units
            total[column] = total[column] + term if column in total else term
    return total


def _negated(terms: Sum) -> Sum:
    return {column: -value for column, value in terms.items()}
