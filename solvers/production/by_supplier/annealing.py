"""Improving a plan by handing single purchases to other winners (simulated annealing).

Whole trucks make a supplier's cost jump about with what it carries, which an LP does not see. A
move is priced at both suppliers' best rates. The draws are the same in every run.
"""

import random
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from solvers.production.by_supplier.patterns import Patterns
from solvers.production.model.layout import Layout
from solvers.production.model.problem import Draft
from solvers.search.guide import Floats

_MOVES = 500
"""For each purchase."""
_CARRIERS = 4
"""The bids that a purchase may go to: those that are cheapest at the plan's rates."""


class _Carrier(NamedTuple):
    """A bid that could take a purchase."""

    supplier: int
    bid: int
    tiers: list[int]
    """The cheapest, at each of the supplier's rates."""
    load: Floats
    """Its cost and its weight, at each."""


def annealed(
    layout: Layout, draft: Draft, heat: float, stop: Callable[[], bool]
) -> tuple[list[int], dict[int, float]]:
    """The tiers of a plan that is likely better, and its rates by supplier.

    At first, moves that lose about `heat` are taken. Capacity that bids share is not looked at.
    """
    suppliers = layout.relaxation.suppliers
    winners = {
        n: Patterns(layout, n) for n, one in enumerate(suppliers) if one.name in draft.orders
    }
    choices = list(takewhile(lambda _: not stop(), _choices(layout, draft, winners)))
    held = [carriers[0] for carriers in choices]
    taken = {(carrier.supplier, carrier.bid) for carrier in held}
    loads = {n: np.zeros((2, len(patterns.rates))) for n, patterns in winners.items()}
    for carrier in held:
        loads[carrier.supplier] += carrier.load
    costs = {n: float(winners[n].totals(*load).min()) for n, load in loads.items()}
    best = sum(costs.values()), held.copy(), loads.copy()
    chance, moves = random.Random(0), _MOVES * len(held)
    for move in range(moves):
        if move % 1000 == 0 and stop():
            break
        purchase = chance.randrange(len(held))
        old, new = held[purchase], chance.choice(choices[purchase])
        if new.supplier == old.supplier or (new.supplier, new.bid) in taken:
            continue
        moved = {
            old.supplier: loads[old.supplier] - old.load,
            new.supplier: loads[new.supplier] + new.load,
        }
        after = {n: float(winners[n].totals(*load).min()) for n, load in moved.items()}
        loss = sum(after[n] - costs[n] for n in moved)
        if loss < heat * (1 - move / moves) ** 2 * chance.expovariate(1):
            taken ^= {(old.supplier, old.bid), (new.supplier, new.bid)}
            held[purchase], loads, costs = new, loads | moved, costs | after
            if sum(costs.values()) < best[0]:
                best = sum(costs.values()), held.copy(), loads
    at = {n: int(winners[n].totals(*load).argmin()) for n, load in best[2].items()}
    tiers = [carrier.tiers[at[carrier.supplier]] for carrier in best[1]]
    return tiers, {n: float(winners[n].rates[index]) for n, index in at.items()}


def _choices(
    layout: Layout, draft: Draft, winners: dict[int, Patterns]
) -> Iterator[list[_Carrier]]:
    """For each purchase, its own bid and then some of other winners for the same items."""
    suppliers = layout.relaxation.suppliers
    alike: dict[frozenset[str], list[tuple[int, int]]] = {}
    for supplier in winners:
        for number, bid in enumerate(suppliers[supplier].bids):
            alike.setdefault(frozenset(x.item for x in bid[0].lines), []).append((supplier, number))
    usual = {
        n: np.abs(patterns.rates - draft.orders[suppliers[n].name].rate).argmin()
        for n, patterns in winners.items()
    }
    for name, order in draft.orders.items():
        for (bid_id, _), flows in order.flows.items():
            ranked = []
            for n, number in alike[frozenset(flows)]:
                carrier = _Carrier(n, number, *winners[n].carrying(number, flows))
                is_own = (suppliers[n].name, suppliers[n].bids[number][0].bid) == (name, bid_id)
                ranked.append((not is_own, carrier.load[0, usual[n]], carrier))
            ranked.sort(key=lambda one: one[:2])
            yield [carrier for *_, carrier in ranked[:_CARRIERS]]
