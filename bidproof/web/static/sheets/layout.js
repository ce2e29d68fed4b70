// Which of a table's columns a header's text names, as in bidproof/sheets/table/layouts.py.

import { MOST_COLUMNS, firstRows, kept, keyword } from "./grid.js";
import { isAlphanumeric, qualifierOf, wholeNumber, wordsOf } from "./qualifiers.js";
import { hasAny, v, without } from "./vocabulary.js";

/**
 * @import { About } from "../sheet.js"
 * @import { Cell, Row, Sheet } from "./grid.js"
 * @import { Basis } from "./qualifiers.js"
 *
 * @typedef {object} Column
 * @property {"money" | "quantity" | "share" | null} kind Null for text.
 * @property {boolean} required
 * @property {boolean} is_unit_price
 * @property {boolean} is_volume
 * @property {boolean} own_unit Whether a quantity is in some other unit than its item's.
 * @property {boolean} stands_alone Whether it may have a row of its own, which is then no total even if it adds up.
 * @property {string[]} words Those that change nothing in its header.
 *
 * @typedef {object} Heading
 * @property {string} name
 * @property {string[]} rest Its other words, which qualify the column.
 * @property {boolean} sure If not, it only begins with the name, and is that column if no other is.
 * @property {number} tier As in "price 2".
 * @property {number} [least] As in "price 100+".
 */

/** In words and signs. */
const LONGEST_NAME = 7;

/** @type {(name: string, rest: string[], sure?: boolean) => Heading} */
const heading = (name, rest, sure = true) => ({ name, rest, sure, tier: 1 });

/**
 * What a column is that no layout need declare, and the words in brackets after its name.
 * It is "per", "unit", "currency" or "discount", which qualify a price; "note"; "ordinary"; or nothing.
 * @type {(text: string) => [string, string[]]}
 */
export function roleOf(text) {
  const [, head = "", rest = ""] = /^([^([]*).?(.*)$/s.exec(text.slice(0, 200)) ?? [];
  const [key, words] = [keyword(head), wordsOf(text.slice(0, 200))];
  for (const [role, names] of v.qualifying) if (names.includes(key)) return [role, wordsOf(rest)];
  if (v.note_columns.has(key)) return ["note", []];
  if (v.ordinary_columns.has(key) || ["#", "№"].includes(text)) return ["ordinary", []];
  if (!hasAny(words, v.discounts) || words.some((word) => v.subjects.get(word) === "money")) return ["", []];
  return ["discount", without(words, v.discounts)];
}

export class Layout {
  /** @type {Map<string, Heading | undefined>} */
  #headings = new Map();

  /** @param {About} about @param {Basis} basis */
  constructor(about, basis) {
    this.columns = new Map(Object.entries(about.layout));
    this.named = new Map(Object.entries(about.columns));
    this.basis = basis;
  }

  /** A column, whose name may have a further tier's number. @param {string} name */
  column(name) {
    return /** @type {Column} */ (this.columns.get(name) ?? this.columns.get(name.split(" ")[0]));
  }

  /** What a cell says, as a header. @param {Cell | undefined} cell */
  heading(cell) {
    return typeof cell === "string" && cell.length <= 200 ? kept(this.#headings, cell, () => this.#read(cell)) : undefined;
  }

  /** How many different columns a row would name, as a header. @param {Row} row */
  score(row) {
    const headings = [...row.values()].slice(0, MOST_COLUMNS).map((cell) => this.heading(cell));
    return new Set(headings.flatMap((one) => (one?.sure ? one.name : []))).size;
  }

  /** The first of the best rows. @param {Sheet} sheet */
  headerOf(sheet) {
    const scored = [...firstRows(sheet)].map(([row, cells]) => ({ row, score: this.score(cells) }));
    return scored.reduce((best, one) => (one.score > best.score ? one : best), { row: 0, score: 0 });
  }

  /** @type {(text: string) => Heading | undefined} */
  #read(text) {
    const [words, exact] = [wordsOf(text), this.named.get(keyword(text))];
    if (exact) return heading(exact, words.filter((word) => !/[\p{L}\p{N}]$|^[#?/&+]$/u.test(word)));
    if (roleOf(text)[0]) return undefined;
    let unsure;
    for (const { name, before, after } of this.#namesIn(words)) {
      const isSetOff = !before.length && (v.per.has(after[0]) || ["(", "[", "in"].includes(after[0]));
      const [rest, isNumber] = [[...before, ...after], this.column(name).kind !== null];
      const further = this.#break(name, rest);
      if (further) return further;
      if (isSetOff || (isNumber && this.#isUnderstood(name, rest))) return heading(name, rest);
      if (isNumber && !before.length) unsure ??= heading(name, after, false);
    }
    return unsure;
  }

  /** Each run of words that is a column's name, with the words before and after it. @param {string[]} words */
  *#namesIn(words) {
    const letters = words.slice(0, 2 * LONGEST_NAME).map((word) => (isAlphanumeric(word) ? word : ""));
    for (let start = 0; start < Math.min(words.length, LONGEST_NAME); start++) {
      for (let end = Math.min(words.length, start + LONGEST_NAME); end > start; end--) {
        const key = letters[start] && letters[end - 1] && end - start < words.length ? letters.slice(start, end).join("") : "";
        const name = this.named.get(key);
        if (!name && !v.break_quantities.has(key)) continue;
        const [before, after] = [words.slice(0, start), words.slice(end)];
        const isMinimum = !name && this.#break("min_quantity", [...before, ...after])?.rest.every((word) => v.fillers.has(word));
        if (name || isMinimum) yield { name: name ?? "min_quantity", before, after };
      }
    }
  }

  /** @type {(name: string, words: string[]) => boolean} */
  #isUnderstood(name, words) {
    const others = without(qualifierOf(words).others, new Set(this.column(name).words), v.taxes);
    return !others.length || (others.length === 1 && others[0].length < 4 && this.basis.isMark(others[0]));
  }

  /** A price, minimum or cost of a further tier, which stands beside the first. @type {(name: string, words: string[]) => Heading | undefined} */
  #break(name, words) {
    const at = ["price", "min_quantity", "cost"].includes(name) ? words.findIndex((word) => /^\p{Nd}/u.test(word)) : -1;
    const number = at < 0 ? 0 : wholeNumber(words[at]);
    if (v.per.has(words[at - 1]) || (!number && words[at] !== "0")) return undefined;
    let [before, after] = [words.slice(0, at), words.slice(at + 1)];
    if (before.at(-2) === ">" && before.at(-1) === "=") before = [...before.slice(0, -2), "≥"];
    const isRange = /^(-|–|to|bis) \d/.test(after.slice(0, 2).join(" "));
    if (name === "price" && (isRange || hasAny(before, v.from) || hasAny(after.slice(0, 2), v.upward))) {
      if (isRange) after = after.slice(2);
      const rest = [...without(before, v.from), ...after.slice([...after, ""].findIndex((word) => !v.upward.has(word)))];
      return { ...heading(name, rest, this.#isUnderstood(name, rest)), least: number };
    }
    const lead = without(before, v.break_words, new Set("#"));
    const isTier = number >= 1 && number <= (lead.length === before.length ? 9 : 99) && !hasAny(after.slice(0, 1), v.units, v.periods);
    return isTier ? { ...heading(name, [...lead, ...after]), tier: number } : undefined;
  }
}
