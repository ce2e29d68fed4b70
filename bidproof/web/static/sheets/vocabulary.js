// The words that the sheet's reader knows. They are the tables of bidproof/sheets/vocabulary.py.

import { refused } from "./remarks.js";

/**
 * @typedef {"note_columns" | "period_columns" | "ordinary_columns" | "description_columns" | "break_words" | "break_quantities" | "from"
 *   | "upward" | "per" | "fillers" | "taxes" | "without" | "net" | "discounts" | "dotted_marks" | "no_bid" | "totals" | "total_prefixes"
 *   | "everything" | "placeholders" | "note_starts" | "sentence_words" | "surcharges" | "charges" | "scales" | "scale_leads"
 *   | "adjustments" | "wordlike_codes" | "withdrawals"} Lists
 * @typedef {"periods" | "units" | "subjects" | "built_in_formats" | "format_dollars" | "code_pages"} Meanings
 * @typedef {Record<Lists, Set<string>> & Record<Meanings, Map<string, string>> & {lots: Map<string, number>, qualifying: Map<string, string[]>}} Vocabulary
 * @typedef {{has: (word: string) => boolean}} Known
 */

/** It is empty until `fetchVocabulary` has ended. */
export const v = /** @type {Vocabulary} */ ({});

/** @type {Promise<void> | undefined} */
let asked;

/** The host is asked once, unless that fails. */
export const fetchVocabulary = () =>
  (asked ??= download().catch(() => {
    asked = undefined;
    throw refused("The server did not send what the page needs to read a sheet. Try again.");
  }));

async function download() {
  const answer = await fetch(new URL("../vocabulary.json", import.meta.url));
  if (!answer.ok) throw new Error(answer.statusText);
  const tables = Object.entries(await answer.json());
  Object.assign(v, Object.fromEntries(tables.map(([name, table]) => [name, Array.isArray(table) ? new Set(table) : new Map(Object.entries(table))])));
}

/** Whether any of some words is in any of some lists. @type {(words: string[], ...lists: Known[]) => boolean} */
export const hasAny = (words, ...lists) => lists.some((list) => words.some((word) => list.has(word)));

/** The words that are in none of the lists. @type {(words: string[], ...lists: Known[]) => string[]} */
export const without = (words, ...lists) => words.filter((word) => !lists.some((list) => list.has(word)));
