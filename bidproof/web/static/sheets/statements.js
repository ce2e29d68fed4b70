// Text outside a table's own cells that says what its numbers mean, as in bidproof/sheets/table/statements.py.
// What plainly contradicts the auction is refused, and what may bear on a price draws a warning.

import { isText } from "../numerals.js";
import { textOf } from "./formats.js";
import { keyword, quoted } from "./grid.js";
import { hintsAtLot, hintsAtOtherOffer, hintsAtScale, isOfPrices, nameAtEnd } from "./hints.js";
import { qualifierOf, wordsOf } from "./qualifiers.js";
import { NOWHERE } from "./remarks.js";
import { hasAny, v, without } from "./vocabulary.js";

/**
 * @import { Place } from "./remarks.js"
 * @import { Unread } from "./surroundings.js"
 * @import { Table } from "./table.js"
 */

const CLAUSES = /(?<=[\p{L}\p{N}_]{5})\. |[;\n]/u;
const DATES = /\b\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\b\d+\/(?!10+\b)\d+/g;
const OUR_TITLE = /: (opening bid|round \d+) of |^This sheet is for /;
const MAY_BE_MONEY = /\b[A-Z]{3}\b|[%$£¥\u20a0-\u20c0]|(?<!\d)\/|\b[Ii]n( [A-Za-z]+){1,3}\W?$/;
const MAY_BE_OTHER = / of \d|dollar|^not? /i;
/** In words. A longer text above a table that we wrote is our own advice. */
const LONGEST_TITLE = 8;
const FEW_WORDS = 3;
const MAY_BEAR = "may bear on the amounts, which are read as they stand";

/** A quick sieve, for columns with a different text in each of many rows. @param {string} text */
function isTelling(text) {
  const words = text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
  return MAY_BE_MONEY.test(text) || MAY_BE_OTHER.test(text) || hasAny(words, v.taxes, v.discounts, v.surcharges, v.charges, v.per, v.scales, v.withdrawals, v.subjects);
}

/**
 * Reads the sheet's name, the rows above the header, the rows of notes, and the other columns.
 * @param {Table} table
 * @param {Unread[]} unread
 * @param {boolean} hasAdvice Whether long texts above the header may be our own.
 */
export function checkStatements(table, unread, hasAdvice) {
  const { sheet, header, remarks } = table;
  const named = qualifierOf(wordsOf(sheet.name));
  if (clashOf(table, named, marksIn(table, named, named.others, sheet.name), false)) remarks.warn(NOWHERE, `sheet ${quoted(sheet.name)}: its name ${MAY_BEAR}`);
  for (const row of [...[...sheet.rows.keys()].filter((n) => n < header.row), ...table.notes]) {
    const [cells, isAbove] = [[...(sheet.rows.get(row) ?? [])], row < header.row];
    const [texts, place] = [cells.map(([, cell]) => textOf(cell)), { row, at: cells[0][0], column: "outside the table" }];
    const ours = isAbove ? [...header.at.keys()].filter((name) => table.cell(row, name)) : [];
    if (2 * ours.length > header.at.size && ours.some((name) => header.isNumber(name) && !isText(table.cell(row, name)))) {
      remarks.warnRows(place, "is above the header, and so is not read");
    }
    if (OUR_TITLE.test(texts[0])) texts.shift();
    else if (hasAdvice && isAbove && texts[0].split(/\s+/).length > LONGEST_TITLE) check(table, place, texts.shift() ?? "", { isAdvice: true, isForAll: true });
    check(table, place, texts.join(" "), { isReported: !isAbove, isForAll: true });
  }
  for (const { at, title, role, rows } of unread.filter((column) => column.role !== "ordinary")) {
    const subject = v.period_columns.has(keyword(title)) ? "quantities: " : "";
    const firsts = new Map(rows.toReversed().map((row) => [sheet.rows.get(row)?.get(at), row]));
    for (const [cell, row] of [...firsts].reverse()) {
      if (typeof cell === "string" && isTelling(subject + cell)) check(table, header.placeAt(row, at), subject + cell, { isReported: role !== "note" });
    }
  }
}

