// A table that the server has worked out: see bidproof/server/pages/tables.py.

import { h, quiet } from "../dom.js";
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

/**
 * The table with its notes, and a search box if it is long. Its title is left to the caller.
 * @param {PageTable} table
 * @param {string} [label] must differ from that of any other table in sight
 */
export function tableOf(table, label = table.title || table.name) {
  const marked = new Set(table.marked.map((place) => place.join()));
  const last = table.total ? table.rows.length - 1 : -1;
  /** @type {DataGrid<number>} */
  const grid = new DataGrid({
    label,
    nameOf: (n) => table.rows[n].join(" "),
    columns: table.header.map((head, at) => ({
      head,
      figure: table.figures.includes(at),
      cell: (n) => table.rows[n][at],
      mark: (n) => (n === last ? "sum" : marked.has(`${n},${at}`) && "best"),
    })),
  });
  grid.show([...table.rows.keys()]);
  return h("div", {}, table.rows.length > SEARCHED_FROM && toolbar(grid.search), grid.element, table.notes.map((note) => quiet(note)));
}
