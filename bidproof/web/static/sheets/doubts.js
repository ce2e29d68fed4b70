// What a bid may say, but seldom means to, as in bidproof/sheets/table/doubts.py.

import { isAbove, times } from "./decimals.js";

/** A price is questioned if it and the supplier's last differ by more than this factor. */
export const FAR_FROM_LAST = "1.5";
/** The same for the tier before it, since honest breaks can be steep. */
export const FAR_FROM_TIER = "2.5";

/**
 * Warn if a tier for a larger order has a higher unit price than the one before it.
 * @type {(table: import("./table.js").Table, row: number, column: string, price: string, tierBefore: number, priceBefore: string) => void}
 */
export function doubtDearerTier(table, row, column, price, tierBefore, priceBefore) {
  if (priceBefore === "0" || !isAbove(price, priceBefore)) return;
  const above = isAbove(price, times("1.5", priceBefore)) ? "far above" : "above";
  table.warn(row, column, `${price} is ${above} tier ${tierBefore}'s ${priceBefore}: is it a total, not a unit price?`);
}