/** @type {(table: Table, place: Place, text: string, how: {isAdvice?: boolean, isReported?: boolean, isForAll?: boolean}) => void} */
function check(table, place, text, { isAdvice, isReported, isForAll = false }) {
  for (const clause of text.slice(0, 2000).split(CLAUSES)) {
    const words = wordsOf(clause.replace(DATES, " "));
    const said = qualifierOf(words);
    const rest = without(said.others, v.subjects, v.sentence_words);
    if (isAdvice && rest.length > 1) continue;
    const marks = marksIn(table, said, rest, clause);
    const strange = rest.length - marks.length;
    const isPlain = !strange || (hasAny(said.others, v.subjects) && strange <= FEW_WORDS && !isAdvice);
    const [clash, says] = [clashOf(table, said, marks, isPlain && isForAll), `says ${quoted(clause.trim())}`];
    if (clash && isPlain) table.remarks.fault(place, `${says}, ${clash}`);
    else if (!isAdvice && !isReported && (clash || isCondition(words, isPlain) || isHint(table, words))) table.remarks.warnRows(place, MAY_BEAR, `it ${says}`);
  }
}

/**
 * The currencies among some words. A code in capitals or a sign is one anywhere, and a name where prices are spoken of.
 * @type {(table: Table, said: {others: string[]}, words: string[], clause: string) => string[]}
 */
function marksIn(table, said, words, clause) {
  const isNamed = isOfPrices(said.others) && words.length <= FEW_WORDS;
  return words.filter((word) => {
    const isCode = word.length === 3 && clause.includes(word.toUpperCase());
    if (v.wordlike_codes.has(word)) return isCode && clause.toLowerCase().includes(`in ${word}`);
    return (isCode || isNamed || /\P{L}/u.test(word)) && table.amounts.basis.isMark(word);
  });
}

/**
 * How a statement differs from the way that the table is read, if it does. One that binds may set the prices' currency.
 * @type {(table: Table, said: ReturnType<typeof qualifierOf>, marks: string[], binds: boolean) => string}
 */
function clashOf({ header, amounts }, said, marks, binds) {
  const { basis } = amounts;
  const ours = [...new Set(marks.flatMap((mark) => basis.currencies(mark)))];
  if (marks.length && !ours.length) return `but no price can be ${basis.foreign(marks[0])}`;
  if (marks.length && !ours.includes(basis.currency) && !header.beside.has("currency")) {
    if (!binds) return "but a row's currency must be in a column called “currency”";
    amounts.stated = ours;
  }
  const isOfQuantities = said.others.some((word) => v.subjects.get(word) === "quantity");
  const isOtherLot = said.lot > 1 && said.lot !== qualifierOf(header.words("price")).lot && !header.beside.has("per");
  if (isOtherLot && (!isOfQuantities || isOfPrices(said.others))) return `but the price's header does not: call that “price per ${said.lot}”`;
  const others = isOfQuantities || (binds && !said.others.length) ? said.periods.filter((period) => !basis.isOurPeriod(period)) : [];
  if (others.length && basis.period) return `but the auction's period is ${quoted(basis.period)}`;
  return others.length && others.join() !== "year" ? "but quantities must be for the whole of the tender" : "";
}

/** @type {(words: string[], isPlain: boolean) => boolean} */
function isCondition(words, isPlain) {
  const isExtra = hasAny(words, v.charges) && (words.includes("extra") || hasAny(words, v.without));
  const isPerOther = words.some((word, n) => v.per.has(word) && !["unit", "piece"].includes(v.units.get(words[n + 1]) ?? "unit"));
  return hasAny(words, v.taxes, v.discounts, v.surcharges) || isExtra || (isPerOther && (isPlain || v.per.has(words[0]) || isOfPrices(words)));
}

/** @type {(table: Table, words: string[]) => boolean} */
function isHint({ header, amounts }, words) {
  const [{ basis }, name] = [amounts, nameAtEnd(words)];
  const hasLot = header.beside.has("per") || qualifierOf(header.words("price")).lot > 0;
  const isOtherCurrency = !!name && basis.isMark(name) && !hasAny(basis.currencies(name), new Set(amounts.stated ?? [basis.currency]));
  return hintsAtScale(words) || hintsAtOtherOffer(words) || (!hasLot && hintsAtLot(words)) || isOtherCurrency;
}
