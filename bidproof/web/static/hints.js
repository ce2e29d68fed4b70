// Running text that hints at another scale or currency, as in bidproof/sheets/table/hints.py.

import { hasAny, isMark, isOurs } from "./qualifiers.js";

/**
 * @import { Reading } from "./grid.js"
 * @import { Vocabulary } from "./vocabulary.js"
 */

const USUAL_LOT = /^(100|1[.,' ]?000)([.,]00?)?$/;

/** As do "Volumes in thousands", "$000" and "less 5%". @type {(words: string[], v: Vocabulary) => boolean} */
export function hintsAtScale(words, v) {
  const hasSubject = words.some((word) => v.subjects.has(word));
  const isScaled = words.some((word, n) => v.scales.has(word) && (hasSubject || v.scale_leads.has(words[n - 1])));
  const isMultiple = words.some((word, n) => ["x", "×"].includes(words[n - 1]) && /^1[.,' ]?000$/.test(word));
  return isScaled || isMultiple || (words.includes("%") && hasAny(words, v.adjustments));
}

/** As do "Price basis: 100" and "per C". @type {(words: string[], v: Vocabulary) => boolean} */
export function hintsAtLot(words, v) {
  const isOfPrices = words.some((word) => v.subjects.get(word) === "money");
  return words.some((word, n) => {
    const following = words[n + 1];
    if (v.per.has(word) && ["c", "m"].includes(following) && (isOfPrices || !n)) return true;
    return isOfPrices && (v.lots.has(word) || USUAL_LOT.test(word)) && !v.periods.has(following) && following !== "%";
  });
}

/** As do "withdrawn", "no bid" and "box of 50". @type {(words: string[], v: Vocabulary) => boolean} */
export function hintsAtOtherOffer(words, v) {
  const isPack = words.some((word, n) => v.units.has(word) && words[n + 1] === "of" && /^\d+$/.test(words[n + 2] ?? ""));
  return isPack || hasAny(words, v.withdrawals) || (words.length === 2 && v.no_bid.has(words.join("")));
}

/** As "Quoted in Canadian dollars" may. @type {(words: string[], reading: Reading) => boolean} */
export function namesOtherCurrency(words, reading) {
  const letters = words.filter((word) => /^[\p{L}\p{N}]+$/u.test(word));
  if (letters.length === 2 && !letters.includes("in")) letters.unshift("in");
  return [1, 2, 3].some((count) => {
    const name = letters.slice(-count).join("");
    return letters.at(-count - 1) === "in" && name.length > 3 && !reading.words.units.has(name) && isMark(name, reading) && !isOurs(name, reading);
  });
}
