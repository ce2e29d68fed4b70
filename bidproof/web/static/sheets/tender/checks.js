// A tender's whole offer: its size, as in rules/markets/tender/size.py, and its dead tiers, as in bidproof/markets/tender/warnings.py.
// The host cannot refuse a sealed bid until it is revealed, and then it is too late to mend.

import { isAbove, larger, minus, plus, remainder, shown, times } from "../decimals.js";
import { kept, quoted } from "../grid.js";
import { NOWHERE, refused } from "../remarks.js";

/**
 * @import { Line } from "../../sheet.js"
 * @import { Remarks } from "../remarks.js"
 * @import { Item, TenderOffer } from "./rows.js"
 * @typedef {{bids: number, pools: number, rebates: number, size: number, per_use: number, line_sizes: number[]}} Limits
 * @typedef {Map<string, number[]>} Pooled The numbers of the pools that each item takes from.
 */

const MOST_NAMED = 10;

/** Throws if an offer is too large, and warns of tiers that can never win. @type {(offer: TenderOffer, items: Map<string, Item>, limits: Limits, remarks: Remarks) => void} */
export function checkOffer(offer, items, limits, remarks) {
  for (const name of /** @type {const} */ (["bids", "pools", "rebates"])) {
    if (offer[name].length > limits[name]) throw refused(`An offer may have at most ${shown(limits[name])} ${name}, and this has ${shown(offer[name].length)}.`);
  }
  const [pooled, capacities] = [pooledWithinSize(offer, items, limits), new Map(Object.entries(offer.capacity))];
  const dead = offer.bids.flatMap(({ id, tiers }) =>
    tiers.flatMap((tier, n) => {
      const cause = whyDead(Object.entries(tier), offer, items, capacities, pooled);
      return cause ? `tier ${n + 1} of ${quoted(id)} can never win, as ${cause}` : [];
    }),
  );
  const more = dead.length > MOST_NAMED ? [`and ${shown(dead.length - MOST_NAMED)} more`] : [];
  if (dead.length) remarks.warn(NOWHERE, [...dead.slice(0, MOST_NAMED), ...more].join("; "));
}

/** @type {(offer: TenderOffer, items: Map<string, Item>, limits: Limits) => Pooled} */
function pooledWithinSize(offer, items, limits) {
  const [lines, named, pooled] = [/** @type {Map<string, number>} */ (new Map()), /** @type {Map<string, string[]>} */ (new Map()), /** @type {Pooled} */ (new Map())];
  for (const { tiers } of offer.bids) for (const item of Object.keys(tiers[0])) lines.set(item, (lines.get(item) ?? 0) + tiers.length);
  for (const { id, tags } of offer.pools.length ? items.values() : []) for (const name of [id, ...tags]) kept(named, name, () => []).push(id);
  let size = [...items.keys()].reduce((sum, item, n) => sum + (lines.get(item) ?? 0) * limits.line_sizes[n], 0);
  for (const [number, pool] of offer.pools.entries()) {
    if (size > limits.size) break;
    const covered = [...(pool.items ? new Set([...new Set(pool.items)].flatMap((name) => named.get(name) ?? [])) : lines.keys())];
    size += Math.max(limits.per_use * covered.reduce((sum, item) => sum + (lines.get(item) ?? 0), 0), covered.length);
    for (const item of covered) kept(pooled, item, () => []).push(number);
  }
  if (size * (1 + offer.rebates.length) <= limits.size) return pooled;
  throw refused("This offer is too large for one supplier. Its lines count again for each rule, pool and level of rebate, so give fewer of those, or fewer price breaks.");
}

/** @type {(tier: [string, Line][], offer: TenderOffer, items: Map<string, Item>, capacities: Map<string, string>, pooled: Pooled) => string | undefined} */
function whyDead(tier, { pools }, items, capacities, pooled) {
  /** @type {Map<number, string>} */
  const loads = new Map();
  for (const [name, line] of tier) {
    const item = /** @type {Item} */ (items.get(name));
    const limits = [[line.max_quantity, "its max_quantity"], [item.max_volume, "the buyer's max_volume"], [capacities.get(name), "the capacity"]];
    if (!pooled.has(name) && !limits.some(([limit]) => limit)) continue;
    const [unit, minimum] = [line.pack ?? item.step, line.min_quantity ?? "0"];
    const over = unit === "0" ? "0" : remainder(minimum, unit);
    // A tier that wins sells something.
    const least = larger(over === "0" ? minimum : plus(minimum, minus(unit, over)), tier.length === 1 ? unit : "0");
    for (const [limit, what] of limits) if (limit && isAbove(least, limit)) return `it sells at least ${shown(least)} of ${quoted(name)}, and ${what} is ${shown(limit)}`;
    const load = pooled.has(name) ? times(least, item.load) : "0";
    for (const pool of pooled.get(name) ?? []) loads.set(pool, loads.has(pool) ? plus(loads.get(pool) ?? "0", load) : load);
  }
  const [full] = [...loads].filter(([pool, load]) => isAbove(load, pools[pool].capacity)).sort(([a], [b]) => a - b);
  return full && `it takes at least ${shown(full[1])} from a pool of ${shown(pools[full[0]].capacity)}`;
}
