// The step Rules: what every award must respect.

import { fill, h, notice, quiet, tell } from "../dom.js";
import { toolbar } from "../ui/elements.js";
import { bringUp, ruleRows } from "./remarks.js";
import { RULE_COLUMNS, RULE_FORMS, formOf } from "./ruleforms.js";
import { addRow, cellAt, listed, namesIn, removeRow, setCell, textAt } from "./sheets.js";

/**
 * @import { Option } from "./controls.js"
 * @import { Draft } from "./draft.js"
 * @import { RuleForm } from "./ruleforms.js"
 * @import { Cell, Row } from "./sheets.js"
 */

/** A longer list is of no use to choose from. The general form takes any name. */
const MOST_NAMES = 300;
/** A choice that is not kept: it becomes one rule for each group. */
const EACH_GROUP = "(one rule for each group)";
const MOST_REPEATED = 30;

/** @type {(draft: Draft, name: string) => string[]} */
const groupsOf = (draft, name) => [...new Set(draft.lines(name).flatMap((line) => namesIn(textAt(draft.sheet(name), line, "tags"))))].slice(0, MOST_NAMES);

/** A sheet's groups, and then its rows by name. @type {(draft: Draft, name: string, key: string) => Option[]} */
function optionsOf(draft, name, key) {
  const [sheet, lines] = [draft.sheet(name), draft.lines(name)];
  const names = lines.length > MOST_NAMES ? [] : lines.map((line) => textAt(sheet, line, key).trim()).filter(Boolean);
  return [
    ...groupsOf(draft, name).map((group) => /** @type {Option} */ ([listed(group), `the group ${group}`])),
    ...names.map((one) => /** @type {Option} */ ([listed(one), one])),
  ];
}

/** @param {Draft} draft */
export function rulesStep(draft) {
  const [sheet, outcome, list] = [draft.sheet("Rules"), notice(), h("ol", { class: "rules" })];
  const groups = groupsOf(draft, "Items").map((group) => listed(group));
  /** @type {Option[]} */
  const each = groups.length > 1 && groups.length <= MOST_REPEATED ? [[EACH_GROUP, "each group"]] : [];
  const words = {
    noun: draft.verdict.noun ?? "item",
    currency: draft.currency,
    items: optionsOf(draft, "Items", "item").toSpliced(groups.length, 0, ...each),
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
      if (cell === EACH_GROUP && each.length) repeat(line, form, element);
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

  /** The rule takes the first group, and a copy of it each of the others. @param {Row} line @param {RuleForm} form @param {HTMLElement} element */
  function repeat(line, form, element) {
    const cells = Object.fromEntries(RULE_COLUMNS.map((column) => [column, cellAt(sheet, line, column)]));
    setCell(sheet, line, "items", groups[0]);
    for (const select of element.querySelectorAll("select")) if (select.value === EACH_GROUP) select.value = groups[0];
    for (const items of groups.slice(1)) draw(addRow(sheet, { ...cells, items }), form);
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
