// Numbers as people type them and as formats show them, as in bidproof/sheets/numerals.py.
// A number is a string in its normal form, and is never a float.

import { isNumber, keyword } from "./grid.js";

/** @import { Cell, StoredNumber } from "./grid.js" */

const PLACES = 24;
/** @type {Record<string, string>} */
const PLAIN = { "−": "-", "–": "-", "’": "'", "٫": ".", "٬": " ", "٪": "%", "\u200b": "" };
const PARTS = /^(\D*?)((?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)(\D*|\D*[/\p{L}] ?1(?:[.,' ]?0)+\D*)$/u;
const PIECES =
  /"(?<quoted>[^"]*)"?|\\(?<escaped>.)|\[\$(?<sign>[^\]-]*)-?(?<locale>[^\]]*)\]|[_*].|\[[^\]]*\]|(?<end>;)|(?<digits>general|standard|@|[0#?]+ +[0#?]+\/[\d#?]+|\?+\/[\d?]+|[.,]*[0#?][0#?.,]*(?:e[+-][0#]+)?)|(?<bare>.)/gis;

/** @type {(group: string, point: string) => RegExp} */
function convention(group, point) {
  const grouped = [group, " ", "'"].map((mark) => `[1-9]\\d{0,2}(?:${mark}\\d{3})+`);
  const indian = group === "," ? ["[1-9]\\d?(?:,\\d{2})+,\\d{3}"] : [];
  return new RegExp(`^(\\d*|${[...grouped, ...indian].join("|")})(?:${point}(\\d*))?(?:e([+-]?\\d+))?$`, "i");
}
const CONVENTIONS = Object.entries({ ".": convention(",", "\\."), ",": convention("\\.", ",") });

/**
 * The normal form of digits with an exponent.
 * @param {string} whole
 * @param {string} fraction
 * @param {string | number} exponent
 */
export function decimal(whole, fraction = "", exponent = 0) {
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, "0");
  const at = Math.max(point, 0);
  const rest = digits.slice(at).replace(/0+$/, "");
  return (digits.slice(0, at).replace(/^0+/, "") || "0") + (rest && `.${rest}`);
}

/** The same number, if a bid may hold it. @param {string} value */
export function amount(value) {
  if (value.startsWith("-")) throw new Error("must not be negative");
  if (!/^\d{1,15}(\.\d{1,24})?$/.test(value)) throw new Error("has too many digits");
  return value;
}

/**
 * An amount for one of a lot, less a percentage. It must be exact.
 * @type {(value: string, lot: number, off: string) => string}
 */
export function scaled(value, lot, off) {
  const [whole, less, hundred] = [value, off, "100"].map((text) => {
    const [before, after = ""] = amount(text).split(".");
    return BigInt(before + after.padEnd(PLACES, "0"));
  });
  const [above, below] = [whole * (hundred - less), hundred * BigInt(lot)];
  if (above % below) throw new Error("gives no exact price for one unit: give that");
  return decimal(`${above / below}`, "", -PLACES);
}

/**
 * A text's number under each decimal mark that it is well formed with, and whatever stands beside it.
 * @param {string} text
 * @param {Set<string>} [dotted] The currencies that are written with a full stop.
 */
export function typed(text, dotted) {
  const plain = text
    .replace(/[−–’٫٬٪\u200b]/g, (mark) => PLAIN[mark])
    .normalize("NFKC")
    .replace(/[٠-٩۰-۹]/g, (digit) => `${digit.charCodeAt(0) % 16}`);
  const parts = plain.length > 100 || /\p{No}/u.test(text) ? null : PARTS.exec(plain);
  /** @type {Map<string, string>} */
  const readings = new Map();
  if (!parts) return { readings, beside: "" };
  let [digits, after] = [parts[2].trim(), parts[3]];
  const before = parts[1];
  if (/^[.,]/.test(digits) && /\p{L}$/u.test(before)) {
    // Rs.50 is not half a rupee, though USD.89 is 0.89.
    if (dotted?.has(keyword(before))) digits = digits.slice(1);
    else if (!dotted || digits.length > 3) return { readings, beside: "" };
  }
  if (/[.,]$/.test(digits) && after.startsWith("-")) [digits, after] = [digits.slice(0, -1), after.replace(/^-+/, "")];
  const sign = `${before}${after}`.includes("-") || (before.includes("(") && after.includes(")")) ? "-" : "";
  for (const [point, pattern] of CONVENTIONS) {
    const found = pattern.exec(digits);
    if (found) readings.set(point, sign + decimal(found[1].replace(/\D/g, ""), found[2], found[3]));
  }
  return { readings, beside: `${before} ${after}`.trim().replace(/[-()]|^[+']+|\+$/g, " ").trim() };
}

/**
 * All that a format writes around a positive number's digits.
 * @param {string} shownAs
 * @param {Map<string, string>} dollars Whose dollar each locale shows.
 */
function besideIn(shownAs, dollars) {
  if (/\[[<>=]/.test(shownAs) || shownAs.length > 255) throw new Error("has a format with conditions: format it as a plain number");
  let [text, digits, percent] = ["", "", false];
  for (const { groups: piece = {} } of (shownAs || "General").matchAll(PIECES)) {
    if (piece.end) break;
    digits = piece.digits ?? digits;
    percent ||= piece.bare === "%";
    const sign = (piece.sign === "$" && dollars.get(piece.locale.toLowerCase())) || piece.sign;
    text += piece.digits ? " " : (piece.quoted ?? piece.escaped ?? sign ?? piece.bare ?? "");
  }
  if (!digits || /,(\.|$)/.test(digits)) throw new Error("is hidden or shown in thousands by its format: format it as a plain number");
  return { text: text.trim(), percent };
}

/** A code as its cell shows it, such as 00123 or 1.10. @param {StoredNumber} cell */
export function shownCode({ number, shownAs }) {
  const [whole, fraction = ""] = number.split(".");
  const [, zeros, places = ""] = /^(?:(0+)(?:\.(0+))?|General|@|)$/.exec(shownAs) ?? [];
  if (!/^(0+(\.0+)?|General|@|)$/.test(shownAs) || !/^\d{1,15}$/.test(whole)) {
    throw new Error("is a number, and the page cannot tell which code it shows: format it as text, and type it again");
  }
  return `${whole.padStart(zeros?.length ?? 0, "0")}.${fraction.padEnd(places.length, "0")}`.replace(/\.$/, "");
}

/** Reads the numbers of one file or form. All of them together decide whether a comma is a decimal mark. */
export class Numerals {
  /**
   * @param {string[]} cells All the texts that hold numbers.
   * @param {string[]} marks Those of the auction's currency.
   * @param {string} separator
   * @param {Set<string>} [dotted]
   * @param {Map<string, string>} dollars
   */
  constructor(cells, marks, separator, dotted, dollars = new Map()) {
    const sure = cells.map((cell) => [...typed(cell, dotted).readings.keys()]).filter((points) => points.length === 1).flat();
    const lead = 2 * sure.filter((point) => point === ",").length - sure.length;
    this.point = lead > 0 ? "," : lead < 0 ? "." : sure.at(0);
    this.marks = marks;
    this.separator = separator;
    this.dotted = dotted;
    this.dollars = dollars;
  }

  /**
   * The number that a cell shows and the text beside it, or an Error that says why there is none.
   * @param {Cell} cell
   * @returns {[string, string]}
   */
  split(cell) {
    if (isNumber(cell)) {
      const { text, percent } = besideIn(cell.shownAs, this.dollars);
      const [whole, fraction] = amount(cell.number).split(".");
      return [decimal(whole, fraction, percent ? 2 : 0), text];
    }
    if (typeof cell !== "string") throw new Error(cell.fault);
    const { readings, beside } = typed(cell, this.dotted);
    const values = [...readings.values()];
    if (!values.length) throw new Error(`“${cell.slice(0, 40)}” is not a number`);
    // A file that commas separate is all but surely one with decimal points, but 1.500 is too like a round quantity.
    const usual = this.separator === "," && cell.includes(".") && !/0\D*$/.test(cell) ? "." : "";
    const value = values[0] === values[1] ? values[0] : readings.get(this.point ?? usual);
    if (value !== undefined) return [amount(value), beside];
    throw new Error(this.point ? `“${cell}” has another decimal mark than the other numbers` : `“${cell}” is ambiguous: it could be ${values.join(" or ")}`);
  }

  /**
   * The amount that is typed in a form's field, where only the currency may stand beside it.
   * @param {string} text
   * @param {boolean} isMoney
   */
  read(text, isMoney) {
    if (!text.trim()) throw new Error("is blank, and a blank is never taken for 0");
    const [value, beside] = this.split(text.trim());
    if (beside && !(isMoney && this.marks.includes(beside.toLowerCase().replace(/\.$/, "")))) {
      throw new Error(`“${text}” is not ${isMoney ? "an amount in the auction's currency" : "a number"}`);
    }
    return value;
  }
}
