// A table that the server has worked out: see bidproof/server/pages/tables.py.

import { fill, h, quiet } from "../dom.js";
import { DataGrid } from "./datagrid.js";
import { toolbar } from "./elements.js";

/**
 * @typedef {object} PageTable
 * @property {string} name
 * @property {string} title
 * @property {string[]} notes
 * @property {string[]} header
 * @property {string[][]} rows
 * @property {number[]} figures
 * @property {boolean} total
 * @property {[number, number][]} marked
 */

const SEARCHED_FROM = 15;

/** A table with its notes, and a search box if it is long. When it is shown anew with the same columns, the reader keeps its place. */
export class TableView {
  element = h("div");
  #notes = h("div");
  #tools = toolbar();
  /** @type {{header: string, table: PageTable, marked: Set<string>, grid: DataGrid<number>} | undefined} */
  #shown;

  /** @param {PageTable} table @param {string} [label] must differ from that of any other table in sight */
  show(table, label = table.title || table.name) {
    const [header, marked] = [JSON.stringify(table.header), new Set(table.marked.map((place) => place.join()))];
    if (this.#shown?.header === header) Object.assign(this.#shown, { table, marked });
    else this.#shown = this.#build({ header, table, marked }, label);
    this.#tools.hidden = table.rows.length <= SEARCHED_FROM && !this.#shown.grid.search.value;
    this.#shown.grid.show([...table.rows.keys()]);
    fill(this.#notes, table.notes.map((note) => quiet(note)));
    return this;
  }

  /** @param {{header: string, table: PageTable, marked: Set<string>}} shown @param {string} label */
  #build(shown, label) {
    /** @type {DataGrid<number>} */
    const grid = new DataGrid({
      label,
      nameOf: (n) => shown.table.rows[n].join(" "),
      columns: shown.table.header.map((head, at) => ({
        head,
        figure: shown.table.figures.includes(at),
        cell: (n) => shown.table.rows[n][at],
        mark: (n) => (shown.table.total && n === shown.table.rows.length - 1 ? "sum" : shown.marked.has(`${n},${at}`) && "best"),
      })),
    });
    fill(this.element, fill(this.#tools, grid.search), grid.element, this.#notes);
    return Object.assign(shown, { grid });
  }
}

/** A table that will not change. Its title is left to the caller. @param {PageTable} table @param {string} [label] */
export const tableOf = (table, label) => new TableView().show(table, label).element;
