"""The solvers of a tender, by name."""

from solvers.interface import DEFAULT_SOLVER, Solver


def tender_solver(name: str) -> Solver:
    """Only here is one imported, since that is slow."""
    if name != DEFAULT_SOLVER:
        from solvers.tender.pyomo_solver import PyomoSolver

        return PyomoSolver(name)
    from solvers.tender.certified import CertifiedSolver

    return CertifiedSolver()
