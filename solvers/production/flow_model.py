"""The buyer's and the supplier's problem in Pyomo, in the flow form.

Variables are flows per time unit and volumes sold, not quantities per order and prices. Then
only holding cost (stock / rate) and freight (trucks per order · rate) are not convex.
"""

import math
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from rules.markets.production.demand import Demand, FixedDemand, LinearDemand
from rules.values.numbers import ZERO
from solvers.interface import TierId
from solvers.production.model.problem import (
    Draft,
    DraftOrder,
    ProductionProblem,
    Seller,
    margin_and_room,
)


class FlowModel:
    """A Pyomo model of a problem, in `model`, and the way back from its values to a draft."""

    def __init__(self, problem: ProductionProblem) -> None:
        self.market = market = problem.market
        self.model = pyo.ConcreteModel()
        self.model.variables = pyo.VarList()
        self.model.rows = pyo.ConstraintList()
        self.possible = True
        """False if some constraint has no variable in it and does not hold."""
        self.sold: dict[str, Any] = {}
        self.wins: dict[str, Any] = {}
        self.rate: dict[str, Any] = {}
        self.trucks: dict[str, Any] = {}
        self.chosen: dict[str, dict[TierId, Any]] = defaultdict(dict)
        self.flow: dict[str, dict[TierId, dict[str, Any]]] = defaultdict(dict)
        self._supplied: dict[str, list[Any]] = defaultdict(list)

        profit = sum(self._revenue(p.id, p.demand) for p in market.terms.products)
        profit -= sum(self._costs(name) for name in market.suppliers)
        self._cover_needs()
        self._keep_limits(problem)
        seller = problem.seller
        objective = self._sellers_profit(seller, profit - problem.target) if seller else profit
        self.model.objective = pyo.Objective(expr=objective, sense=pyo.maximize)

    def variable(self, low: float, high: float, start: float, *, whole: bool = False) -> Any:
        """A new variable."""
        variable = self.model.variables.add()
        variable.domain = pyo.Integers if whole else pyo.Reals
        variable.bounds = low, high
        variable.set_value(min(max(start, low), high), skip_validation=True)
        return variable

    def require(self, constraint: Any) -> None:
        """A new constraint."""
        if isinstance(constraint, bool):
            self.possible &= constraint
        else:
            self.model.rows.add(constraint)

    def draft(self) -> Draft:
        """The variables' present values."""
        orders = {}
        for name, tiers in self.flow.items():
            flows = {
                tier: {item: max(pyo.value(flow), 0.0) for item, flow in lines.items()}
                for tier, lines in tiers.items()
                if self.chosen[name][tier].value > 0.5
            }
            if flows:
                rate = self.rate[name]
                orders[name] = DraftOrder(min(max(rate.value, rate.lb), rate.ub), flows)
        sold = {product: max(pyo.value(sold), 0.0) for product, sold in self.sold.items()}
        return Draft(pyo.value(self.model.objective), sold, orders)

    def _revenue(self, product: str, demand: Demand) -> Any:
        """Equations (1), (2) and (5), solved for the price: concave in the volume."""
        if isinstance(demand, FixedDemand):
            self.sold[product] = float(demand.volume)
            return float(demand.margin_ceiling(ZERO))
        size, most = float(demand.market_size), float(demand.most_worth_selling())
        if isinstance(demand, LinearDemand):
            sold = self.sold[product] = self.variable(0, most, most / 2)
            return sold * (size - sold) / float(demand.slope)
        # The shift keeps the slope finite for a product that is left unmade.
        shift = 1e-9 * most
        shifted = self.variable(shift, most + shift, most / 2)
        self.sold[product], unsold = shifted - shift, self.variable(size - most - shift, size, size)
        self.require(shifted + unsold == size)
        # sold · ln(sold / unsold), in terms that a global solver can tell are convex.
        entropy = shifted * pyo.log(shifted) + unsold * pyo.log(unsold) - size * pyo.log(unsold)
        return shifted * float(demand.market_price) - entropy / float(demand.sensitivity)

    def _costs(self, name: str) -> Any:
        """Equations (6)–(11) and (15)–(18) for one supplier."""
        terms, supplier = self.market.terms, self.market.suppliers[name]
        capacity = {item: float(most) for item, most in self.market.offers[name].capacity.items()}
        low, high = self._rate_range(name)
        wins = self.wins[name] = self.variable(0, 1, 1, whole=True)
        rate = self.rate[name] = self.variable(low, high, math.sqrt(high))
        purchasing, flows = self._tiers(name, capacity)
        for item, flow in flows.items():
            self.require(flow <= capacity[item] * wins)
            self._supplied[item].append(flow)
        self.require(wins <= sum(self.chosen[name].values()))
        cost = purchasing + float(supplier.admin_cost) * wins
        cost += float(supplier.order_cost) * self._rate_if(name, wins)
        if any(terms.item[item].holding_cost for item in flows):
            cost += sum(float(terms.item[i].holding_cost) / 2 * x for i, x in flows.items()) / rate
        heaviest = sum(float(terms.item[item].weight) * capacity[item] for item in flows)
        if heaviest and supplier.truck_rate and supplier.ltl_rate:
            load = float(terms.truck_capacity)
            weight = sum(float(terms.item[item].weight) * flow for item, flow in flows.items())
            most = min(math.ceil(heaviest / load / low), 10**9)
            trucks = self.trucks[name] = self.variable(0, most, 1, whole=True)
            loose = self.variable(0, heaviest, 0)
            self.require(weight <= load * trucks * rate + loose)
            cost += float(supplier.truck_rate) * trucks * rate + float(supplier.ltl_rate) * loose
        return cost

    def _rate_range(self, name: str) -> tuple[float, float]:
        limits, offer = self.market.terms.limits, self.market.offers[name]
        fastest = max(
            min(
                (offer.capacity[i] / x.min_quantity for i, x in tier.items() if x.min_quantity),
                default=limits.top_rate,
            )
            for bid in offer.bids
            for tier in bid.tiers
        )
        low = float(limits.min_order_rate)
        return low, max(low, float(min(fastest, limits.top_rate)))

    def _tiers(self, name: str, capacity: dict[str, float]) -> tuple[Any, dict[str, Any]]:
        """The purchasing cost, and each item's flow over all bids."""
        purchasing: Any = 0
        flows: dict[str, Any] = defaultdict(int)
        for bid in self.market.offers[name].bids:
            choices = []
            for number, tier in enumerate(bid.tiers, 1):
                chosen = self.variable(0, 1, 1 / len(bid.tiers), whole=True)
                rate = self._rate_if(name, chosen)
                lines = {item: self.variable(0, capacity[item], 0) for item in sorted(tier)}
                for item, flow in lines.items():
                    self.require(flow >= float(tier[item].min_quantity) * rate)
                    self.require(flow <= capacity[item] * chosen)
                    purchasing += float(self.market.prices[name][bid.id][number - 1][item]) * flow
                    flows[item] += flow
                self.chosen[name][bid.id, number], self.flow[name][bid.id, number] = chosen, lines
                choices.append(chosen)
            self.require(sum(choices) <= self.wins[name])
        return purchasing, flows

    def _rate_if(self, name: str, switch: Any) -> Any:
        """A variable that is at least the supplier's rate when a binary is 1. Less is better."""
        rate = self.rate[name]
        product = self.variable(0, rate.ub, rate.value * switch.value)
        self.require(product >= rate.lb * switch)
        self.require(product >= rate - rate.ub * (1 - switch))
        return product

    def _cover_needs(self) -> None:
        """Equations (3) and (19)."""
        needs: dict[str, Any] = defaultdict(int)
        for product in self.market.terms.products:
            for item, units in sorted(product.uses.items()):
                needs[item] += float(units) * self.sold[product.id]
        for item, need in needs.items():
            self.require(sum(self._supplied[item]) >= need)

    def _keep_limits(self, problem: ProductionProblem) -> None:
        terms = self.market.terms
        if terms.limits.max_winners is not None:
            self.require(sum(self.wins.values()) <= terms.limits.max_winners)
        for name in self.market.must_win:
            self.require(self.wins[name] >= 1)
            if least := terms.limits.must_win_volume:
                won = sum(flow for lines in self.flow[name].values() for flow in lines.values())
                self.require(won >= float(least))
        for item, flows in self._supplied.items():
            if (share := terms.max_share(item)) is not None:
                for flow in flows:
                    self.require(flow <= float(share) * sum(flows))
        if problem.must_use:
            name, tiers = problem.must_use
            self.require(sum(self.chosen[name][tier] for tier in sorted(tiers)) >= 1)

    def _sellers_profit(self, seller: Seller, above_target: Any) -> Any:
        """Equations (27) and (28), under the floor (25), (26) or (23)."""
        margin: Any = 0
        room: Any = -float(seller.costing.least_profit)
        most = 0.0
        for tier, lines in self.flow[seller.name].items():
            for item, flow in lines.items():
                earned, above = map(float, margin_and_room(self.market, seller, tier, item))
                margin, room = margin + earned * flow, room + above * flow
                most += max(above, 0) * flow.ub
        reduction = self.variable(0, most, 0)
        self.require(reduction <= room)
        self.require(above_target + reduction >= 0)
        self.require(self.wins[seller.name] >= 1)
        return margin - reduction
