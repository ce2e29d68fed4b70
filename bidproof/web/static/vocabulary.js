// The words that the sheet's reader knows. They are the tables of bidproof/sheets/vocabulary.py.

/**
 * @typedef {"note_columns" | "period_columns" | "ordinary_columns" | "break_quantities" | "upward" | "per" | "fillers" | "taxes"
 *   | "without" | "net" | "discounts" | "dotted_marks" | "no_bid" | "totals" | "total_prefixes" | "sentence_words"
 *   | "surcharges" | "charges" | "scales" | "scale_leads" | "adjustments" | "wordlike_codes" | "withdrawals"} Lists
 * @typedef {Record<Lists, Set<string>> & Record<"periods" | "units" | "subjects" | "built_in_formats" | "format_dollars", Map<string, string>>
 *   & {lots: Map<string, number>, qualifying: Map<string, string[]>}} Vocabulary
 */

/** @type {Promise<Vocabulary> | undefined} */
let asked;

/** The host is asked once, unless that fails. */
export const fetchVocabulary = () =>
  (asked ??= download().catch(() => {
    asked = undefined;
    throw new Error("The host did not send what the page needs to read a sheet. Try again.");
  }));

/** @returns {Promise<Vocabulary>} */
async function download() {
  const answer = await fetch(new URL("vocabulary.json", import.meta.url));
  if (!answer.ok) throw new Error(answer.statusText);
  const tables = Object.entries(await answer.json());
  const made = tables.map(([name, table]) => [name, Array.isArray(table) ? new Set(table) : new Map(Object.entries(table))]);
  return Object.fromEntries(made);
}
