// A manufacturer's bid sheet, as the supplier's grid shows it: see bidproof/sheets/production/bid_table.py.

/** @type {(terms: {time_unit: string}) => import("./kinds.js").BidForm} */
export const production = ({ time_unit: period }) => ({
  volume: `Needed per ${period}`,
  held: "You hold, per order",
  hint: "Give a price and a capacity for each item that you offer. A blank price is no bid.",
  needed: [{ name: "capacity", head: `Capacity per ${period}`, figure: true }],
  columns: [
    {
      label: "Minimums and price breaks",
      hint: "For a price break, press + beside the item, and give the new tier a higher minimum and a lower price.",
      fields: [{ name: "min_quantity", head: "Minimum per order", figure: true }, { name: "tier", head: "Tier", figure: true }],
      addsRows: true,
    },
    {
      label: "Bundles",
      hint: "Rows with the same name under Bundle are bought together. Every tier of a bundle prices the same items.",
      fields: [{ name: "bid", head: "Bundle" }],
      addsRows: true,
    },
  ],
  lists: [],
  blank: (item) => ({ item, bid: item, tier: "1", min_quantity: "0" }),
  cellsOf: (bid, tier, item) => ({ item, bid: bid.id, tier: `${tier}`, min_quantity: bid.tiers[tier - 1][item].min_quantity ?? "0" }),
  listsOf: () => [],
});
