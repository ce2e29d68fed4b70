"""The textbook model of a tender on stock HiGHS and SCIP: what an analyst would use instead of us.

It is built from the terms and offers in floating point, and shares no row with our program.
"""

import math
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from rules.markets.tender.limits import Limit
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderLine, span

Sum = dict[int, float]


class Answer(NamedTuple):
    """A solver's cost and least cost, to its own tolerances. Building the model is not timed."""

    cost: float
    """Infinite if it found no plan."""
    least: float
    seconds: float
    closed: bool


class _Line(NamedTuple):
    item: str
    quantity: Sum
    price: float
    switch: int
    most: float


def _sum(parts: Iterable[tuple[float, Sum]]) -> Sum:
    total: Sum = defaultdict(float)
    for factor, terms in parts:
        for column, value in terms.items():
            total[column] += factor * value
    return total


class Textbook:
    """A switch for each tier, a quantity for each line, and a copy of an offer for each rebate."""

    def __init__(self, market: TenderMarket) -> None:
        self._market, self._items = market, market.terms.item
        self.costs: list[float] = []
        self.mosts: list[float] = []
        self.whole: list[bool] = []
        self.rows: list[tuple[float, Sum, float]] = []
        self._lines: dict[str, dict[str, list[_Line]]] = {item: {} for item in self._items}
        self._copies: dict[str, Sum] = {}
        for name in market.arrival:
            rebates = market.offers[name].rebates
            levels = [(0.0, 0.0), *((float(one.threshold), float(one.share)) for one in rebates)]
            self._copies[name] = {self._copy(name, *level): 1 for level in levels}
            self._row(self._copies[name], most=1)
        for name in self._items:
            self._cover(name)
        for limit in market.limits:
            if limit.requirement.rule:
                self._limit(limit)

    def _column(self, cost: float = 0, most: float = 1, *, whole: bool = True) -> int:
        self.costs.append(cost)
        self.mosts.append(most)
        self.whole.append(whole)
        return len(self.costs) - 1

    def _row(self, terms: Sum, *, least: float = -math.inf, most: float = math.inf) -> None:
        self.rows.append((least, terms, most))

    def _copy(self, name: str, threshold: float, rebate: float) -> int:
        market = self._market
        supplier, offer = market.suppliers[name], market.offers[name]
        wins, lines = self._column(float(supplier.fixed_cost)), list[_Line]()
        groups: dict[object, Sum] = defaultdict(dict)
        for bid in offer.bids:
            for tier in bid.tiers:
                spans = [span(self._items[item], line) for item, line in tier.items()]
                if all(one.least <= one.most for one in spans):
                    switch = wins
                    if len(bid.tiers) > 1 or bid.group or any(one.least for one in spans):
                        switch = self._column()
                        groups[bid.group or (bid.id,)][switch] = 1
                    lines += [self._line(name, item, line, switch) for item, line in tier.items()]
        worth = float(market.rate(name) * supplier.factor) * (1 - rebate)
        own: dict[str, list[Sum]] = defaultdict(list)
        for item, quantity, price, *_ in lines:
            own[item].append(quantity)
            for column, units in quantity.items():
                self.costs[column] += units * (worth * price + float(supplier.extra.get(item, 0)))
        for switches in groups.values():
            self._row(switches | {wins: -1}, most=0)
        for item, capacity in offer.capacity.items():
            volume = _sum((1, quantity) for quantity in own[item])
            if len(own[item]) > 1 or max(volume.values(), default=0) > capacity:
                self._row(volume, most=float(capacity))
        for pool in offer.pools:
            items = market.terms.select_items(pool.items)
            loads = [(float(self._items[i].load), q) for i in items for q in own.get(i, ())]
            self._row(_sum([*loads, (-float(pool.capacity), {wins: 1})]), most=0)
        if threshold:
            self._row(_sum((x.price, x.quantity) for x in lines) | {wins: -threshold}, least=0)
        return wins

    def _line(self, name: str, item: str, line: TenderLine, switch: int) -> _Line:
        unit, least, most = span(self._items[item], line)
        most = min(most, max(least, self._market.offers[name].capacity.get(item, most)))
        quantity = {switch: float(least)} if least else {}
        if room := float((most - least) // unit if unit else most - least):
            more = self._column(0, room, whole=bool(unit))
            quantity[more] = float(unit or 1)
            self._row({more: 1, switch: -room}, most=0)
        made = _Line(item, quantity, float(line.price), switch, float(most))
        self._lines[item].setdefault(name, []).append(made)
        return made

    def _cover(self, name: str) -> None:
        item, volume = self._items[name], float(self._items[name].volume)
        bought = self._measure("volume", [name], self._lines[name])
        if item.max_volume is not None:
            self._row(bought, most=float(item.max_volume))
        cover = {c: min(units, volume) if self.whole[c] else units for c, units in bought.items()}
        if item.reserve_price is not None:
            cover[self._column(float(item.reserve_price), volume, whole=False)] = 1
        self._row(cover, least=volume)

    def _own(self, items: Sequence[str], name: str) -> list[_Line]:
        return [line for item in items for line in self._lines[item].get(name, ())]

    def _measure(self, measure: str, items: Sequence[str], names: Iterable[str]) -> Sum:
        rate = self._market.rate
        return _sum(
            (line.price * float(rate(name)) if measure == "spend" else 1, line.quantity)
            for name in names
            for line in self._own(items, name)
        )

    def _winning(self, items: Sequence[str], name: str) -> int:
        winning = self._column()
        if len(items) == len(self._items):
            self._row(self._copies.get(name, {}) | {winning: -1}, least=0, most=0)
            return winning
        for _, quantity, _, switch, most in self._own(items, name):
            if switch in quantity:
                self._row({switch: 1, winning: -1}, most=0)
            else:
                self._row(quantity | {winning: -most}, most=0)
        return winning

    def _limit(self, limit: Limit) -> None:
        items, amount = limit.items, float(limit.amount)
        at_least = limit.requirement.side == "at_least"
        if limit.measure == "winners":
            names = [name for name in limit.suppliers if self._own(items, name)]
            terms: Sum = {self._winning(items, name): 1 for name in names}
            for name, winning in zip(names, terms, strict=True) if at_least and amount else ():
                step = float(min(self._items[item].step for item in items))
                self._row(self._measure("volume", items, [name]) | {winning: -step}, least=0)
        else:
            terms = self._measure(limit.measure, items, limit.suppliers)
        if limit.share and limit.measure == "spend":
            everyone = self._measure("spend", items, self._market.arrival)
            terms, amount = _sum([(1, terms), (-amount, everyone)]), 0
        elif limit.share:
            amount *= float(self._market.terms.volume_of(items))
        if limit.if_any:
            terms, amount = terms | {self._winning(items, limit.suppliers[0]): -amount}, 0
        self.rows.append((amount, terms, math.inf) if at_least else (-math.inf, terms, amount))

    def loaded(self) -> highspy.Highs:
        """The model in a HiGHS that has its stock options, and is silent."""
        highs, columns = highspy.Highs(), np.arange(len(self.costs))  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.addVars(len(columns), np.zeros(len(columns)), np.array(self.mosts, dtype=float))
        highs.changeColsCost(len(columns), columns, np.array(self.costs, dtype=float))
        highs.changeColsIntegrality(len(columns), columns, np.array(self.whole, dtype=np.uint8))
        for least, terms, most in self.rows:
            highs.addRow(least, most, len(terms), np.array([*terms]), np.array([*terms.values()]))
        return highs


def by_highs(model: Textbook, gap: float, seconds: float) -> Answer:
    """Its pool of threads is one for the process, so ours gives way to the stock one, and back."""
    highs = model.loaded()
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", seconds)
    highs.resetGlobalScheduler(True)
    start = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - start, highs.getInfo()
    highs.resetGlobalScheduler(True)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Answer(math.inf, math.inf, seconds, True)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible.value
    closed = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    cost = info.objective_function_value if found else math.inf
    return Answer(cost, info.mip_dual_bound, seconds, closed)


def by_scip(model: Textbook, gap: float, seconds: float) -> Answer:
    """It reads the model as HiGHS writes it."""
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        model.loaded().writeModel(path := f"{folder}/tender.mps")
        scip.readProblem(path)
    scip.setParams({"limits/gap": gap, "limits/time": seconds})
    start = time.perf_counter()
    scip.optimize()
    seconds, status = time.perf_counter() - start, scip.getStatus()
    cost = scip.getPrimalbound() if scip.getNSols() else math.inf
    least = math.inf if status == "infeasible" else scip.getDualbound()
    return Answer(cost, least, seconds, status in ("optimal", "gaplimit", "infeasible"))


PEERS = {"HiGHS": by_highs, "SCIP": by_scip}
