// The lines of the grid: made from an offer, or from what the server says of a round.

import { canonical } from "../bytes.js";
import { boxed, exact } from "./amounts.js";

/** @import { BidForm, Cells, Offer } from "../kinds.js" */

/**
 * One of the `lines` of bidproof/server/pages/standing.py.
 * @typedef {{bid: string, tier: number, item: string, price: string, min_quantity?: string, sent?: string, held?: string, rank?: number, to_beat?: string, distance?: string}} Told
 *
 * @typedef {object} Line
 * @property {Cells} cells as they are typed
 * @property {string} [key] its place in an offer, if it has come from one
 * @property {bigint} [was] the price that it would replace
 * @property {Told} [told]
 * @property {bigint | null} [toBeat] null if no price would do
 * @property {boolean} [chosen]
 * @property {boolean} [unsent] whether its price was typed for an earlier stage
 * @property {bigint} [price] what is typed, if that is a number
 * @property {{column: string, why: string}} [fault] what must be mended
 * @property {{column: string, why: string}} [refused] a fault that only the sheet's reader finds
 * @property {string} [doubt] why the price may be a slip
 */

/** @param {string} bid @param {number} tier @param {string} item */
export const keyOf = (bid, tier, item) => JSON.stringify([bid, tier, item]);

/** @param {Offer} offer */
const placesIn = (offer) => offer.bids.flatMap((bid) => bid.tiers.flatMap((tier, n) => Object.keys(tier).map((item) => ({ bid, tier: n + 1, item }))));

/** Each price of an offer, by its line's key. @param {Offer | undefined} offer */
export const pricesIn = (offer) => new Map((offer ? placesIn(offer) : []).map(({ bid, tier, item }) => [keyOf(bid.id, tier, item), exact(bid.tiers[tier - 1][item].price)]));

/** Cells with their numbers as boxes show them. @param {BidForm} form @param {Cells} cells */
export function inBoxes(form, cells) {
  for (const { name, figure } of fieldsOf(form)) if (figure && cells[name]) cells[name] = cells[name].replace(/^[\d.]+/, (digits) => boxed(exact(digits)));
  return cells;
}

/** All but the price. @param {BidForm} form */
export const fieldsOf = (form) => [...form.needed, ...[...form.columns, ...form.lists].flatMap(({ fields }) => fields)];

/**
 * All of an offer's lines, and a blank one for each other item, in the buyer's order.
 * @param {BidForm} form
 * @param {Iterable<string>} items
 * @param {Offer | undefined} offer
 * @returns {Line[]}
 */
export function openingLines(form, items, offer) {
  const [offered, capacity] = [Map.groupBy(offer ? placesIn(offer) : [], ({ item }) => item), new Map(Object.entries(offer?.capacity ?? {}))];
  return [...items].flatMap((item) => {
    /** @type {Line[]} */
    const lines = offered.get(item)?.map(({ bid, tier }) => ({
      key: keyOf(bid.id, tier, item),
      cells: { ...form.cellsOf(bid, tier, item), price: boxed(exact(bid.tiers[tier - 1][item].price), 2) },
    })) ?? [{ cells: form.blank(item) }];
    lines[0].cells.capacity = capacity.get(item) ?? "";
    for (const { cells } of lines) inBoxes(form, cells);
    return lines;
  });
}

/**
 * A round's lines, with empty boxes or, once the move is made, with the prices that were sent.
 * @param {Told[]} all
 * @param {boolean} isMade
 * @returns {Line[]}
 */
export function roundLines(all, isMade) {
  return all.map((told) => {
    const { bid, tier, item, price, sent = price, to_beat: toBeat } = told;
    const cells = { item, bid, tier: `${tier}`, min_quantity: told.min_quantity ?? "", price: isMade && sent !== price ? boxed(exact(sent), 2) : "" };
    return { key: keyOf(bid, tier, item), cells, told, was: exact(isMade ? price : sent), toBeat: toBeat === undefined ? undefined : exact(toBeat) };
  });
}

/** What tells a line from the others of its item. @param {Line} line */
export function detailOf({ cells: { item, bid, lot = bid, tier, min_quantity: least } }) {
  const step = tier ? Number(tier) > 1 && `tier ${tier}` : !lot && least && `from ${least}`;
  return [step, lot && lot !== item && `in ${lot}`].filter(Boolean).join(" ");
}

/** @param {Line} line */
export const nameOf = (line) => [line.cells.item, detailOf(line)].filter(Boolean).join(", ");

/** The first difference between two offers in anything but prices, as `BaseOffer.difference` finds it. @param {Offer} ours @param {Offer} other */
export function difference(ours, other) {
  /** @param {Offer} offer */
  const unpriced = (offer) => new Map(offer.bids.map((bid) => [bid.id, canonical({ ...bid, tiers: bid.tiers.map((tier) => Object.entries(tier).map(([item, line]) => canonical([item, { ...line, price: "" }])).sort()) })]));
  const [before, after] = [unpriced(ours), unpriced(other)];
  for (const id of new Set([...before.keys(), ...after.keys()])) {
    if (!after.has(id)) return `your bid for “${id}” is missing or has no price`;
    if (!before.has(id)) return `“${id}” was not in your opening bid`;
    if (before.get(id) !== after.get(id)) return `the tiers, items or quantities of “${id}” differ`;
  }
  const [had, has] = [ours, other].map(({ capacity }) => new Map(Object.entries(capacity)));
  for (const { item } of placesIn(ours)) if (had.get(item) !== has.get(item)) return `the capacity for “${item}” differs`;
  const [mine, theirs] = [ours, other].map((offer) => new Map(Object.entries(offer)));
  const field = [...mine.keys()].find((name) => name !== "bids" && name !== "capacity" && canonical(mine.get(name)) !== canonical(theirs.get(name)));
  return field && `your bid's ${field} would differ`;
}
