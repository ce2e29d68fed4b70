// A buyer's own list of items or suppliers, pasted or uploaded: finding its header, and making a sheet of it.

import { keyword } from "../sheets/grid.js";
import { askAboutDraft } from "./draft.js";
import { addRow, cellAt, isUnusable, looksLikeNumber, newSheet, qualifierOf, setCell, textOf } from "./sheets.js";
import { labelOf } from "./words.js";

/**
 * @import { Draft } from "./draft.js"
 * @import { Cell, Row, Sheet } from "./sheets.js"
 * @typedef {{role: string | null, unit: string | null, money: string, quantity: string}} Guess See bidproof/sheets/tender/list_columns.py.
 * @typedef {{row: Row, cells: Record<string, Cell>}} Made A row of a list, and the cells that it becomes.
 *
 * @typedef {object} List
 * @property {string} name The sheet that it is for.
 * @property {Row[]} above
 * @property {Row | undefined} header
 * @property {Row[]} rows
 * @property {Guess[]} guesses
 * @property {string[]} roles What each column is taken for. Empty text leaves it out.
 */

export const HEADER_ROWS = 30;
const SAMPLE = 50;
const MONEY = ["baseline_price", "ceiling_price", "reserve_price", "fixed_cost"];
const QUANTITIES = ["volume", "max_volume"];
/** Several columns may have one of these roles, and are joined. */
export const JOINED = ["item", "origin", "destination", "description", "detail", "tags"];
/** @type {Guess} */
const NO_GUESS = { role: null, unit: null, money: "", quantity: "" };

/** @param {Row} row */
const filled = (row) => row.cells.filter(Boolean).length;
/** @param {Row[]} rows */
const widthOf = (rows) => rows.reduce((most, row) => Math.max(most, row.cells.findLastIndex(Boolean) + 1), 0);
/** What no header holds: a figure that is no year, or an e-mail address. @param {Cell} cell */
export const isData = (cell) => (looksLikeNumber(cell) && !/^\D*20[1-4]\d\D*$/.test(textOf(cell))) || /\w@\w/.test(textOf(cell));

/** The place of the row that may be the header: one with no figure, and wider than all above it. @param {Row[]} rows */
function headerAmong(rows) {
  const first = rows.slice(0, HEADER_ROWS);
  const widest = Math.max(0, ...first.filter((row) => !row.cells.some(isData)).map(filled));
  const at = first.findIndex((row) => filled(row) >= widest);
  return widest && !first[at].cells.some(isData) ? at : -1;
}

/** With no header, the first column names the rows; then come the volume and the price. @type {(name: string, rows: Row[], width: number) => string[]} */
function rolesByContent(name, rows, width) {
  const figures = name === "Items" ? ["volume", "baseline_price"] : [];
  return Array.from({ length: width }, (_, at) => {
    const cells = rows
      .slice(0, SAMPLE)
      .map((row) => row.cells[at])
      .filter(Boolean);
    if (!at || !cells.length) return at ? "" : name === "Items" ? "item" : "supplier";
    if (2 * cells.filter(looksLikeNumber).length > cells.length) return figures.shift() ?? "";
    return name !== "Items" ? "" : cells.every((cell) => /^\S{1,6}$/.test(textOf(cell))) ? "unit" : "description";
  });
}

/** @type {(roles: string[]) => string[]} */
const oneOfEach = (roles) => roles.map((role, at) => (roles.indexOf(role) === at ? role : role === "item" ? "detail" : JOINED.includes(role) ? role : ""));

/**
 * Only the header row goes to the host, which guesses what its words mean.
 * @param {Draft} draft
 * @param {string} name
 * @param {Row[]} all
 * @param {boolean} [hasHeader] unless it is to be guessed
 * @returns {Promise<List>}
 */
export async function listOf(draft, name, all, hasHeader) {
  const rows = all.filter(filled);
  if (!rows.length) throw new Error("There is nothing in it.");
  const [width, found] = [widthOf(rows), headerAmong(rows)];
  const at = hasHeader === false ? -1 : hasHeader ? Math.max(found, 0) : found;
  if (at >= 0) {
    const headers = Array.from({ length: width }, (_, column) => textOf(rows[at].cells[column]).slice(0, 200));
    /** @type {Guess[]} */
    const guesses = (await (await askAboutDraft(draft.host, "columns", { sheet: name, headers, guess: true })).json()).columns;
    const below = rows.slice(at + 1);
    const isNamed = width > 1 ? guesses.some(({ role }) => role) : /^\S+( name)?$/i.test(headers[0]) && guesses[0].role;
    if (hasHeader || isNamed || below.slice(0, SAMPLE).some((row) => row.cells.slice(1).some(isData))) {
      const roles = oneOfEach(guesses.map(({ role }) => role ?? ""));
      if (!roles.some((role) => ["item", "origin", "supplier"].includes(role))) {
        const naming = roles.includes("description") ? roles.indexOf("description") : roles.indexOf("");
        if (naming >= 0) roles[naming] = name === "Items" ? "item" : "supplier";
      }
      return { name, above: rows.slice(0, at), header: rows[at], rows: below, guesses, roles };
    }
  }
  return { name, above: [], header: undefined, rows, guesses: Array(width).fill(NO_GUESS), roles: oneOfEach(rolesByContent(name, rows, width)) };
}

/** @type {(list: List, at: number) => string} */
export const headingOf = ({ header }, at) => textOf(header?.cells[at]) || `Column ${at + 1}`;

