"""Bonmin as a Pyomo solver, through the copy inside the `casadi` wheel.

Expressions are rebuilt directly as casadi's. Going through an `.nl` file is not safe:
casadi's reader has reported success with an impossible objective.
"""

import math
from typing import Any

import casadi
import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as expressions
from pyomo.core.expr.visitor import identify_variables
from pyomo.opt import SolverResults, TerminationCondition

NAME = "bonmin_casadi"


class CasadiBonmin:
    """The part of Pyomo's solver interface that a caller of `SolverFactory` needs."""

    def __init__(self, **_: Any) -> None:
        self.options: dict[str, Any] = {}

    def available(self, exception_flag: bool = True) -> bool:
        """Whether this casadi was built with Bonmin."""
        return bool(casadi.has_nlpsol("bonmin"))

    def solve(self, model: Any, **_: Any) -> Any:
        """Solve from the variables' present values, and load the answer if there is one.

        Bonmin is a local method here: `feasible` is the most that its answer can claim, and
        having none proves nothing.
        """
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        rows, variables = [], {id(v): v for v in _free(objective.expr)}
        for row in model.component_data_objects(pyo.Constraint, active=True):
            if free := _free(row.body):
                rows.append(row)
                variables.update((id(variable), variable) for variable in free)
        columns = list(variables.values())
        symbols = casadi.SX.sym("x", len(columns))
        symbol = {key: symbols[index] for index, key in enumerate(variables)}
        problem = {
            "x": symbols,
            "f": int(objective.sense) * _rebuilt(objective.expr, symbol),
            "g": casadi.vertcat(*(_rebuilt(row.body, symbol) for row in rows)),
        }
        settings = {
            "discrete": [variable.is_integer() for variable in columns],
            "bonmin": {"algorithm": "B-BB", "print_level": 0, "sb": "yes", **self.options},
            "print_time": False,
            "calc_lam_p": False,
        }
        results = SolverResults()
        results.solver.termination_condition = TerminationCondition.noSolution
        try:
            answer = casadi.nlpsol("bonmin", "bonmin", problem, settings)(
                x0=[variable.value or 0 for variable in columns],
                lbx=[_or(variable.lb, -math.inf) for variable in columns],
                ubx=[_or(variable.ub, math.inf) for variable in columns],
                lbg=[_or(row.lb, -math.inf) for row in rows],
                ubg=[_or(row.ub, math.inf) for row in rows],
            )
        except RuntimeError:
            return results
        values = answer["x"].full().ravel()
        if all(abs(value) < 1e100 for value in (*values, float(answer["f"]))):  # else ±1.8e308
            for variable, value in zip(columns, values, strict=True):
                variable.set_value(float(value), skip_validation=True)
            results.solver.termination_condition = TerminationCondition.feasible
        return results


pyo.SolverFactory.register(NAME, doc="Bonmin, from the casadi wheel")(CasadiBonmin)


def _free(expression: Any) -> list[Any]:
    return list(identify_variables(expression, include_fixed=False))


def _or(bound: float | None, default: float) -> float:
    return default if bound is None else bound


def _rebuilt(node: Any, symbol: dict[int, Any]) -> Any:
    if id(node) in symbol:
        return symbol[id(node)]
    if isinstance(node, int | float) or not node.is_expression_type():
        return casadi.SX(pyo.value(node))
    arguments = [_rebuilt(argument, symbol) for argument in node.args]
    if isinstance(node, expressions.SumExpression):
        return casadi.sum1(casadi.vertcat(0, *arguments))
    if isinstance(node, expressions.ProductExpression):
        return arguments[0] * arguments[1]
    if isinstance(node, expressions.DivisionExpression):
        return arguments[0] / arguments[1]
    if isinstance(node, expressions.PowExpression):
        return arguments[0] ** arguments[1]
    if isinstance(node, expressions.NegationExpression):
        return -arguments[0]
    if isinstance(node, expressions.UnaryFunctionExpression):
        return getattr(casadi, node.getname())(arguments[0])
    if node.is_named_expression_type():
        return arguments[0]
    raise TypeError(f"{type(node).__name__} cannot be passed to Bonmin")
