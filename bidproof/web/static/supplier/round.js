// A supplier's move in a round: new prices, or a pass.

import { h, quiet } from "../dom.js";
import { counted } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { change, shown, written } from "./amounts.js";
import { nameOf } from "./lines.js";
import { listing, requireReadable, slipsAreMeant } from "./slips.js";
import { summaryOf } from "./totals.js";

/**
 * @import { Line } from "./lines.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 * @import { Trials } from "./trials.js"
 * @typedef {Record<string, Record<string, string>[]>} Prices By bid, then tier, then item.
 */

/** The whole price list. @param {Line[]} lines @param {(line: Line) => bigint | undefined} priceOf */
export function priceList(lines, priceOf) {
  /** @type {Prices} */
  const prices = Object.create(null);
  for (const line of lines) {
    const { bid, tier, item } = line.cells;
    ((prices[bid] ??= [])[Number(tier) - 1] ??= Object.create(null))[item] = written(priceOf(line) ?? 0n);
  }
  return prices;
}

/** @param {Pricing} pricing @param {PriceGrid} grid */
export async function requireNewPrices(pricing, grid) {
  await requireReadable(pricing, grid);
  if (!pricing.changed.length) throw new Error("No price is lower yet. Type a new price, or take a percentage off. To keep your prices for this round, pass.");
}

/** @param {string[]} warnings */
export const warningsIn = (warnings) => warnings.length > 0 && h("p", { class: "notice warnings", tabindex: 0 }, warnings.join("\n"));

/** @param {Pricing} pricing @param {PriceGrid} grid @param {Trials} trials */
export async function reviewUpdate(pricing, grid, trials) {
  const { auction, frame } = pricing;
  await requireNewPrices(pricing, grid);
  if (!(await slipsAreMeant(pricing, grid))) return;
  // All that is shown is made now: more may be typed while a trial runs.
  const prices = priceList(pricing.lines, (line) => pricing.current(line));
  const rows = pricing.changed.map((line) => [nameOf(line), shown(line.was ?? 0n), shown(line.price ?? 0n), change(line.was ?? 0n, line.price ?? 0n)]);
  const shownNow = [h("p", {}, summaryOf(pricing)), warningsIn(pricing.rest.warnings), listing("New prices", ["Line", "#Standing", `#New (${pricing.currency})`, "#Change"], rows)];
  const found = frame.pooled ? undefined : await trials.attempt(prices);
  if (found === null) return;
  const proof = found && h("details", {}, h("summary", {}, "The plan that shows these prices to be enough"), tableOf(found.table, "The plan"), quiet("The buyer may find a better plan, so this does not promise you the order."));
  const final = h("p", {}, h("strong", {}, `This is your one move in round ${frame.round}, and it cannot be changed. `), "Every other price stays, and no price can ever rise again.");
  await auction.say({ kind: "update", prices, ...(found && { witness: found.witness }) }, `Your new prices for round ${frame.round}`, [shownNow, final, proof], { stage: frame });
}

/** @param {Pricing} pricing */
export async function pass(pricing) {
  const { auction, frame, changed } = pricing;
  const unsent = changed.length > 0 && h("p", { class: "notice" }, `You have typed ${counted(changed.length, "new price")}. A pass does not send ${changed.length > 1 ? "them" : "it"}.`);
  const later = frame.pooled ? "If nobody lowers a price in this round, the auction ends. If there is another round, you can lower yours in it." : "If there is another round, you can lower them in it.";
  const isFinal = (await auction.part("own-result")).final_round;
  const content = [unsent, h("p", {}, "Your prices stay as they are. ", isFinal ? "This is the final round." : later), h("p", {}, h("strong", {}, `This is your one move in round ${frame.round}, and it cannot be changed.`))];
  await auction.say({ kind: "pass" }, `Pass in round ${frame.round}`, content, { stage: frame });
}
