// What a cell's number format shows besides the number, as in bidproof/sheets/number_formats.py.

import { isNumber, kept } from "./grid.js";
import { v } from "./vocabulary.js";

/**
 * @import { Cell, StoredNumber } from "./grid.js"
 * @typedef {{text: string, percent: boolean, fault: string, pieces: {isDigits: boolean, text: string}[]}} Format
 */

const PIECES =
  /"(?<quoted>[^"]*)"?|\\(?<escaped>.)|\[\$(?<sign>[^\]-]*)-?(?<locale>[^\]]*)\]|(?<unseen>[_*].|\[[^\]]*\])|(?<end>;)|(?<digits>general|standard|@|[0#?]+ +[0#?]+\/[\d#?]+|\?+\/[\d?]+|[.,]*[0#?][0#?.,]*(?:e[+-][0#]+)?)|(?<bare>.)/gis;
const CONDITION = /\[[<>=]/;
/** @type {Map<string, Format>} */
const formats = new Map();

/** How a format shows a positive number. @param {string} shownAs */
export function formatOf(shownAs) {
  if (formats.size > 1024) formats.clear();
  return kept(formats, shownAs, () => {
    const pieces = [];
    let percent = false;
    for (const { groups: piece = {} } of (shownAs.slice(0, 255) || "General").matchAll(PIECES)) {
      if (piece.end && !CONDITION.test(shownAs)) break;
      percent ||= piece.bare === "%";
      const sign = (piece.sign === "$" && v.format_dollars.get(piece.locale.toLowerCase())) || piece.sign;
      if (!piece.unseen) pieces.push({ isDigits: !!piece.digits, text: piece.digits ?? piece.quoted ?? piece.escaped ?? sign ?? piece.bare ?? " " });
    }
    const digits = pieces.findLast(({ isDigits }) => isDigits)?.text;
    const wrong = !digits ? "has a format that hides its number" : /,(\.|$)/.test(digits) ? "is shown in thousands or millions" : "";
    const text = pieces.map((piece) => (piece.isDigits ? " " : piece.text)).join("").trim();
    return { text, percent, fault: wrong && `${wrong}: format the cell as a plain number`, pieces };
  });
}

/** A number as 1.20E+05, unless that would round it. @type {(number: string, places: number, width: number) => string} */
function scientific(number, places, width) {
  const [whole, fraction = ""] = number.split(".");
  const first = (whole + fraction).search(/[1-9]/);
  const [digits, exponent] = [(whole + fraction).slice(first).replace(/0+$/, ""), whole.length - 1 - first];
  if (first < 0 || digits.length > places + 1) return number;
  return `${digits[0]}${places ? "." : ""}${digits.slice(1).padEnd(places, "0")}E${exponent < 0 ? "-" : "+"}${`${Math.abs(exponent)}`.padStart(width, "0")}`;
}

/** A code as its cell shows it, such as 00123 or 1.10. None of its digits is rounded away. @param {StoredNumber} cell */
function shownCode({ number, shownAs }) {
  if (!shownAs || shownAs === "General") return number;
  const { pieces, percent } = formatOf(shownAs);
  const runs = pieces.filter(({ isDigits }) => isDigits);
  const places = runs.map(({ text }) => text).join("");
  if (percent || number.startsWith("-") || CONDITION.test(shownAs)) return number;
  const [power, found] = [/^0\.?(0*)e\+(0+)$/i.exec(places), /^[#?]*(0*)(?:\.(0*)[#?]*)?$/.exec(places)];
  if (!found) return power ? scientific(number, power[1].length, power[2].length) : number;
  const [whole, fraction = ""] = number.split(".");
  let left = `${whole.padStart(found[1].length, "0")}.${fraction.padEnd(found[2]?.length ?? 0, "0")}`.replace(/\.$/, "");
  let code = "";
  // As in 000-0000, which is filled from the right.
  for (const piece of pieces.toReversed()) {
    const taken = piece === runs[0] ? 0 : Math.max(left.length - piece.text.length, 0);
    code = (piece.isDigits ? left.slice(taken) : piece.text) + code;
    if (piece.isDigits) left = left.slice(0, taken);
  }
  return code.trim();
}

/** What a cell shows, or nothing if it has no value. @param {Cell | undefined} cell */
export const textOf = (cell) => (typeof cell === "string" ? cell : isNumber(cell) ? shownCode(cell) : "");
