// What the views call to read a file, or a grid's cells, in the browser. Read sheet.js next.
// Each refusal is an Error whose message lists the faults, and whose `faults` are {row, at, column, why}:
// the row and the column from 1, and the column's name. A fault that is in no cell has the row 0.

import { readDelimited, readSheets } from "./sheet.js";
import { decodings, readCsv } from "./sheets/csv.js";
import { opened } from "./sheets/files.js";
import { LAST_COLUMN, LONGEST_CELL, MOST_ROWS, TOO_LARGE, emptySheet, tidy } from "./sheets/grid.js";
import { refused } from "./sheets/remarks.js";
import { fetchVocabulary } from "./sheets/vocabulary.js";

/**
 * @import { About, Offer } from "./sheet.js"
 * @import { Sheet } from "./sheets/grid.js"
 * @typedef {{offer: Offer, warnings: string[]}} Read The offer is exactly what is signed, and holds no cost.
 */

/** The offer in a bid sheet, .xlsx or CSV. @type {(file: Blob, about: About) => Promise<Read>} */
export async function readOffer(file, about) {
  const found = await opened(file);
  const { offer, warnings } = found instanceof Uint8Array ? readDelimited(found, about) : readSheets(found.sheets, about);
  return { offer, warnings: "warnings" in found ? [...found.warnings, ...warnings] : warnings };
}

/** The offer in rows of text with a header among them. The first is row 1. @type {(cells: (string | null | undefined)[][], about: About) => Promise<Read>} */
export async function offerFromCells(cells, about) {
  await fetchVocabulary();
  if (cells.length > MOST_ROWS || cells.some((row) => row.length > LAST_COLUMN || row.some((text) => text && text.length > LONGEST_CELL))) throw refused(TOO_LARGE);
  const sheet = { ...emptySheet(""), separator: ",", mixed: true };
  for (const [n, texts] of cells.entries()) {
    const row = new Map();
    for (const [at, text] of texts.entries()) if (text && tidy(text)) row.set(at + 1, tidy(text));
    if (row.size) sheet.rows.set(n + 1, row);
  }
  const { offer, warnings } = readSheets([sheet], about);
  return { offer, warnings };
}

/** With no layout to go by, the separator that leaves most cells free of the others. @param {Sheet} sheet */
function cleanCells({ rows }) {
  return [...rows.values()].flatMap((row) => (row.size > 1 ? [...row.values()] : [])).filter((cell) => !/[;\t|]/.test(`${cell}`)).length;
}

/** The likeliest text of a CSV file, as a workbook of one sheet with no name. @param {Uint8Array} bytes */
function asWorkbook(bytes) {
  const [decoding] = decodings(bytes);
  const doubt = "This file does not say which encoding it is in. If any letters look wrong, save it as .xlsx, or as CSV UTF-8.";
  return { sheets: [readCsv(decoding, cleanCells)], warnings: decoding.guessed ? [doubt] : [] };
}

/**
 * Every visible sheet of a workbook or CSV file as JSON, with the fields of `Sheet` in bidproof/sheets/grid.py, and warnings.
 * A row is [number, [[column, cell], …]]. A cell is a text, {number, shownAs} or {fault}.
 * @param {Blob} file
 */
export async function sheetsOf(file) {
  const found = await opened(file);
  const { sheets, warnings } = found instanceof Uint8Array ? asWorkbook(found) : found;
  const plain = sheets.map(({ name, rows, hidden, separator, widths, hiddenColumns, struck, merged, comments }) => ({
    name,
    rows: [...rows].map(([number, row]) => /** @type {const} */ ([number, [...row]])),
    hidden: [...hidden],
    separator,
    widths: [...widths],
    hidden_columns: [...hiddenColumns],
    struck_cells: struck,
    merged,
    comments,
  }));
  return { sheets: plain, warnings };
}
