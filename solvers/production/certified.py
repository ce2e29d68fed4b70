"""The default solver: the search picks winners and tiers, and Bonmin settles the rest."""

import math
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import localcontext

from rules.auction.shares import gap
from rules.markets.production.plans import Plan
from rules.values.numbers import EXACT
from solvers.interface import BestUpdate, Effort, Solution, timed_out
from solvers.production.objectives import Aim, sellers_profit
from solvers.production.postsolve import Priced, best_of, better, idle_plan, plan_from, update_from
from solvers.production.problem import Problem, draft_of
from solvers.production.pyomo_solver import in_pyomo, pyomo_workers
from solvers.production.search import Search
from solvers.production.submarkets import Narrowed
from solvers.search.certificates import certificate_of
from solvers.search.tree import Tree
from solvers.workers import WorkerError, Workers

# Past about this many multipliers in its leaves, a certificate would outgrow what a server takes.
_MOST_MULTIPLIERS = 7_000_000
_MOST_LINES_TO_SETTLE = 500
_LATE = "the search stopped at its time limit"


class CertifiedSolver:
    """With `settle` false, Bonmin is left out."""

    def __init__(self, *, settle: bool = True) -> None:
        self._settle = settle

    def best_plan(self, problem: Problem, effort: Effort, starts: Sequence[Plan] = ()) -> Solution:
        """See `Solver`. An award comes with a certificate; a witness or forecast needs none."""
        is_award, watch = problem.must_use is None and not effort.forecast, _Watch(effort)
        if is_award and self._settle:
            pyomo_workers.warm()
        best = best_of(problem, [*starts, idle_plan(problem.market)])
        start = draft_of(problem.market, best[0], float(best[1])) if best else None
        with watch.catching_interrupts():
            with localcontext(EXACT):
                search = Search(problem, Aim.BUYER, effort.search_gap, -math.inf, watch.end)
                tree = search.run(start, watch.says_stop)
            if (draft := search.evaluator.best) and draft is not start:
                tolerance = effort.cycle_gap * max(abs(draft.objective), 1)
                found = plan_from(problem, draft, max(tolerance, search.evaluator.noise), watch.end)
                best = better(best, found)
            bound, certificate = certificate_of(tree) if is_award else (None, None)
            if best and is_award and self._settle and not watch.interrupted:
                best = better(best, _settled(problem, best, watch.end - time.monotonic()))
        plan, reached = best or (None, None)
        warning = watch.reason
        if reached is not None and bound is not None and gap(reached, bound, reached) > effort.gap:
            late = time.monotonic() >= watch.end
            warning = warning or (_LATE if late else "floating point could not close the gap")
        return Solution(plan, reached, bound, certificate, warning)

    def best_update(self, problem: Problem, effort: Effort) -> BestUpdate | None:
        """See `Solver`. The buyer's best with the seller at its floor decides if any exists."""
        seller, watch = problem.seller, _Watch(effort)
        assert seller is not None
        with localcontext(EXACT):
            at_floor = Search(problem, Aim.FLOOR, 1e-6, seller.target, watch.end)
            at_floor.run(None, lambda tree: bool(tree.evaluator.best) or watch.says_stop(tree))
            if (possible := at_floor.evaluator.best) is None:
                watch.require_in_time()
                return None
            start = replace(possible, objective=sellers_profit(problem, possible))
            search = Search(
                problem, Aim.SELLER, effort.search_gap, float(seller.to_beat), watch.end
            )
            search.run(start, watch.says_stop)
        for draft in filter(None, (search.evaluator.best, start)):
            if found := update_from(problem, draft, effort.cycle_gap):
                return found
        watch.require_in_time()
        return None


class CertifiedApart(CertifiedSolver):
    """Finds updates in worker processes."""

    _workers = Workers(__name__)

    def best_update(self, problem: Problem, effort: Effort) -> BestUpdate | None:
        """See `Solver`."""
        quiet = replace(effort, progress=None)
        return self._workers.call(CertifiedSolver().best_update, problem, quiet)


def _settled(problem: Problem, best: Priced, seconds: float) -> Priced | None:
    """Bonmin's plan for the same winners and tiers, if there is time for one."""
    draft = draft_of(problem.market, best[0], float(best[1]))
    lines = sum(len(flows) for order in draft.orders.values() for flows in order.flows.values())
    if not 0 < lines <= _MOST_LINES_TO_SETTLE or seconds < 0.1:
        return None
    narrowed = Narrowed(problem, {name: order.flows for name, order in draft.orders.items()})
    orders = {
        name: replace(order, flows={(bid, 1): flows for (bid, _), flows in order.flows.items()})
        for name, order in draft.orders.items()
    }
    arguments = narrowed.problem, replace(draft, orders=orders)
    with suppress(WorkerError):
        if answer := pyomo_workers.call(in_pyomo, "settle", *arguments, seconds=min(seconds, 120)):
            return plan_from(problem, narrowed.widened(answer), 5e-6 * abs(answer.objective))
    return None


class _Watch:
    """Keeps the time limit, reports progress, and hears Ctrl-C."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._started = self._reported = time.monotonic()
        self.end = self._started + (effort.time_limit or math.inf)
        self.interrupted = False
        self.reason: str | None = None

    def says_stop(self, tree: Tree) -> bool:
        """Whether to stop now, leaving time to write and check the certificate."""
        now, evaluator = time.monotonic(), tree.evaluator
        if self._effort.progress and now > self._reported + 0.25:
            self._reported = now
            best = evaluator.value if evaluator.best else None
            self._effort.progress(best, tree.bound if math.isfinite(tree.bound) else None)
        multipliers = tree.leaves * len(tree.root.multipliers.rows)
        # Measured seconds to write and check the leaves. The share of the time is for slower days.
        checking = 5e-6 * multipliers + 1.7e-6 * tree.leaves * len(evaluator.relaxation.bounds)
        if self.interrupted:
            self.reason = "the search was interrupted"
        elif now + 0.03 * (now - self._started) + checking >= self.end:
            self.reason = _LATE
        elif multipliers > _MOST_MULTIPLIERS:
            self.reason = "the search stopped at the largest certificate allowed"
        return self.reason is not None

    def require_in_time(self) -> None:
        """A search that the clock stopped has not shown that there is nothing to find."""
        if self.reason == _LATE or time.monotonic() >= self.end:
            raise timed_out()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C stops the search; a second abandons it."""
        if (
            not self._effort.interruptible
            or threading.current_thread() is not threading.main_thread()
        ):
            yield
            return

        def heard(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, heard)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
