// The words beside a number, as in "price (USD per 100 kg)", as in bidproof/sheets/qualifiers.py.

import { folded } from "./grid.js";

/**
 * @import { Column, Reading } from "./grid.js"
 * @import { Vocabulary } from "./vocabulary.js"
 */

const INITIALS = /(?<![\p{L}\p{N}_])(\p{L})\.(\p{L})(?![\p{L}\p{N}_])\.?/gu;
const WORD = /(?<![\p{L}\p{N}_])(?:m[23](?![\p{L}\p{N}_])|[a-z]{1,3}[$£¥])|\p{L}+|\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?|\S/gu;
const WHOLE = /^([1-9]\d{0,8}|[1-9]\d{0,2}(?:[.,' ]\d{3}){1,2})(?:[.,]00?)?$/;

/** A text's words, numbers and signs, folded. @type {(text: string) => string[]} */
export const wordsOf = (text) => folded(text).replaceAll("’", "'").replace(INITIALS, "$1$2 ").match(WORD) ?? [];

/** @type {(words: string[], list: Set<string>) => boolean} */
export const hasAny = (words, list) => words.some((word) => list.has(word));

/** @param {string} mark */
const plain = (mark) => folded(mark).replace(/[. ]/g, "");

/** Whether a mark can mean the auction's currency. @type {(mark: string, reading: Reading) => boolean} */
export const isOurs = (mark, { ourMarks }) => ourMarks.some((ours) => plain(ours) === plain(mark));

/** Whether a mark is any currency's. @type {(mark: string, reading: Reading) => boolean} */
export const isMark = (mark, reading) => reading.otherMarks.has(plain(mark)) || isOurs(mark, reading);

/** @type {(period: string, reading: Reading) => boolean} */
export const isOurPeriod = (period, reading) => period === "period" || period === reading.words.periods.get(folded(reading.period));

/**
 * Some words, sorted by what they say. `others` are currencies, and whatever is not in the vocabulary.
 * @param {string[]} words
 * @param {Vocabulary} v
 */
export function qualifierOf(words, v) {
  const [periods, units, others] = /** @type {string[][]} */ ([[], [], []]);
  const untaxed = hasAny(words, v.taxes) && hasAny(words, v.without);
  const passedOver = [v.fillers, v.net, v.per, ...(untaxed ? [v.taxes, v.without] : [])];
  let [lot, per] = [0, false];
  for (const [n, word] of words.entries()) {
    const size = v.lots.get(word) ?? Number(WHOLE.exec(word)?.[1].replace(/\D/g, "") ?? 0);
    const isYear = size > 2000 && size < 2100;
    const period = v.periods.get(word);
    if (size && per && !lot && !isYear && !v.periods.has(words[n + 1])) lot = size;
    else if (period) periods.push(period);
    else if (v.units.has(word)) units.push(["each", "ea"].includes(word) && !per ? "unit" : word);
    else if (word !== "%" && !passedOver.some((list) => list.has(word))) others.push(word);
    per = v.per.has(word) || (per && ["the", "a"].includes(word));
  }
  return { lot, periods, units, others, percent: words.includes("%"), net: untaxed || hasAny(words, v.net) };
}

/** @type {(unit: string, v: Vocabulary) => string[]} */
const unitWords = (unit, v) =>
  wordsOf(unit)
    .filter((word) => !v.fillers.has(word) && !v.per.has(word) && word !== "1")
    .map((word) => v.units.get(word) ?? v.periods.get(word) ?? word)
    .map((word) => (word === "unit" ? "piece" : word));

/** @type {(word: string, v: Vocabulary) => boolean} */
const isSize = (word, v) => v.lots.has(word) || /^\d/.test(word);

/** Whether a unit is an item's own, however it is spelled. @type {(said: string, unit: string, v: Vocabulary) => boolean} */
export function isSameUnit(said, unit, v) {
  const [theirs, ours] = [unitWords(said, v).join(" "), unitWords(unit, v)];
  if (theirs === "piece" && !ours.some((word) => isSize(word, v) || v.units.has(word))) return true;
  return theirs === ours.join(" ") || theirs === ours[0];
}

/** The last run of a name's words replaced by one word. @type {(words: string[], name: string, by: string) => string[]} */
function replaced(words, name, by) {
  const run = wordsOf(name);
  const start = run.length ? words.findLastIndex((_, at) => run.every((word, n) => words[at + n] === word)) : -1;
  return start < 0 ? words : words.toSpliced(start, run.length, by);
}

/**
 * What some words do to a number of a column, or an Error that says why they cannot stand there.
 * @param {string[]} given
 * @param {Column} column
 * @param {string | undefined} unit The item's, if the number is in it.
 * @param {Reading} reading
 */
export function meaningOf(given, column, unit, reading) {
  const [v, isMoney] = [reading.words, column.kind === "money"];
  // The terms may call a period, a unit or a currency anything.
  let words = replaced(column.is_unit_price ? given : replaced(given, reading.period, "period"), unit ?? "", "unit");
  if (isMoney) words = replaced(words, reading.currency, `${folded(reading.currency)} `);
  const said = qualifierOf(words, v);
  /** Before any "per", Ft is a forint and a pound is money. @param {string} word */
  const isSign = (word) => isMoney && given.includes(word) && !hasAny(given.slice(0, given.indexOf(word)), v.per) && isOurs(word, reading);
  const marks = said.others.filter((word) => !column.words.includes(word));
  const strange = isMoney && isOurs(marks.join(""), reading) ? undefined : marks.find((mark) => !isMoney || !isOurs(mark, reading));
  if (strange && !isMark(strange, reading)) throw new Error(`has “${strange.slice(0, 40)}” beside it, which is not understood`);
  if (strange) throw new Error(`is in ${strange.toUpperCase()}, and ${isMoney ? `the auction's currency is ${reading.currency}` : "is not money"}`);
  if (said.percent && column.kind !== "share") throw new Error("is in per cent, and an amount is needed");
  for (const word of said.units.filter((one) => !column.words.includes(one) && !isSign(one) && v.units.get(one) !== "unit")) {
    if (unit !== undefined && !isSameUnit(word, unit, v)) throw new Error(`is in “${word}”, and the item's unit is “${unit}”`);
  }
  if (said.lot > 1 && (!column.is_unit_price || unitWords(unit ?? "", v).some((word) => isSize(word, v)))) {
    throw new Error(`is per ${said.lot}, and must be for one unit`);
  }
  const period = said.periods.find((one) => column.is_unit_price || !isOurPeriod(one, reading));
  if (period) throw new Error(`is per ${period}, and must be per ${column.is_unit_price ? "unit" : reading.period}`);
  return said;
}
