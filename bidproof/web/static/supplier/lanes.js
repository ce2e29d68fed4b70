// What is special to lanes, which are named "Origin → Destination": a carrier's own ways to write them, and their lengths.

import { keyword } from "../sheets/grid.js";

/** A town and a state, for each end. */
const MOST_COLUMNS = 4;
const SAMPLE = 200;
/** What tells two lanes with the same ends apart, such as "(Reefer)". */
const VARIANT = / \([^()]*\)$/;
const A_DESTINATION = /^\s*(dest|to\b)/i;
const A_HAUL = /^(load|truck|truckload|trip|shipment|container)s?$/i;
const DISTANCE = /\b(?:miles|mileage|km|kilomet(?:re|er)s|distance)\b[^:;]*: (\d[\d.,]*)/i;

/** @param {string} name */
const spellingsOf = (name) => [keyword(name), keyword(name.replace("→", "to"))];

/**
 * The neighbouring columns in which rows spell out lanes, whatever the punctuation, and the lane that a row means.
 * @param {Iterable<string>} items
 * @param {string[][]} rows
 * @param {number} width
 * @returns {{columns: number[], count: number, itemIn: (cells: string[]) => string | undefined} | undefined}
 */
export function lanesIn(items, rows, width) {
  const lanes = [...items].filter((item) => item.includes("→"));
  if (!lanes.length) return undefined;
  const spelt = Map.groupBy(lanes.flatMap((lane) => spellingsOf(lane).map((key) => ({ key, lane }))), ({ key }) => key);
  const routes = new Set(lanes.flatMap((lane) => [lane, lane.replace(VARIANT, "")]).flatMap(spellingsOf));
  const keyOf = (/** @type {string[]} */ cells, /** @type {number[]} */ columns) => keyword(columns.map((at) => cells[at] ?? "").join(""));
  const countOf = (/** @type {string[][]} */ some, /** @type {number[]} */ columns) => some.filter((cells) => routes.has(keyOf(cells, columns))).length;
  let best = { columns: [0], count: 0 };
  for (let size = 1; size <= MOST_COLUMNS; size++) {
    for (let from = 0; from + size <= width; from++) {
      const columns = Array.from({ length: size }, (_, n) => from + n);
      const count = A_DESTINATION.test(rows[0]?.[from] ?? "") ? 0 : countOf(rows.slice(0, SAMPLE), columns);
      if (count > best.count) best = { columns, count };
    }
  }
  const itemIn = (/** @type {string[]} */ cells) => {
    const key = keyOf(cells, best.columns);
    const variants = cells.map(keyword).filter(Boolean).flatMap((word) => spelt.get(key + word) ?? []);
    const [found, twin] = variants.length ? variants : (spelt.get(key) ?? []);
    return twin ? undefined : found?.lane;
  };
  return best.count ? { columns: best.columns, count: countOf(rows, best.columns), itemIn } : undefined;
}

/** By its name, or by the unit that it is priced in. @param {string} name @param {string} unit */
export const isLane = (name, unit) => name.includes("→") || A_HAUL.test(unit);

/** The length that a description gives, as in "Miles: 1,204", or else 0. */
export const distanceIn = (description = "") => parseFloat(DISTANCE.exec(description)?.[1].replace(/[.,](?=\d{3}\b)/g, "") ?? "0");
