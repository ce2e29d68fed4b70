// A bid sheet, read in the browser: its costs and a sealed bid must not reach the host. As in bidproof/sheets/bid_sheet.py.
//
// It gives the offer and the warnings that the command line gives, or refuses. Each script in sheets/ names the Python file that it
// follows, and the words, layouts and limits that both know come from the server. files.js, csv.js and xlsx.js make a grid.js of
// cells; table.js reads it by a layout.js; statements.js and surroundings.js report the rest; kinds.js lists who makes an offer of it.

import { canonical } from "./bytes.js";
import { decodings, readCsv } from "./sheets/csv.js";
import { firstRows, folded, isAscii, keyword, quoted, rowsCounted } from "./sheets/grid.js";
import { ROW_READERS } from "./sheets/kinds.js";
import { Layout } from "./sheets/layout.js";
import { Basis } from "./sheets/qualifiers.js";
import { NOWHERE, Remarks, isRefusal, refused } from "./sheets/remarks.js";
import { checkStatements } from "./sheets/statements.js";
import { reportColumns } from "./sheets/surroundings.js";
import { Table } from "./sheets/table.js";

/**
 * @import { Sheet } from "./sheets/grid.js"
 * @typedef {{price: string, min_quantity?: string, max_quantity?: string, pack?: string}} Line
 * @typedef {{capacity: Record<string, string>, bids: {id: string, tiers: Record<string, Line>[], group?: string}[]}} Offer A kind may add fields.
 *
 * @typedef {object} About The parts `terms` and `sheet-reading`, the auction, its round, and who is bidding.
 * @property {string} auction
 * @property {number} round
 * @property {{name: string, offer: Offer | null} | null} [own] With the offer that this one would replace.
 * @property {{currency: string, items: {id: string, unit: string}[]}} terms
 * @property {keyof typeof ROW_READERS} sheet_kind
 * @property {Record<string, import("./sheets/layout.js").Column>} layout
 * @property {Record<string, string>} columns Each column's name, by the keywords that mean it.
 * @property {string} period
 * @property {[string, string[]][]} currencies Those that prices may be in, the buyer's first, each with its marks.
 * @property {string[]} world_marks
 * @property {import("./sheets/tender/checks.js").Limits} limits The kind's own.
 */

/** So many of the layout's columns in one row are surely a header. */
const SURELY_BIDS = 6;
const STAMP = /for (?:auction ([0-9a-f]{64}) and round (\d{1,12})|a first quote)(?: and supplier (.+))?/i;
const AS_UNICODE = "Save it as .xlsx, or as CSV UTF-8.";

/** Whether we wrote the sheet. It is refused if that was for another bid. @type {(sheet: Sheet, about: About) => boolean} */
function checkStamp(sheet, about) {
  const cells = [...firstRows(sheet)].flatMap(([, row]) => [...row.values()]);
  const stamp = cells.map((cell) => typeof cell === "string" && STAMP.exec(cell.replace(/\s+/g, " "))).find(Boolean);
  if (!stamp) return false;
  const [, auction, round = "0", supplier] = stamp;
  const advice = "Download a new one, which has your standing prices.";
  if (supplier && about.own && folded(supplier) !== folded(about.own.name)) throw refused(`This sheet is for another supplier: ${quoted(supplier)}.`);
  if (auction && auction.toLowerCase() !== about.auction) throw refused("This sheet is for another auction.");
  if (Number(round) !== about.round) throw refused(`This sheet is for ${Number(round) ? `round ${round}` : "the opening"}, and it is now round ${about.round}. ${advice}`);
  return true;
}

