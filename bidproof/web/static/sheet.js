// A bid sheet, read in the browser into rows for the form. Its private columns are never touched.
// Whatever is in doubt is refused; the command line's reader accepts more.

import { presentationOf } from "./kinds.js";
import { Numerals } from "./numerals.js";
import { readWorkbook } from "./xlsx.js";

export const COLUMNS = ["bid", "tier", "item", "min_quantity", "price", "capacity"];
export const folded = (text) => text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
const PERIODS = /\b(hour|day|week|month|quarter|year)\b/;

function decoded(bytes) {
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes); // what is not Unicode becomes U+FFFD, and is refused if it matters
}

function delimited(text, separator) {
  const fields = new RegExp(` *(?:"((?:[^"]|"")*)" *|([^${separator}\\r\\n]*))([${separator}]|\\r\\n?|\\n|$)`, "y");
  const rows = [[]];
  for (let found; fields.lastIndex < text.length && (found = fields.exec(text)); ) {
    rows.at(-1).push((found[1]?.replaceAll('""', '"') ?? found[2]).trim().replace(/^'(?='*[=+\-@])/, ""));
    if (found[3] !== separator) rows.push([]);
  }
  return rows;
}

/** The best header among a sheet's first rows: where it is, and each column's name. */
function headerOf(rows, view) {
  const nameOf = (cell) => {
    const key = typeof cell === "string" && folded(cell).replace(/\s*(\(|\[|\/| per | in ).*/s, "").replace(/[^\p{L}\p{N}]/gu, "");
    return Object.hasOwn(view.columns, key) ? view.columns[key] : null;
  };
  const found = Array.from(rows.slice(0, 100), (row = [], at) => ({ rows, at, names: Array.from(row, nameOf) }));
  for (const one of found) one.score = COLUMNS.filter((name) => one.names.includes(name)).length;
  return found.reduce((best, one) => (one.score > best.score ? one : best), { score: 0, names: [] });
}

async function tableOf(bytes, view) {
  let tables;
  if (bytes[0] === 0x50 && bytes[1] === 0x4b) {
    const sheets = await readWorkbook(bytes).catch(() => Promise.reject(new Error("This workbook is damaged or too large. Save it as CSV UTF-8.")));
    tables = sheets.map((rows) => headerOf(rows, view));
  } else {
    tables = [",", ";", "\t", "|"].map((separator) => ({ ...headerOf(delimited(decoded(bytes), separator), view), separator }));
  }
  const [best, next] = tables.sort((a, b) => b.score - a.score);
  const missing = COLUMNS.filter((name) => !best?.names.includes(name));
  if (missing.length) throw new Error(`No header row was found with the column${missing.length > 1 ? "s" : ""} ${missing.join(", ")}. The file must be .xlsx or CSV.`);
  if (next?.score === COLUMNS.length) throw new Error("More than one sheet holds bids. Keep one.");
  return best;
}

function checkHeader({ rows, at, names }, view, fault) {
  const { period } = presentationOf(view.terms);
  names.forEach((name, column) => {
    if (!COLUMNS.includes(name)) return;
    const header = folded(rows[at][column]);
    const foreign = header.split(/[\s()[\]/,]+/).find((word) => view.other_marks.includes(word));
    if (names.indexOf(name) !== column) fault(at, name, "is there twice");
    else if (foreign && name === "price") fault(at, name, `is in ${foreign.toUpperCase()}, not in ${view.terms.currency}`);
    else if (PERIODS.test(header) && !header.includes(folded(period))) fault(at, name, `is not per ${period}`);
    else if (/\d0|thousand|cents?\b|total/.test(header)) fault(at, name, "must be for single units");
  });
  const stamps = rows.slice(0, at).flat().map((cell) => /for auction ([0-9a-f]{64}) and round \d+(?: and supplier (.+))?/.exec(cell));
  const [, auction = view.auction, supplier] = stamps.find(Boolean) ?? [];
  if (auction !== view.auction) throw new Error("This sheet is for another auction.");
  if (supplier && view.own && folded(supplier) !== folded(view.own.name)) throw new Error(`This sheet is for another supplier: ${supplier}.`);
}

/** Rows of the six public columns, with numbers in their normal form and `place` for messages. */
export async function readSheet(file, view) {
  if (file.size > 10e6) throw new Error("This file is too large for the page. Use the command line.");
  const table = await tableOf(new Uint8Array(await file.arrayBuffer()), view);
  const { rows, at, names } = table;
  const faults = [];
  const fault = (row, name, why) => faults.push(`Row ${row + 1}, column ${name}: ${why}.`);
  checkHeader(table, view, fault);

  const found = [];
  rows.forEach((row, number) => {
    const cells = Object.fromEntries([...COLUMNS, "currency"].map((name) => [name, row[names.indexOf(name)] ?? ""]));
    const given = Object.values(cells).filter(Boolean);
    const isNote = !cells.item && (given.length < 2 || given.some((cell) => /^(sub|grand )?total/i.test(cell)));
    if (number <= at || isNote || cells.price === rows[at][names.indexOf("price")]) return;
    found.push([number, cells]);
  });
  const narrowest = found.reduce((least, [number]) => Math.min(least, rows[number].length), Infinity);
  const texts = found.flatMap(([, cells]) => COLUMNS.slice(3).map((name) => cells[name])).filter((cell) => typeof cell === "string");
  const numerals = new Numerals(texts, view.currency_marks, table.separator);

  function value(cell, name) {
    if (cell.fault) throw new Error(cell.fault);
    if (cell.number === undefined) {
      if (cell.includes("\ufffd")) throw new Error("is not Unicode text: save the file as CSV UTF-8");
      return COLUMNS.indexOf(name) < 3 || (name === "capacity" && !cell) ? cell.trim() : numerals.read(cell, name === "price");
    }
    const shownAs = cell.shownAs.toLowerCase();
    const marks = [...shownAs.matchAll(/\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|(\p{Sc})/gu)].map((m) => (m[1] ?? m[2] ?? m[3]).trim());
    if (/[%dmyh]/.test(shownAs.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ""))) throw new Error("is shown as a date or a percentage");
    if (marks.some((mark) => view.other_marks.includes(mark))) throw new Error("is shown in another currency");
    if (cell.number.startsWith("-")) throw new Error("must not be negative");
    return cell.number;
  }

  const lines = found.map(([number, cells]) => {
    const line = { place: `Row ${number + 1}` };
    const tooWide = rows[number].slice(names.length).some(Boolean) || rows[number].length > Math.max(names.length, narrowest);
    if (table.separator && tooWide) fault(number, "beyond the header", "has more fields than the header");
    if (cells.currency && !view.currency_marks.includes(folded(`${cells.currency}`))) fault(number, "currency", `is not ${view.terms.currency}`);
    for (const name of COLUMNS) {
      try {
        line[name] = value(cells[name], name);
      } catch (error) {
        fault(number, name, error.message);
      }
    }
    return line;
  });
  if (faults.length) throw new Error(faults.slice(0, 20).join("\n"));
  return lines;
}
