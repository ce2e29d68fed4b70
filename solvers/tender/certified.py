"""The default solver of a tender: the best plan with its proof, or the proof that none exists."""

from collections.abc import Sequence

from rules.markets.plans import BasePlan
from solvers.interface import Effort, Problem, Solution
from solvers.tender.conflicts import conflicts_of
from solvers.tender.formulation import best_start
from solvers.tender.reuse import recalled, remember
from solvers.tender.search import TenderSearch
from solvers.tender.ties import earliest
from solvers.watch import Watch


class CertifiedSolver:
    """It starts no other process."""

    def best_plan(
        self, problem: Problem, effort: Effort, starts: Sequence[BasePlan] = ()
    ) -> Solution:
        """See `Solver`. An award comes with a certificate; a witness or forecast needs none.

        In a tie the first of `starts` stands, and otherwise the suppliers who bid earlier.
        """
        is_award, watch = problem.must_use is None and not effort.forecast, Watch(effort)
        with watch.catching_interrupts():
            market_hash = problem.market.hash() if is_award else ""
            start, earlier = best_start(problem, starts), recalled(problem, effort)
            formulation = earlier.formulation
            search = TenderSearch(
                formulation, effort, watch, start, proving=is_award, earlier=earlier.search
            )
            search.search.run(polish=is_award)
            cut_short = watch.warning(gap_missed=False)
            stands = search.best is start and start is not None and start.plan in starts
            best = search.best if stands or effort.forecast else earliest(search)
            bound, certificate = search.certificate(market_hash) if is_award else (None, None)
            remember(effort, earlier, search.search)
            if best is None and search.infeasible:
                conflicts = conflicts_of(formulation.market, watch) if is_award else ()
                return Solution(None, None, bound, certificate, conflicts=conflicts)
        if best is None:
            undecided = "floating point could neither find an exact plan nor prove that none exists"
            return Solution(None, None, bound, certificate, cut_short or undecided)
        reach = search.search.tree.bound if bound is None else float(bound)
        slack = max(search.allowed(), search.search.tree.noise + 1e-6)
        missed = reach - float(best.value) > slack
        warning = watch.warning(gap_missed=is_award) if missed else None
        return Solution(best.plan, best.value, bound, certificate, warning)
