// Exact arithmetic. A number is a string in its normal form, as in rules/values/numbers.py, and is never a float.

const PLACES = 24;

/**
 * The normal form of digits with an exponent.
 * @param {string} whole It may begin with a minus.
 * @param {string} fraction
 * @param {string | number} exponent
 * @returns {string}
 */
export function decimal(whole, fraction = "", exponent = 0) {
  if (whole.startsWith("-")) return `-${decimal(whole.slice(1), fraction, exponent)}`.replace(/^-0$/, "0");
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, "0");
  const at = Math.max(point, 0);
  let end = digits.length;
  while (end > at && digits[end - 1] === "0") end--;
  return (digits.slice(0, at).replace(/^0+/, "") || "0") + (end > at ? `.${digits.slice(at, end)}` : "");
}

/** A number times a power of ten. @type {(value: string, exponent: number) => string} */
export function shifted(value, exponent) {
  const [whole, fraction] = value.split(".");
  return decimal(whole, fraction, exponent);
}

/** Two numbers as whole ones, and the places by which both were shifted. @type {(a: string, b: string) => [bigint, bigint, number]} */
function aligned(a, b) {
  const [[x, xs = ""], [y, ys = ""]] = [a.split("."), b.split(".")];
  const places = Math.max(xs.length, ys.length);
  return [BigInt(x + xs.padEnd(places, "0")), BigInt(y + ys.padEnd(places, "0")), places];
}

/** @type {(operation: (a: bigint, b: bigint) => bigint, power?: number) => (a: string, b: string) => string} */
const exactly = (operation, power = 1) => (a, b) => {
  const [x, y, places] = aligned(a, b);
  return decimal(`${operation(x, y)}`, "", -power * places);
};

export const plus = exactly((a, b) => a + b);
export const minus = exactly((a, b) => a - b);
export const times = exactly((a, b) => a * b, 2);
export const remainder = exactly((a, b) => a % b);

/** A number over a whole one, if an amount has places enough for that. @type {(value: string, divisor: number) => string | undefined} */
export function divided(value, divisor) {
  const [above, below] = aligned(shifted(value, PLACES), `${divisor}`);
  return above % below ? undefined : decimal(`${above / below}`, "", -PLACES);
}

/** Rounding keeps the order of numbers, so floats decide unless they are equal. @type {(a: string, b: string) => number} */
export function compare(a, b) {
  if (a === b) return 0;
  if (Number(a) !== Number(b)) return Number(a) < Number(b) ? -1 : 1;
  const [x, y] = aligned(a, b);
  return x < y ? -1 : 1;
}

/** @type {(a: string, b: string) => boolean} */
export const isAbove = (a, b) => compare(a, b) > 0;

/** @type {(a: string, b: string) => string} */
export const larger = (a, b) => (isAbove(b, a) ? b : a);

/** Why a bid cannot hold a number, if it cannot. @param {string} value */
export function faultOfAmount(value) {
  if (value.startsWith("-")) return `must not be negative, as ${value.slice(0, 40)} is`;
  return /^\d{1,15}(\.\d{1,24})?$/.test(value) ? "" : "has too many digits: at most 15 may stand before the point, and 24 after it";
}

/** With its thousands set off, and at least so many places. @type {(value: string | number, places?: number) => string} */
export function shown(value, places = 0) {
  const [whole, fraction = ""] = `${value}`.split(".");
  return `${whole.replace(/\B(?=(\d{3})+$)/g, ",")}.${fraction.padEnd(places, "0")}`.replace(/\.$/, "");
}
