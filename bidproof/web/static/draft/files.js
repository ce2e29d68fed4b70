// A buyer's file, read in the browser: a scenario in JSON, or the cells of a workbook or of CSV.

import { sheetsOf } from "../offers.js";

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
  const { sheets, warnings } = await sheetsOf(file);
  const comments = sheets.flatMap((sheet) => sheet.comments.map(([row, , text]) => `The comment in row ${row}: “${text.slice(0, 120)}”.`));
  return {
    notes: [...warnings, ...comments],
    sheets: sheets.map((sheet) => {
      const [hidden, struck] = [new Set(sheet.hidden), new Set(sheet.struck_cells.map(([row]) => row))];
      const rows = sheet.rows.map(([number, filled]) => {
        const row = new Map(filled);
        const cells = Array.from({ length: Math.max(...row.keys()) }, (_, n) => row.get(n + 1) ?? "");
        return { number, cells, hidden: hidden.has(number), struck: struck.has(number) };
      });
      return { name: sheet.name, hiddenColumns: sheet.hidden_columns, rows };
    }),
  };
}
