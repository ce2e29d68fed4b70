// What a sheet holds outside its table's columns and lines, as in bidproof/sheets/table/surroundings.py and statements.py.
// A text that may contradict the auction is refused here, even where the command line only warns.

import { keyword, plainText } from "./grid.js";
import { roleOf } from "./header.js";
import { hintsAtLot, hintsAtOtherOffer, hintsAtScale, namesOtherCurrency } from "./hints.js";
import { typed } from "./numerals.js";
import { hasAny, isMark, isOurPeriod, isOurs, qualifierOf, wordsOf } from "./qualifiers.js";

/** @import { Table } from "./table.js" */

const OUR_TITLE = /: (opening bid|round \d+) of |^This sheet is for /;
const DATES = /\b\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\b\d+\/(?!10+\b)\d+/g;
const LONGEST_TITLE = 8;
const FEW_WORDS = 3;

/** Warns of each column that holds something and is not read, unless it is an ordinary one. @param {Table} table */
export function reportColumns(table) {
  const { sheet, header, reading } = table;
  const filled = new Set(table.lines.flatMap((number) => [...(sheet.rows.get(number)?.keys() ?? [])]));
  const read = new Map([...header.read].map(([name, { at, words }]) => [at, { name, words }]));
  for (const at of filled) {
    const [title, own] = [header.titles.get(at), read.get(at)];
    const named = title ? `The column “${title.slice(0, 40)}”` : `Column ${at}, which has no name,`;
    if (!own && !["note", "ordinary"].includes(roleOf(title ?? "", reading)[0])) table.warnings.add(`${named} is not read, though it is filled in.`);
    if (own && sheet.hiddenColumns.has(at)) table.warnings.add(`${named} is hidden, but is read.`);
    if (own && header.columns.get(own.name)?.kind === null && own.words.some((word) => !reading.words.fillers.has(word))) {
      table.warnings.add(`${named} is read as “${own.name}”, and the rest of its header is ignored.`);
    }
  }
}

/**
 * Reads the rows above the header, the rows of notes, and the columns that are not read.
 * @param {Table} table
 * @param {boolean} hasAdvice Whether long texts above the header may be our own.
 */
export function checkStatements(table, hasAdvice) {
  const { sheet, header, reading } = table;
  check(table, 0, sheet.name, "name");
  for (const number of [...[...sheet.rows.keys()].filter((n) => n < header.row), ...table.notes]) {
    const texts = [...(sheet.rows.get(number)?.values() ?? [])].map(plainText);
    const ours = [...header.columns].filter(([name]) => table.cell(number, name));
    const hasNumber = ours.some(([name, { kind }]) => kind && typed(plainText(table.cell(number, name))).readings.size);
    if (number < header.row && hasNumber && 2 * ours.length > header.columns.size) table.warn(number, "item", "is above the header, and so is not read");
    if (OUR_TITLE.test(texts[0])) texts.shift();
    else if (hasAdvice && number < header.row && texts[0].split(/\s+/).length > LONGEST_TITLE) check(table, number, texts.shift() ?? "", "advice");
    check(table, number, texts.join(" "), "statement");
  }
  const read = new Set([...header.read.values()].map(({ at }) => at));
  const ordinary = new Set([...header.titles].filter(([, title]) => roleOf(title, reading)[0] === "ordinary").map(([at]) => at));
  for (const number of table.lines) {
    for (const [at, cell] of sheet.rows.get(number) ?? []) {
      if (read.has(at) || ordinary.has(at) || typeof cell !== "string") continue;
      check(table, number, reading.words.period_columns.has(keyword(header.titles.get(at) ?? "")) ? `quantities: ${cell}` : cell, "cell");
    }
  }
}

/** @type {(table: Table, number: number, text: string, what: "advice" | "statement" | "cell" | "name") => void} */
function check(table, number, text, what) {
  const { reading, header } = table;
  const [v, isAdvice] = [reading.words, what === "advice"];
  for (const clause of text.slice(0, 2000).split(/(?<=[\p{L}\p{N}_]{5})\. |[;\n]/u)) {
    const words = wordsOf(clause.replace(DATES, " "));
    const said = qualifierOf(words, v);
    const subjects = new Set(said.others.flatMap((word) => v.subjects.get(word) ?? []));
    const rest = said.others.filter((word) => !v.subjects.has(word) && !v.sentence_words.has(word));
    if (isAdvice && rest.length > 1) continue;
    /** A code in capitals or a sign is a currency anywhere, and a name where prices are spoken of. @param {string} word */
    const isCurrency = (word) =>
      v.wordlike_codes.has(word)
        ? clause.toLowerCase().includes(`in ${word}`)
        : ((word.length === 3 && clause.includes(word.toUpperCase())) || (subjects.has("money") && rest.length <= FEW_WORDS) || /\P{L}/u.test(word)) &&
          isMark(word, reading);
    const isForeign = rest.some((word) => isCurrency(word) && !isOurs(word, reading));
    const isForLot = said.lot > 1 && said.lot !== qualifierOf(header.read.get("price")?.words ?? [], v).lot && !header.read.has("per");
    const isOfQuantities = subjects.has("quantity") || (what !== "cell" && what !== "name" && !said.others.length);
    const quoted = `Row ${number} says “${clause.trim().slice(0, 120)}”`;
    const clashes = isForeign || isForLot || (isOfQuantities && said.periods.some((period) => !isOurPeriod(period, reading)));
    if (what === "name") {
      if (clashes) table.warnings.add(`The sheet is called “${text.slice(0, 120)}”. That may bear on the amounts, which are read as they stand.`);
      continue;
    }
    if (clashes) {
      table.faults.add(`${quoted}, but the table is read in ${reading.currency}, for the units in its header, and per ${reading.period}.`);
      continue;
    }
    const isExtra = hasAny(words, v.charges) && (words.includes("extra") || hasAny(words, v.without));
    const isPerOther = words.some((word, n) => v.per.has(word) && !["unit", "piece"].includes(v.units.get(words[n + 1]) ?? "unit"));
    const hasLot = header.read.has("per") || qualifierOf(header.read.get("price")?.words ?? [], v).lot > 0;
    const isHint = hintsAtScale(words, v) || hintsAtOtherOffer(words, v) || (!hasLot && !said.lot && hintsAtLot(words, v)) || namesOtherCurrency(words, reading);
    if (!isAdvice && (isExtra || isPerOther || isHint || [v.taxes, v.discounts, v.surcharges].some((list) => hasAny(words, list)))) {
      table.warnings.add(`${quoted}. That may bear on the amounts, which are read as they stand.`);
    }
  }
}
