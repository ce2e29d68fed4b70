// What a supplier's prices come to.

import { h } from "../dom.js";
import { counted } from "../ui/elements.js";
import { ONE, change, exact, money } from "./amounts.js";

/**
 * @import { Line } from "./lines.js"
 * @import { Pricing } from "./pricing.js"
 */

/**
 * Each item's whole volume, once, at its lowest price for that volume. Where the buyer gives no volumes, what is held.
 * @param {Pricing} pricing
 * @param {(line: Line) => bigint | undefined} priceOf
 */
function total(pricing, priceOf) {
  /** @type {Map<string, {amount: bigint, applies: boolean}>} */
  const lowest = new Map();
  let held = 0n;
  for (const line of pricing.lines) {
    const [price, { volume }] = [priceOf(line), pricing.item(line)];
    if (price === undefined) continue;
    if (volume === undefined) {
      held += exact(line.told?.held ?? "0") * price;
      continue;
    }
    const [mine, known] = [{ amount: volume * price, applies: pricing.least(line) <= volume }, lowest.get(line.cells.item)];
    if (!known || (mine.applies === known.applies ? mine.amount < known.amount : mine.applies)) lowest.set(line.cells.item, mine);
  }
  return [...lowest.values()].reduce((sum, { amount }) => sum + amount, held) / ONE;
}

/** How many prices there are and their total, for under the grid and for the review. @param {Pricing} pricing */
export function summaryOf(pricing) {
  const { lines, items, isOpening } = pricing;
  const priced = new Set(lines.filter(({ price }) => price !== undefined).map(({ cells }) => cells.item));
  const lowered = lines.filter(({ price, was = 0n }) => price !== undefined && price < was);
  const lowering = lowered.length ? `${lowered.length.toLocaleString("en-GB")} of ${counted(lines.length, "price")} lowered` : counted(lines.length, "standing price");
  const count = isOpening ? `${priced.size.toLocaleString("en-GB")} of ${counted(items.size, "item")} priced` : lowering;
  const [now, before] = [total(pricing, (line) => pricing.current(line)), isOpening ? 0n : total(pricing, ({ was }) => was)];
  if (!now && !before) return [h("strong", {}, count)];
  const what = pricing.item(lines[0]).volume === undefined ? "for each order that you hold" : `at the buyer's volumes${pricing.frame.words.period && ` per ${pricing.frame.words.period}`}`;
  const moved = change(before, now) && `, from ${money(before)} (${change(before, now)})`;
  return [h("strong", {}, count), " · Total ", h("strong", {}, `${money(now)} ${pricing.currency}`), ` ${what}`, moved];
}
