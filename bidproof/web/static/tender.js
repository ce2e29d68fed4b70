// A tender's bid sheet, as the supplier's grid shows it: see bidproof/sheets/tender/bid_table.py.

import { decimal } from "./numerals.js";

/** @param {string} name */
const listed = (name) => (/[,;"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

/** @param {string} share */
const percent = (share) => `${decimal(share.split(".")[0], share.split(".")[1], 2)}%`;

/** @type {WeakMap<object, boolean>} */
const several = new WeakMap();

/** Counted once, since a lot may have thousands of items. @param {object} tier */
const isSeveral = (tier) => several.get(tier) ?? several.set(tier, Object.keys(tier).length > 1).get(tier);

/** @type {() => import("./kinds.js").BidForm} */
export const tender = () => ({
  volume: "Volume",
  held: "You hold",
  hint: "Type your price for one unit of each item, or paste from a spreadsheet. A blank is no bid.",
  needed: [],
  columns: [
    {
      label: "Price breaks and packs",
      hint: "For a price break, press + beside the item, and give the new row a higher minimum and a lower price. With a pack size you sell only whole packs.",
      fields: [
        { name: "min_quantity", head: "Minimum", figure: true },
        { name: "max_quantity", head: "Maximum", figure: true },
        { name: "pack", head: "Pack size", figure: true },
      ],
      addsRows: true,
    },
    {
      label: "Lots",
      hint: "Rows with the same name under Lot are a package: all or nothing. To offer an item alone too, press + beside it. Of the rows or lots with one name under Either-or, at most one wins.",
      fields: [{ name: "lot", head: "Lot" }, { name: "group", head: "Either-or" }],
      addsRows: true,
    },
    { label: "Capacity", hint: "The most of an item that you can supply, over all its rows.", fields: [{ name: "capacity", head: "Capacity", figure: true }] },
    { label: "Tier numbers", hint: "They put an item's or a lot's price breaks in order. Without them, the minimums do.", fields: [{ name: "tier", head: "Tier", figure: true }] },
  ],
  lists: [
    {
      label: "Fleet or plant limit",
      hint: "The most that you can supply of several items together. List them with commas, or leave that blank for all.",
      fields: [{ name: "pool_capacity", head: "Fleet or plant limit", figure: true }, { name: "pool_items", head: "Items or groups that share it" }],
    },
    {
      label: "Rebate",
      hint: "A share off your whole order, once that reaches an amount.",
      fields: [{ name: "rebate", head: "Rebate (%)", figure: true, beside: ["%"] }, { name: "rebate_from", head: "On an order of at least", figure: true }],
    },
  ],
  blank: (item) => ({ item }),
  cellsOf(bid, tier, item) {
    const { min_quantity: least = "0", max_quantity = "", pack = "" } = bid.tiers[tier - 1][item];
    const isLot = isSeveral(bid.tiers[0]); // where a blank minimum is the whole volume
    const [lot, min_quantity] = [isLot || bid.id !== item ? bid.id : "", isLot || least !== "0" ? least : ""];
    return { item, lot, group: bid.group ?? "", tier: bid.tiers.length > 1 ? `${tier}` : "", min_quantity, max_quantity, pack };
  },
  listsOf: ({ pools = [], rebates = [] }) => [
    ...pools.map(({ capacity, items }) => ({ pool_capacity: capacity, pool_items: (items ?? []).map(listed).join(", ") })),
    ...rebates.map(({ share, from }) => ({ rebate: percent(share), rebate_from: from })),
  ],
});
