// A table's header: where each column is and what qualifies it, as in bidproof/sheets/table/header.py.

import { readingsOf } from "../numerals.js";
import { textOf } from "./formats.js";
import { quoted } from "./grid.js";
import { roleOf } from "./layout.js";
import { isAlphanumeric, qualifierOf, wordsOf } from "./qualifiers.js";
import { NOWHERE, refused } from "./remarks.js";
import { hasAny, v } from "./vocabulary.js";

/**
 * @import { Row, Sheet } from "./grid.js"
 * @import { Layout } from "./layout.js"
 * @import { Place, Remarks } from "./remarks.js"
 * @typedef {{price: string, minimum: string, cost: string, least?: number}} Break The names of one tier's columns, and any minimum that its header gives.
 */

export const MOST_TIERS = 100;

/** A column's name in a further tier. @type {(name: string, tier: number) => string} */
const numbered = (name, tier) => (tier === 1 ? name : `${name} ${tier}`);

/** Making one throws if the table cannot be read. */
export class Header {
  /** The layout's columns. @type {Map<string, number>} */
  at = new Map();
  /** The columns that qualify the prices, by their role. @type {Map<string, number>} */
  beside = new Map();
  /** @type {Map<string, string[]>} */
  #words = new Map();
  /** @type {Set<number> | undefined} */
  #filled;

  /** @param {Sheet} sheet @param {Layout} layout @param {Remarks} remarks */
  constructor(sheet, layout, remarks) {
    this.sheet = sheet;
    this.layout = layout;
    this.remarks = remarks;
    this.row = layout.headerOf(sheet).row;
    this.required = [...layout.columns].filter(([, column]) => column.required).map(([name]) => name);
    if (!this.row) throw refused(`No header row was found with the columns ${this.required.join(", ")}. Start from the sheet that you can download here.`);
    this.cells = /** @type {Row} */ (sheet.rows.get(this.row));
    this.breaks = this.#placeColumns();
    this.#placeQualifyingColumns();
    this.#checkMissing();
    remarks.throwAny();
    this.lastRow = this.#addRowOfUnits();
  }

  /** What qualifies a column. @param {string} name */
  words(name) {
    return this.#words.get(name) ?? [];
  }

  /** @type {(row: number, name: string) => Place} */
  place(row, name) {
    return { row, at: this.at.get(name) ?? this.beside.get(name) ?? 1, column: name };
  }

  /** The same, for a column that has no name of ours. @type {(row: number, at: number) => Place} */
  placeAt(row, at) {
    return { row, at, column: this.cells.has(at) ? quoted(textOf(this.cells.get(at)), 40) : "with no name" };
  }

  /** @param {string} name */
  isNumber(name) {
    return this.layout.column(name).kind !== null;
  }

  /** The headers of the columns that are not read. @returns {Map<number, string>} */
  others() {
    const read = new Set([...this.at.values(), ...this.beside.values()]);
    return new Map([...this.cells].filter(([at]) => !read.has(at)).map(([at, cell]) => [at, textOf(cell)]));
  }

  /** @returns {Break[]} */
  #placeColumns() {
    const headed = [...this.cells].flatMap(([at, cell]) => {
      const one = this.layout.heading(cell);
      return one ? { ...one, at } : [];
    });
    const unused = this.#unusedCosts(headed.filter(({ name, tier }) => name === "cost" && tier === 1).map(({ at }) => at));
    const found = headed.filter(({ at }) => !unused.has(at));
    const ranged = found.filter(({ sure, least }) => sure && least !== undefined).sort((a, b) => Number(a.least) - Number(b.least));
    const numberedTiers = found.reduce((most, one) => (one.sure && one.least === undefined && one.name === "price" ? Math.max(most, one.tier) : most), 0);
    ranged.forEach((one, n) => (one.tier = numberedTiers + 1 + n));
    for (const { name, tier, at, rest, sure } of found.toSorted((a, b) => Number(b.sure) - Number(a.sure))) {
      const own = numbered(name, tier);
      if (!this.at.has(own)) this.#words.set(own, rest);
      if (!this.at.has(own)) this.at.set(own, at);
      else if (sure) this.#second(at, own);
    }
    return [...new Set([1, ...found.map(({ tier }) => tier)])]
      .sort((a, b) => a - b)
      .map((tier) => ({ price: numbered("price", tier), minimum: numbered("min_quantity", tier), cost: numbered("cost", tier), least: ranged[tier - numberedTiers - 1]?.least }));
  }

  /** @param {number} at */
  #isFilled(at) {
    this.#filled ??= new Set([...this.sheet.rows].flatMap(([number, row]) => (number > this.row ? [...row.keys()] : [])));
    return this.#filled.has(at);
  }

  /** A supplier may add its own column of costs, and leave the sheet's blank. @param {number[]} costs */
  #unusedCosts(costs) {
    const blank = costs.filter((at) => !this.#isFilled(at));
    return new Set(blank.length < costs.length ? blank : blank.slice(1));
  }

  /** @type {(at: number, name: string) => void} */
  #second(at, name) {
    this.remarks.fault({ row: this.row, at, column: name }, `is a second ${quoted(name)} column, ${this.placeAt(this.row, at).column}; rename or delete one`);
  }

  #placeQualifyingColumns() {
    for (const [name, at] of this.at) if (name === "unit" || name === "currency") this.beside.set(name, at);
    for (const [at, text] of this.others()) {
      const [role, words] = roleOf(text);
      if (["", "note", "ordinary"].includes(role)) continue;
      if (this.at.has(role) || this.beside.has(role)) {
        if (this.#isFilled(at)) this.#second(at, role);
        continue;
      }
      this.beside.set(role, at);
      this.#words.set(role, words);
      if (this.layout.columns.has(role) && (role === "unit" || role === "currency")) this.at.set(role, at);
    }
  }

  #checkMissing() {
    if (this.breaks.length > MOST_TIERS) throw refused(`Row ${this.row} has columns for more than ${MOST_TIERS} tiers.`);
    let wanted = this.required;
    if (this.breaks.length > 1 || this.breaks[0].least !== undefined) {
      const needsMinimum = (/** @type {Break} */ one) => one.least === undefined && (one.price !== "price" || this.required.includes("min_quantity"));
      const further = this.breaks.flatMap((one) => (needsMinimum(one) ? [one.price, one.minimum] : one.price));
      wanted = [...wanted.filter((name) => name !== "tier" && name !== "min_quantity"), ...further];
    }
    for (const name of wanted) if (!this.at.has(name)) this.remarks.fault({ ...NOWHERE, row: this.row }, `there is no column ${quoted(name)}`);
  }

  /** A header may go on in a second row, with "pcs" or "USD per 100" under a name. Gives its last row. */
  #addRowOfUnits() {
    const [number, row] = [...this.sheet.rows].find(([n]) => n > this.row) ?? [];
    if (!number || !row || [...row.values()].some((cell) => typeof cell !== "string")) return this.row;
    const said = [...this.at].filter(([, at]) => row.has(at)).map(([name, at]) => ({ name, cell: row.get(at), words: wordsOf(textOf(row.get(at))) }));
    const isLine = said.some(({ name, cell, words }) => (this.isNumber(name) ? readingsOf(cell).length && !hasAny(words, v.per) : words.some(isAlphanumeric)));
    const numbers = said.filter(({ name }) => this.isNumber(name));
    if (isLine || numbers.every(({ words }) => qualifierOf(words).others.length > 1)) return this.row;
    for (const { name, words } of numbers) this.#words.set(name, [...this.words(name), "(", ...words]);
    return number;
  }
}
