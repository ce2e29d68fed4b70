// Numbers as people type them, as in bidproof/sheets/numerals.py.
// A number is a string in its normal form, and is never a float.

import { compare, decimal, faultOfAmount, shifted } from "./sheets/decimals.js";
import { formatOf } from "./sheets/formats.js";
import { isAscii, isNumber, kept, keyword, quoted } from "./sheets/grid.js";
import { v } from "./sheets/vocabulary.js";

export { decimal };

/**
 * @import { Cell } from "./sheets/grid.js"
 * @typedef {{readings: Map<string, string>, beside: string}} Typed
 */

/** @type {Record<string, string>} */
const PLAIN = { "−": "-", "–": "-", "’": "'", "٫": ".", "٬": " ", "٪": "%", "\u200b": "" };
const PARTS = /^(\D*?)((?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)(\D*|\D*[/\p{L}] ?1(?:[.,' ]?0)+\D*)$/u;
const SIMPLE = /^(\d{1,30})(?:\.(\d{1,2}))?$/;
/** @type {Typed} */
const NO_NUMBER = { readings: new Map(), beside: "" };

/** @type {(group: string, point: string) => RegExp} */
function convention(group, point) {
  const grouped = [group, " ", "'"].map((mark) => `[1-9]\\d{0,2}(?:${mark}\\d{3})+`);
  const indian = group === "," ? ["[1-9]\\d?(?:,\\d{2})+,\\d{3}"] : [];
  return new RegExp(`^(\\d*|${[...grouped, ...indian].join("|")})(?:${point}(\\d*))?(?:e([+-]?\\d+))?$`, "i");
}
const CONVENTIONS = Object.entries({ ".": convention(",", "\\."), ",": convention("\\.", ",") });

/** A digit of any script. Each script's stand in a run of ten, and only the mathematical ones, which NFKC has replaced, in longer runs. @param {string} digit */
function digitOf(digit) {
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint((digit.codePointAt(0) ?? 0) - value - 1))) value++;
  return `${value % 10}`;
}

/** The same number, if a bid may hold it. @param {string} value */
export function amount(value) {
  if (faultOfAmount(value)) throw new Error(faultOfAmount(value));
  return value;
}

/** A text's number under each decimal mark that it is well formed with, and whatever stands beside it. @type {(text: string) => Typed} */
export function typed(text) {
  const simple = SIMPLE.exec(text);
  if (simple) {
    const value = decimal(simple[1], simple[2]);
    const readings = new Map().set(".", value);
    return { readings: simple[2] ? readings : readings.set(",", value), beside: "" };
  }
  if (text.length > 200) return NO_NUMBER;
  const isKept = isAscii(text) || /\p{No}/u.test(text);
  const plain = isKept ? text : text.replace(/[−–’٫٬٪\u200b]/g, (mark) => PLAIN[mark]).normalize("NFKC").replace(/\p{Nd}/gu, digitOf);
  const parts = plain.length > 100 ? null : PARTS.exec(plain);
  if (!parts) return NO_NUMBER;
  let [digits, after] = [parts[2].trim(), parts[3]];
  const before = parts[1];
  if (/^[.,]/.test(digits) && /\p{L}$/u.test(before)) {
    // Rs.50 is not half a rupee, though USD.89 is 0.89. A form's field may be read with no vocabulary.
    if (v.dotted_marks?.has(keyword(before))) digits = digits.slice(1);
    else if (!v.dotted_marks || digits.length > 3) return NO_NUMBER;
  }
  if (/[.,]$/.test(digits) && after.startsWith("-")) [digits, after] = [digits.slice(0, -1), after.replace(/^-+/, "")];
  const sign = `${before}${after}`.includes("-") || (before.includes("(") && after.includes(")")) ? "-" : "";
  /** @type {Typed["readings"]} */
  const readings = new Map();
  for (const [point, pattern] of CONVENTIONS) {
    const found = pattern.exec(digits);
    if (found) readings.set(point, decimal(sign + found[1].replace(/\D/g, ""), found[2], found[3]));
  }
  return { readings, beside: `${before} ${after}`.trim().replace(/[-()]|^[+']+|\+$/g, " ").trim() };
}

/** Each number that a cell may hold, whatever stands beside it. @param {Cell | undefined} cell */
export const readingsOf = (cell) => (typeof cell === "string" ? [...typed(cell).readings.values()] : isNumber(cell) ? [cell.number] : []);

/** Whether a cell holds words, as against a number with perhaps a sign beside it. @type {(cell: Cell | undefined) => cell is string} */
export function isText(cell) {
  if (typeof cell !== "string") return false;
  const { readings, beside } = typed(cell);
  return !readings.size || (beside.match(/\p{L}/gu)?.length ?? 0) > 3;
}

/** Whether a price's cell is blank, or says that there is no price. @param {Cell | undefined} cell */
export const isNoBid = (cell = "") => typeof cell === "string" && !/\d$/.test(cell) && (!/[^-–—−_/ ]/.test(cell) || v.no_bid.has(keyword(cell)));

/** Reads the numbers of one file. All of them together decide whether a comma is a decimal mark. */
export class Numerals {
  /**
   * @param {string[]} cells All the texts that hold numbers.
   * @param {string} separator
   * @param {boolean} isMixed Whether some may be the page's own, which has decimal points whatever the others have.
   */
  constructor(cells, separator, isMixed) {
    /** The first text that has each decimal mark for sure. @type {Map<string, string>} */
    this.examples = new Map();
    let lead = 0;
    for (const cell of cells) {
      const { readings } = /^\d+$/.test(cell) ? NO_NUMBER : typed(cell);
      if (readings.size !== 1) continue;
      lead += readings.has(",") ? 1 : -1;
      kept(this.examples, readings.has(",") ? "," : ".", () => cell);
    }
    this.point = lead > 0 ? "," : lead < 0 ? "." : [...this.examples.keys()].at(0);
    this.separator = separator;
    this.isMixed = isMixed;
  }

  /**
   * The number that a cell shows and the text beside it, or why there is none.
   * @param {Cell} cell
   * @returns {{value: string, beside: string} | {fault: string}}
   */
  split(cell) {
    if (isNumber(cell)) {
      const { text, percent, fault } = formatOf(cell.shownAs);
      return fault ? { fault } : { value: percent ? shifted(cell.number, 2) : cell.number, beside: text };
    }
    if (typeof cell !== "string") return cell;
    const { readings, beside } = typed(cell);
    if (!readings.size) return { fault: `${quoted(cell, 40)} is not a number` };
    const [first, second] = readings.values();
    if (first === second) return { value: first, beside };
    // A file that commas separate is all but surely one with decimal points, but 1.500 is too like a round quantity.
    const isLikelyPoint = this.separator === "," && cell.includes(".") && !/0\D*$/.test(cell);
    const point = this.point ?? (isLikelyPoint ? "." : "");
    if (second && (!point || (this.isMixed && isLikelyPoint && point === ","))) {
      const [small, large] = [first, second].sort(compare);
      const [whole, fraction = ""] = small.split(".");
      return { fault: `${quoted(cell)} is ambiguous: it could be ${small} or ${large}. Write ${large} or ${whole}${point || "."}${fraction.padEnd(4, "0")}` };
    }
    const value = readings.get(point);
    return value ? { value, beside } : { fault: `${quoted(cell)} has another decimal mark than ${quoted(this.examples.get(point) ?? "")} elsewhere; use one throughout` };
  }
}
