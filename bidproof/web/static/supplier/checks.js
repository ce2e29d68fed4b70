// What is wrong with a line, and what may be a slip. A signed price binds, so a likely slip is questioned first.

import { FAR_FROM_LAST, FAR_FROM_TIER } from "../sheets/doubts.js";
import { NO_BID, ONE, exact, shown } from "./amounts.js";
import { distanceIn, isLane } from "./lanes.js";

/**
 * @import { Line } from "./lines.js"
 * @import { Pricing } from "./pricing.js"
 */

/** Beside the factors of a sheet's reader: how far a first price may lie from the ceiling, or from all other prices. */
const FAR_FROM_ALL_ELSE = "5";
/** Items other than lanes count as alike only if their prices lie within this factor. */
const ALIKE = "2.5";
const ENOUGH_TO_COMPARE = 8;
const NEIGHBOURS = 2;

/** @param {bigint} a @param {bigint} b @param {string} factor */
const isFar = (a, b, factor) => (a > b ? ONE * a > exact(factor) * b : ONE * b > exact(factor) * a);

/** Reads every line's cells, and sets its `price`, `fault` and `doubt`. @param {Pricing} pricing */
export function check(pricing) {
  /** @type {Map<string, Line>} */
  const before = new Map();
  for (const line of pricing.lines) {
    line.price = pricing.read(line.cells, pricing.priceField).value;
    line.fault = faultOf(pricing, line) ?? line.refused;
    line.doubt = line.fault || pricing.isLocked ? undefined : doubtOf(pricing, line, before.get(line.cells.item));
    if (line.price) before.set(line.cells.item, line);
  }
  if (!pricing.isOpening) return;
  doubtOutliers(pricing);
  doubtByDistance(pricing);
}

/** @param {Pricing} pricing @param {Line} line */
function faultOf(pricing, line) {
  const { price, was, cells } = line;
  for (const field of pricing.figures) {
    const why = pricing.read(cells, field).fault;
    if (why) return { column: field.name, why };
  }
  const ceiling = pricing.item(line).ceiling;
  if (!pricing.isOpening && NO_BID.test(cells.price.trim())) return { column: "price", why: "A line cannot be withdrawn: leave it blank" };
  if (price === undefined) return undefined;
  if (!pricing.isOpening && was !== undefined && price > was) return { column: "price", why: `May not rise above ${shown(was)}` };
  if (ceiling !== undefined && price * pricing.rate > ceiling * ONE) return { column: "price", why: `Above the ceiling of ${shown(ceiling)} ${pricing.terms.currency}` };
  return undefined;
}

/** One that stands already is not questioned again. @param {Pricing} pricing @param {Line} line @param {Line} [other] the item's last priced line before it */
function doubtOf(pricing, line, other) {
  const { price, was } = line;
  if (price === undefined || price === was) return undefined;
  if (!price) return "Offered for nothing";
  if (was) return isFar(price, was, FAR_FROM_LAST) ? `Far from your last price, ${shown(was)}` : undefined;
  if (other?.price) {
    const isBreak = (line.cells.lot ?? line.cells.bid ?? "") === (other.cells.lot ?? other.cells.bid ?? "");
    const [more, less] = [line, other].map((one) => pricing.least(one)).map((least, n, both) => isBreak && least > both[1 - n]);
    if (more && price > other.price) return `Dearer than ${shown(other.price)} for a smaller quantity`;
    if (less && price < other.price) return `Cheaper than ${shown(other.price)} for a larger quantity`;
    if (isFar(price, other.price, FAR_FROM_TIER)) return `Far from your other price, ${shown(other.price)}`;
  }
  const ceiling = pricing.item(line).ceiling;
  return ceiling && isFar(price * pricing.rate, ceiling * ONE, FAR_FROM_ALL_ELSE) ? `Far under the ceiling of ${shown(ceiling)}` : undefined;
}

/** Among many like items of one unit, a price far beyond all the others. A printer among pens is no slip. @param {Pricing} pricing */
function doubtOutliers(pricing) {
  const priced = pricing.lines.filter((line) => line.price);
  for (const lines of Map.groupBy(priced, (line) => pricing.item(line).unit).values()) {
    if (lines.length < ENOUGH_TO_COMPARE) continue;
    const areLanes = lines.every((line) => isLane(line.cells.item, pricing.item(line).unit));
    for (const [sign, beyond] of /** @type {const} */ ([[1n, "above"], [-1n, "below"]])) {
      const farthest = (/** @type {Line[]} */ some, /** @type {bigint} */ way = sign) => some.reduce((a, b) => (way * (b.price ?? 0n) > way * (a.price ?? 0n) ? b : a));
      const line = farthest(lines);
      const next = farthest(lines.filter((one) => one !== line));
      if (!areLanes && isFar(next.price ?? 0n, farthest(lines, -sign).price ?? 0n, ALIKE)) continue;
      if (!line.was && !line.fault && isFar(line.price ?? 0n, next.price ?? 0n, FAR_FROM_ALL_ELSE)) line.doubt ??= `Far ${beyond} all your other prices`;
    }
  }
}

/** A lane whose price for its length is far from that of the lanes nearest to it in length, since short ones cost more by the mile. @param {Pricing} pricing */
function doubtByDistance(pricing) {
  const measured = pricing.lines.filter(({ price }) => price).map((line) => ({ line, distance: distanceIn(pricing.item(line).description) }));
  for (const lanes of Map.groupBy(measured.filter(({ distance }) => distance), ({ line }) => pricing.item(line).unit).values()) {
    if (lanes.length < ENOUGH_TO_COMPARE) continue;
    const rates = lanes.sort((a, b) => a.distance - b.distance).map(({ line, distance }) => Number(line.price) / distance);
    lanes.forEach(({ line }, n) => {
      const from = Math.min(Math.max(n - NEIGHBOURS, 0), lanes.length - 2 * NEIGHBOURS - 1);
      const ratio = rates[n] / rates.slice(from, from + 2 * NEIGHBOURS + 1).sort((a, b) => a - b)[NEIGHBOURS];
      if (!line.was && !line.fault && Math.max(ratio, 1 / ratio) > Number(FAR_FROM_ALL_ELSE)) line.doubt ??= `Far ${ratio > 1 ? "above" : "below"} your other prices, for its distance`;
    });
  }
}
