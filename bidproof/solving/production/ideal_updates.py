"""The paper's strategy: the update that is best if the supplier could choose the award too."""

from bidproof.solving.awards import Solving, SolvingApart, effort_of
from rules.auction.state import State
from rules.markets.costing import Costing
from rules.markets.production.costing import supplier_profit
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from solvers.interface import BestUpdate
from solvers.production.interface import production_solver
from solvers.production.model.problem import ProductionProblem, Seller


def ideal_update(state: State, seller: Seller, solving: Solving) -> BestUpdate | None:
    """The problem (27)–(30), which assumes that the buyer adopts the witness.

    Only a simulation may publish it: the buyer solves again, and this witness gives costs away.
    """
    assert isinstance(state.market, Market)
    solver = production_solver(solving.solver, apart=isinstance(solving, SolvingApart))
    return solver.best_update(ProductionProblem(state.market, seller=seller), effort_of(solving))


def seller_in(state: State, name: str, costing: Costing) -> Seller:
    """A supplier in the open round, with its share of the standing award to beat."""
    assert state.award is not None and state.required_value is not None
    assert isinstance(state.market, Market) and isinstance(state.award.plan, Plan)
    share = supplier_profit(state.market, name, costing, state.award.plan)
    return Seller(name, costing, state.required_value, share)
