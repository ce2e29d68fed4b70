"""One search of one tender: it keeps the best plan, the gap that is allowed, and the time."""

import math
from dataclasses import replace
from decimal import Decimal
from weakref import proxy

import numpy as np

from rules.optimality.certificate import BOUND_PLACES, FREE_STEPS, STEPS_PER_BYTE, STEPS_PER_TERM
from solvers.interface import Effort
from solvers.search.guide import Floats
from solvers.search.milp.proofs import certificate_of
from solvers.search.milp.relaxing.lp import Meter
from solvers.search.milp.search import Search
from solvers.tender.formulation import Formulation, Priced
from solvers.watch import Watch

_BYTES_PER_MULTIPLIER = 8
"""Fewer than leaves have on average, so that the checker's budget is not overrated."""


class TenderSearch:
    """A later plan replaces the best only if it is strictly better."""

    def __init__(
        self,
        formulation: Formulation,
        effort: Effort,
        watch: Watch,
        start: Priced | None = None,
        *,
        proving: bool = True,
        any_plan: bool = False,
        earlier: Search | None = None,
    ) -> None:
        """With `any_plan`, costs are ignored and the first plan ends the search."""
        self.formulation, self.best = formulation, start
        self._effort, self._watch = effort, watch
        self._proving, self._any_plan = proving, any_plan
        milp = formulation.milp
        # With no cycle, a large program is freed as soon as it is done with.
        weak: TenderSearch = proxy(self)
        self.meter = Meter(lambda: weak._stop())
        self.search = Search(
            replace(milp, gains=np.zeros_like(milp.gains)) if any_plan else milp,
            () if any_plan else formulation.blocks,
            self.meter,
            lambda point: weak._judge(point),
            lambda: weak._tolerance(),
            to_beat=float(start.value) if start else -math.inf,
            grain=0.0 if any_plan else formulation.grain,
            earlier=earlier,
        )

    @property
    def infeasible(self) -> bool:
        """Whether every leaf is empty."""
        return self.search.tree.bound == -math.inf

    def allowed(self) -> float:
        """By how much money the bound may pass the best plan. Until there is one, a guess."""
        base = float(self.best.base) if self.best else -self.search.tree.root.bound
        share = self._effort.gap * max(base, 1) if math.isfinite(base) else 0.0
        return share if self._effort.amount is None else min(share, self._effort.amount)

    def certificate(self, market_hash: str) -> tuple[Decimal | None, bytes]:
        """The proved bound on a plan's value, or None if no plan exists, and its file."""
        return certificate_of(self.search, self.formulation.program, market_hash)

    def _tolerance(self) -> float:
        """Less a margin for the checker, and for the places to which figures are published."""
        return max(0.995 * self.allowed() - 2 * 10.0**-BOUND_PLACES, 0.0)

    def _judge(self, point: Floats) -> float | None:
        if (found := self.formulation.plan_at(point)) is None:
            return None
        if self.best is None or found.value > self.best.value:
            self.best = found
        return 0.0 if self._any_plan else float(found.value)

    def _stop(self) -> bool:
        tree, lemmas = self.search.tree, self.search.lemmas
        size = len(tree.milp.rows.values)
        multipliers = (tree.multipliers + lemmas.multipliers) * self._proving
        terms = (tree.terms + lemmas.terms) * self._proving
        budget = STEPS_PER_TERM * size + STEPS_PER_BYTE * _BYTES_PER_MULTIPLIER * multipliers
        # Measured seconds to write and check the leaves, to set the checker up, and to show a plan.
        checking = 3e-6 * multipliers + 4e-7 * terms + 2.2e-6 * size * self._proving
        checking += self.search.last_resort
        best = float(self.best.value) if self.best and not self._any_plan else None
        bound = math.inf if self._any_plan else tree.bound
        too_costly = terms > FREE_STEPS / 2 + budget
        return self._watch.stops_at(best, bound, multipliers, checking, too_costly=too_costly)
