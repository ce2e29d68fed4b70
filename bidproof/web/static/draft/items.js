// The step Items: what the tender is called, and what is bought.

import { fill, h, notice, quiet, row, tell } from "../dom.js";
import { cellsOf } from "../ui/clipboard.js";
import { counted, messageOf, toolbar } from "../ui/elements.js";
import { pastedRows, takeList } from "./columns.js";
import { setting, textBox } from "./controls.js";
import { ListGrid, columnsInUse } from "./listgrid.js";
import { addRow } from "./sheets.js";
import { templateButton, uploadButton } from "./uploads.js";
import { MORE_COLUMNS, currencyCode } from "./words.js";

/** @import { Draft } from "./draft.js" */

const MAIN = ["item", "volume", "unit", "baseline_price", "description", "tags"];
const MEANINGS =
  "No bid above a ceiling price is accepted, and suppliers see it. An item with a reserve price is left unawarded if bids are above that. " +
  "Quantities are whole units, unless “In multiples of” says otherwise: 0 allows any amount.";

/** @type {(draft: Draft, name: string, outcome: HTMLElement) => (cells: string[][]) => void} */
export const pasteInto = (draft, name, outcome) => (cells) => {
  tell(outcome, "");
  takeList(draft, name, pastedRows(cells)).catch((error) => tell(outcome, messageOf(error), "bad"));
};

/** @type {(draft: Draft, outcome: HTMLElement, type: (text: string) => void) => HTMLElement} */
function waysToBegin(draft, outcome, type) {
  const take = (/** @type {string} */ text) => pasteInto(draft, "Items", outcome)(cellsOf(text));
  const box = h("textarea", {
    "aria-label": "Paste your items here",
    placeholder: "Copy your rows in Excel, with or without their headings. Then click here and paste.",
    onpaste: (/** @type {ClipboardEvent} */ event) => (event.preventDefault(), take(event.clipboardData?.getData("text/plain") ?? "")),
    oninput: () => {
      const text = box.value;
      box.value = "";
      if (/\S.*[\t\n]/.test(text)) take(text);
      else type(text.trim());
    },
  });
  return h(
    "div",
    { class: "columns begin" },
    h("section", {}, h("h2", {}, "Paste your items"), box, row(h("button", { type: "button", onclick: () => type("") }, "Type them instead"))),
    h(
      "section",
      {},
      h("h2", {}, "Or upload a file"),
      h("p", {}, "A list of items in .xlsx or CSV, or a whole tender in our workbook or in JSON. Any bids, costs and markups in it stay in this browser."),
      row(uploadButton(draft, "Upload a file", outcome)),
      quiet(
        "Workbooks to start from: ",
        templateButton(draft, "tender", "a tender", outcome),
        ", or ",
        templateButton(draft, "production", "a production auction", outcome),
        ".",
      ),
    ),
  );
}

/** @param {Draft} draft */
export function itemsStep(draft) {
  const [outcome, place] = [notice(), h("div")];
  const all = h("input", { type: "checkbox" });
  all.addEventListener("change", () => (showList(), all.focus()));

  function showList() {
    const more = [...(all.checked ? MORE_COLUMNS : columnsInUse(draft, "Items", MORE_COLUMNS)), ...columnsInUse(draft, "Items", ["per", "currency"])];
    const list = new ListGrid(draft, "Items", [...MAIN, ...more], pasteInto(draft, "Items", outcome));
    const count = h("h2");
    const recount = () => fill(count, counted(draft.lines("Items").length, draft.verdict.noun ?? "item"));
    draft.on.checked.push(recount);
    recount();
    const add = h("button", { type: "button", class: "apart", onclick: () => list.addOne() }, "Add an item");
    fill(
      place,
      toolbar(count, list.grid.search, h("label", {}, all, "More columns"), add, uploadButton(draft, "Upload a file", outcome)),
      list.element,
      quiet(
        "Type or paste more in the last row. Only the name and the volume are needed. Last year's price shows your saving, and groups are for rules. ",
        more.length > 0 && MEANINGS,
      ),
    );
    return list;
  }

  /** @param {string} text */
  function type(text) {
    if (text) addRow(draft.sheet("Items"), { item: text });
    draft.changed();
    showList().grid.focus(0);
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.setSelectionRange(text.length, text.length);
  }

  if (draft.lines("Items").length) showList();
  else fill(place, waysToBegin(draft, outcome, type));
  const title = setting(draft, "title", (bound) => textBox(bound, "Such as “Road freight 2027”"));
  const buyer = setting(draft, "buyer_name", (bound) => textBox(bound, "Optional. Suppliers see it"));
  const currency = setting(draft, "currency", (bound) => textBox({ ...bound, set: (cell) => bound.set(currencyCode(`${cell}`)) }, "USD"));
  return h("section", { class: "card" }, h("div", { class: "naming" }, title, currency, buyer), place, outcome);
}
