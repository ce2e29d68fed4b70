// The kinds of market. Outside their own files, only this one names them.

import { production } from "./production.js";
import { tender } from "./tender.js";

/**
 * @typedef {Record<string, string>} Cells One row of a bid sheet, by the names of its columns.
 * @typedef {{price: string, min_quantity?: string, max_quantity?: string, pack?: string}} OfferLine
 * @typedef {{id: string, tiers: Record<string, OfferLine>[], group?: string}} Bid
 * @typedef {object} Offer
 * @property {Bid[]} bids
 * @property {Record<string, string>} capacity
 * @property {string | null} [currency]
 * @property {{items: string[] | null, capacity: string}[]} [pools]
 * @property {{from: string, share: string}[]} [rebates]
 *
 * @typedef {{name: string, head: string, figure?: boolean, beside?: string[]}} Field A column of the sheet, and what may be typed beside its numbers.
 * @typedef {{label: string, hint: string, fields: Field[], addsRows?: boolean}} Option A further way to bid.
 *
 * How a supplier's grid holds an offer.
 * @typedef {object} BidForm
 * @property {string} volume the heading of the buyer's needs
 * @property {string} held the heading of what an award buys
 * @property {string} hint
 * @property {Field[]} needed beside the price
 * @property {Option[]} columns those that may be added to the grid
 * @property {Option[]} lists those that belong to no item. A row is one's if it has its first field
 * @property {(item: string) => Cells} blank
 * @property {(bid: Bid, tier: number, item: string) => Cells} cellsOf a line's cells, less its price and capacity
 * @property {(offer: Offer) => Cells[]} listsOf
 */

/** @param {any} terms @returns {BidForm} */
export const bidFormOf = (terms) => (terms.kind === "tender" ? tender : production)(terms);
