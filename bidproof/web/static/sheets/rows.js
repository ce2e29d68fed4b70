// Which rows under a header are the table's lines, and which are totals, notes or headers, as in bidproof/sheets/table/rows.py.

import { isText, readingsOf } from "../numerals.js";
import { textOf } from "./formats.js";
import { folded, keyword, quoted } from "./grid.js";
import { wordsOf } from "./qualifiers.js";
import { hasAny, v, without } from "./vocabulary.js";

/**
 * @import { Row } from "./grid.js"
 * @import { Header } from "./header.js"
 */

const FOOTNOTE = /^(?:[*†]+ ?[\p{L}\p{N}_]+ [\p{L}\p{N}_]|\([^ \n]* .*\)$)/u;
/** And a little for the floats in which rows are added up. */
const CENT = 0.010001;

/** @type {(text: string) => string[]} */
const lettersOf = (text) => text.match(/\p{L}+/gu) ?? [];

/** Whether a text begins or ends as the label of a total does. @param {string} text */
function hasTotal(text) {
  const words = lettersOf(text.slice(0, 100).toLowerCase());
  return hasAny([...words.slice(0, 2), ...words.slice(-1)], v.totals);
}

/** Every row that is left out is reported. */
export class Rows {
  /** @type {number[]} */
  lines = [];
  /** @type {number[]} */
  notes = [];
  #summed = 0;
  /** By column: of all the lines so far, and of those since the last total. @type {Map<number, number>[]} */
  #sums = [new Map(), new Map()];

  /** @param {Header} header */
  constructor(header) {
    const { sheet, at } = header;
    this.header = header;
    this.ours = new Set(at.values());
    this.required = header.required.flatMap((name) => at.get(name) ?? []);
    this.alone = [...at].filter(([name]) => header.layout.column(name).stands_alone).map(([, column]) => column);
    this.key = at.get("item") ?? 0;
    const below = [...sheet.rows].filter(([number]) => number > header.lastRow);
    this.#sort(below);
    const struck = new Set(sheet.struck.map(([row]) => row));
    for (const number of this.lines) if (sheet.hidden.has(number)) this.#warn(number, "this row is hidden, but is read");
    for (const number of this.lines) if (struck.has(number)) this.#warn(number, "is struck out, but is read: delete the row if it is not meant");
    if (sheet.widths.size) this.#checkWidths(below.filter(([, row]) => row.size > 1 && [...row.keys()].some((column) => this.ours.has(column))));
  }

