// Prices and quantities as whole numbers of 10⁻²⁴, so that no float comes near what is signed.

import { number } from "../dom.js";
import { amount, decimal, typed } from "../numerals.js";
import { messageOf } from "../ui/elements.js";

const PLACES = 24;
export const ONE = 10n ** BigInt(PLACES);
export const NO_BID = /^(no ?bid|n\/?a|[-–—]+)$/i;
const WRITES_A_POINT = (1.5).toLocaleString().includes(".");

/** @param {string} text in its normal form */
export function exact(text) {
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.slice(0, PLACES).padEnd(PLACES, "0"));
}

/** The normal form, which is what is signed. @param {bigint} value */
export const written = (value) => decimal(`${value}`, "", -PLACES);

/** Every digit of a price, to be read. @param {bigint} value */
export const shown = (value) => number(written(value), 2);

/** To the nearest cent. @param {bigint} value */
export const money = (value) => shown(down(value + ONE / 200n, 2));

/** For a box. 1.125 is written 1.1250, which nobody takes for a thousand and more. @param {bigint} value */
export function boxed(value, places = 0) {
  const text = number(written(value), places).replaceAll(",", "");
  return /^[1-9]\d{0,2}\.\d{3}$/.test(text) ? `${text}0` : text;
}

/** @param {bigint} value @param {number} places */
export const down = (value, places) => value - (value % 10n ** BigInt(PLACES - places));

/** A price is quoted to the cent, or to as many places as it had, or to three digits if that is finer. @param {bigint} price @param {bigint} before */
export const placesFor = (price, before) => Math.min(Math.max(2, written(before).split(".")[1]?.length ?? 0, PLACES + 3 - `${price}`.length), PLACES);

/** A price with a percentage off, rounded down. @param {bigint} price @param {bigint} percent */
export function lessPercent(price, percent) {
  const lower = (price * (100n * ONE - percent)) / (100n * ONE);
  return down(lower, placesFor(lower, price));
}

/** The highest price that is under a rival's, and quoted as finely as one's own. @param {bigint} level @param {bigint} own */
export function justUnder(level, own) {
  return down(level - 1n, placesFor(level, own));
}

/** How far a price has moved, such as −5.0%. @param {bigint} before @param {bigint} after */
export function change(before, after) {
  if (!before || before === after) return "";
  const share = Math.abs(Number(((after - before) * 1_000_000n) / before)) / 10_000;
  return `${after < before ? "−" : "+"}${share.toLocaleString("en-GB", { minimumFractionDigits: 1, maximumFractionDigits: share < 0.1 ? 4 : 1 })}%`;
}

/**
 * What a box holds. A blank has none of these.
 * @typedef {object} Typed
 * @property {bigint} [value]
 * @property {string} [fault]
 * @property {Map<string, string>} [either] its value under each decimal mark, if those differ and nothing says which is meant
 */

/**
 * Either decimal mark is understood. A box is never read by its neighbours, which another hand may have filled.
 * @param {string} text
 * @param {string[]} marks what may stand beside the number, in lower case
 * @returns {Typed}
 */
export function readTyped(text, marks) {
  if (!text.trim()) return {};
  const { readings, beside } = typed(text.trim());
  const [first, second = first] = readings.values();
  if (!first) return { fault: `“${text.slice(0, 40)}” is not a number` };
  if (beside && !marks.includes(beside.toLowerCase().replace(/\.$/, ""))) return { fault: `“${beside.slice(0, 40)}” may not stand beside the number` };
  // As in a sheet, 1.500 is too like a round quantity to be taken for one and a half.
  const isPoint = WRITES_A_POINT && /\.\d\d[1-9]\D*$/.test(text);
  try {
    const value = exact(amount(first));
    return first === second || isPoint ? { value } : { fault: `Could be ${first} or ${second}`, either: readings };
  } catch (error) {
    return { fault: `It ${messageOf(error)}` };
  }
}

/** Texts that were copied together, with any such as 1,250 made plain if the others show the decimal mark. @param {string[]} texts */
export function settledTogether(texts) {
  const readings = texts.map((text) => typed(text.trim()).readings);
  const [mark, other] = new Set(readings.filter((one) => one.size === 1).flatMap((one) => [...one.keys()]));
  return texts.map((text, n) => (mark && !other ? withMark(text, mark, readings[n]) : text));
}

/** A text such as $1,250 made plain, for a known decimal mark. @param {string} text @param {string} mark @param {Map<string, string>} readings */
export function withMark(text, mark, readings) {
  const [first, second = first] = readings.values();
  const meant = readings.get(mark);
  return first === second || !meant || meant.startsWith("-") ? text : text.replace(/\d[\d.,]*/, boxed(exact(meant)));
}
