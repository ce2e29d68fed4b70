// Cells that are pasted into the grid. Rows that name their items go to those items, in whatever order they come.

import { field, h, tell } from "../dom.js";
import { typed } from "../numerals.js";
import { folded } from "../sheets/grid.js";
import { askFor, counted, stopped } from "../ui/elements.js";
import { NO_BID, settledTogether } from "./amounts.js";
import { lanesIn } from "./lanes.js";
import { nameOf } from "./lines.js";

/**
 * @import { Line } from "./lines.js"
 * @import { Pricing } from "./pricing.js"
 */

const MOST_NAMED = 10;
const A_NEW_PRICE = /^(?!.*\b(ceiling|standing|beat|last|old|cost|total)\b).*\b(price|rate)\b/i;

/** The first of some names, and how many more there are. @param {string[]} names */
export function someOf(names, most = MOST_NAMED) {
  const first = names.slice(0, most);
  return first.join(first.some((name) => name.includes(",")) ? "; " : ", ") + (names.length > most ? ` and ${(names.length - most).toLocaleString("en-GB")} more` : "");
}

/** @param {string | undefined} text */
const isAmount = (text = "") => {
  const { readings, beside } = typed(text.trim());
  return readings.size > 0 && !/\p{L}{4}/u.test(beside);
};

/**
 * Takes rows that name their items, and gives true. Others are left to the grid, with their numbers made plain.
 * @param {Pricing} pricing
 * @param {string[][]} cells
 * @param {Line[]} below the lines that are shown, from where they are pasted
 * @param {number} room how many columns can be typed in, from where they are pasted
 * @param {HTMLElement} outcome
 */
export function pasted(pricing, cells, below, room, outcome) {
  const columns = [...Array(cells.reduce((most, one) => Math.max(most, one.length), 0)).keys()];
  const byName = Map.groupBy(pricing.items.keys(), folded);
  /** @param {string | undefined} text */
  const itemOf = (text = "") => {
    const [item, twin] = pricing.items.has(text.trim()) ? [text.trim()] : (byName.get(folded(text)) ?? []);
    return twin ? undefined : item;
  };
  const rows = cells.filter((one) => one.some((text) => text.trim()));
  const named = columns.map((at) => rows.filter((one) => itemOf(one[at])).length);
  const names = named.indexOf(Math.max(...named));
  // Items may be called 1, 2, 3, and a few prices may look like those.
  const isNamed = columns.length > 1 && named[names] > (rows.every((one) => /^[\d.,\s]*$/.test(one[names] ?? "")) ? rows.length / 2 : 0);
  tell(outcome, "");
  const lanes = columns.length > 1 ? lanesIn(pricing.items.keys(), rows, columns.length) : undefined;
  if (lanes && lanes.count > named[names]) {
    const routeOf = (/** @type {string[]} */ one) => lanes.columns.map((at) => one[at] ?? "").join(" – ");
    takeNamed(pricing, rows, columns.filter((at) => !lanes.columns.includes(at)), (one) => [routeOf(one), itemOf(routeOf(one)) ?? lanes.itemIn(one)], outcome);
    return true;
  }
  if (isNamed) {
    takeNamed(pricing, rows, columns.filter((at) => at !== names), (one) => [one[names] ?? "", itemOf(one[names])], outcome);
    return true;
  }
  if (columns.length > room) {
    const advice = `Copy names such as “${[...pricing.items.keys()][0]}” with their prices, or prices alone in the order of this list.`;
    tell(outcome, `Nothing was pasted: none of the ${columns.length} columns names the buyer's items. ${advice}`, "bad");
    return true;
  }
  for (const at of columns) settledTogether(cells.map((one) => one[at] ?? "")).forEach((text, n) => at < cells[n].length && (cells[n][at] = text));
  if (cells.length > 1 && cells.length <= below.length) {
    const where = `The rows name no items, so they went in by position: the first to “${nameOf(below[0])}”, and the last to “${nameOf(below[cells.length - 1])}”.`;
    tell(outcome, `${where}\nIf your list is in another order, press Undo, and copy the item names with the prices. They are then matched by name.`);
  }
  queueMicrotask(pricing.begin());
  return false;
}

/** Which column has the prices, if the supplier says. @param {number[]} columns @param {string[]} first @param {string[]} [heads] */
async function chosenColumn(columns, first, heads) {
  const likely = columns.find((at) => A_NEW_PRICE.test(heads?.[at] ?? "")) ?? columns.at(-1);
  const choice = h("select", {}, columns.map((at) => h("option", { value: at, selected: at === likely }, `${heads?.[at] || `Column ${at + 1}`}, which begins with ${first[at] || "a blank"}`)));
  return (await askFor("Which column has your prices?", field("Several of the columns that you copied hold numbers", choice), "Paste these prices", () => true)) ? Number(choice.value) : undefined;
}

/**
 * @param {Pricing} pricing
 * @param {string[][]} all
 * @param {number[]} others the columns beside the names
 * @param {(cells: string[]) => [string, string | undefined]} nameIn a row's name, and the item that it means
 * @param {HTMLElement} outcome
 */
async function takeNamed(pricing, all, others, nameIn, outcome) {
  const heads = !nameIn(all[0])[1] && !all[0].some(isAmount) && all[0].filter(Boolean).length > 1 ? all[0] : undefined;
  const rows = all.slice(heads ? 1 : 0);
  const numeric = others.filter((at) => 2 * rows.filter((one) => isAmount(one[at])).length >= Math.max(rows.filter((one) => one[at]?.trim() && !NO_BID.test(one[at].trim())).length, 1));
  if (!numeric.length) return tell(outcome, "Nothing was pasted: the rows name items, and no column beside the names holds prices.", "bad");
  const at = numeric.length > 1 ? await chosenColumn(numeric, rows[0], heads) : numeric[0];
  if (at === undefined) return tell(outcome, "Nothing was pasted.");
  const [prices, lines] = [settledTogether(rows.map((one) => one[at]?.trim() ?? "")), Map.groupBy(pricing.lines, ({ cells }) => cells.item)];
  /** @type {Record<string, string[]>} */
  const left = { "No item has the name": [], "Not in your bid": [], "With no price": [], "With another number of rows than the grid has": [] };
  const [unknown, unbid, blank, uneven] = Object.values(left);
  const [end, entries] = [pricing.begin(), rows.map((one, n) => ({ name: nameIn(one)[0], item: nameIn(one)[1], price: prices[n] }))];
  let taken = 0;
  for (const [item, given] of Map.groupBy(entries, (one) => one.item)) {
    const own = lines.get(item ?? "");
    if (item === undefined) given.forEach(({ name, price }) => unknown.push(name.trim().slice(0, 60) || `(blank, beside ${price || "no price"})`));
    else if (given.every(({ price }) => !price || (!own && NO_BID.test(price)))) blank.push(item);
    else if (!own) unbid.push(item);
    else if (own.length !== given.length) uneven.push(item);
    else own.forEach((line, n) => given[n].price && (pricing.type(line, "price", given[n].price), taken++));
  }
  end();
  const notes = Object.entries(left).filter(([, names]) => names.length).map(([why, names]) => stopped(`Not pasted. ${why}: ${someOf(names)}`));
  if (others.length > 1) notes.push(`Only the prices were taken, and not the ${counted(others.length - 1, "other column")}. An uploaded sheet is read whole.`);
  tell(outcome, [`Pasted ${counted(taken, "price")}, matched by item name.`, ...notes].join("\n"), notes.length ? "" : "good");
}
