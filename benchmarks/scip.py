"""SCIP on the Pyomo flow model: a global solver that shares no code with the certified search."""

from typing import NamedTuple

from solvers.production.model.problem import ProductionProblem


class ScipSolution(NamedTuple):
    """SCIP's figures, to its own tolerances. `seconds` leaves out building the model."""

    profit: float | None
    bound: float
    seconds: float


def scip_solution(problem: ProductionProblem, gap: float, seconds: float) -> ScipSolution:
    """Solve to a gap or a time limit."""
    import pyomo.environ  # noqa: F401  (registers the solvers)
    from pyomo.common import tee
    from pyomo.contrib.solver.common.factory import SolverFactory

    from solvers.production.flow_model import FlowModel

    # Pyomo's capture of SCIP's warnings deadlocks once they fill its pipe.
    tee.OVERRIDE_CAPTURE_OUTPUT = tee.CaptureOutputMode.DISABLE
    flow, solver = FlowModel(problem), SolverFactory("scip_direct")
    if not flow.possible:
        return ScipSolution(None, float("-inf"), 0)
    results = solver.solve(
        flow.model,
        rel_gap=gap,
        time_limit=seconds,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"display/verblevel": 0},
    )
    took = results.timing_info.scip_time
    return ScipSolution(results.incumbent_objective, results.objective_bound, took)
