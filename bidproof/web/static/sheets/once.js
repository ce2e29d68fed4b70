// Values that need stand in only one of several rows, and must agree if they stand in more, as in bidproof/sheets/checked_cells.py.

import { isAbove } from "./decimals.js";
import { kept, quoted } from "./grid.js";
import { Names } from "./names.js";

/**
 * @import { Table } from "./table.js"
 * @typedef {{row: number, value: string}} First
 */

const FLOORS = new Names("line, sale or profit", ["line", "sale", "profit"]);

export class OnceEach {
  /** @type {Map<string, Map<string, First>>} */
  #known = new Map();

  /** @param {Table} table */
  constructor(table) {
    this.table = table;
  }

  /** The first row to give a column's value, by item or bid, or for the whole offer under "". @param {string} column */
  of(column) {
    return kept(this.#known, column, () => new Map());
  }

  /** Take a value, if there is one. @type {(row: number, column: string, name: string, value: string | undefined) => void} */
  agree(row, column, name, value) {
    const first = value === undefined ? undefined : kept(this.of(column), name, () => ({ row, value }));
    if (first?.value !== value) this.table.fault(row, column, `differs from row ${first?.row}: ${name ? quoted(name) : "a supplier"} has one ${column} over all its rows`);
  }

  /** By item, as an offer holds them. */
  capacities() {
    return Object.fromEntries([...this.of("capacity")].map(([item, { value }]) => [item, value]));
  }

  /** Check a row's markup, floor and least profit. They are private, and go no further. @param {number} row */
  addPrivate(row) {
    const { table } = this;
    const markup = table.amount(row, "markup");
    if (markup && !isAbove("3", markup) && !this.of("markup").size) table.warn(row, "markup", "is over 300%: 30% is written 30% or 0.3");
    this.agree(row, "markup", "", markup);
    this.agree(row, "min_profit", "", table.amount(row, "min_profit"));
    if (table.cell(row, "floor")) this.agree(row, "floor", "", table.name(row, "floor", FLOORS));
  }

  checkPrivate() {
    const least = this.of("min_profit").get("");
    if (least && least.value !== "0" && this.of("floor").get("")?.value !== "profit") this.table.fault(least.row, "min_profit", "counts only with the floor “profit”");
  }
}
