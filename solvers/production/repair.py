"""Other drafts, for one that holds in floating point but that no exact plan is near.

The search lets a winner buy nothing, and takes a capacity that is short by a hair for enough.
An exact plan may then need a tier that the draft lacks. A search of a slightly tighter market,
in which those hairs are wide enough to see, finds it.
"""

import math
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

from rules.markets.offers import Line
from rules.markets.production.market import Market
from rules.markets.production.supply import capacities, most_supplied, need_ranges
from rules.markets.production.terms import Terms
from rules.values.numbers import EXACT, PLACES, round_down, round_up
from solvers.production.model.objectives import Aim
from solvers.production.model.problem import Draft, DraftOrder, ProductionProblem
from solvers.production.model.submarkets import Narrowed
from solvers.production.search import Search
from solvers.search.tree import Tree

_TIGHTER = Fraction(9_999, 10_000)
_TOKEN = Fraction(1, 1_000)
"""The part of an item's need, or of the capacity for it, that stands for "something"."""
_SEARCHES = 4
_GAP = 1e-4
_STEPS_LOSS = 2e-3
_SOLVES = 500
"""LP solves after which any plan will do."""


def other_drafts(problem: ProductionProblem, draft: Draft, deadline: float) -> Iterator[Draft]:
    """Drafts of ever tighter markets, for as long as there is something to tighten."""
    short, latest = set[str](), draft
    owed = problem.market.must_win or problem.must_use
    for attempt in range(_SEARCHES):
        stuck = _short_items(problem.market, latest)
        # A token that is small beside the capacities can be lost in the LP, so the second is not.
        if stuck <= short and not (owed and (attempt == 0 or (attempt == 1 and stuck))):
            return
        short |= stuck
        market = _tightened(problem, short, large_token=attempt > 0)
        found = _searched(replace(problem, market=market), deadline)
        if found is None:
            return
        yield _with_tiers_of(problem.market, draft, found)
        yield (latest := found)


def in_steps(problem: ProductionProblem, draft: Draft, deadline: float) -> Draft | None:
    """A draft that keeps the steps: on this one's tiers, or on any if those lose too much."""
    if draft.plan:
        return draft
    aim = Aim.SELLER if problem.seller else Aim.BUYER
    narrowed = Narrowed(problem, {name: order.flows for name, order in draft.orders.items()})
    own = _searched(narrowed.problem, deadline, aim)
    own = own and narrowed.widened(own)
    if own and own.objective >= draft.objective - _STEPS_LOSS * problem.scale(draft.objective):
        return own
    return _searched(problem, deadline, aim, own)


def _searched(
    problem: ProductionProblem, deadline: float, aim: Aim = Aim.BUYER, start: Draft | None = None
) -> Draft | None:
    def enough(tree: Tree[Draft]) -> bool:
        patience = _SOLVES if tree.evaluator.best else 20 * _SOLVES
        return tree.evaluator.solves > patience or time.monotonic() > deadline

    with localcontext(EXACT):
        search = Search(problem, aim, _GAP, -math.inf, deadline)
        search.run(start, enough)
    return search.evaluator.best


def _short_items(market: Market, draft: Draft) -> set[str]:
    """The items of which the draft's winners cannot supply the fixed need, or any at all."""
    offered: dict[str, list[Decimal]] = {}
    for name, order in draft.orders.items():
        for item in {item for flows in order.flows.values() for item in flows}:
            offered.setdefault(item, []).append(market.offers[name].capacity[item])
    short = set()
    for item, (least, _) in need_ranges(market.terms).items():
        most = most_supplied(market.terms, item, offered.get(item, ()))
        if most < least or (item in offered and not most):
            short.add(item)
    return short


def _tightened(problem: ProductionProblem, short: Collection[str], *, large_token: bool) -> Market:
    """Less capacity and share for the short items, and a minimum for whoever must win."""
    market, terms = problem.market, problem.market.terms
    needed, offered = need_ranges(terms), capacities(market)
    most = {item: most_supplied(terms, item, by.values()) for item, by in offered.items()}
    rate = Fraction(terms.limits.min_order_rate)

    def with_minimum(tier: Mapping[str, Line], capacity: dict[str, Decimal]) -> Mapping[str, Line]:
        if any(line.min_quantity for line in tier.values()):
            return tier
        room = {item: min(most[item], Fraction(capacity[item])) for item in tier}
        item = min(tier, key=lambda i: (not room[i], terms.max_share(i) is not None, i))
        need = needed[item][1] or Fraction(1)
        token = _TOKEN * ((room[item] if large_token else min(room[item], need)) or need)
        least = round_up(token / rate, 12)
        return {**tier, item: tier[item].model_copy(update={"min_quantity": least})}

    offers = {}
    for name, offer in market.offers.items():
        capacity = {i: _less(c) if i in short else c for i, c in offer.capacity.items()}
        bids = offer.bids
        if name in market.must_win or (problem.must_use and problem.must_use[0] == name):
            bids = tuple(
                bid.model_copy(
                    update={"tiers": tuple(with_minimum(t, capacity) for t in bid.tiers)}
                )
                for bid in bids
            )
        offers[name] = type(offer).model_construct(capacity=capacity, bids=bids)
    changed = terms.model_dump(include=set(Terms.model_fields))
    for item in changed["items"]:
        # A share of exactly 1/n is left, since less would take one more winner for nothing.
        share = terms.max_share(item["id"])
        if item["id"] in short and share and Fraction(share).numerator != 1:
            item["max_share"] = _less(share)
    return replace(market, terms=Terms.model_validate(changed), offers=offers)


def _less(number: Decimal) -> Decimal:
    return round_down(Fraction(number) * _TIGHTER, PLACES)


def _with_tiers_of(market: Market, draft: Draft, other: Draft) -> Draft:
    """The draft's own figures on another's tiers, and in a new tier no more than its minimums."""
    orders, slowest = {}, float(market.terms.limits.min_order_rate)
    for name, order in other.orders.items():
        own, flows = draft.orders.get(name, DraftOrder(slowest, {})), {}
        for bid, tier in order.flows:
            lines = market.offers[name].bid[bid].tiers[tier - 1]
            least = {item: float(line.min_quantity) * own.rate for item, line in lines.items()}
            flows[bid, tier] = own.flows.get((bid, tier), least)
        orders[name] = DraftOrder(own.rate, flows)
    return replace(draft, orders=orders)
