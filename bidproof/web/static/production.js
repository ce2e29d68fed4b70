// The paper's market in a manufacturer's words: profit, orders and their rates.

import { number, table } from "./dom.js";

export const production = (terms) => ({
  hasForms: true,
  value: "profit",
  valueToReach: "Profit to reach",
  period: terms.time_unit,
  unit: `${terms.currency} per ${terms.time_unit}`,
  minimum: "Minimum per order",
  /** What dealing with a supplier costs, if the terms do not list it. */
  noCosts: { admin_cost: "0", ltl_rate: "0", order_cost: "0", truck_rate: "0" },
  noCostsInWords: "no ordering, administration or freight costs",
  planTable(label, plan) {
    const bought = plan.orders.flatMap((order) =>
      order.bids.flatMap((bid) => Object.entries(bid.quantities).map(([item, units]) => [order.supplier, `${bid.bid}, tier ${bid.tier}`, item, number(units), `${order.orders_per_cycle}`])),
    );
    return table(label, ["Supplier", "Bid", "Item", "#Per order", "#Orders per cycle"], bought);
  },
});
