"""What a point of the LP would really earn, once its tiers are whole."""

import math

import numpy as np

from solvers.production.model.demand_curves import revenue_for
from solvers.production.model.layout import Layout
from solvers.production.model.problem import Draft, DraftOrder
from solvers.search.guide import Floats


class Incumbent:
    """The plan with a point's tiers, sales and flows, at the best order rates for those flows."""

    def __init__(self, layout: Layout, point: Floats, gains: Floats) -> None:
        """`gains` is the buyer's objective."""
        self._layout, self._point = layout, point
        terms = layout.relaxation.market.terms
        chosen = point[layout.chosen] > 0.5
        self._chosen, live = chosen, chosen[layout.tier_of_line]
        rates = point[layout.rate]
        self._flows = flows = live * (
            np.maximum(point[layout.excess], 0) + layout.minimum * rates[layout.supplier_of_line]
        )
        stocks = layout.by_supplier(layout.half_holding * flows)
        weights = layout.by_supplier(layout.weight * flows)
        tops = np.full(len(rates), float(terms.limits.max_order_rate))
        bound = np.flatnonzero(live & (layout.minimum > 0))
        np.minimum.at(tops, layout.supplier_of_line[bound], flows[bound] / layout.minimum[bound])
        least, load = float(terms.limits.min_order_rate), float(terms.truck_capacity)

        self.profit = float(
            gains[layout.excess] @ flows + gains[layout.wins] @ (point[layout.wins] > 0.5)
        )
        self._rates = {}
        for winner in np.flatnonzero(point[layout.wins] > 0.5).tolist():
            cost, self._rates[winner] = cheapest_rate(
                float(stocks[winner]),
                float(weights[winner]) / load,
                (least, max(float(tops[winner]), least)),
                float(layout.order_cost[winner]),
                float(layout.truck_rate[winner]),
                float(layout.ltl_rate[winner]) * load,
            )
            self.profit -= cost
        for product, sold in zip(terms.products, layout.relaxation.sold, strict=True):
            self.profit += revenue_for(product.demand, point[sold])

    def draft(self, objective: float) -> Draft:
        """The plan."""
        layout, relaxation = self._layout, self._layout.relaxation
        orders: dict[str, DraftOrder] = {}
        for index in np.flatnonzero(self._chosen).tolist():
            tier, winner = layout.tiers[index], int(layout.supplier_of_tier[index])
            name = relaxation.suppliers[winner].name
            flows = self._flows[layout.first_line[index] : layout.first_line[index + 1]].tolist()
            order = orders.setdefault(name, DraftOrder(self._rates[winner], {}))
            order.flows[tier.bid, tier.number] = {
                line.item: flow for line, flow in zip(tier.lines, flows, strict=True)
            }
        products = relaxation.market.terms.products
        sold = {p.id: float(self._point[c]) for p, c in zip(products, relaxation.sold, strict=True)}
        return Draft(objective, sold, orders)


def cheapest_rate(
    stock: float, loads: float, span: tuple[float, float], order: float, truck: float, loose: float
) -> tuple[float, float]:
    """The least ordering, holding and freight cost of fixed flows, and the rate that has it.

    `loads` is the flow of weight and `loose` its price, both in truckloads. With j trucks an
    order the cost is convex in the rate, so it is least at a square-root rate or where the
    trucks are just full. The best j is next to the one that suits the rate with no freight.
    """
    least, most = span

    def root(per_order: float) -> float:
        return math.sqrt(stock / per_order) if per_order > 0 else (most if stock else 1.0)

    free = min(max(root(order), least), most)
    best = order * free + stock / free + loose * loads, free
    if loads and truck < loose:
        near = math.floor(loads / free)
        for trucks in range(max(near, 1), near + 2):
            spilling = root(order + trucks * (truck - loose)) if stock or order else most
            for rate in (
                max(root(order + trucks * truck), loads / trucks),
                min(spilling, loads / trucks),
            ):
                rate = min(max(rate, least), most)
                freight = truck * trucks * rate + loose * max(loads - trucks * rate, 0)
                best = min(best, (order * rate + stock / rate + freight, rate))
    return best
