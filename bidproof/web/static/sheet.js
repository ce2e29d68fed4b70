// A bid sheet, read in the browser: its costs and a sealed bid must not reach the host.
// It gives what the command line gives, or refuses. The words that both know come from the server.
//
// csv.js and xlsx.js make a grid.js of cells; header.js and table.js read it by a layout, with numerals.js
// and qualifiers.js; surroundings.js reports the rest. Only bidrows.js knows a kind of market.

import { readCsv } from "./csv.js";
import { folded, plainText } from "./grid.js";
import { bestHeader } from "./header.js";
import { checkStatements, reportColumns } from "./surroundings.js";
import { Table } from "./table.js";
import { fetchVocabulary } from "./vocabulary.js";
import { readWorkbook } from "./xlsx.js";

/**
 * @import { Column, Reading, Sheet } from "./grid.js"
 * @typedef {object} View What the reader needs of the server's view of an auction.
 * @property {string} auction
 * @property {number} round
 * @property {{currency: string, time_unit?: string, items: {id: string, unit: string}[]}} terms
 * @property {Record<string, Column>} layout
 * @property {Record<string, string>} columns
 * @property {string[]} currency_marks
 * @property {string[]} other_marks
 * @property {{name: string, offer: {bids: {id: string}[]} | null} | null} own
 */

const MOST_BYTES = 10e6;
const MOST_FAULTS = 20;
const MOST_WARNINGS = 200;
const SURELY_BIDS = 6;
const STAMP = /for auction ([0-9a-f]{64}) and round (\d{1,12})(?: and supplier (.+))?/;

/** @type {(bytes: Uint8Array<ArrayBuffer>, reading: Reading) => Promise<{sheets: Sheet[], hidden: string[]}>} */
async function sheetsIn(bytes, reading) {
  const start = new TextDecoder("windows-1252").decode(bytes.subarray(0, 2 ** 16)).replaceAll("\0", "");
  if (/^(ÐÏ|%PDF-|\{|PK.{10,40}mimetype|[ï»¿ÿþ\s]*<.*<(tr|table|body|workbook)\b)/is.test(start)) {
    throw new Error("The page reads .xlsx and CSV, and this is another kind of file or has a password. Save it as .xlsx, or use the command line.");
  }
  if (!start.startsWith("PK\x03\x04")) return { sheets: [readCsv(bytes, (sheet) => bestHeader(sheet, reading).score)], hidden: [] };
  const found = await readWorkbook(bytes, reading.words.built_in_formats).catch(() => null);
  if (!found?.sheets.length) throw new Error("The page cannot read this workbook: it is damaged, too large or not .xlsx. Use the command line.");
  return found;
}

/** Whether we wrote the sheet. It is refused if that was for another bid. @type {(sheet: Sheet, view: View) => boolean} */
function checkStamp(sheet, view) {
  const cells = [...sheet.rows.values()].slice(0, 100).flatMap((row) => [...row.values()]);
  const stamp = cells.map((cell) => STAMP.exec(folded(plainText(cell)))).find(Boolean);
  if (!stamp) return false;
  const [, auction, round, supplier] = stamp;
  if (auction !== view.auction) throw new Error("This sheet is for another auction.");
  if (Number(round) !== view.round) throw new Error("This sheet is for another round. Start from a new one.");
  if (supplier && view.own && supplier !== folded(view.own.name)) throw new Error(`This sheet is for another supplier: ${supplier}.`);
  return true;
}

/**
 * What a kind of market makes of the one sheet that has bids, with warnings. An Error lists the faults.
 * @template Lines
 * @param {Blob} file
 * @param {View} view
 * @param {(table: Table, view: View) => Lines} linesIn
 */
export async function readSheet(file, view, linesIn) {
  if (file.size > MOST_BYTES) throw new Error("This file is too large for the page. Use the command line.");
  /** @type {Reading} */
  const reading = {
    words: await fetchVocabulary(),
    columns: new Map(Object.entries(view.layout)),
    named: new Map(Object.entries(view.columns)),
    units: new Map(view.terms.items.map(({ id, unit }) => [id, unit])),
    currency: view.terms.currency,
    period: view.terms.time_unit ?? "",
    ourMarks: view.currency_marks,
    otherMarks: new Set(view.other_marks),
  };
  const { sheets, hidden } = await sheetsIn(new Uint8Array(await file.arrayBuffer()), reading);
  const scored = sheets.map((sheet) => ({ sheet, score: bestHeader(sheet, reading).score }));
  const [best, ...others] = scored.sort((a, b) => b.score - a.score);
  const table = new Table(best.sheet, reading);
  if (others.some(({ score }) => score >= Math.min(best.score, SURELY_BIDS))) throw new Error("More than one sheet holds bids. Keep one.");
  for (const name of hidden) table.warnings.add(`The sheet “${name}” is hidden, and is not read.`);
  for (const { sheet } of others) if (sheet.rows.size) table.warnings.add(`The sheet “${sheet.name}” is not read, though it holds something.`);
  reportColumns(table);
  checkStatements(table, checkStamp(best.sheet, view));
  let owner = view.own?.name;
  for (const row of table.lines) {
    const named = table.text(row, "supplier");
    if (named && folded(named) !== folded((owner ??= named))) table.fault(row, "supplier", `is “${named.slice(0, 120)}”, not “${owner}”`);
  }
  const lines = linesIn(table, view);
  if (table.faults.size) throw new Error([...table.faults].slice(0, MOST_FAULTS).join("\n"));
  const warnings = table.allWarnings();
  if (warnings.length > MOST_WARNINGS) warnings.splice(MOST_WARNINGS, Infinity, `There are ${warnings.length - MOST_WARNINGS} more warnings.`);
  return { lines, warnings };
}
