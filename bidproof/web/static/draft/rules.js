// The step Rules: what every award must respect.

import { fill, h, notice, quiet, tell } from "../dom.js";
import { toolbar } from "../ui/elements.js";
import { bringUp, ruleRows } from "./remarks.js";
import { RULE_FORMS, formOf } from "./ruleforms.js";
import { addRow, cellAt, listed, namesIn, removeRow, setCell, textAt } from "./sheets.js";

/**
 * @import { Option } from "./controls.js"
 * @import { Draft } from "./draft.js"
 * @import { RuleForm } from "./ruleforms.js"
 * @import { Cell, Row } from "./sheets.js"
 */

/** A longer list is of no use to choose from. The general form takes any name. */
const MOST_NAMES = 300;

/** A sheet's groups, and then its rows by name. @type {(draft: Draft, name: string, key: string) => Option[]} */
function optionsOf(draft, name, key) {
  const [sheet, lines] = [draft.sheet(name), draft.lines(name)];
  const groups = [...new Set(lines.flatMap((line) => namesIn(textAt(sheet, line, "tags"))))].slice(0, MOST_NAMES);
  const names = lines.length > MOST_NAMES ? [] : lines.map((line) => textAt(sheet, line, key).trim()).filter(Boolean);
  return [
    ...groups.map((group) => /** @type {Option} */ ([listed(group), `the group ${group}`])),
    ...names.map((one) => /** @type {Option} */ ([listed(one), one])),
  ];
}

/** @param {Draft} draft */
export function rulesStep(draft) {
  const [sheet, outcome, list] = [draft.sheet("Rules"), notice(), h("ol", { class: "rules" })];
  const words = {
    noun: draft.verdict.noun ?? "item",
    currency: draft.currency,
    items: optionsOf(draft, "Items", "item"),
    suppliers: optionsOf(draft, "Suppliers", "supplier"),
  };
  /** @type {Map<Row, {element: HTMLElement, said: HTMLElement, remove: HTMLElement}>} */
  const drawn = new Map();
  const none = h("p", {}, "No rules yet. Without any, the award is simply the cheapest way to cover your volumes.");

  /** The host's sentences are in the rules' order. */
  function showSentences() {
    const sentences = draft.isChecked ? (draft.verdict.sentences ?? []).filter((one) => one.startsWith("Rule ")) : [];
    [...drawn].forEach(([line, { element, said, remove }], n) => {
      const [sentence, own] = [sentences.length === drawn.size ? sentences[n].replace(/^Rule \d+: /, "") : "", textAt(sheet, line, "name")];
      fill(said, sentence && `In the terms: ${sentence}`, own && ` You call it “${own}”.`);
      element.classList.toggle(
        "faulty",
        draft.verdict.faults.some(({ at }) => at === line),
      );
      element.firstElementChild?.setAttribute("aria-label", `Rule ${n + 1}`);
      remove.ariaLabel = `Remove rule ${n + 1}`;
    });
    none.hidden = drawn.size > 0;
  }

  /** @param {Row} line @param {RuleForm} form */
  function draw(line, form) {
    /** A rule that is changed loses the words that a workbook had for it. @type {(column: string, cell: Cell) => void} */
    const set = (column, cell) => {
      for (const [name, value] of Object.entries({ [column]: cell, in_words: "", name: "" })) setCell(sheet, line, name, value);
      draft.changed();
      showSentences();
    };
    const parts = form.sentence({ ...words, cell: (column, label) => ({ cell: cellAt(sheet, line, column), label, set: (cell) => set(column, cell) }) });
    const onclick = () => {
      removeRow(sheet, line);
      drawn.delete(line);
      element.remove();
      draft.changed();
      showSentences();
      adders[0].focus();
    };
    const [said, remove] = [h("small", { class: "said" }), h("button", { type: "button", class: "remove", onclick }, "×")];
    const blanks = /** @type {unknown[]} */ (parts).flat(2).map((part) => (part instanceof Node ? part : h("span", {}, `${part}`)));
    const element = h("li", {}, h("div", { class: "sentence", role: "group" }, blanks), remove, said);
    drawn.set(line, { element, said, remove });
    list.append(element);
    return element;
  }

  /** @param {RuleForm} form */
  function add(form) {
    const isForSome = form.fits?.suppliers !== undefined;
    tell(outcome, isForSome && !words.suppliers.length ? "List your suppliers first, in the step before this." : "");
    if (outcome.textContent) return;
    const element = draw(addRow(sheet, isForSome ? { ...form.start, suppliers: words.suppliers[0][0] } : form.start), form);
    draft.changed();
    showSentences();
    element.querySelector("input")?.select();
    element.querySelector("input")?.focus();
  }

  const adders = RULE_FORMS.map((form) => h("button", { type: "button", onclick: () => add(form) }, form.label(words.noun)));
  for (const line of ruleRows(draft))
    draw(
      line,
      formOf((column) => textAt(sheet, line, column)),
    );
  draft.on.checked.push(showSentences);
  draft.on.reveal.push(({ at }) => at && bringUp(drawn.get(at)?.element.querySelector("input")));
  showSentences();
  const later = quiet(`One ${words.noun} may be split between winners, unless a rule forbids it. Once bids are in, you can see what each rule costs you.`);
  return h("section", { class: "card" }, h("h2", {}, "What must every award respect?"), none, list, h("h3", {}, "Add a rule"), toolbar(adders), outcome, later);
}
