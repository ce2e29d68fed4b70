// From a table with a row for each bid, tier and item to a manufacturer's supplier's offer, as in bidproof/sheets/production/bid_rows.py.

import { isAbove } from "./decimals.js";
import { doubtDearerTier } from "./doubts.js";
import { folded, kept, quoted } from "./grid.js";
import { MOST_TIERS } from "./header.js";
import { OnceEach } from "./once.js";

/**
 * @import { About, Offer } from "../sheet.js"
 * @import { Table } from "./table.js"
 * @typedef {{row: number, price?: string, min_quantity?: string, cost?: string}} Line
 * @typedef {Map<number, Map<string, Line>>} Tiers
 */

export class ProductionRows {
  /** @type {Map<string, Tiers>} */
  #bids = new Map();
  /** @type {Set<string | undefined>} */
  #withCapacity = new Set();
  /** @type {[number, string | undefined][]} */
  #unpriced = [];
  /** Whether every row so far has had a usable bid, tier and item. */
  #isPlaced = true;

  /** @param {Table} table @param {About} about */
  constructor(table, about) {
    this.table = table;
    this.once = new OnceEach(table);
    this.spelling = new Map(about.own?.offer?.bids.map(({ id }) => [folded(id), id]));
  }

  /** @param {number} row */
  add(row) {
    const { table } = this;
    const item = table.name(row, "item", table.items);
    this.once.addPrivate(row);
    const breaks = table.pricedBreaks(row);
    if (!breaks.length) return void this.#unpriced.push([row, item]);
    const [bid, first] = [this.#bid(row, item), this.#tier(row)];
    this.#addCapacity(row, item);
    for (const [offset, one] of breaks.entries()) {
      const line = { row, min_quantity: table.minimum(row, one, true), price: table.amount(row, one.price), cost: table.cost(row, one) };
      if (bid && first && item) this.#addLine(bid, first + offset, item, line);
      else this.#isPlaced = false;
    }
  }

  /** It is sound if no fault has been noted. @returns {Offer} */
  offer() {
    this.#settleUnpriced();
    this.once.checkPrivate();
    const bids = [...this.#bids].map(([id, tiers]) => {
      if (this.#isPlaced) this.#checkTiers(id, tiers);
      for (const [item, { row }] of [...tiers.values()].flatMap((tier) => [...tier])) {
        if (!this.#withCapacity.has(item)) this.table.fault(row, "capacity", `is blank in every row of ${quoted(item)}`);
        this.#withCapacity.add(item);
      }
      const ordered = [...tiers].sort(([a], [b]) => a - b).map(([, tier]) => [...tier]);
      return { id, tiers: ordered.map((tier) => Object.fromEntries(tier.map(([item, { price = "", min_quantity }]) => [item, { price, min_quantity }]))) };
    });
    return { capacity: this.once.capacities(), bids };
  }

  /** @type {(bid: string, tier: number, item: string, line: Line) => void} */
  #addLine(bid, tier, item, line) {
    const known = kept(kept(kept(this.#bids, bid, () => new Map()), tier, () => new Map()), item, () => line);
    if (known === line) return;
    const column = /** @type {const} */ (["price", "min_quantity", "cost"]).find((name) => line[name] !== known[name]);
    if (!column) this.table.warn(line.row, "item", `repeats row ${known.row}, and is ignored`);
    else this.table.fault(line.row, column, `is a second, different ${column} for ${quoted(item)} in tier ${tier} of ${quoted(bid)}, after row ${known.row}`);
  }

  /** A capacity need stand in only one of an item's rows. @type {(row: number, item: string | undefined) => void} */
  #addCapacity(row, item) {
    const capacity = this.table.amount(row, "capacity");
    if (!item || !this.table.cell(row, "capacity")) return;
    this.#withCapacity.add(item);
    this.once.agree(row, "capacity", item, capacity);
  }

  /** @type {(bid: string, tiers: Tiers) => void} */
  #checkTiers(bid, tiers) {
    const { table } = this;
    const bundle = [...new Set([...tiers.values()].flatMap((tier) => [...tier.keys()]))];
    for (const [number, tier] of tiers) {
      const [[{ row: first }], missing] = [tier.values(), bundle.find((item) => !tier.has(item))];
      if (number > 1 && !tiers.has(number - 1)) table.fault(first, "tier", `is ${number}, but ${quoted(bid)} has no tier ${number - 1}`);
      if (number > MOST_TIERS) table.fault(first, "item", `${quoted(bid)} has over ${MOST_TIERS} tiers`);
      if (missing) table.fault(first, "item", `tier ${number} of ${quoted(bid)} lacks ${quoted(missing)}: every tier of a bid prices the same items`);
      for (const [item, { row, price, min_quantity: least = "0" }] of tier) {
        const [before, capacity] = [tiers.get(number - 1)?.get(item), this.once.of("capacity").get(item)];
        if (price === "0") table.warn(row, "price", `${quoted(item)} is offered for nothing`);
        else if (price && before?.price && !isAbove(before.min_quantity ?? "0", least)) doubtDearerTier(table, row, "price", price, number - 1, before.price);
        if (number === 1 && capacity && isAbove(least, capacity.value)) {
          table.warn(capacity.row, "capacity", `is read as ${capacity.value}, which is under the minimum quantity of ${least}: is that meant?`);
        }
      }
    }
  }

  /** A row with no price is not bid. But a blank within a bundle is more likely a slip. */
  #settleUnpriced() {
    const { table } = this;
    const offered = new Set([...this.#bids.values()].flatMap((tiers) => [...tiers.values()].flatMap((tier) => [...tier.keys()])));
    for (const [row, item = ""] of this.#unpriced) {
      if (table.cell(row, "bid") && table.cell(row, "tier") && !table.cell(row, "price")) {
        const [bid = "", tier = 0] = [this.#bid(row, item), this.#tier(row)];
        if (this.#bids.get(bid)?.has(tier)) {
          table.fault(row, "price", `is blank, and a blank is never taken for 0: the rest of ${quoted(bid)} has prices, so give one, or write “no bid”`);
          this.#isPlaced = false;
        }
      }
      table.reportNoBid(row, item);
      if (offered.has(item) && !this.#withCapacity.has(item)) this.#addCapacity(row, item);
    }
  }

  /** @type {(row: number, item: string | undefined) => string | undefined} */
  #bid(row, item) {
    const { table } = this;
    const typed = table.ownName(row, "bid", true);
    if (!typed) return typed;
    // Our sheet names each bid after its item, and a spreadsheet mangles both alike.
    const isItems = item && folded(typed) !== folded(item) && JSON.stringify(table.cell(row, "bid")) === JSON.stringify(table.cell(row, "item"));
    const name = isItems ? item : typed;
    return kept(this.spelling, folded(name), () => name);
  }

  /** With no such column, the breaks stand in columns. @param {number} row */
  #tier(row) {
    return this.table.header.at.has("tier") ? this.table.tier(row) : 1;
  }
}
