// The columns and comments that a sheet holds and that are not read, as in bidproof/sheets/table/surroundings.py.

import { MOST_COLUMNS, kept, quoted, rowsCounted } from "./grid.js";
import { roleOf } from "./layout.js";
import { v, without } from "./vocabulary.js";

/**
 * @import { Table } from "./table.js"
 * @typedef {{at: number, title: string, role: string, rows: number[]}} Unread A column, and the lines in which it is filled.
 */

/** Warns of each column that holds something and is not read, unless it is an ordinary one. Gives them all. @type {(table: Table) => Unread[]} */
export function reportColumns(table) {
  const { sheet, header, remarks } = table;
  /** @type {Map<number, number[]>} */
  const filled = new Map();
  for (const row of table.lines) for (const at of sheet.rows.get(row)?.keys() ?? []) kept(filled, at, () => []).push(row);
  const [titles, read] = [header.others(), new Set([...header.at.values(), ...header.beside.values()])];
  const columns = [...filled].filter(([at]) => !read.has(at)).sort(([a], [b]) => a - b).slice(0, MOST_COLUMNS);
  const unread = columns.map(([at, rows]) => ({ at, rows, title: titles.get(at) ?? "", role: roleOf(titles.get(at) ?? "")[0] }));
  for (const { at, rows, title, role } of unread) {
    if (role !== "note" && role !== "ordinary") remarks.warn(header.placeAt(title ? header.row : rows[0], at), `is not read, though it is filled in ${rowsCounted(rows.length)}`);
  }
  for (const [name, at] of header.at) {
    const words = without(header.words(name), v.fillers).join(" ");
    if (filled.has(at) && sheet.hiddenColumns.has(at)) table.warn(header.row, name, "is hidden, but is read");
    if (filled.has(at) && words && !header.isNumber(name)) table.warn(header.row, name, `has ${quoted(words, 60)} in its header, which is ignored`);
  }
  for (const [row, at, comment] of sheet.comments) remarks.warnRows(header.placeAt(row, at), "has a comment, which is not read", quoted(comment));
  return unread;
}
