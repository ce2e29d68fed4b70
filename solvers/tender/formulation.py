"""A tender's program as arrays, and the way back from a point to an exactly feasible plan."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from rules.markets.plans import BasePlan
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.plans import TenderPlan
from rules.markets.tender.program import Offered
from rules.optimality.linear import Row
from rules.values.collector import no_collection
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ONE, ZERO
from solvers.interface import Effort, Problem
from solvers.search.guide import Floats
from solvers.search.milp.arrays import Indexes, Milp
from solvers.search.milp.finding.rounding import Values, exact_points

_UNSEEN = 0.004
"""Money that does not show in a cost to the cent."""


class Priced(NamedTuple):
    """A plan that the rules have accepted, with its value and its base."""

    plan: BasePlan
    value: Fraction
    base: Fraction


def priced(problem: Problem, plan: BasePlan) -> Priced | None:
    """None if the plan does not solve the problem."""
    assert isinstance(problem.market, TenderMarket)
    with suppress(RefusedError):
        if problem.allows(plan):
            evaluation = problem.market.evaluate(plan)
            return Priced(plan, -Fraction(evaluation.cost), Fraction(evaluation.base))
    return None


def best_of(found: Iterable[Priced | None]) -> Priced | None:
    """Of equals, the first."""
    return max(filter(None, found), key=lambda one: one.value, default=None)


def best_start(problem: Problem, starts: Iterable[BasePlan]) -> Priced | None:
    """The best of these plans, or of awarding nothing, that solves the problem."""
    return best_of(priced(problem, plan) for plan in (*starts, TenderPlan(orders=())))


class Formulation:
    """The market's own program, with one more row if the plan must use some tiers."""

    @no_collection()
    def __init__(self, problem: Problem, effort: Effort) -> None:
        assert isinstance(problem.market, TenderMarket)
        self.problem, self.market, self._effort = problem, problem.market, effort
        self.program = self.market.program()
        self.lines_of: dict[int, list[Offered]] = defaultdict(list)
        """By column, the lines whose quantities it is part of."""
        for by_supplier in self.program.lines.values():
            for lines in by_supplier.values():
                for line in lines:
                    for column in line.quantity:
                        self.lines_of[column].append(line)
        if problem.must_use:
            self.program.rows.append(self._using(*problem.must_use))
        self.milp = Milp.of(self.program)
        self._written = np.zeros(len(self.milp.gains), dtype=bool)
        self._written[list(self.lines_of)] = True

    def repriced(self, problem: Problem, effort: Effort) -> Self | None:
        """That of an award in which only standing prices differ, with all else shared."""
        assert isinstance(problem.market, TenderMarket)
        if problem.must_use or self.problem.must_use:
            return None
        if (program := self.program.repriced(problem.market)) is None:
            return None
        pairs = enumerate(zip(program.objective, self.program.objective, strict=True))
        changed = {column: float(new) for column, (new, old) in pairs if new is not old}
        gains = self.milp.gains.copy()
        gains[list(changed)] = list(changed.values())
        later = copy(self)
        later.problem, later.market, later._effort = problem, problem.market, effort
        later.program, later.milp = program, replace(self.milp, gains=gains)
        vars(later).pop("grain", None)
        return later

    @cached_property
    def shares(self) -> tuple[Indexes, Floats]:
        """By column: whose it is, and the shares of items' volumes that one of it stands for.

        Suppliers are counted from 0 as the market has them. One more stands for what is unawarded.
        """
        market, count = self.market, len(self.milp.gains)
        number = {name: number for number, name in enumerate(market.suppliers)}
        owners, shares = [len(number)] * count, [0.0] * count
        for item, by_supplier in self.program.lines.items():
            volume = float(market.terms.item[item].volume) or 1.0
            for column, units in self.program.unawarded.get(item, {}).items():
                shares[column] = float(units) / volume
            for line in chain.from_iterable(by_supplier.values()):
                for column, units in line.quantity.items():
                    owners[column] = number[line.supplier]
                    shares[column] += float(units) / volume
        return np.array(owners, dtype=np.intp), np.array(shares)

    @cached_property
    def grain(self) -> float:
        """The objective's granularity, or 0."""
        with localcontext(EXACT):
            return float(self.program.granularity(enumerate(self.program.objective)))

    @cached_property
    def blocks(self) -> list[Indexes]:
        """For each item, the columns that decide who supplies it."""
        program, blocks = self.program, list[Indexes]()
        for item, by_supplier in program.lines.items():
            columns = set(program.unawarded.get(item, ()))
            for name, lines in by_supplier.items():
                columns.update(program.wins[name], program.winning.get(((item,), name), ()))
                for line in lines:
                    columns.update(line.quantity, (line.switch,))
            blocks.append(np.array(sorted(columns), dtype=np.intp))
        return blocks

    def plan_at(self, point: Floats) -> Priced | None:
        """The plainest plan that loses next to nothing of a point's value, or else the best."""
        aim, best = float(self.milp.gains @ point), None
        size = max(abs(aim), 1)
        loss = max(min(self._effort.rounding_gap * size, _UNSEEN), 1e-10 * size)
        if self._effort.amount:
            loss = min(loss, self._effort.amount / 100)
        for values in exact_points(self.program, self.milp, point, self._written, loss):
            if plan := self._plan(values):
                best = best_of([best, priced(self.problem, plan)])
            share = self._effort.rounding_gap * max(float(best.base) if best else 0, 1)
            if best and best.value >= aim - min(loss, max(share, 1e-10 * size)):
                break
        return best

    def _plan(self, values: Values) -> TenderPlan | None:
        bought: dict[str, dict[tuple[str, int], dict[str, Decimal]]] = {}
        for column in sorted(column for column, value in values.items() if value > 0):
            for line in self.lines_of.get(column, ()):
                own = bought.setdefault(line.supplier, {}).setdefault((line.bid, line.tier), {})
                own[line.item] = EXACT.fma(
                    values[column], line.quantity[column], own.get(line.item, ZERO)
                )
        orders = [
            {
                "supplier": name,
                "bids": [{"bid": b, "tier": t, "quantities": own} for (b, t), own in tiers.items()],
            }
            for name, tiers in bought.items()
        ]
        try:
            return TenderPlan.model_validate({"orders": orders})
        except ValueError:  # two tiers of one bid, or too many digits
            return None

    def _using(self, supplier: str, tiers: frozenset[tuple[str, int]]) -> Row:
        """At least a unit, or of a divisible line about a thousandth of what it offers."""
        program, terms = self.program, {}
        for column, lines in self.lines_of.items():
            if lines[0].supplier == supplier and (lines[0].bid, lines[0].tier) in tiers:
                digits = 0 if column in program.whole else 3 - program.bounds[column][1].adjusted()
                terms[column] = -ONE.scaleb(digits)
        return Row(terms, -ONE)
