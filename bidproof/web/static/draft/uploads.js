// Taking a file into the draft. Only what the host lists as holding terms is taken:
// bids, costs and markups stay in the file, and the buyer is told what was left out.

import { button, download, h, tell } from "../dom.js";
import { keyword } from "../sheets/grid.js";
import { askFor, fileButton } from "../ui/elements.js";
import { takeList } from "./columns.js";
import { askAboutDraft } from "./draft.js";
import { documentIn, sheetsIn } from "./files.js";
import { wordsOnly } from "./lists.js";
import { looksLikeNumber, textOf } from "./sheets.js";

/**
 * @import { Draft, Fields } from "./draft.js"
 * @import { FileSheet } from "./files.js"
 * @import { Cell, Row, Sheet } from "./sheets.js"
 * @typedef {{sheets: Sheet[], leftOut: string[]}} Taken
 */

const HEADER_ROWS = 100;

/** The first row that names the most columns, with or without words after a name. @type {(rows: Row[], named: Record<string, string>) => number} */
function headerAmong(rows, named) {
  const known = new Map(Object.entries(named));
  const nameOf = (/** @type {Cell} */ cell) =>
    typeof cell === "string" ? (known.get(keyword(cell)) ?? known.get(keyword(cell.split(/[([/]|\s(?:per|in)\s/i)[0]))) : undefined;
  const scores = rows.slice(0, HEADER_ROWS).map((row) => new Set(row.cells.map(nameOf).filter(Boolean)).size);
  return Math.max(...scores) ? scores.indexOf(Math.max(...scores)) : -1;
}

/** In place of a cell that is kept back. The reader tells totals and notes by the shape of a row. @param {Cell} cell */
const standIn = (cell) => cell && (looksLikeNumber(cell) ? "0" : "left out");

/** Only its header row is sent, to learn which columns hold terms. @type {(draft: Draft, name: string, found: FileSheet) => Promise<Taken>} */
async function termsOfSheet(draft, name, { rows, hiddenColumns }) {
  const at = headerAmong(rows, draft.forms.sheets[name]);
  if (at < 0) throw new Error(`The sheet ${name} has no row of headings that is understood. Copy them from our workbook.`);
  const [below, width] = [rows.slice(at + 1), rows.slice(at).reduce((most, row) => Math.max(most, row.cells.length), 0)];
  const headers = Array.from({ length: width }, (_, column) => textOf(wordsOnly(rows[at]).cells[column]));
  /** @type {{name: string | null, near: string | null}[]} */
  const columns = (await (await askAboutDraft(draft.host, "columns", { sheet: name, headers })).json()).columns;
  const leftOut = columns.flatMap((one, column) => {
    if (one.name || headers[column] === "meaning" || !below.some((row) => row.cells[column])) return [];
    const which = headers[column] ? `“${headers[column]}”` : `${column + 1}, which has no heading,`;
    return `The column ${which} in the sheet ${name}.${one.near ? ` Did you mean “${one.near}”?` : ""}`;
  });
  const sheet = {
    name,
    above: rows.slice(0, at).map(wordsOnly),
    header: { ...rows[at], cells: headers.map((text, column) => (columns[column].name ? text : "note")) },
    names: columns.map((one) => one.name),
    rows: below.map((row) => ({ ...row, cells: row.cells.map((cell, column) => (columns[column].name ? cell : standIn(cell))) })),
    hiddenColumns,
  };
  return { sheets: [sheet], leftOut };
}

/** @type {(draft: Draft, found: FileSheet) => string | undefined} */
const ourNameFor = (draft, found) => Object.keys(draft.forms.sheets).find((name) => keyword(name) === keyword(found.name));

/** @type {(draft: Draft, sheets: FileSheet[]) => Promise<Taken>} */
async function termsOfWorkbook(draft, sheets) {
  /** @type {Taken} */
  const taken = { sheets: [], leftOut: [] };
  for (const found of sheets.filter(({ rows }) => rows.length)) {
    const name = ourNameFor(draft, found);
    if (taken.sheets.some((sheet) => sheet.name === name)) throw new Error(`It has two sheets called ${name}. Keep one.`);
    const own = name ? await termsOfSheet(draft, name, found) : { sheets: [], leftOut: [`The sheet “${found.name}”.`] };
    taken.sheets.push(...own.sheets);
    taken.leftOut.push(...own.leftOut);
  }
  return taken;
}

/** @type {(draft: Draft, document: Record<string, unknown>) => Promise<Taken>} */
async function termsOfDocument(draft, document) {
  const leftOut = new Set();
  /** @type {(value: unknown, fields: Fields | null, path: string) => unknown} */
  const termsIn = (value, fields, path) => {
    if (!fields || typeof value !== "object" || !value) return value;
    if (Array.isArray(value)) return value.map((member, n) => termsIn(member, fields, `${path}[${n}]`));
    const kept = Object.entries(value).flatMap(([field, member]) => {
      const place = path ? `${path}.${field}` : field;
      if (Object.hasOwn(fields, field)) return [[field, termsIn(member, fields[field], place)]];
      if (!path.startsWith("suppliers[") || !draft.forms.private_fields.includes(field)) throw new Error(`${place.slice(0, 200)}: is not a known field.`);
      leftOut.add(field);
      return [];
    });
    return Object.fromEntries(kept);
  };
  const terms = termsIn(document, draft.forms.fields, "");
  const { sheets } = await (await askAboutDraft(draft.host, "sheets", { terms })).json();
  const taken = await termsOfWorkbook(
    draft,
    sheets.map((/** @type {FileSheet} */ sheet) => ({ ...sheet, hiddenColumns: [] })),
  );
  return { sheets: taken.sheets, leftOut: leftOut.size ? [`The suppliers' own fields: ${[...leftOut].sort().join(", ")}.`] : [] };
}

/** @type {(draft: Draft, taken: Taken, doubts?: string[]) => Promise<void>} */
async function replaceWith(draft, { sheets, leftOut }, doubts = []) {
  const isBegun = ["Items", "Suppliers", "Rules"].some((name) => draft.lines(name).length);
  if (
    isBegun &&
    !(await askFor("Replace your draft?", h("p", {}, "This file holds a whole tender. It takes the place of all that is in your draft."), "Replace it", () => {}))
  )
    return;
  draft.replace(sheets, leftOut, doubts);
  await draft.check().catch(() => {}); // the page reports its own trouble
  location.hash = "#new/review";
  draft.page.redraw();
}

/** A whole tender, or a plain list of items: the longest sheet of any workbook that is not ours. @type {(draft: Draft, file: File) => Promise<unknown>} */
async function takeFile(draft, file) {
  const document = await documentIn(file);
  if (document) return replaceWith(draft, await termsOfDocument(draft, document));
  const { sheets, doubts } = await sheetsIn(file);
  const ours = sheets.flatMap((sheet) => ourNameFor(draft, sheet) ?? []);
  if (ours.includes("Items") && ours.length > 1) return replaceWith(draft, await termsOfWorkbook(draft, sheets), doubts);
  if (!draft.kept.hasSteps) throw new Error("This is a list, and not a whole auction. Start again to make a tender of it.");
  const list = sheets.find((sheet) => ourNameFor(draft, sheet) === "Items") ?? sheets.toSorted((a, b) => b.rows.length - a.rows.length)[0];
  const leftOut = sheets.filter((sheet) => sheet !== list && sheet.rows.length).map(({ name }) => `The sheet “${name}”.`);
  return takeList(draft, "Items", list?.rows ?? [], { leftOut, doubts });
}

/** @type {(draft: Draft, label: string, outcome: HTMLElement) => HTMLElement} */
export const uploadButton = (draft, label, outcome) =>
  fileButton(label, ".xlsx,.csv,.tsv,.txt,.json", outcome, (file) => takeFile(draft, file).then(() => tell(outcome, "")));

/** Saves a workbook that the host writes. @type {(draft: Draft, label: string, outcome: HTMLElement, wanted: () => [string, object]) => HTMLElement} */
export function workbookButton(draft, label, outcome, wanted) {
  const save = async () => {
    const [name, question] = wanted();
    download(`${name}.xlsx`, await (await askAboutDraft(draft.host, "workbook", question)).blob());
  };
  return Object.assign(button(label, outcome, save), { className: "link" });
}

/** @type {(draft: Draft, template: string, label: string, outcome: HTMLElement) => HTMLElement} */
export const templateButton = (draft, template, label, outcome) => workbookButton(draft, label, outcome, () => [template, { template }]);
