// Asking what each column of a pasted or uploaded list is. The guesses are shown, and can be changed.

import { fill, h, quiet } from "../dom.js";
import { askFor, counted } from "../ui/elements.js";
import { JOINED, append, headingOf, listOf, sheetOfList, totalsIn, unitOf } from "./lists.js";
import { textOf } from "./sheets.js";
import { LABELS, MORE_COLUMNS } from "./words.js";

/**
 * @import { Draft } from "./draft.js"
 * @import { List } from "./lists.js"
 * @import { Row } from "./sheets.js"
 * @typedef {{leftOut: string[], doubts: string[]}} FileNotes
 */

const ROWS_SHOWN = 5;
/** @type {Record<string, string[]>} */
const ROLES = {
  Items: ["item", "origin", "destination", "description", "detail", "volume", "unit", "baseline_price", "tags", ...MORE_COLUMNS, "per", "currency"],
  Suppliers: ["supplier", "tags", "quality", "fixed_cost", "factor"],
};
/** @type {Record<string, string>} */
const ROLE_LABELS = {
  ...LABELS,
  "": "Leave out",
  item: "Item or lane",
  per: "Price is per…",
  origin: "Origin",
  destination: "Destination",
  detail: "Detail",
  tags: "Group",
  currency: "Price's currency",
};
/** @type {Record<string, string>} */
const SEEN = {
  Items: "Suppliers see the items with their details, volumes, groups and ceiling prices, but not last year's prices unless you choose an open tender. A column that you leave out never leaves this browser.",
  Suppliers: "A column that you leave out never leaves this browser.",
};

/** @type {(cells: string[][]) => Row[]} */
export const pastedRows = (cells) => cells.map((texts, n) => ({ number: n + 1, cells: texts.map((text) => text.trim()) }));

/** @param {List} list */
function checkRoles({ name, roles, rows }) {
  const twice = roles.find((role, at) => role && !JOINED.includes(role) && roles.indexOf(role) < at);
  if (twice) throw new Error(`Two columns are marked “${ROLE_LABELS[twice]}”. Leave one out.`);
  if (!rows.length) throw new Error("There is no row under the headings.");
  if (!roles.some((role) => ["item", "origin", "supplier"].includes(role))) throw new Error(`Say which column names the ${name.toLowerCase()}.`);
  if (name === "Items" && roles.length > 1 && !roles.includes("volume")) throw new Error("Say which column holds the volume that you buy.");
}

/** The first rows, with a list above each column. @param {List} list */
function sampleOf(list) {
  const note = quiet();
  const explain = () => fill(note, unitOf(list) && `Each is counted by the ${unitOf(list)}, as the headings say. `, SEEN[list.name]);
  const pickers = list.roles.map((role, at) => {
    const options = ["", ...ROLES[list.name]].map((value) => h("option", { value, selected: value === role }, ROLE_LABELS[value]));
    const onchange = () => {
      list.roles[at] = select.value;
      select.className = select.value && "taken";
      explain();
    };
    const select = h("select", { "aria-label": `${headingOf(list, at)} is`, class: role && "taken", onchange }, options);
    return h("td", {}, select);
  });
  explain();
  const heads = h(
    "tr",
    {},
    list.roles.map((_, at) => h("th", { scope: "col" }, headingOf(list, at))),
  );
  const lines = list.rows.slice(0, ROWS_SHOWN).map((row) =>
    h(
      "tr",
      {},
      list.roles.map((_, at) => h("td", {}, textOf(row.cells[at]))),
    ),
  );
  const more = list.rows.length - ROWS_SHOWN;
  const table = h("table", {}, h("thead", {}, h("tr", {}, pickers), heads), h("tbody", {}, lines));
  return [h("div", { class: "scroll" }, table), more > 0 && quiet(`And ${counted(more, "more row")}.`), note];
}

/** @param {Row} row */
const lineOf = (row) => row.cells.filter(Boolean).map(textOf).join(" ").slice(0, 120);

/** @type {(draft: Draft, list: List, isAdded: boolean, file?: FileNotes) => void} */
function take(draft, list, isAdded, file) {
  checkRoles(list);
  const totals = new Set(totalsIn(draft, list));
  const [sheet, made] = [draft.sheet(list.name), sheetOfList({ ...list, rows: list.rows.filter((row) => !totals.has(row)) })];
  if (isAdded) append(sheet, made);
  else Object.assign(sheet, made);
  const unused = list.roles.flatMap((role, at) => (!role && list.rows.some((row) => row.cells[at]) ? `“${headingOf(list, at)}”` : []));
  const titles = isAdded ? list.above.map((row) => `The line above the headings, “${lineOf(row)}”.`) : [];
  const sums = [...totals].map((row) => `The total in row ${row.number}, “${lineOf(row)}”.`);
  const before = isAdded ? (draft.kept.leftOut[list.name] ?? []) : [];
  const columns = unused.length ? [`The ${unused.length > 1 ? "columns" : "column"} ${unused.join(", ")}.`] : [];
  draft.kept.leftOut[list.name] = [...new Set([...before, ...(file?.leftOut ?? []), ...titles, ...columns, ...sums])];
  if (file) draft.kept.doubts = [...(isAdded ? draft.kept.doubts : []), ...file.doubts];
  draft.changed();
  draft.page.redraw();
}

/**
 * Put a list into the draft, once the buyer has seen how it is read. Bare names need no asking.
 * @param {Draft} draft
 * @param {string} name the sheet's
 * @param {Row[]} rows
 * @param {FileNotes} [file] if it came from one, and so is likely to replace what is there
 */
export async function takeList(draft, name, rows, file) {
  let list = await listOf(draft, name, rows);
  const listed = draft.lines(name).length;
  if (list.roles.length === 1 && !list.header && !file) return take(draft, list, listed > 0);
  const sample = h("div", {}, sampleOf(list));
  const doubts = (file?.doubts ?? []).slice(0, 3).map((doubt) => h("p", { class: "notice" }, doubt));
  const headed = h("input", { type: "checkbox", checked: list.header !== undefined });
  headed.addEventListener("change", async () => {
    list = await listOf(draft, name, rows, headed.checked).catch(() => list);
    headed.checked = list.header !== undefined;
    fill(sample, sampleOf(list));
  });
  const adding = h("input", { type: "checkbox", checked: listed > 0 && !file });
  const content = h(
    "div",
    { class: "mapping" },
    sample,
    doubts,
    h("label", {}, headed, "The first row holds headings"),
    listed > 0 && h("label", {}, adding, `Keep the ${counted(listed, "row")} that I have, and add these`),
  );
  await askFor("Check what each column is", content, `Use these ${name.toLowerCase()}`, () => take(draft, list, adding.checked, file));
}
