// Reading CSV in the browser, as bidproof/sheets/delimited.py does.

import { MOST_ROWS, emptySheet, tidy } from "./grid.js";

/** @import { Row, Sheet } from "./grid.js" */

/** The text, and whether its encoding had to be guessed. @type {(bytes: Uint8Array) => [string, boolean]} */
function decoded(bytes) {
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  try {
    return [new TextDecoder(encoding, { fatal: true }).decode(bytes), false];
  } catch {
    if (encoding !== "utf-8" || bytes[0] === 0xef) throw new Error("This file is damaged. Save it again as CSV UTF-8.");
    return [new TextDecoder("windows-1252").decode(bytes), true];
  }
}

/**
 * @param {string} text
 * @param {string} separator
 * @param {boolean} whole If not, this is a trial of the separator on the first rows.
 */
function delimited(text, separator, whole) {
  const fields = new RegExp(` *(?:"((?:[^"]+|"")*)"?)?([^${separator}\\r\\n]*)([${separator}]|\\r\\n?|\\n|$)`, "y");
  const sheet = { ...emptySheet(""), separator };
  let [number, column, row] = [1, 0, /** @type {Row} */ (new Map())];
  for (let found; (whole || sheet.rows.size < 100) && (found = fields.exec(text)); ) {
    const [, quoted = "", bare, end] = found;
    // An open quotation mark would swallow the rows after it without a word.
    if (whole && quoted.split(/[\r\n]/).some((line, n) => n && line.split(separator).length > 3)) {
      throw new Error(`Row ${number}: a quotation mark is not closed.`);
    }
    const cell = tidy(quoted.replaceAll('""', '"') + bare).replace(/^'(?='*[=+\-@＝＋－＠])/, "");
    column++;
    if (cell) row.set(column, cell);
    if (end === separator) continue;
    if (row.size) sheet.rows.set(number, row);
    if (row.size) sheet.widths.set(number, column);
    if (number > MOST_ROWS) throw new Error("This file has too many rows for the page. Use the command line.");
    if (!end) break;
    [number, column, row] = [number + 1, 0, new Map()];
  }
  return sheet;
}

/**
 * The sheet, under the separator that makes the best header of one of its first rows.
 * @param {Uint8Array} bytes
 * @param {(sheet: Sheet) => number} score
 * @returns {Sheet}
 */
export function readCsv(bytes, score) {
  const [text, guessed] = decoded(bytes);
  const separators = [",", ";", "\t", "|"];
  const scores = separators.map((separator) => score(delimited(text.slice(0, 100_000), separator, false)));
  return { ...delimited(text, separators[scores.indexOf(Math.max(...scores))], true), guessed };
}
