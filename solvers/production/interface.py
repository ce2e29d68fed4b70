"""The solvers of the paper's market, which also solve the supplier's problem."""

from typing import Protocol

from solvers.interface import DEFAULT_SOLVER, BestUpdate, Effort, Solver
from solvers.production.model.problem import ProductionProblem


class ProductionSolver(Solver, Protocol):
    """Solves the buyer's problem (12)–(22) and the supplier's (27)–(30)."""

    def best_update(self, problem: ProductionProblem, effort: Effort) -> BestUpdate | None:
        """The seller's best update, if one is found that earns it more than it has.

        Raises `timed_out()` if time ran out with none found.
        """


def production_solver(name: str, *, apart: bool = False) -> ProductionSolver:
    """Only here is one imported, since that is slow. `apart` finds updates in worker processes."""
    if name != DEFAULT_SOLVER:
        from solvers.production.pyomo_solver import PyomoSolver

        return PyomoSolver(name)
    from solvers.production.certified import CertifiedApart, CertifiedSolver

    return CertifiedApart() if apart else CertifiedSolver()
