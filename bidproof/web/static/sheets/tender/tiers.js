// From the priced rows of one item or lot to its tiers, with what is wrong or doubtful in them, as in bidproof/sheets/tender/tiers.py.

import { compare, isAbove, remainder, shown, times } from "../decimals.js";
import { FAR_FROM_LAST, FAR_FROM_TIER, doubtDearerTier } from "../doubts.js";
import { kept, quoted } from "../grid.js";
import { MOST_TIERS } from "../header.js";

/**
 * @import { Line } from "../../sheet.js"
 * @import { Table } from "../table.js"
 * @import { Item } from "./rows.js"
 * @typedef {{row: number, column: string, item: Item, tier?: number, isInLot: boolean, price: string, least?: string, most?: string, pack?: string, cost?: string}} Priced
 * @typedef {Map<number, Map<string, Priced>>} Tiers
 */

/** @type {(a: string, b: string, factor: string) => boolean} */
const areFar = (a, b, factor) => (isAbove(a, b) ? isAbove(a, times(factor, b)) : isAbove(b, times(factor, a)));

/** A list of what is public, so that a cost can never be signed by oversight. A field at its default is left out. @param {Priced} priced */
function publicLine({ price, least, most, pack }) {
  /** @type {Line} */
  const line = { price };
  if (least && least !== "0") line.min_quantity = least;
  if (most) line.max_quantity = most;
  if (pack) line.pack = pack;
  return line;
}

/**
 * A bid's tiers. In a lot of several items, a blank minimum is the whole volume.
 * @param {Table} table
 * @param {string} name
 * @param {Priced[]} lines
 * @param {string} rate The buyer's currency for one unit of the offer's.
 * @param {Record<string, Line>[]} last The tiers that these would replace.
 */
export function tiersOf(table, name, lines, rate, last = []) {
  const items = [...new Set(lines.map(({ item }) => item.id))];
  for (const line of items.length > 1 ? lines : []) {
    line.least ??= line.item.volume;
    if (!line.isInLot) table.fault(line.row, "lot", `${quoted(name)} is bid alone here, and is also the name of a lot: rename the lot`);
  }
  const tiers = sortedIntoTiers(table, lines);
  for (const [number, tier] of tiers) {
    const [[{ row }], missing] = [tier.values(), items.find((item) => !tier.has(item))];
    if (number > 1 && !tiers.has(number - 1)) table.fault(row, "tier", `is ${number}, but ${quoted(name)} has no tier ${number - 1}`);
    if (number === MOST_TIERS + 1) table.fault(row, "item", `${quoted(name)} has over ${MOST_TIERS} tiers`);
    if (missing) table.fault(row, "item", `tier ${number} of ${quoted(name)} lacks ${quoted(missing)}: a lot's tiers have the same items`);
    for (const [item, line] of tier) {
      checkLine(table, line, rate);
      doubt(table, line, last[number - 1]?.[item]?.price, tiers.get(number - 1)?.get(item), number - 1);
    }
  }
  return [...tiers].sort(([a], [b]) => a - b).map(([, tier]) => Object.fromEntries([...tier].map(([item, line]) => [item, publicLine(line)])));
}

/** By their numbers; or, if none has one, each item's rows by their minimums. @type {(table: Table, lines: Priced[]) => Tiers} */
function sortedIntoTiers(table, lines) {
  const isNumbered = lines.some(({ tier }) => tier);
  const [tiers, seen, counts] = [/** @type {Tiers} */ (new Map()), /** @type {Map<string, Priced>} */ (new Map()), new Map()];
  for (const line of isNumbered ? lines : lines.toSorted((a, b) => compare(a.least ?? "0", b.least ?? "0"))) {
    const { row, column, item, tier = 1, least = "0", most, pack } = line;
    const first = kept(seen, isNumbered ? `${tier} ${item.id}` : `${least} ${most} ${pack} ${item.id}`, () => line);
    if (first === line) {
      counts.set(item, (counts.get(item) ?? 0) + 1);
      kept(tiers, isNumbered ? tier : counts.get(item), () => new Map()).set(item.id, line);
    } else if (/** @type {const} */ (["price", "least", "most", "pack", "cost"]).every((field) => first[field] === line[field])) {
      table.warn(row, "item", `repeats row ${first.row}`);
    } else {
      const advice = `a price break needs ${isNumbered ? "its own tier" : "a higher minimum"}`;
      table.fault(row, column, `is a second, different price for ${quoted(item.id)}, after row ${first.row}: ${advice}`);
    }
  }
  return tiers;
}

/** As `line_fault` in rules/markets/tender/offers.py. @type {(table: Table, line: Priced, rate: string) => void} */
function checkLine(table, { row, column, item, price, pack }, rate) {
  if (pack === "0") table.fault(row, "pack", "must be above 0, or be blank");
  else if (pack && item.step !== "0" && remainder(pack, item.step) !== "0") {
    table.fault(row, "pack", `a pack of ${pack} is no multiple of the step of ${quoted(item.id)}, which is ${item.step}`);
  } else if (item.ceiling_price && isAbove(rate === "1" ? price : times(price, rate), item.ceiling_price)) {
    table.fault(row, column, `the price of ${quoted(item.id)} is above the ceiling of ${item.ceiling_price} ${table.amounts.basis.currency}`);
  }
}

/**
 * A signed price binds, so a likely slip is pointed out. One that stands already is not.
 * @type {(table: Table, line: Priced, last: string | undefined, before: Priced | undefined, tierBefore: number) => void}
 */
function doubt(table, { row, column, item, price, least = "0" }, last, before, tierBefore) {
  const ask = (/** @type {string} */ why) => table.warn(row, column, `${why}: is that meant?`);
  if (price === last) return;
  if (price === "0") ask(`${quoted(item.id)} is offered for nothing; to make no bid, leave the price blank`);
  else if (last && last !== "0" && areFar(price, last, FAR_FROM_LAST)) ask(`${shown(price, 2)} for ${quoted(item.id)} is far from your last price, ${shown(last, 2)}`);
  else if (!before || before.price === "0") return;
  else if (isAbove(price, before.price) && isAbove(least, before.least ?? "0")) doubtDearerTier(table, row, column, price, tierBefore, before.price);
  else if (areFar(price, before.price, FAR_FROM_TIER)) ask(`${shown(price, 2)} for ${quoted(item.id)} is far from tier ${tierBefore}'s ${shown(before.price, 2)}`);
}
