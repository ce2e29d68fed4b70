// A draft's faults and warnings, each with a way to its place, and with a remedy where one click will do.

import { fill, h, row } from "../dom.js";
import { counted, folded } from "../ui/elements.js";
import { AMBIGUOUS, cellAt, setCell, textAt, textOf } from "./sheets.js";
import { labelOf, settingOf } from "./words.js";

/** @import { Draft, Remark } from "./draft.js" */

const IN_SIGHT = 6;

/** @type {(label: string, onclick: () => void) => HTMLElement} */
const action = (label, onclick) => h("button", { type: "button", onclick }, label);

/** The rows that are rules: a template's spare ones hold only a formula. @param {Draft} draft */
export function ruleRows(draft) {
  const sheet = draft.sheet("Rules");
  return sheet.rows.filter((line) => line.cells.some((cell, at) => cell && sheet.names[at] !== "in_words"));
}

/** @type {(draft: Draft, remark: Remark) => string} */
function placeOf(draft, remark) {
  const { sheet: name, at, column, cell } = remark;
  if (!name) return "";
  const setting = settingOf(remark);
  if (!draft.kept.hasSteps || (name !== "Items" && !setting && draft.sheet(name).names.includes("setting"))) {
    return [`Sheet ${name}`, cell ? `cell ${cell}` : remark.row && `row ${remark.row}`, setting ?? column].filter(Boolean).join(", ");
  }
  if (setting) return labelOf(setting);
  const sheet = draft.sheet(name);
  if (!at) return column && sheet.names.includes(column) ? `The column “${labelOf(column)}”` : name;
  if (name === "Rules") return `Rule ${ruleRows(draft).indexOf(at) + 1}`;
  const own = ["supplier", "item", "auditor"].map((key) => textAt(sheet, at, key)).find(Boolean);
  return [`Row ${at.number}${own ? ` (${own.slice(0, 60)})` : ""}`, column && labelOf(column)].filter(Boolean).join(", ");
}

/** A header or a title cannot be edited in a grid, so what it says can be struck. @type {(draft: Draft, remark: Remark) => HTMLElement | false} */
function remedyFor(draft, { sheet: name, row: number, column = "", at, isFault }) {
  if (!name || at || number === undefined || !isFault) return false;
  const sheet = draft.sheet(name);
  const isHeading = number === sheet.header.number && sheet.names.includes(column);
  const strike = () => {
    if (isHeading) setCell(sheet, sheet.header, column, column);
    else sheet.above = sheet.above.filter((line) => line.number !== number);
    draft.changed();
    draft.page.redraw();
  };
  return (isHeading || number < sheet.header.number) && action("Take the figures as they stand", strike);
}

/** One question in place of a fault for each number like 1,200. @type {(draft: Draft, faults: Remark[]) => HTMLElement | false} */
function marksQuestion(draft, faults) {
  const found = faults.length && AMBIGUOUS.exec(faults[0].text);
  if (!found) return false;
  const [example, whole, mark, rest] = found;
  const columns = new Map(
    faults.map((fault) => [`${fault.sheet} ${fault.column}`, { sheet: draft.sheet(fault.sheet ?? ""), name: settingOf(fault) ? "value" : (fault.column ?? "") }]),
  );
  /** @param {boolean} isThousands */
  const settle = (isThousands) => {
    for (const { sheet, name } of columns.values()) {
      for (const line of name === "value" ? faults.flatMap(({ at }) => (at && sheet.rows.includes(at) ? [at] : [])) : sheet.rows) {
        const cell = cellAt(sheet, line, name);
        if (typeof cell === "string" && AMBIGUOUS.exec(cell)?.[2] === mark) setCell(sheet, line, name, cell.replace(AMBIGUOUS, isThousands ? "$1$3" : "$&0"));
      }
    }
    draft.changed();
    draft.page.redraw();
  };
  return h(
    "div",
    { class: "remarks faults" },
    h("p", {}, h("strong", {}, `What does ${example} mean?`), " Your answer holds for every number that is written like it."),
    row(
      action(`${whole}${rest}, a whole number`, () => settle(true)),
      action(`${Number(`${whole}.${rest}`)}, with decimals`, () => settle(false)),
    ),
  );
}

/** @type {(draft: Draft, remark: Remark) => HTMLElement} */
function lineOf(draft, remark) {
  const place = placeOf(draft, remark);
  const canGo = draft.kept.hasSteps && place && !place.startsWith("Sheet ");
  const named = canGo ? h("button", { type: "button", class: "link", onclick: () => draft.page.goTo(remark) }, place) : place && h("strong", {}, place);
  const joint = place.startsWith("The column ") && /^(is|has) /.test(remark.text) ? " " : ": ";
  const text = place ? joint + remark.text : remark.text[0].toUpperCase() + remark.text.slice(1);
  return h(
    "li",
    {},
    named,
    text.replace(/\.?$/, (end) => (/[?]$/.test(text) ? "" : end || ".")),
    " ",
    remedyFor(draft, remark),
  );
}

/** @type {(title: string, kind: string, lines: HTMLElement[]) => HTMLElement | false} */
export function remarkBox(title, kind, lines) {
  const more = lines.slice(IN_SIGHT);
  const rest = more.length > 0 && folded(`${more.length} more`, h("ul", {}, more));
  return lines.length > 0 && h("div", { class: `remarks ${kind}` }, h("strong", {}, title), h("ul", {}, lines.slice(0, IN_SIGHT)), rest);
}

/**
 * Some of the draft's remarks, kept up to date.
 * @param {Draft} draft
 * @param {(remark: Remark) => boolean} isWanted
 */
export function remarksOn(draft, isWanted) {
  const place = h("div", { role: "status" });
  let drawn = "";
  const draw = () => {
    const [faults, warnings] = [draft.verdict.faults.filter(isWanted), draft.verdict.warnings.filter(isWanted)];
    const drawing = JSON.stringify([faults, warnings], (key, value) => (key === "at" ? textOf(value?.cells[0]) : value));
    if (drawing === drawn) return;
    drawn = drawing;
    const ambiguous = faults.filter(({ text, at }) => at && text.includes("is ambiguous"));
    const others = faults.filter((fault) => !ambiguous.includes(fault) && !(ambiguous.length && fault.text.includes("reading stopped")));
    const where = draft.kept.hasSteps ? "" : " in the workbook, before you upload it again";
    fill(
      place,
      marksQuestion(draft, ambiguous),
      remarkBox(
        `${counted(others.length, "thing")} to put right${where}`,
        "faults",
        others.map((one) => lineOf(draft, one)),
      ),
      remarkBox(
        "Check that you mean this",
        "doubts",
        warnings.map((one) => lineOf(draft, one)),
      ),
    );
  };
  draft.on.checked.push(draw);
  draw();
  return place;
}

/** What was not taken from a file or a list. @param {string[]} notes */
export const leftOutBox = (notes) =>
  remarkBox(
    "Left out, and never sent from this browser",
    "plain",
    notes.map((note) => h("li", {}, note)),
  );

/** Put the focus on a control, unfolding whatever hides it. @param {HTMLElement | null | undefined} control */
export function bringUp(control) {
  for (let fold = control?.closest("details"); fold; fold = fold.parentElement?.closest("details")) fold.open = true;
  control?.focus();
}
