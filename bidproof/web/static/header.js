// A table's header, as in bidproof/sheets/table/layouts.py and header.py.
// Of breaks in columns, only numbered ones are read: "price 2" beside "min_quantity 2".

import { keyword, plainText } from "./grid.js";
import { typed } from "./numerals.js";
import { hasAny, isMark, qualifierOf, wordsOf } from "./qualifiers.js";

/**
 * @import { Column, Reading, Sheet } from "./grid.js"
 * @typedef {object} Heading
 * @property {string} name
 * @property {string[]} rest Its other words, which qualify the column.
 * @property {number} tier 0 for a break that the page does not read.
 * @property {boolean} sure If not, it only begins with the name.
 */

const LONGEST_NAME = 7;
const TIERED = ["price", "min_quantity", "cost"];
const ALPHANUMERIC = /^[\p{L}\p{N}]+$/u;

/** A column's name in a further tier. @type {(name: string, tier: number) => string} */
export const numbered = (name, tier) => (tier === 1 ? name : `${name} ${tier}`);

/**
 * What a column is that no layout need declare, and the words in brackets after its name.
 * @type {(text: string, reading: Reading) => [string, string[]]}
 */
export function roleOf(text, { words: v }) {
  const [, head = "", rest = ""] = /^([^([]*).?(.*)$/s.exec(text.slice(0, 200)) ?? [];
  const [key, words] = [keyword(head), wordsOf(text.slice(0, 200))];
  for (const [role, names] of v.qualifying) if (names.includes(key)) return [role, wordsOf(rest)];
  if (v.note_columns.has(key)) return ["note", []];
  if (v.ordinary_columns.has(key) || ["#", "№"].includes(text)) return ["ordinary", []];
  if (!hasAny(words, v.discounts) || words.some((word) => v.subjects.get(word) === "money")) return ["", []];
  return ["discount", words.filter((word) => !v.discounts.has(word))];
}

/** Each run of words, as a keyword with the words before and after it. @param {string[]} words */
function* runsIn(words) {
  for (let start = 0; start < Math.min(words.length, LONGEST_NAME); start++) {
    for (let end = Math.min(words.length, start + LONGEST_NAME); end > start; end--) {
      if (ALPHANUMERIC.test(words[start]) && ALPHANUMERIC.test(words[end - 1]) && end - start < words.length) {
        const key = words.slice(start, end).filter((word) => ALPHANUMERIC.test(word)).join("");
        yield { key, before: words.slice(0, start), after: words.slice(end) };
      }
    }
  }
}

/** @type {(text: string, reading: Reading) => Heading | undefined} */
function headingOf(text, reading) {
  const [v, words, exact] = [reading.words, wordsOf(text), reading.named.get(keyword(text))];
  if (exact) return { name: exact, rest: words.filter((word) => !/[\p{L}\p{N}]$|^[#?/&+]$/u.test(word)), tier: 1, sure: true };
  if (roleOf(text, reading)[0]) return undefined;
  let unsure;
  for (const { key, before, after } of runsIn(words)) {
    const rest = [...before, ...after];
    const digit = rest.findIndex((word) => /^\d/.test(word));
    const isBreak = digit >= 0 && !v.per.has(rest[digit - 1]);
    const name = reading.named.get(key) ?? (isBreak && v.break_quantities.has(key) ? "min_quantity" : "");
    const column = reading.columns.get(name);
    if (!column) continue;
    if (isBreak && TIERED.includes(name)) {
      const isPlain = !before.length && /^[1-9]$/.test(after[0]) && (after.length === 1 || (after[1] === "(" && reading.named.has(key)));
      const isRead = isPlain && !hasAny(after.slice(0, 3), v.upward);
      return { name, rest: after.slice(1), tier: isRead ? Number(after[0]) : 0, sure: true };
    }
    const others = qualifierOf(rest, v).others.filter((word) => !column.words.includes(word) && !v.taxes.has(word));
    const isUnderstood = !others.length || (others.length === 1 && others[0].length < 4 && isMark(others[0], reading));
    const isSetOff = !before.length && (v.per.has(after[0]) || ["(", "[", "in"].includes(after[0]));
    if (isSetOff || (column.kind && isUnderstood)) return { name, rest, tier: 1, sure: true };
    if (column.kind && !before.length) unsure ??= { name, rest, tier: 1, sure: false };
  }
  return unsure;
}

/**
 * The first of a sheet's rows that name the most columns.
 * @param {Sheet} sheet
 * @param {Reading} reading
 */
export function bestHeader(sheet, reading) {
  let best = { score: 0, row: 0, headings: /** @type {Map<number, Heading>} */ (new Map()) };
  for (const [row, cells] of [...sheet.rows].slice(0, 100)) {
    /** @type {Map<number, Heading>} */
    const headings = new Map();
    for (const [at, cell] of [...cells].slice(0, 500)) {
      const heading = typeof cell === "string" && cell.length <= 200 && headingOf(cell, reading);
      if (heading) headings.set(at, heading);
    }
    const score = new Set([...headings.values()].filter(({ sure }) => sure).map(({ name }) => name)).size;
    if (score > best.score) best = { score, row, headings };
  }
  return best;
}

/** Where each column is, and what qualifies it. Making one throws if the table cannot be read. */
export class Header {
  /**
   * @param {Sheet} sheet
   * @param {Reading} reading
   */
  constructor(sheet, reading) {
    const { row, headings } = bestHeader(sheet, reading);
    this.row = this.lastRow = row;
    this.titles = new Map([...(sheet.rows.get(row) ?? [])].map(([at, cell]) => [at, plainText(cell)]));
    /** The layout's columns. @type {Map<string, Column & {at: number}>} */
    this.columns = new Map();
    /** Those, and the columns that qualify a price. @type {Map<string, {at: number, words: string[]}>} */
    this.read = new Map();
    if (this.titles.size > 500) throw new Error("This sheet has too many columns for the page. Use the command line.");
    for (const [at, { name, rest, tier, sure }] of [...headings].sort(([, a], [, b]) => Number(b.sure) - Number(a.sure))) {
      const column = reading.columns.get(name);
      if (!tier) throw new Error(`The page does not read the price break “${this.titles.get(at)}”. Give each tier a row, or use the command line.`);
      if (!column || (!sure && this.read.has(name))) continue;
      this.#add(numbered(name, tier), at, rest);
      this.columns.set(numbered(name, tier), { ...column, at });
    }
    for (const [at, title] of this.titles) {
      const [role, words] = roleOf(title, reading);
      if (!headings.has(at) && !["", "note", "ordinary"].includes(role)) this.#add(role, at, words);
    }
    this.tiers = [...new Set([1, ...[...headings.values()].map(({ tier }) => tier)])].sort();
    this.#checkMissing(reading);
    this.#addRowOfUnits(sheet, reading);
  }

  /** @type {(name: string, at: number, words: string[]) => void} */
  #add(name, at, words) {
    if (this.read.has(name)) throw new Error(`Row ${this.row} has a second “${name}” column. Rename or delete one.`);
    this.read.set(name, { at, words });
  }

  /** @param {Reading} reading */
  #checkMissing(reading) {
    const required = [...reading.columns].filter(([, column]) => column.required).map(([name]) => name);
    const breaks = this.tiers.slice(1).flatMap((tier) => [numbered("price", tier), numbered("min_quantity", tier)]);
    const missing = [...required, ...breaks].filter((name) => !this.columns.has(name) && !(name === "tier" && breaks.length));
    if (missing.length) {
      throw new Error(`No header row was found with the column${missing.length > 1 ? "s" : ""} ${missing.join(", ")}. The file must be .xlsx or CSV.`);
    }
  }

  /** A header may go on in a second row, with "pcs" or "USD per 100" under a name. @type {(sheet: Sheet, reading: Reading) => void} */
  #addRowOfUnits(sheet, { words: v }) {
    const [number, row] = [...sheet.rows].find(([n]) => n > this.row) ?? [];
    if (!number || !row || [...row.values()].some((cell) => typeof cell !== "string")) return;
    const said = [...this.columns].filter(([, { at }]) => row.has(at)).map(([name, { at, kind }]) => ({ name, kind, text: plainText(row.get(at)) }));
    const numbers = said.filter(({ kind }) => kind);
    if (said.some(({ kind, text }) => (kind ? typed(text, v.dotted_marks).readings.size && !hasAny(wordsOf(text), v.per) : keyword(text)))) return;
    if (numbers.every(({ text }) => qualifierOf(wordsOf(text), v).others.length > 1)) return;
    for (const { name, text } of numbers) this.read.get(name)?.words.push("(", ...wordsOf(text));
    this.lastRow = number;
  }
}
