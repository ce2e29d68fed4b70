// A buyer's file, read in the browser: a scenario in JSON, or the cells of a workbook or of CSV.

import { readCsv } from "../csv.js";
import { fetchVocabulary } from "../vocabulary.js";
import { readWorkbook } from "../xlsx.js";

/**
 * @import { Row } from "./sheets.js"
 * @typedef {{name: string, rows: Row[], hiddenColumns: number[]}} FileSheet
 */

const MOST_BYTES = 32 * 2 ** 20;

/** Numbers keep every digit, as text. @type {(key: string, value: unknown, context?: {source?: string}) => unknown} */
const exactly = (_, value, context) => (typeof value === "number" ? (context?.source ?? String(value)) : value);

/** The browser's parser would keep the last of two without a word. @param {string} text valid JSON */
function refuseRepeatedFields(text) {
  /** @type {Set<string>[]} */
  const open = [];
  for (const [token, field, colon] of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (colon && open[open.length - 1].has(field)) throw new Error(`The field ${field.slice(0, 120)} stands twice in one object.`);
    else if (colon) open[open.length - 1].add(field);
  }
}

/** The JSON object in a file, if that is what it holds. @type {(file: File) => Promise<Record<string, unknown> | undefined>} */
export async function documentIn(file) {
  const start = new Uint8Array(await file.slice(0, 400).arrayBuffer());
  const encoding = start[0] === 0xff || start[1] === 0 ? "utf-16le" : start[0] === 0xfe || start[0] === 0 ? "utf-16be" : "utf-8";
  if (!/\.json$/i.test(file.name) && !/^\s*\{/.test(new TextDecoder(encoding).decode(start))) return undefined;
  if (file.size > MOST_BYTES) throw new Error("It is larger than 32 MB.");
  let text, document;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(await file.arrayBuffer()).trim();
    document = JSON.parse(text.endsWith("\x1a") ? text.slice(0, -1) : text, exactly);
  } catch (error) {
    throw new Error(error instanceof SyntaxError ? `It is not valid JSON: ${error.message}` : "It is not Unicode text. Save it as UTF-8.");
  }
  if (typeof document !== "object" || !document || Array.isArray(document)) throw new Error("It must hold one JSON object.");
  refuseRepeatedFields(text);
  return document;
}

/** With what the file holds beside its cells, which is not read. @type {(file: File) => Promise<{sheets: FileSheet[], notes: string[]}>} */
export async function sheetsIn(file) {
  if (file.size > MOST_BYTES) throw new Error("It is larger than 32 MB.");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const widest = (/** @type {import("../grid.js").Sheet} */ sheet) => Math.max(...[...sheet.rows.values()].map((row) => row.size));
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b;
  const { sheets, hidden } = isZip ? await readWorkbook(bytes, (await fetchVocabulary()).built_in_formats) : { sheets: [readCsv(bytes, widest)], hidden: [] };
  return {
    notes: [...hidden.map((name) => `The hidden sheet “${name}”.`), ...sheets.flatMap((sheet) => sheet.warnings)],
    sheets: sheets.map(({ name, rows, marked, hiddenColumns }) => ({
      name,
      hiddenColumns: [...hiddenColumns],
      rows: [...rows].map(([number, row]) => ({
        number,
        cells: Array.from({ length: Math.max(...row.keys()) }, (_, n) => row.get(n + 1) ?? ""),
        hidden: marked.get(number) === "hidden",
        struck: marked.get(number) === "struck out",
      })),
    })),
  };
}
