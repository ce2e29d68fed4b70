// Running text that hints at another scale or currency, as in bidproof/sheets/table/hints.py.

import { isAlphanumeric, qualifierOf, wholeNumber } from "./qualifiers.js";
import { hasAny, v } from "./vocabulary.js";

/** @param {string[]} words */
export const isOfPrices = (words) => words.some((word) => v.subjects.get(word) === "money");

/** As do "Volumes in thousands", "$000" and "less 5%". @param {string[]} words */
export function hintsAtScale(words) {
  const hasSubject = hasAny(words, v.subjects);
  const isScaled = words.some((word, n) => v.scales.has(word) && (hasSubject || v.scale_leads.has(words[n - 1])));
  const isMultiple = words.some((word, n) => ["x", "×"].includes(words[n - 1]) && wholeNumber(word) === 1000);
  return isScaled || isMultiple || (words.includes("%") && hasAny(words, v.adjustments));
}

/** As do "Price basis: 100" and "per C", in which no lot is understood. @param {string[]} words */
export function hintsAtLot(words) {
  const hasSubject = isOfPrices(words);
  const isHinted = words.some((word, n) => {
    const following = words[n + 1];
    if (v.per.has(word) && ["c", "m"].includes(following) && (hasSubject || !n)) return true;
    return hasSubject && (v.lots.has(word) || [100, 1000].includes(wholeNumber(word))) && !v.periods.has(following) && following !== "%";
  });
  return isHinted && !qualifierOf(words).lot;
}

/** As do "withdrawn", "no bid" and "box of 50". @param {string[]} words */
export function hintsAtOtherOffer(words) {
  const isPack = words.some((word, n) => v.units.has(word) && words[n + 1] === "of" && /^\d+$/.test(words[n + 2] ?? ""));
  return isPack || hasAny(words, v.withdrawals) || (words.length === 2 && v.no_bid.has(words.join("")));
}

/** The name, perhaps a currency's, that ends "Quoted in Canadian dollars" or is all of "Canadian dollars". @param {string[]} words */
export function nameAtEnd(words) {
  const letters = words.filter(isAlphanumeric);
  if (letters.length === 2 && !letters.includes("in")) letters.unshift("in");
  const names = [1, 2, 3].filter((count) => letters.at(-count - 1) === "in").map((count) => letters.slice(-count).join(""));
  return names.find((name) => name.length > 3 && !v.units.has(name))?.match(/^\p{L}+$/u)?.[0];
}