  /** @type {(number: number, why: string, row?: Row) => void} */
  #warn(number, why, row) {
    this.header.remarks.warnRows(this.header.place(number, "item"), why, row && quoted([...row.values()].map(textOf).join(" ")));
  }

  /** @param {[number, Row][]} rows */
  #sort(rows) {
    const { header } = this;
    const first = [...this.ours].reduce((a, b) => Math.min(a, b));
    const starts = new Set([textOf(header.cells.get(first)).toLowerCase(), ...header.layout.named.keys()]);
    const least = Math.max(2, header.layout.score(header.cells) - 1);
    let previous = header.lastRow;
    for (const [number, row] of rows) {
      const [cell, isAfterGap] = [row.get(first), number > previous + 1];
      previous = number;
      if (typeof cell === "string" && starts.has(cell.toLowerCase()) && header.layout.score(row) >= least) this.#checkSecondHeader(number, row);
      else if (this.required.length > 2 && this.required.every((at) => row.has(at))) this.lines.push(number);
      else if (this.#isTotal(number, row)) {
        this.#warn(number, "this row is ignored as a total", row);
        this.#addUp();
        this.#sums[1].clear();
      } else if (this.#isNote(number, row, isAfterGap)) {
        this.#warn(number, "this row is ignored as a note", row);
        this.notes.push(number);
      } else this.lines.push(number);
    }
  }

  /** The header may stand again, as at the top of each printed page. @type {(number: number, row: Row) => void} */
  #checkSecondHeader(number, row) {
    const { layout, cells, remarks } = this.header;
    const differing = [...this.header.at].find(([, at]) => JSON.stringify(layout.heading(row.get(at))) !== JSON.stringify(layout.heading(cells.get(at))));
    if (differing) remarks.fault(this.header.place(number, differing[0]), `is a second header, and differs from row ${this.header.row}: make one table`);
  }

  /** @type {(number: number, row: Row) => boolean} */
  #isTotal(number, row) {
    const key = row.get(this.key);
    if (key !== undefined && !(typeof key === "string" && hasTotal(key))) {
      return typeof key === "string" && v.everything.has(key.split(" ", 1)[0].toLowerCase()) && this.#addsUp(row);
    }
    const texts = [...row.values()].filter(isText);
    const labels = texts.filter(hasTotal);
    if (key === undefined) return labels.length > 0 || (!texts.length && !this.alone.some((at) => row.has(at)) && this.#addsUp(row));
    if (!labels.length || texts.length === row.size) return false;
    const isAlone = texts.every((text) => hasTotal(text) || !/\p{L}/u.test(text));
    const isBare = !without(lettersOf(folded(labels[0])), v.totals, v.total_prefixes).length;
    if ((isAlone && isBare) || this.#addsUp(row)) return true;
    if (isAlone && [...this.header.at].some(([name, at]) => row.has(at) && this.header.isNumber(name))) {
      this.#warn(number, "looks like a total, but is not the sum of the rows above, and so is read");
    }
    return false;
  }

  /** Whether a cell is the sum of the lines above it, or of those since the last total. @param {Row} row */
  #addsUp(row) {
    this.#addUp();
    const last = this.header.sheet.rows.get(this.lines.at(-1) ?? 0);
    /** @type {(value: number, at: number) => boolean} */
    const isSum = (value, at) => value > 2 && this.#sums.some((sums) => Math.abs(value - (sums.get(at) ?? 0)) <= CENT);
    const cells = [...row].filter(([at, cell]) => at !== this.key && readingsOf(cell).some((value) => isSum(Number(value), at)));
    return this.lines.length > 1 && cells.some(([at, cell]) => JSON.stringify(last?.get(at)) !== JSON.stringify(cell));
  }

  #addUp() {
    for (; this.#summed < this.lines.length; this.#summed++) {
      for (const [at, cell] of this.header.sheet.rows.get(this.lines[this.#summed]) ?? []) {
        const value = Number(readingsOf(cell)[0] ?? 0);
        for (const sums of this.#sums) sums.set(at, (sums.get(at) ?? 0) + value);
      }
    }
  }

  /** @type {(number: number, row: Row, isAfterGap: boolean) => boolean} */
  #isNote(number, row, isAfterGap) {
    if (row.has(this.key) && row.size > 1) return false;
    const ours = [...row].filter(([at]) => this.ours.has(at)).map(([, cell]) => cell);
    if (!ours.length) return true;
    if (!row.has(this.key)) {
      return (row.size === 1 && isText(ours[0])) || (this.required.length > 3 && ours.every((cell) => typeof cell === "string" && !/\p{Nd}/u.test(cell)));
    }
    // A name alone in its row is a line with nothing filled in, unless it reads as a sentence.
    const text = textOf(ours[0]);
    const [words, start] = [lettersOf(text), wordsOf(text.slice(0, 40).replaceAll("N.B.", "NB:"))];
    if (FOOTNOTE.test(text) || (v.note_starts.has(start[0]) && start.slice(1, 3).includes(":"))) return true;
    if (v.placeholders.has(keyword(text))) this.#warn(number, "looks like a placeholder, but is read as a name");
    const isSentence = words.length > 3 && 2 * words.filter((word) => /\p{Ll}/u.test(word) && !/\p{Lu}/u.test(word)).length > words.length;
    if (isSentence && (isAfterGap || this.notes.at(-1) === number - 1)) return true;
    if (isSentence) this.#warn(number, "looks like a note, but is read: if it is one, leave an empty row above it");
    return false;
  }

  /** In CSV, a row with a field too many has had a number split at its comma. @param {[number, Row][]} rows */
  #checkWidths(rows) {
    const { sheet, remarks } = this.header;
    const width = (/** @type {number} */ number) => sheet.widths.get(number) ?? 0;
    const last = width(this.header.row);
    const usual = Math.max(last, rows.reduce((least, [number]) => Math.min(least, width(number)), Infinity));
    for (const [row, cells] of rows) {
      if (width(row) <= usual && [...cells.keys()].every((at) => at <= last)) continue;
      remarks.fault({ row, at: width(row), column: "beyond the header" }, `has more fields than the header; quote any value with ${quoted(sheet.separator)} in it`);
    }
  }
}
