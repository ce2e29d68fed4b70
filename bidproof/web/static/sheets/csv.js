// Reading CSV in any encoding and with any separator, as bidproof/sheets/delimited.py does.

import { GUARDED, LAST_COLUMN, LONGEST_CELL, MOST_CELLS, MOST_ROWS, TOO_LARGE, emptySheet, tidy } from "./grid.js";
import { refused } from "./remarks.js";
import { v } from "./vocabulary.js";

/** @import { Row, Sheet } from "./grid.js" */

const MOST_LINES = 2 ** 20;
/** What the browser calls the code pages that have characters of two bytes. The server sends the others' tables. */
const WIDE_CODE_PAGES = new Map(Object.entries({ cp932: "shift_jis", gbk: "gbk", cp949: "euc-kr", cp950: "big5" }));

/** The encoding that a byte-order mark or the zero bytes of UTF-16 show, or else UTF-8. @param {Uint8Array} bytes */
export function unicodeEncoding(bytes) {
  const start = bytes.subarray(0, 400);
  const lead = start.reduce((sum, byte, n) => sum + (byte ? 0 : n % 2 ? 1 : -1), 0);
  if (start[0] + start[1] === 0xff + 0xfe) return start[0] === 0xff ? "utf-16le" : "utf-16be";
  return Math.abs(lead) > start.length >> 3 ? (lead > 0 ? "utf-16le" : "utf-16be") : "utf-8";
}

/** @type {(bytes: Uint8Array, encoding: string) => string | undefined} */
function decoded(bytes, encoding) {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** @type {(bytes: Uint8Array, upperHalf: string) => string | undefined} */
function decodedByTable(bytes, upperHalf) {
  const text = new TextDecoder("utf-16le").decode(new Uint16Array(bytes).map((byte) => (byte < 128 ? byte : upperHalf.charCodeAt(byte - 128))));
  return text.includes("\ufffd") ? undefined : text;
}

/** The text, if it is Unicode. Otherwise each different text that it might be. @param {Uint8Array} bytes @returns {Generator<{text: string, guessed: boolean}>} */
export function* decodings(bytes) {
  const encoding = unicodeEncoding(bytes);
  const sure = decoded(bytes, encoding);
  if (sure !== undefined) return yield { text: sure.replace(/^\ufeff+/, ""), guessed: false };
  if (encoding !== "utf-8" || bytes.subarray(0, 3).join() === "239,187,191") throw refused("This file is damaged. Save it again as CSV UTF-8, or as .xlsx.");
  const seen = new Set();
  for (const [name, upperHalf] of v.code_pages) {
    const text = upperHalf ? decodedByTable(bytes, upperHalf) : decoded(bytes, WIDE_CODE_PAGES.get(name) ?? "");
    if (text !== undefined && !seen.has(text)) yield { text, guessed: true };
    seen.add(text);
  }
}

/** Where the quotation that begins at some place is closed. Two marks together stand for one. @type {(text: string, start: number) => number} */
function closingQuote(text, start) {
  let at = text.indexOf('"', start + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at < 0 ? text.length : at;
}

/**
 * @param {string} text
 * @param {string} separator
 * @param {boolean} isWhole If not, this is a trial of the separator on the first rows.
 */
function delimited(text, separator, isWhole) {
  const [sheet, ends] = [{ ...emptySheet(""), separator }, new RegExp(`[${separator}\\r\\n]|$`, "g")];
  let [number, column, cells, row] = [1, 0, 0, /** @type {Row} */ (new Map())];
  for (let at = 0; at <= text.length && (isWhole || sheet.rows.size < 100); at++) {
    while (text[at] === " ") at++;
    const close = text[at] === '"' ? closingQuote(text, at) : at - 1;
    const inner = close < at ? "" : text.slice(at + 1, close).replaceAll('""', '"');
    ends.lastIndex = close + 1;
    at = ends.exec(text)?.index ?? text.length;
    const field = inner + text.slice(close + 1, at);
    // An open quotation mark would swallow the rows after it without a word.
    if (isWhole && inner && (field.length > LONGEST_CELL || field.split(/[\r\n]/).some((line, n) => n && line.split(separator).length > 3))) {
      throw refused(`Row ${number}: a quotation mark is not closed.`);
    }
    const cell = field && tidy(field);
    column++;
    if (cell) row.set(column, cell[0] === "'" && GUARDED.test(cell) ? cell.slice(1) : cell);
    if (cell && (++cells > MOST_CELLS || column > LAST_COLUMN || cell.length > LONGEST_CELL)) throw refused(TOO_LARGE);
    if (text[at] === separator) continue;
    if (text[at] === "\r" && text[at + 1] === "\n") at++;
    if (row.size) sheet.widths.set(number, column);
    if (row.size) sheet.rows.set(number, row);
    if (sheet.rows.size > MOST_ROWS || number > MOST_LINES + 1) throw refused(TOO_LARGE);
    [number, column, row] = [number + 1, 0, row.size ? new Map() : row];
  }
  return sheet;
}

/**
 * The sheet, under the separator that scores best on its first rows.
 * @param {{text: string, guessed: boolean}} decoding
 * @param {(sheet: Sheet) => number} score
 * @returns {Sheet}
 */
export function readCsv({ text, guessed }, score) {
  let end = text.length;
  while (text[end - 1] === "\x1a" || text[end - 1] === "\0") end--;
  const [separators, start] = [[",", ";", "\t", "|"], text.slice(0, Math.min(end, 100_000))];
  const trial = start.slice(0, Math.max(start.lastIndexOf("\n"), 0)) || start;
  const scores = separators.map((separator) => score(delimited(trial, separator, false)));
  return { ...delimited(text.slice(0, end), separators[scores.indexOf(Math.max(...scores))], true), guessed };
}
