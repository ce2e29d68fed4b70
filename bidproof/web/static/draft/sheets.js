// The sheets of a buyer's workbook, as a draft holds them. bidproof/sheets/page_cells.py reads them.

import { keyword } from "../sheets/grid.js";

/**
 * @typedef {string | {number: string, shownAs: string} | {fault: string}} Cell A blank is empty text.
 * @typedef {{number: number, cells: Cell[], hidden?: boolean, struck?: boolean}} Row
 *
 * @typedef {object} Sheet
 * @property {string} name
 * @property {Row[]} above Titles and notes, which may say what the numbers are in.
 * @property {Row} header
 * @property {(string | null)[]} names What the reader calls each column.
 * @property {Row[]} rows
 * @property {number[]} hiddenColumns
 */

/** A number whose mark may be a decimal mark or one of thousands. */
export const AMBIGUOUS = /(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])/;

/** Its header is row 0, so that its lines count from 1. @type {(name: string, names: string[]) => Sheet} */
export const newSheet = (name, names) => ({ name, above: [], header: { number: 0, cells: [...names] }, names: [...names], rows: [], hiddenColumns: [] });

/** A plain decimal times a power of ten, exactly. @type {(number: string, places: number) => string} */
export function shifted(number, places) {
  const [, sign, whole, fraction = ""] = /^(-?)(\d*)(?:\.(\d*))?$/.exec(number) ?? ["", "", "0"];
  const zeros = "0".repeat(Math.abs(places) + 1);
  const [digits, point] = [zeros + whole + fraction + zeros, zeros.length + whole.length + places];
  return sign + `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/^0+(?=\d)|\.?0*$/g, "");
}

/** Whether a cell has no value to go by. @param {Cell} cell */
export const isUnusable = (cell) => typeof cell === "object" && "fault" in cell;

/** What a cell shows. @param {Cell | undefined} cell */
export function textOf(cell = "") {
  if (typeof cell === "string") return cell;
  if ("fault" in cell) return cell.fault.includes("date") ? "(a date)" : "(an error)";
  if (/[0#]\s?%/.test(cell.shownAs)) return `${shifted(cell.number, 2)}%`;
  return /^0+$/.test(cell.shownAs) ? cell.number.padStart(cell.shownAs.length, "0") : cell.number;
}

/**
 * A typed number is stored as one, so that its point does not quarrel with the commas of a pasted list.
 * Whatever is not plainly a number stays text, for the reader to judge.
 * @param {string} text
 * @param {boolean} [isSmall] whether 1.125 cannot mean a thousand and more
 * @returns {Cell}
 */
export function numberCell(text, isSmall = false) {
  const isPlain = /^\d{1,30}(\.\d{1,30})?$/.test(text) && (isSmall || !AMBIGUOUS.test(text));
  return isPlain ? { number: text, shownAs: "General" } : text;
}

/** The share that so many per cent are. @type {(text: string) => Cell} */
export function shareCell(text) {
  const found = /^(?=.*\d)(\d{0,9})(?:[.,](\d{0,20}))?\s*%?$/.exec(text);
  return found ? { number: shifted(`${found[1]}.${found[2] ?? ""}`, -2), shownAs: "0.##%" } : text;
}

/** A share in per cent, without the sign. @param {Cell} cell */
export function percentOf(cell) {
  const text = textOf(cell);
  return /^\d*[.,]?\d+$/.test(text) ? shifted(text.replace(",", "."), 2) : text.replace(/\s*%$/, "");
}

/** @param {Cell} cell */
export const looksLikeNumber = (cell) => /^\D{0,4}\d[\d.,'’\s]*\D{0,4}$/.test(textOf(cell)) && !/^\p{L}{1,2}-?\d|^\p{L}+-\d|^\p{L}{4}/u.test(textOf(cell));

/** @type {(sheet: Sheet, row: Row, name: string) => Cell} */
export const cellAt = (sheet, row, name) => row.cells[sheet.names.indexOf(name)] ?? "";

/** @type {(sheet: Sheet, row: Row, name: string) => string} */
export const textAt = (sheet, row, name) => textOf(cellAt(sheet, row, name));

/** A column that the sheet lacks is added. @type {(sheet: Sheet, row: Row, name: string, cell: Cell) => void} */
export function setCell(sheet, row, name, cell) {
  if (!sheet.names.includes(name)) {
    if (!cell) return;
    sheet.header.cells[sheet.names.length] = name;
    sheet.names.push(name);
  }
  const at = sheet.names.indexOf(name);
  while (row.cells.length < at) row.cells.push("");
  row.cells[at] = cell;
}

/** @param {Sheet} sheet */
export const nextNumber = (sheet) => (sheet.rows.at(-1) ?? sheet.header).number + 1;

/** @type {(sheet: Sheet, cells: Record<string, Cell>) => Row} */
export function addRow(sheet, cells) {
  /** @type {Row} */
  const row = { number: nextNumber(sheet), cells: [] };
  for (const [name, cell] of Object.entries(cells)) setCell(sheet, row, name, cell);
  sheet.rows.push(row);
  return row;
}

/** The rows below move up, as in a spreadsheet: the reader takes a gap for the table's end. @type {(sheet: Sheet, row: Row) => void} */
export function removeRow(sheet, row) {
  sheet.rows = sheet.rows.filter((one) => one !== row);
  for (const one of sheet.rows) if (one.number > row.number) one.number--;
}

/** What a column's header says beside its name, such as "per 100". @type {(sheet: Sheet, name: string) => string} */
export function qualifierOf(sheet, name) {
  const header = textAt(sheet, sheet.header, name);
  return keyword(header) === keyword(name) ? "" : (/(?:[([]|(?=\bper\b|\bin\b|\/))([^)\]]*)/i.exec(header)?.[1].trim() ?? "");
}

/** The names and groups in a cell, as bidproof/sheets/tender/name_lists.py parts them. @param {string} text */
export const namesIn = (text) =>
  [...text.matchAll(/\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+)/g)].map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim()).filter(Boolean);

/** A name as it stands in such a cell. @param {string} name */
export const listed = (name) => (/[,;"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

/** As it is sent. @param {Sheet} sheet */
export const sent = (sheet) => ({ name: sheet.name, rows: [...sheet.above, sheet.header, ...sheet.rows], hidden_columns: sheet.hiddenColumns });