/** The one sheet that has bids. The others are reported. @type {(sheets: Sheet[], layout: Layout, remarks: Remarks) => Sheet} */
function sheetWithBids(sheets, layout, remarks) {
  const names = new Set(sheets.map(({ name }) => keyword(name)));
  if (!sheets.length) throw refused("This workbook has no sheet that is not hidden.");
  if (names.has("items") && ["tender", "products", "mechanism", "rules"].some((name) => names.has(name))) {
    throw refused("This is a buyer's workbook, and not a bid sheet. Start from the sheet that you can download here.");
  }
  const scores = sheets.map((sheet) => layout.headerOf(sheet).score);
  const best = Math.max(...scores);
  const [found, second] = sheets.filter((_, n) => scores[n] >= Math.min(SURELY_BIDS, best));
  if (second && best >= SURELY_BIDS) throw refused(`The sheets ${quoted(found.name)} and ${quoted(second.name)} both hold bids. Keep one.`);
  for (const { name, rows } of sheets.filter((sheet) => sheet !== found && sheet.rows.size)) {
    remarks.warn(NOWHERE, `sheet ${quoted(name)} is not read, though it has ${rowsCounted(rows.size)}`);
  }
  return found;
}

/**
 * The offer in the one sheet that has bids, with warnings. An Error lists the faults.
 * `ordinary` are the columns that hold something and decide nothing.
 * @param {Sheet[]} sheets
 * @param {About} about
 */
export function readSheets(sheets, about, layout = new Layout(about, new Basis(about))) {
  const remarks = new Remarks();
  const sheet = sheetWithBids(sheets, layout, remarks);
  const isOurs = checkStamp(sheet, about);
  const table = new Table(sheet, layout, about.terms.items, remarks);
  const unread = reportColumns(table);
  if (table.lines.length) checkStatements(table, unread, isOurs);
  const rows = new ROW_READERS[about.sheet_kind](table, about);
  let owner = about.own?.name;
  for (const row of table.lines) {
    rows.add(row);
    const named = table.text(row, "supplier");
    if (named && folded(named) !== folded((owner ??= named))) table.fault(row, "supplier", `is ${quoted(named)}, not ${quoted(owner)}`);
  }
  /** @type {Offer} */
  const offer = rows.offer();
  remarks.throwAny();
  if (!offer.bids.length) throw refused(table.lines.length ? "No row has a price. Give at least one." : "There is a header, but no bids under it.");
  return { offer, warnings: remarks.warnings(), ordinary: unread.filter(({ role }) => role === "ordinary") };
}

/** A bid sheet in CSV. One in an old code page is read if all that fit give the same offer. @type {(bytes: Uint8Array, about: About) => {offer: Offer, warnings: string[]}} */
export function readDelimited(bytes, about) {
  const layout = new Layout(about, new Basis(about));
  /** @type {import("./sheets/remarks.js").Refusal[]} */
  const failures = [];
  let first;
  for (const decoding of decodings(bytes)) {
    let read;
    try {
      const sheet = readCsv(decoding, (trial) => layout.headerOf(trial).score);
      read = readSheets([sheet], about, layout);
      if (!sheet.guessed || isSureBut(sheet, read.ordinary)) return first ?? read;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      failures.push(error);
      continue;
    }
    if (canonical((first ??= read).offer) !== canonical(read.offer)) throw refused(`This file does not say which encoding it is in, so its names could be misread. ${AS_UNICODE}`);
  }
  if (!first) throw failures.reduce((least, one) => (one.faults.length < least.faults.length ? one : least));
  // A wrong code page would turn "in €" into harmless nonsense.
  const stated = failures.find(({ faults }) => faults.every(({ why }) => why.startsWith("says ")));
  if (stated) throw Object.assign(stated, { message: `${stated.message}\nIf it does not say so, the file's encoding is at fault. ${AS_UNICODE}` });
  return first;
}

/** Whether all of a sheet is ASCII but for some columns' lines, so that no other code page need be tried. @type {(sheet: Sheet, columns: {at: number, rows: number[]}[]) => boolean} */
function isSureBut(sheet, columns) {
  const passedOver = new Map(columns.map(({ at, rows }) => [at, new Set(rows)]));
  return [...sheet.rows].every(([number, row]) => [...row].every(([at, cell]) => passedOver.get(at)?.has(number) || isAscii(`${cell}`)));
}
