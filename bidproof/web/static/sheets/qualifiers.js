// The words beside a number, as in "price (USD per 100 kg)", as in bidproof/sheets/qualifiers.py.

import { shown } from "./decimals.js";
import { folded, kept, quoted } from "./grid.js";
import { hasAny, v, without } from "./vocabulary.js";

/**
 * @import { About } from "../sheet.js"
 * @import { Column } from "./layout.js"
 * @typedef {object} Meaning What some words do to a number.
 * @property {number} [lot]
 * @property {string[]} [currencies] Those of the auction's that it may be in.
 * @property {boolean} [percent]
 * @property {string} [doubt]
 * @property {string} [fault] Why they cannot stand there. It follows "is".
 * @property {string} [strange] Those that are not understood, which is a fault too.
 */

const INITIALS = /(?<![\p{L}\p{N}_])(\p{L})\.(\p{L})(?![\p{L}\p{N}_])\.?/gu;
const WORD = /(?<![\p{L}\p{N}_])(?:m[23](?![\p{L}\p{N}_])|[a-z]{1,3}[$£¥])|[\p{L}\p{Nl}\p{No}]+|\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?|\S/gu;
const WHOLE = /^([1-9]\d{0,8}|[1-9]\d{0,2}(?:[.,' ]\d{3}){1,2})(?:[.,]00?)?$/;

/** A text's words, numbers and signs, folded. @type {(text: string) => string[]} */
export const wordsOf = (text) => folded(text).replaceAll("’", "'").replace(INITIALS, "$1$2 ").match(WORD) ?? [];

/** @param {string} word */
export const isAlphanumeric = (word) => /^[\p{L}\p{N}]+$/u.test(word);

/** The positive whole number that a word is, however its thousands are set off, or else 0. @param {string} word */
export const wholeNumber = (word) => Number(WHOLE.exec(word)?.[1].replace(/\D/g, "") ?? 0);

/** Some words, sorted by what they say. `others` are currencies, and whatever is not in the vocabulary. @param {string[]} words */
export function qualifierOf(words) {
  const [periods, units, others] = /** @type {string[][]} */ ([[], [], []]);
  const untaxed = hasAny(words, v.taxes) && hasAny(words, v.without);
  const passedOver = [v.fillers, v.net, v.per, ...(untaxed ? [v.taxes, v.without] : [])];
  let [lot, per] = [0, false];
  for (const [n, word] of words.entries()) {
    const [size, period] = [v.lots.get(word) ?? wholeNumber(word), v.periods.get(word)];
    const isYear = size > 2000 && size < 2100;
    if (size && per && !lot && !isYear && !v.periods.has(words[n + 1])) lot = size;
    else if (period) periods.push(period);
    else if (v.units.has(word)) units.push(["each", "ea"].includes(word) && !per ? "unit" : word);
    else if (word !== "%" && !passedOver.some((list) => list.has(word))) others.push(word);
    per = v.per.has(word) || (per && ["the", "a"].includes(word));
  }
  return { lot, periods, units, others, percent: words.includes("%"), net: untaxed || hasAny(words, v.net) };
}

/** @param {string} unit */
const unitWords = (unit) =>
  without(wordsOf(unit), v.fillers)
    .map((word) => v.units.get(word) ?? v.periods.get(word) ?? word)
    .filter((word) => !v.per.has(word) && word !== "1")
    .map((word) => (word === "unit" ? "piece" : word));

/** @param {string} word */
const isSize = (word) => v.lots.has(word) || /^\p{Nd}/u.test(word);

/** Whether a unit is an item's own, however it is spelled. @type {(said: string, unit: string) => boolean} */
export function isSameUnit(said, unit) {
  const [theirs, ours] = [unitWords(said).join(" "), unitWords(unit)];
  if (theirs === "piece" && !ours.some((word) => isSize(word) || v.units.has(word))) return true;
  return theirs === ours.join(" ") || theirs === ours[0];
}

/** The last run of a name's words replaced by one word. @type {(words: string[], name: string, by: string) => string[]} */
function replaced(words, name, by) {
  const run = wordsOf(name);
  const start = run.length ? words.findLastIndex((_, at) => run.every((word, n) => words[at + n] === word)) : -1;
  return start < 0 ? words : words.toSpliced(start, run.length, by);
}

/** @param {string} mark */
const plain = (mark) => folded(mark).replace(/[. ]/g, "");

/** The codes that all of some lists have. @param {string[][]} lists */
export const shared = (lists) => lists.reduce((left, list) => left.filter((code) => list.includes(code)));

/** What an auction's numbers are in. */
export class Basis {
  /** @type {Map<string, string[]>} */
  #meant = new Map();

  /** @param {About} about */
  constructor({ terms, period, currencies, world_marks }) {
    this.currency = terms.currency;
    this.period = period;
    this.marks = new Map(currencies.map(([code, marks]) => [code, new Set(marks)]));
    this.world = new Set(world_marks);
  }

  /** Whether a mark is any currency's. @param {string} mark */
  isMark(mark) {
    return this.world.has(plain(mark));
  }

  /** Those of the auction's currencies that a mark can mean. @param {string} mark */
  currencies(mark) {
    return kept(this.#meant, mark, () => {
      const named = [...this.marks.keys()].filter((code) => folded(code) === folded(mark));
      return named.length ? named : [...this.marks].filter(([, marks]) => marks.has(plain(mark))).map(([code]) => code);
    });
  }

  /** Why an amount cannot be in a currency. It follows "is". @param {string} mark */
  foreign(mark) {
    const rates = [...this.marks.keys()].slice(1).join(", ");
    return `in ${mark.toUpperCase()}, and the auction's currency is ${this.currency}${rates && `, with rates for ${rates} alone`}`;
  }

  /** @param {string} period */
  isOurPeriod(period) {
    return period === "period" || period === v.periods.get(folded(this.period));
  }

  /**
   * @param {string[]} words
   * @param {Column} column
   * @param {string | undefined} unit The item's, if the number is in it.
   * @returns {Meaning}
   */
  meaning(words, column, unit) {
    const [isMoney, own] = [column.kind === "money", new Set(column.words)];
    // The terms may call a period, a unit or a currency anything.
    let general = replaced(column.is_unit_price ? words : replaced(words, this.period, "period"), unit ?? "", "unit");
    if (isMoney) general = replaced(general, this.currency, `${folded(this.currency)} `);
    const said = qualifierOf(general);
    // Before any "per", Ft is a forint and a pound is money.
    const first = new Set(words.slice(0, [...words, "per"].findIndex((word) => v.per.has(word))));
    const signs = without(said.units, own).filter((word) => isMoney && first.has(word) && v.units.get(word) !== "unit" && this.currencies(word).length);
    const marks = [...without(said.others, own), ...signs];
    const money = marks.length ? this.#currencyIn(marks, isMoney) : {};
    if (money.fault) return money;
    if (said.percent && column.kind !== "share") return { fault: "in per cent, and an amount is needed" };
    for (const word of without(said.units, own, new Set(signs))) {
      if (unit !== undefined && v.units.get(word) !== "unit" && !isSameUnit(word, unit)) return { fault: `in ${quoted(word)}, and the item's unit is ${quoted(unit)}` };
    }
    if (said.lot > 1 && !column.is_unit_price) return { fault: `per ${shown(said.lot)}, and only a unit price can be for a lot` };
    if (said.lot > 1 && unit && unitWords(unit).some(isSize)) {
      return { fault: `per ${shown(said.lot)}, and the item's unit is ${quoted(unit)} already: price one of those` };
    }
    const { fault, doubt } = this.#periodsIn(said.periods, column);
    if (fault) return { fault };
    return { ...money, lot: said.lot, percent: said.percent, doubt: said.net && isMoney ? "is said to be net or without tax, and is read as it stands" : doubt };
  }

  /** @type {(given: string[], isMoney: boolean) => Meaning} */
  #currencyIn(given, isMoney) {
    let marks = [...new Set(given)];
    if (marks.some((mark) => !this.currencies(mark).length) && this.currencies(given.join("")).length) marks = [given.join("")]; // US dollars
    const foreign = marks.filter((mark) => !this.currencies(mark).length);
    const strange = foreign.filter((mark) => !this.isMark(mark)).join(" ").slice(0, 60);
    if (strange) return { strange, fault: "not understood" };
    if (!isMoney) return { fault: `in ${given[0].trim().toUpperCase()}, and this is not an amount of money` };
    if (foreign.length) return { fault: this.foreign(foreign[0]) };
    const currencies = shared(marks.map((mark) => this.currencies(mark)));
    return currencies.length ? { currencies } : { fault: `in more than one currency: ${given.join(" ").toUpperCase()}` };
  }

  /** @type {(periods: string[], column: Column) => Meaning} */
  #periodsIn(periods, column) {
    const period = periods.find((one) => column.is_unit_price || !this.isOurPeriod(one));
    if (!period) return {};
    if (column.is_unit_price) return { fault: `per ${period}, and the price of one unit is needed` };
    if (this.period) return { fault: `per ${period}, which is another period than the auction's ${quoted(this.period)}` };
    if (!column.is_volume || period !== "year") return { fault: `per ${period}, and it must be for the whole of the tender` };
    return { doubt: "is per year, and is read as the volume of the whole tender" };
  }
}
