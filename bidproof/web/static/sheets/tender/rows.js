// From a table with a row for each item, and any further prices for it, to a tender's offer, as in bidproof/sheets/tender/bid_rows.py.

import { isAbove } from "../decimals.js";
import { folded, kept, keyword, quoted, tidy } from "../grid.js";
import { Names } from "../names.js";
import { OnceEach } from "../once.js";
import { checkOffer } from "./checks.js";
import { Descriptions } from "./descriptions.js";
import { tiersOf } from "./tiers.js";

/**
 * @import { About, Offer } from "../../sheet.js"
 * @import { Table } from "../table.js"
 * @import { Priced } from "./tiers.js"
 * @typedef {{items: string[] | null, capacity: string}} Pool
 * @typedef {Offer & {currency: string | null, pools: Pool[], rebates: {from: string, share: string}[]}} TenderOffer
 * @typedef {object} Item
 * @property {string} id
 * @property {string} volume
 * @property {string | null} description
 * @property {string[]} tags
 * @property {string} step
 * @property {string} load
 * @property {string | null} max_volume
 * @property {string | null} ceiling_price
 * @typedef {{currency: string, rates: Record<string, string>, items: Item[]}} Terms
 */

const OF_A_LINE = ["min_quantity", "max_quantity", "pack", "lot", "group", "tier"];
const LISTED = /\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+)/gy;

/** Each once, if there are so many that one must have been copied into every row. @type {<T>(given: T[], most: number) => T[]} */
const notFilledDown = (given, most) => (given.length > most ? [...new Map(given.map((one) => [JSON.stringify(one), one])).values()] : given);

/** The names between commas, semicolons or line breaks. One that holds such a mark is in quotes. @param {string} text */
function listed(text) {
  const names = [];
  for (let at = 0; at < text.length; ) {
    LISTED.lastIndex = at;
    const found = /[,;]/.test(text[at]) || (text[at] === "\n" && /[\s,;]/.test(text[at + 1])) ? null : LISTED.exec(text);
    if (found) names.push(found[1]?.replaceAll('""', '"') || tidy(found[2] ?? ""));
    at = found ? LISTED.lastIndex : at + 1;
  }
  return names.filter(Boolean);
}

export class TenderRows {
  /** By the name of their bid. @type {Map<string, Priced[]>} */
  #lines = new Map();
  /** @type {{row: number, item: string, lot?: string}[]} */
  #unpriced = [];
  /** @type {Pool[]} */
  #pools = [];
  /** @type {TenderOffer["rebates"]} */
  #rebates = [];
  /** @type {number[]} */
  #noCurrency = [];
  #isCurrencyNamed = false;
  /** @type {Names | undefined} */
  #selections;

  /** @param {Table} table @param {About} about */
  constructor(table, about) {
    this.table = table;
    this.limits = about.limits;
    this.terms = /** @type {Terms} */ (/** @type {unknown} */ (about.terms));
    this.items = new Map(this.terms.items.map((item) => [item.id, item]));
    this.last = /** @type {TenderOffer | undefined} */ (about.own?.offer ?? undefined);
    this.lastBids = new Map(this.last?.bids.map((bid) => [bid.id, bid]));
    this.spelling = new Map([...this.lastBids.keys()].sort().map((name) => [folded(name), name]));
    this.hasRates = Object.keys(this.terms.rates).length > 0;
    this.once = new OnceEach(table);
    this.descriptions = new Descriptions(table, this.terms.items);
  }

