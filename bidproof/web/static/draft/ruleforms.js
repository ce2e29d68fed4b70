// Common rules as sentences with blanks. Each is one row of the workbook's sheet Rules, whose general form is the last.

import { h } from "../dom.js";
import { keyword } from "../sheets/grid.js";
import { choice, numberBox, percentBox, textBox } from "./controls.js";
import { numberCell, shareCell, textOf } from "./sheets.js";

/**
 * @import { Content } from "../dom.js"
 * @import { Bound, Option } from "./controls.js"
 * @import { Cell } from "./sheets.js"
 *
 * @typedef {object} Blanks What a sentence is made from.
 * @property {(column: string, label: string) => Bound} cell
 * @property {string} noun
 * @property {string} currency
 * @property {Option[]} items Groups, and single ones.
 * @property {Option[]} suppliers
 *
 * @typedef {object} RuleForm
 * @property {(noun: string) => string} label
 * @property {Record<string, Cell>} start A new rule's cells.
 * @property {Record<string, RegExp>} [fits] What a rule's cells must be, as keywords. Those that are not named must be blank.
 * @property {(blanks: Blanks) => Content[]} sentence
 */

export const RULE_COLUMNS = ["measure", "at_least", "at_most", "items", "items_counted", "suppliers", "suppliers_counted"];
const [ANY, WINNERS, SHARE] = [/^/, /^numberofsuppliers$/, /^shareof(volume|spend)$/];
/** @type {Option[]} */
const SHARES = [
  ["share of volume", "volume"],
  ["share of spend", "spend"],
];
/** @type {Option[]} */
const MEASURES = [
  ["number of suppliers", "The number of winners"],
  ["volume", "The volume"],
  ["share of volume", "The share of the volume"],
  ["spend", "The spend"],
  ["share of spend", "The share of the spend"],
];

/** "At most 3", which can be turned into "At least 3". @param {Blanks} blanks */
function limit({ cell }) {
  const sides = { at_most: cell("at_most", "Number"), at_least: cell("at_least", "Number") };
  let [side, number] = sides.at_least.cell ? ["at_least", sides.at_least.cell] : ["at_most", sides.at_most.cell];
  const write = () => Object.entries(sides).forEach(([name, bound]) => bound.set(name === side ? number : ""));
  return [
    choice({ cell: side, label: "At most or at least", set: (value) => ((side = textOf(value)), write()) }, [
      ["at_most", "At most"],
      ["at_least", "At least"],
    ]),
    numberBox({ cell: number, label: "Number", set: (value) => ((number = value), write()) }),
  ];
}

/** "Together" is what a blank means. @type {(bound: Bound, options: Option[]) => HTMLElement} */
const counting = (bound, options) => choice({ ...bound, cell: bound.cell || "together" }, [["together", "taken together"], ...options]);

/** @param {Blanks} blanks */
const someItems = ({ cell, noun, items }) => choice(cell("items", "Which items"), [["", `all ${noun}s`], ...items]);

/** @type {RuleForm[]} */
export const RULE_FORMS = [
  {
    label: () => "Number of winners",
    start: { measure: "number of suppliers", at_most: numberCell("3") },
    fits: { measure: WINNERS, at_least: ANY, at_most: ANY, items: ANY },
    sentence: (blanks) => [limit(blanks), "suppliers win, over", someItems(blanks)],
  },
  {
    label: (noun) => `Suppliers for each ${noun}`,
    start: { measure: "number of suppliers", at_most: numberCell("2"), items_counted: "each item" },
    fits: { measure: WINNERS, at_least: ANY, at_most: ANY, items: ANY, items_counted: /^eachitem$/ },
    sentence: (blanks) => [limit(blanks), `suppliers for each ${blanks.noun}, among`, someItems(blanks)],
  },
  {
    label: () => "Nobody over a share",
    start: { measure: "share of volume", at_most: shareCell("40"), suppliers_counted: "each supplier" },
    fits: { measure: SHARE, at_most: ANY, items: ANY, items_counted: ANY, suppliers_counted: /^eachsupplier$/ },
    sentence: (blanks) => [
      ["Nobody gets over", percentBox(blanks.cell("at_most", "Per cent")), "of the", choice(blanks.cell("measure", "Volume or spend"), SHARES)],
      ["of", someItems(blanks), counting(blanks.cell("items_counted", "Together or each"), [["each item", "one by one"]])],
    ],
  },
  {
    label: () => "A share for some suppliers",
    start: { measure: "share of volume", at_least: shareCell("10") },
    fits: { measure: SHARE, at_least: ANY, items: ANY, suppliers: /./ },
    sentence: (blanks) => [
      ["At least", percentBox(blanks.cell("at_least", "Per cent")), "of the", choice(blanks.cell("measure", "Volume or spend"), SHARES)],
      ["of", someItems(blanks), "goes to", choice(blanks.cell("suppliers", "Which suppliers"), blanks.suppliers)],
    ],
  },
  {
    label: () => "Smallest order",
    start: { measure: "spend", at_least: numberCell("1000"), suppliers_counted: "each winner" },
    fits: { measure: /^spend$/, at_least: ANY, suppliers_counted: /^eachwinner$/ },
    sentence: ({ cell, currency }) => ["No winner gets an order under", numberBox(cell("at_least", "Amount")), currency],
  },
  {
    label: () => "Any other rule",
    start: { measure: "volume" },
    sentence: ({ cell, noun }) => [
      [
        choice(cell("measure", "What is limited"), MEASURES),
        "is at least",
        numberBox(cell("at_least", "At least"), "any"),
        "and at most",
        numberBox(cell("at_most", "At most"), "any"),
      ],
      h("span", { class: "break" }),
      ["for", textBox(cell("items", "Which items"), `all ${noun}s`), counting(cell("items_counted", "Items together or each"), [["each item", "one by one"]])],
      ["and", textBox(cell("suppliers", "Which suppliers"), "all suppliers")],
      counting(cell("suppliers_counted", "Suppliers together or each"), [
        ["each supplier", "one by one"],
        ["each winner", "each one that wins"],
      ]),
      h("small", { class: "break" }, "Write a share as 40%. Type names or groups with commas between."),
    ],
  },
];

/** The first form that can say all of a rule. @param {(column: string) => string} textAt */
export function formOf(textAt) {
  const said = (/** @type {string} */ column) => keyword(textAt(column)).replace(column.endsWith("counted") ? /^together$/ : /^$/, "");
  const hasOneLimit = !(textAt("at_least") && textAt("at_most"));
  return RULE_FORMS.find(({ fits }) => !fits || (hasOneLimit && RULE_COLUMNS.every((column) => (fits[column] ?? /^$/).test(said(column))))) ?? RULE_FORMS[0];
}
