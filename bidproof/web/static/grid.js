// A sheet's cells, as in bidproof/sheets/grid.py, and the types that the sheet's reader shares.
// Read sheet.js first.

/**
 * @typedef {{number: string, shownAs: string}} StoredNumber In its normal form, with its format.
 * @typedef {string | StoredNumber | {fault: string}} Cell
 * @typedef {Map<number, Cell>} Row The cells that are not blank, by column from 1.
 *
 * @typedef {object} Sheet
 * @property {string} name
 * @property {Map<number, Row>} rows Those that are not blank, in order, by number from 1.
 * @property {Map<number, string>} marked Rows that are hidden or struck out, with which.
 * @property {Set<number>} hiddenColumns
 * @property {string[]} warnings
 * @property {string} separator Of a CSV file.
 * @property {Map<number, number>} widths How many fields each row of a CSV file has.
 * @property {boolean} guessed Whether the encoding is a guess, so that only ASCII is sure.
 *
 * @typedef {object} Column One column of a layout.
 * @property {"money" | "quantity" | "share" | null} kind Null for text.
 * @property {boolean} required
 * @property {boolean} is_unit_price
 * @property {boolean} counts Whether it is in, or per, the item's unit.
 * @property {string[]} words Those that change nothing in its header.
 *
 * @typedef {object} Reading What a table is read against. All of it comes from the server.
 * @property {import("./vocabulary.js").Vocabulary} words
 * @property {Map<string, Column>} columns
 * @property {Map<string, string>} named Each column's name, by the keywords that mean it.
 * @property {Map<string, string>} units Each item's.
 * @property {string} currency
 * @property {string} period
 * @property {string[]} ourMarks
 * @property {Set<string>} otherMarks
 */

export const MOST_ROWS = 250_000;
export const MOST_CELLS = 3_000_000;
const INVISIBLE = /\u200b|\u200e|\u200f|\u2060|\ufeff|\xad/g;

/** @type {(name: string) => Sheet} */
export const emptySheet = (name) => ({
  name,
  rows: new Map(),
  marked: new Map(),
  hiddenColumns: new Set(),
  warnings: [],
  separator: "",
  widths: new Map(),
  guessed: false,
});

/** Text without the spaces and invisible marks around it. @param {string} text */
export function tidy(text) {
  const kept = text.trim();
  let [start, end] = [0, kept.length];
  while (start < end && !kept[start].replace(INVISIBLE, "")) start++;
  while (start < end && !kept[end - 1].replace(INVISIBLE, "")) end--;
  return kept.slice(start, end).trim();
}

/** Text as it is compared: no case, no width, no invisible marks, and single spaces. @param {string} text */
export const folded = (text) =>
  text.replace(INVISIBLE, "").normalize("NFKC").toLowerCase().replaceAll("ß", "ss").replaceAll("ς", "σ").replace(/\s+/g, " ").trim();

/** A header as it is compared: its letters and digits alone. @param {string} text */
export const keyword = (text) => folded(text).replace(/[^\p{L}\p{N}]/gu, "");

/** @type {(cell: Cell | undefined) => cell is StoredNumber} */
export const isNumber = (cell) => typeof cell === "object" && "number" in cell;

/** A cell's text or plain number. @param {Cell | undefined} cell */
export const plainText = (cell) => (isNumber(cell) ? cell.number : typeof cell === "string" ? cell : "");

/** What a thrown value says. @param {unknown} error */
export const causeOf = (error) => (error instanceof Error ? error.message : String(error));