/** @type {(cells: Cell[], joint: string) => Cell} */
const joined = (cells, joint) => cells.find(isUnusable) ?? (cells.length === 1 ? cells[0] : cells.map(textOf).join(joint));

/** A row's cells by the workbook's columns. A lane with no name of its own is named by its two ends. @type {(list: List, row: Row) => Record<string, Cell>} */
function cellsByName(list, row) {
  /** @type {Record<string, Cell[]>} */
  const parts = {};
  list.roles.forEach((role, at) => {
    const found = row.cells[at];
    const cell = typeof found === "string" && role !== "tags" ? found.replace(/\s*[\t\r\n]\s*/g, " ") : found;
    if (role && cell) (parts[role] ??= []).push(role === "detail" && list.header && !isUnusable(cell) ? `${headingOf(list, at)}: ${textOf(cell)}` : cell);
  });
  const { item = [], origin = [], destination = [], description = [], detail = [], tags = [], ...single } = parts;
  const route = joined([joined(origin, ", "), joined(destination, ", ")].filter(Boolean), " → ");
  const isNamed = list.roles.includes("item");
  return {
    item: isNamed ? joined(item, " – ") : route,
    description: joined([isNamed ? route : "", ...description, ...detail].filter(Boolean), "; "),
    tags: joined(tags, ", "),
    ...Object.fromEntries(Object.entries(single).map(([role, [cell]]) => [role, cell])),
  };
}

/**
 * The totals that the host could not tell from items, since their sums are in columns that are left out.
 * @type {(draft: Draft, list: List) => Row[]}
 */
export const totalsIn = (draft, list) =>
  list.rows.filter((row) => {
    const { item, ...others } = cellsByName(list, row);
    const words = textOf(item).toLowerCase().match(/\p{L}+/gu) ?? [];
    const isLabel = [...words.slice(0, 2), ...words.slice(-1)].some((word) => draft.forms.totals.includes(word));
    return list.name === "Items" && isLabel && filled(row) > 1 && !Object.values(others).some(Boolean);
  });

/** Lanes with the same ends are named by the first column of words that tells them apart, such as the equipment. @type {(list: List, made: Made[]) => void} */
function nameTwins({ roles }, made) {
  if (roles.includes("item")) return;
  const columns = [...roles.keys()].filter((at) => ["description", "detail", "tags"].includes(roles[at]));
  for (const [route, twins] of Map.groupBy(made, ({ cells }) => cells.item)) {
    if (!route || typeof route !== "string" || twins.length < 2) continue;
    const wordsAt = (/** @type {number} */ at) => twins.map(({ row }) => row.cells[at]).map((cell) => (typeof cell === "string" && !looksLikeNumber(cell) ? cell.replace(/\s+/g, " ").trim() : ""));
    const words = columns.map(wordsAt).find((some) => new Set(some.filter(Boolean).map(keyword)).size === twins.length);
    words?.forEach((word, n) => (twins[n].cells.item = `${route} (${word})`));
  }
}

/** The unit that a header names, as "Loads" does, unless a column has the units. @param {List} list */
export function unitOf({ roles, guesses }) {
  return roles.includes("unit") ? "" : (["volume", ...MONEY].map((role) => guesses[roles.indexOf(role)]?.unit).find(Boolean) ?? "");
}

/** Rows keep their numbers, and headers what they say of the figures, such as "per 100". @param {List} list */
export function sheetOfList(list) {
  const sheet = newSheet(list.name, list.name === "Items" ? ["item", "volume"] : ["supplier"]);
  const unit = unitOf(list);
  sheet.header.number = list.header?.number ?? 0;
  sheet.above = list.above.map(wordsOnly);
  const made = list.rows.map((row) => ({ row, cells: cellsByName(list, row) }));
  nameTwins(list, made);
  for (const { row, cells } of made) {
    if (unit && cells.item && cells.volume) cells.unit = unit;
    if (Object.values(cells).some(Boolean)) Object.assign(addRow(sheet, cells), { number: row.number, hidden: row.hidden, struck: row.struck });
  }
  list.roles.forEach((role, at) => {
    const said = MONEY.includes(role) ? list.guesses[at].money : QUANTITIES.includes(role) && list.guesses[at].quantity;
    if (said && sheet.names.includes(role)) setCell(sheet, sheet.header, role, `${role} (${said})`);
  });
  return sheet;
}

/** A line above a header, less its figures, which could be anything. @type {(row: Row) => Row} */
export const wordsOnly = (row) => ({ ...row, cells: row.cells.map((cell) => (typeof cell === "string" && /[\p{L}\p{Sc}#]/u.test(cell) ? cell : cell && "0")) });

/** Add one sheet's rows to another's, if their figures are on the same footing. @type {(sheet: Sheet, more: Sheet) => void} */
export function append(sheet, more) {
  const names = more.names.flatMap((name) => name ?? []);
  for (const name of names.filter((one) => sheet.names.includes(one))) {
    const [ours, theirs] = [sheet, more].map((one) => qualifierOf(one, name));
    if (ours.toLowerCase() === theirs.toLowerCase()) continue;
    throw new Error(`${labelOf(name)} is headed “${ours || theirs}” in only one of the two lists. Give them the same heading, or replace your list.`);
  }
  const added = names.filter((name) => !sheet.names.includes(name));
  for (const row of more.rows)
    Object.assign(addRow(sheet, Object.fromEntries(names.map((name) => [name, cellAt(more, row, name)]))), { hidden: row.hidden, struck: row.struck });
  for (const name of added) setCell(sheet, sheet.header, name, cellAt(more, more.header, name));
}