  /** @param {number} row */
  add(row) {
    const { table, once } = this;
    const has = (/** @type {string} */ name) => table.cell(row, name) !== undefined;
    this.#addToOffer(row);
    const breaks = table.pricedBreaks(row);
    if (!breaks.length) this.#addNamedCurrency(row);
    const item = breaks.length || ["item", "capacity", ...OF_A_LINE].some(has) ? this.items.get(table.name(row, "item", table.items) ?? "") : undefined;
    if (!item) return;
    once.agree(row, "capacity", item.id, table.amount(row, "capacity"));
    const typed = table.ownName(row, "lot");
    const lot = typed === undefined || this.lastBids.has(typed) ? typed : kept(this.spelling, folded(typed), () => typed);
    if (!breaks.length) return void (OF_A_LINE.some(has) && this.#unpriced.push({ row, item: item.id, lot }));
    this.#checkVolume(row, item);
    this.descriptions.check(row, item);
    once.agree(row, "group", lot ?? item.id, table.ownName(row, "group"));
    const first = has("tier") ? table.tier(row) : undefined;
    for (const [offset, one] of breaks.entries()) {
      const [price, least, most, pack] = [table.amount(row, one.price), table.minimum(row, one), table.amount(row, "max_quantity"), table.amount(row, "pack")];
      const cost = table.cost(row, one);
      if (!price) continue;
      kept(this.#lines, lot ?? item.id, () => []).push({ row, column: one.price, item, tier: first && first + offset, isInLot: !!lot, price, least, most, pack, cost });
      if (this.hasRates || has("currency")) this.#addCurrencies(row, one.price);
    }
  }

  /** It is sound if no fault has been noted. @returns {TenderOffer} */
  offer() {
    const { table, terms, once } = this;
    this.#settleUnpriced();
    if (!this.last) this.#doubtLooseLots();
    once.checkPrivate();
    const currency = this.#currency();
    const rate = currency === null || currency === terms.currency ? "1" : terms.rates[currency];
    const bids = [...this.#lines].map(([id, lines]) => {
      const [tiers, group] = [tiersOf(table, id, lines, rate, this.lastBids.get(id)?.tiers), once.of("group").get(id)?.value];
      return group ? { id, tiers, group } : { id, tiers };
    });
    const [pools, rebates] = [notFilledDown(this.#pools, this.limits.rebates), notFilledDown(this.#rebates, this.limits.rebates)];
    const offer = { capacity: once.capacities(), bids, currency, pools, rebates };
    table.remarks.throwAny();
    checkOffer(offer, this.items, this.limits, table.remarks);
    return offer;
  }

  /** @param {number} row */
  #addToOffer(row) {
    const { table } = this;
    if (table.cell(row, "pool_capacity") || table.cell(row, "pool_items")) {
      const pool = { items: this.#selection(row), capacity: table.amount(row, "pool_capacity", true) ?? "" };
      if (JSON.stringify(pool) === JSON.stringify(this.#pools.at(-1))) {
        table.warnRows(row, "pool_capacity", "repeats a pool, which is shared by its “pool_items”, or else by all items");
      }
      this.#pools.push(pool);
    }
    if (table.cell(row, "rebate") || table.cell(row, "rebate_from")) {
      const [share = "0", from = ""] = [table.amount(row, "rebate", true), table.amount(row, "rebate_from", true)];
      if (!isAbove("1", share)) table.fault(row, "rebate", "must be under 100%: 3% is written 3% or 0.03");
      this.#rebates.push({ from, share });
      this.#addCurrency(row, "rebate_from", table.currencyOf(row, "rebate_from"));
    }
    this.once.addPrivate(row);
  }

  /** A pool's items and tags. A blank selects all, and so does the word. @param {number} row */
  #selection(row) {
    const text = this.table.text(row, "pool_items");
    if (text === undefined) return null;
    const known = (this.#selections ??= new Names("one of the buyer's items or tags", this.terms.items.flatMap(({ id, tags }) => [id, ...tags])));
    const [parts, whole] = [listed(text), known.find(text)];
    const unknown = parts.filter((part) => !known.find(part));
    if (unknown.length && whole) return [whole];
    if (unknown.length && ["all", "allitems"].includes(keyword(text))) return null;
    for (const part of parts.length ? unknown : [text]) this.table.fault(row, "pool_items", known.fault(part));
    return parts.flatMap((part) => known.find(part) ?? []);
  }

  /** @type {(row: number, column: string) => void} */
  #addCurrencies(row, column) {
    const code = this.table.currencyOf(row, column);
    if (!code) this.#noCurrency.push(row);
    this.#addCurrency(row, column, code);
    this.#addCurrency(row, "cost", this.table.currencyOf(row, "cost"));
  }

  /** In a row with no price, for which the table does not check it. @param {number} row */
  #addNamedCurrency(row) {
    const mark = this.table.text(row, "currency");
    if (!mark) return;
    const codes = this.table.amounts.basis.currencies(mark);
    if (!codes.length) this.table.fault(row, "currency", `the terms give no rate for ${quoted(mark, 20)}`);
    if (codes.length === 1) this.#addCurrency(row, "currency", codes[0]);
  }

  /** @type {(row: number, column: string, code: string | undefined) => void} */
  #addCurrency(row, column, code) {
    if (!code) return;
    const first = kept(this.once.of("currency"), "", () => ({ row, value: code }));
    if (first.value !== code) this.table.fault(row, column, `is in ${code}, and row ${first.row} in ${first.value}: all of an offer is in one currency`);
    this.#isCurrencyNamed ||= this.table.cell(row, "currency") !== undefined;
  }

  /** The buyer's own is stated only if the column, or the offer before, states it. */
  #currency() {
    const ours = this.terms.currency;
    const code = this.once.of("currency").get("")?.value ?? ours;
    for (const row of code === ours ? [] : this.#noCurrency) this.table.warnRows(row, "price", `names no currency, and is read in ${code} like the rest`);
    if (this.last && (this.last.currency ?? ours) === code) return this.last.currency;
    return code !== ours || this.#isCurrencyNamed ? code : null;
  }

  /** A supplier who changes the volume means something by it, and we cannot tell what. @type {(row: number, item: Item) => void} */
  #checkVolume(row, { volume }) {
    const cell = this.table.cell(row, "volume");
    if (cell === volume || (typeof cell === "object" && "number" in cell && cell.number === volume && cell.shownAs === "General")) return;
    const said = this.table.number(row, "volume") ?? volume;
    if (said !== volume) this.table.fault(row, "volume", `is ${said}, and the buyer's is ${volume}: put a limit under “min_quantity” or “capacity”`);
  }

  /** A row with no price is no bid. With a minimum or a lot, the blank may be a slip. */
  #settleUnpriced() {
    /** @type {Map<string, Set<string>>} */
    const itemsOf = new Map();
    for (const { row, item, lot = "" } of this.#unpriced) {
      const priced = kept(itemsOf, lot, () => new Set(this.#lines.get(lot)?.map((line) => line.item.id)));
      if (!priced.size || priced.has(item)) this.table.reportNoBid(row, item);
      else this.table.fault(row, "price", `${quoted(item)} has no price, and the rest of the lot ${quoted(lot)} has prices: give one, or take the row out of it`);
    }
  }

  #doubtLooseLots() {
    for (const [name, lines] of this.#lines) {
      const loose = lines.filter(({ least }) => least === "0");
      if (loose.every(({ item }) => item === loose[0].item)) continue;
      const doubt = `is 0, so any part of the lot ${quoted(name)} can be bought at its prices: if it is all or nothing, leave its minimums blank`;
      this.table.warn(loose[0].row, "min_quantity", doubt);
    }
  }
}
