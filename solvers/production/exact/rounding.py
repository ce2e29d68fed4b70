"""From a floating-point draft to plans that the rules accept, with no tolerance."""

import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, localcontext
from fractions import Fraction

from pydantic import ValidationError

from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ONE, PLACES, ZERO, round_down, round_up
from solvers.production.exact.lots import (
    fill,
    lots_of,
    orders_of,
    places_for,
    selling_prices,
    top_rate,
)
from solvers.production.model.cycles import cycles
from solvers.production.model.problem import Cycle, Draft, ProductionProblem

_MOST_REPEATS = 1000
"""A cycle is repeated more often than this only if nothing else will do."""


def exact_plans(
    problem: ProductionProblem, draft: Draft, tolerance: float
) -> Iterator[tuple[Plan, Fraction]]:
    """Feasible plans near a draft, with the buyer's profit: the plainest first, then closer ones.

    The tolerance is the profit that may be spent on a shorter cycle. A draft that keeps the terms'
    steps comes with its plan.
    """
    if draft.plan:
        yield draft.plan, profit(problem.market, draft.plan)
        return
    for cycle in cycles(problem.market, draft, tolerance):
        for digits, divisible in ((7, False), (11, False), (11, True)):
            found = _first_feasible(problem, draft, cycle, digits, divisible)
            if found:
                yield found
                if digits > 7:
                    break


def _first_feasible(
    problem: ProductionProblem, draft: Draft, cycle: Cycle, digits: int, divisible: bool
) -> tuple[Plan, Fraction] | None:
    for time, orders in _exact_cycles(problem.market, draft, cycle, digits, divisible):
        with suppress(RefusedError, ValidationError):
            with localcontext(EXACT):
                plan = _rounded(problem, draft, time, orders, digits, divisible)
            return plan, profit(problem.market, plan)
    return None


def _exact_cycles(
    market: Market, draft: Draft, cycle: Cycle, digits: int, divisible: bool
) -> Iterator[tuple[Decimal, dict[str, int]]]:
    """Decimal cycle times and counts of orders, at which every order rate is within its limits.

    A time that lies on a limit may be no decimal, as 1/12 is not. It is then repeated until it
    is one, or else rounded inward. Where capacity exactly meets need, quantities must divide
    the cycle's volume exactly: a `divisible` time is a decimal multiple of every count of orders.
    """
    orders, wanted = cycle.orders, Fraction(cycle.time)
    if not orders:
        yield ONE, orders
        return
    shortest = max(count / top_rate(market, n, draft.orders[n]) for n, count in orders.items())
    longest = min(orders.values()) / Fraction(market.terms.limits.min_order_rate)
    if shortest > longest:
        return
    wanted = min(max(wanted, shortest), longest)
    limit = min(shortest, longest, key=lambda end: abs(end - wanted))
    repeats = 1 if 10**PLACES % limit.denominator == 0 else limit.denominator
    repeated = round_up(limit * repeats, PLACES), {n: c * repeats for n, c in orders.items()}
    on_limit = abs(limit - wanted) <= wanted / 10**digits
    if plain := on_limit and repeats <= _MOST_REPEATS:
        yield repeated
    step = math.lcm(*orders.values()) if divisible else 1
    places = min(places_for(float(wanted / step), 8 if divisible else digits), PLACES - 2)
    # A longer cycle makes orders larger, which keeps the minimums.
    above = round_up(Fraction(f"{float(wanted):.{digits + 1}e}") / step, places)
    for time in (above, round_up(wanted / step, places), round_down(wanted / step, places)):
        if shortest <= Fraction(time) * step <= longest:
            yield EXACT.multiply(time, step), orders
            break
    if on_limit and not plain:
        yield repeated


def _rounded(
    problem: ProductionProblem,
    draft: Draft,
    time: Decimal,
    orders: dict[str, int],
    digits: int,
    divisible: bool,
) -> Plan:
    """Round to so many significant digits, then mend what that broke."""
    market = problem.market
    lots = lots_of(problem, draft, orders, time, digits)
    shrink = 1.0
    for _ in range(4):
        prices = selling_prices(market, draft, shrink, digits)
        plan = Plan(cycle_time=time, selling_prices=prices, orders=())
        needed, short = needs(market.terms, plan), 0.0
        for item in needed.keys() | lots.keys():
            need = needed.get(item, ZERO) * time
            supplied = fill(market, item, lots.get(item, []), need, time, digits, divisible)
            if supplied < need:
                short = max(short, float(need - supplied) / float(need))
        if not short:
            break
        shrink *= max(0.0, 1 - 2 * short - 10.0**-digits)
    return Plan(cycle_time=time, selling_prices=prices, orders=orders_of(lots))
