// A buyer's file, read in the browser: a scenario in JSON, or the cells of a workbook or of CSV.

import { sheetsOf } from "../offers.js";
import { HEADER_ROWS, isData } from "./lists.js";

/**
 * @import { Row } from "./sheets.js"
 * @typedef {{name: string, rows: Row[], hiddenColumns: number[]}} FileSheet
 */

const MOST_BYTES = 32 * 2 ** 20;
const MOST_COLUMNS = 500;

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

/** @typedef {Awaited<ReturnType<typeof sheetsOf>>["sheets"][number]} Found */

/** In CSV, a row with a field too many has had a number split at its comma. @param {Found} sheet */
function refuseSplitNumbers({ rows, widths, separator }) {
  const fields = new Map(widths);
  const lines = separator === "," ? rows.filter(([, cells]) => cells.length > 1) : [];
  const widthsOf = (/** @type {typeof lines} */ some) => some.map(([number]) => fields.get(number) ?? 0).sort((a, b) => a - b);
  const headings = lines.slice(0, HEADER_ROWS).filter(([, cells]) => !cells.some(([, cell]) => isData(cell)));
  const most = widthsOf(headings).at(-1) ?? widthsOf(lines)[(lines.length - 1) >> 1];
  const wider = lines.find(([, cells]) => cells.some(([column]) => column > most));
  if (wider) throw new Error(`Row ${wider[0]} has more fields than the headings. Put quotation marks round any value with a comma, or save the file as .xlsx.`);
}

/** @type {(sheet: Found) => FileSheet} */
function withDenseRows(sheet) {
  const [hidden, struck] = [new Set(sheet.hidden), new Set(sheet.struck_cells.map(([row]) => row))];
  const rows = sheet.rows.map(([number, filled]) => {
    const cells = new Map(filled);
    const length = filled.reduce((last, [column]) => Math.max(last, column), 0);
    if (length > MOST_COLUMNS) throw new Error(`Row ${number} has a cell beyond column ${MOST_COLUMNS}. Delete it.`);
    return {
      number,
      cells: Array.from({ length }, (_, n) => cells.get(n + 1) ?? ""),
      ...(hidden.has(number) && { hidden: true }),
      ...(struck.has(number) && { struck: true }),
    };
  });
  return { name: sheet.name, hiddenColumns: sheet.hidden_columns.filter((column) => column <= MOST_COLUMNS), rows };
}

/** With doubts about what the file holds beside its cells. @type {(file: File) => Promise<{sheets: FileSheet[], doubts: string[]}>} */
export async function sheetsIn(file) {
  const { sheets, warnings } = await sheetsOf(file);
  sheets.forEach(refuseSplitNumbers);
  const comments = sheets.flatMap(({ name, comments: own }) =>
    own.map(([row, , text]) => `A comment in row ${row} of the sheet ${name} is not read: “${text.slice(0, 120)}”`),
  );
  return { sheets: sheets.map(withDenseRows), doubts: [...warnings, ...comments] };
}
