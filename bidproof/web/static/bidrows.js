// From a table to the rows of the paper's market's form, as in bidproof/sheets/production/bid_rows.py.
// The private columns are checked as the command line checks them, and are in none of the rows.

import { folded, isNumber } from "./grid.js";
import { numbered } from "./header.js";

/**
 * @import { View } from "./sheet.js"
 * @import { Table } from "./table.js"
 * @typedef {Record<"place" | "bid" | "tier" | "item" | "min_quantity" | "price" | "capacity", string>} Line
 */

const BLANK = "is blank, and a blank is never taken for 0";

/** @type {(table: Table, row: number, item: string) => string} */
function bidOf(table, row, item) {
  // Our sheet names each bid after its item, and a spreadsheet mangles both alike.
  const isItems = JSON.stringify(table.cell(row, "bid")) === JSON.stringify(table.cell(row, "item"));
  const name = table.text(row, "bid") ?? "";
  return isItems && folded(name) !== folded(item) ? item : name;
}

/** A row's first tier, or 0 if it has no sound one. @type {(table: Table, row: number) => number} */
function tierOf(table, row) {
  if (!table.header.columns.has("tier")) return 1;
  const cell = table.cell(row, "tier");
  const text = isNumber(cell) ? cell.number : (table.text(row, "tier") ?? "");
  const tier = Number(/^(?:tier ?)?(\d{1,3})(?:[.,]0+)?$/.exec(folded(text))?.[1] ?? 0);
  if (tier < 1 || tier > 100) table.fault(row, "tier", "must be a whole number from 1 to 100");
  return tier;
}

/** @type {(table: Table, row: number, item: string, once: Map<string, string>) => void} */
function checkPrivate(table, row, item, once) {
  for (const name of ["markup", "min_profit", "floor"]) {
    const value = name === "floor" ? table.text(row, name) : table.number(row, name, item);
    if (value === undefined) continue;
    if (name === "markup" && Number(value) >= 3 && !once.has(name)) table.warn(row, name, "is over 300%: 30% is written 30% or 0.3");
    if (name === "floor" && !["line", "sale", "profit"].includes(folded(value))) table.fault(row, name, "must be line, sale or profit");
    if (folded(value) !== (once.get(name) ?? folded(value))) table.fault(row, name, `differs from another row: a supplier has one ${name}`);
    once.set(name, folded(value));
  }
}

/** The rows that are bid, with numbers in their normal form. @type {(table: Table, view: View) => Line[]} */
export function bidRows(table, view) {
  /** @type {Map<string, {line: Line, cost: string | undefined}>} */
  const lines = new Map();
  const spelled = new Map(view.own?.offer?.bids.map(({ id }) => [folded(id), id]));
  const [once, priced, unpriced] = [new Map(), new Set(), /** @type {[number, string][]} */ ([])];
  for (const row of table.lines) {
    const item = table.item(row);
    if (item === undefined) continue;
    checkPrivate(table, row, item, once);
    const breaks = table.header.tiers.filter((tier) => !table.isNoBid(row, numbered("price", tier)));
    if (!breaks.length) unpriced.push([row, item]);
    for (const one of breaks.length ? table.header.tiers.filter((tier) => !breaks.includes(tier)) : []) {
      if (table.cell(row, numbered("min_quantity", one))) table.warn(row, numbered("price", one), "has no price, so this tier is not bid");
    }
    for (const [offset, one] of breaks.entries()) {
      const [minimum, price, cost] = ["min_quantity", "price", "cost"].map((name) => numbered(name, one));
      if (!table.cell(row, minimum)) table.fault(row, minimum, BLANK);
      if (one > 1) table.warn(table.header.row, price, "is read as a tier of its own, for any quantity from its minimum up");
      const [bid, tier] = [bidOf(table, row, item), tierOf(table, row) + offset];
      const [least = "", each = "", capacity = "", own] = [minimum, price, "capacity", table.header.columns.has(cost) ? cost : "cost"].map((name) =>
        table.number(row, name, item),
      );
      const line = { place: `Row ${row}`, bid: spelled.get(folded(bid)) ?? bid, tier: `${tier}`, item, min_quantity: least, price: each, capacity };
      const key = JSON.stringify([folded(bid), tier, item]);
      const known = lines.get(key);
      priced.add(JSON.stringify([folded(bid), tier]));
      if (!known) lines.set(key, { line, cost: own });
      else if (JSON.stringify({ line: { ...line, place: known.line.place }, cost: own }) === JSON.stringify(known)) table.warn(row, "item", "repeats another row, and is ignored");
      else table.fault(row, "price", `is a second, different line for ${item} in this tier`);
    }
  }
  const found = [...lines.values()].map(({ line }) => line);
  const firsts = new Map(found.toReversed().map((line) => [line.item, line]));
  const withCapacity = new Set(found.filter(({ capacity }) => capacity).map(({ item }) => item));
  for (const [row, item] of unpriced) {
    // A blank within a bundle is more likely a slip than a refusal to bid.
    const isNamed = table.cell(row, "bid") && table.cell(row, "tier") && !table.cell(row, "price");
    if (isNamed && priced.has(JSON.stringify([folded(bidOf(table, row, item)), tierOf(table, row)]))) table.fault(row, "price", `${BLANK}: give a price, or write “no bid”`);
    table.warn(row, "price", "has no price, so is not bid", item);
    const first = firsts.get(item);
    if (first && !withCapacity.has(item)) first.capacity ||= table.number(row, "capacity", item) ?? "";
  }
  return found;
}
