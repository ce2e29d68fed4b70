// A sheet's cells, as in bidproof/sheets/grid.py. Read ../sheet.js first.

/**
 * @typedef {{number: string, shownAs: string}} StoredNumber In its normal form, with its format.
 * @typedef {string | StoredNumber | {fault: string}} Cell
 * @typedef {Map<number, Cell>} Row The cells that are not blank, by column from 1.
 *
 * @typedef {object} Sheet
 * @property {string} name
 * @property {Map<number, Row>} rows Those that are not blank, in order, by number from 1.
 * @property {Set<number>} hidden Rows.
 * @property {Set<number>} hiddenColumns
 * @property {[number, number][]} struck Cells, by row and column.
 * @property {[number, number, number, number][]} merged Top, left, bottom and right.
 * @property {[number, number, string][]} comments By row and column.
 * @property {string} separator Of a CSV file.
 * @property {Map<number, number>} widths How many fields each row of a CSV file has.
 * @property {boolean} guessed Whether the encoding is a guess, so that only ASCII is sure.
 * @property {boolean} mixed Whether the page may have written some of its numbers, and a person the others.
 */

export const MOST_ROWS = 250_000;
export const MOST_CELLS = 3_000_000;
export const MOST_COLUMNS = 500;
/** As many as a spreadsheet has. */
export const LAST_COLUMN = 2 ** 14;
export const LONGEST_CELL = 2 ** 17;
/** A text that begins so has our CSV's guard against formulas. */
export const GUARDED = /^'+[=+\-@＝＋－＠]/;
const INVISIBLE = /\u200b|\u200e|\u200f|\u2060|\ufeff|\xad/g;

/** @type {(name: string) => Sheet} */
export const emptySheet = (name) => ({
  name,
  rows: new Map(),
  hidden: new Set(),
  hiddenColumns: new Set(),
  struck: [],
  merged: [],
  comments: [],
  separator: "",
  widths: new Map(),
  guessed: false,
  mixed: false,
});

export const TOO_LARGE =
  "This file is too large: it may have 250,000 rows, 16,384 columns and 3,000,000 cells of 131,072 characters, " +
  "and a workbook may unpack to 150 MB and 100 times its size.";

/** @param {string} text */
export const isAscii = (text) => !/\P{ASCII}/u.test(text);

/** Text without the spaces and invisible marks around it. @param {string} text */
export function tidy(text) {
  const bare = text.trim();
  if (isAscii(bare)) return bare;
  let [start, end] = [0, bare.length];
  while (start < end && !bare[start].replace(INVISIBLE, "")) start++;
  while (start < end && !bare[end - 1].replace(INVISIBLE, "")) end--;
  return bare.slice(start, end).trim();
}

/** Text as it is compared: no case, no width, no invisible marks, and single spaces. @param {string} text */
export function folded(text) {
  const lower = isAscii(text) ? text.toLowerCase() : text.replace(INVISIBLE, "").normalize("NFKC").toLowerCase().replaceAll("ß", "ss").replaceAll("ς", "σ");
  return lower.replace(/\s+/g, " ").trim();
}

/** A header as it is compared: its letters and digits alone. @param {string} text */
export const keyword = (text) => folded(text).replace(/[^\p{L}\p{N}]/gu, "");

/** @type {(cell: Cell | undefined) => cell is StoredNumber} */
export const isNumber = (cell) => typeof cell === "object" && "number" in cell;

/** @type {(cell: Cell | undefined) => cell is {fault: string}} */
export const isUnusable = (cell) => typeof cell === "object" && "fault" in cell;

/** A user's text within a message. @type {(text: string, most?: number) => string} */
export const quoted = (text, most = 120) => `“${text.slice(0, most)}”`;

/** @type {(count: number) => string} */
export const rowsCounted = (count) => `${count.toLocaleString("en")} row${count === 1 ? "" : "s"}`;

/** What a map holds under a key, which is made if there is none. @type {<K, V>(map: Map<K, V>, key: K, make: () => V) => V} */
export function kept(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return /** @type {ReturnType<typeof make>} */ (map.get(key));
}

/** A sheet's first rows, where a header or a stamp may be. @param {Sheet} sheet */
export function* firstRows(sheet) {
  let left = 100;
  for (const row of sheet.rows) {
    if (!left--) return;
    yield row;
  }
}
