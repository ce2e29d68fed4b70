// Scenarios side by side: a column for each, with its figures above and each winner's share below.

import { fill, h, number } from "../dom.js";
import { counted, pill } from "../ui/elements.js";
import { shareBar } from "./award.js";

/** @import { Content } from "../dom.js" */

/**
 * As in bidproof/studies/side_by_side.py.
 * @typedef {{name: string, figures: Record<string, string | null>, shares: Record<string, string>, failure: string | null, notes: string[]}} Solved
 */

/**
 * @typedef {object} Scenario
 * @property {string} name
 * @property {{without_rules?: number[]}} question
 * @property {boolean} due whether it waits to be worked out
 * @property {Solved[]} columns
 * @property {string} [basis] marks the bids that it was worked out for
 * @property {string} [error]
 */

const [DIFFERENCE, RULES_COST] = ["Difference", "What the rule costs"];
export const PROVED = "Proved to within";

/** @param {string} label @param {string | null | undefined} amount */
function amountOf(label, amount) {
  if (!amount) return "";
  const sign = amount.startsWith("-") ? "−" : label === DIFFERENCE && amount !== "0" ? "+" : "";
  return sign + number(amount.replace("-", ""), 2);
}

/** The figures that say something: not those that are empty throughout or only repeat another, nor a gap that is always 0. @param {Solved[]} columns */
export function labelsOf(columns) {
  const labels = [...new Set(columns.flatMap(({ figures }) => Object.keys(figures)))];
  /** @type {(label: string, figures: Solved["figures"]) => unknown} */
  const says = (label, { [label]: amount, ...others }) => {
    if (label === PROVED) return Number(amount ?? 0);
    const repeats = label === DIFFERENCE && others[RULES_COST] && Math.abs(Number(others[RULES_COST])) === Math.abs(Number(amount));
    return amount && !repeats && amount !== others[labels[0]];
  };
  return labels.filter((label, n) => !n || columns.some(({ figures }) => says(label, figures)));
}

/** Each note once, after the scenarios that it is about. @param {Solved[]} columns */
function notesOf(columns) {
  const notes = [...new Set(columns.flatMap((one) => one.notes))];
  return notes.map((note) => {
    const about = columns.filter((one) => one.notes.includes(note)).map((one) => one.name);
    const others = about.length > 1 && `, and ${counted(about.length - 1, "other")}`;
    return h("li", {}, h("strong", {}, about[0], others, ": "), `${note}.`);
  });
}

export class ScenarioTable {
  #table = h("table");
  #box = h("div", { class: "datagrid", role: "region", "aria-label": "Scenarios side by side", tabindex: 0 }, this.#table);
  #notes = h("ul", { class: "quiet" });
  /** They are kept, so that a result that comes in takes no focus away. @type {WeakMap<Scenario, HTMLElement>} */
  #removers = new WeakMap();
  element = h("div", {}, this.#box, this.#notes);

  /** @param {(scenario: Scenario) => void} remove */
  constructor(remove) {
    this.remove = remove;
  }

  /** @param {Scenario[]} scenarios the first is the base @param {string} basis that of the bids as they are now */
  show(scenarios, basis) {
    const working = scenarios.find((one) => one.due);
    const shown = scenarios.flatMap((scenario) => {
      const [{ name, due, error }, stale] = [scenario, scenario.basis !== basis];
      const state = () => (due ? pill(scenario === working ? "Working…" : "Waiting") : error ? pill("Failed", "bad") : stale && pill("Out of date", "warn"));
      const columns = due || error ? [{ name, figures: {}, shares: {}, failure: null, notes: error && !due ? [error.replace(/\.$/, "")] : [] }] : scenario.columns;
      return columns.map((/** @type {Solved} */ column) => ({ ...column, state, stale, remover: scenario !== scenarios[0] && this.#remover(scenario) }));
    });
    /** @param {string} label @param {(column: Solved) => Content} cell */
    const line = (label, cell) => h("tr", {}, h("th", { scope: "row", title: label }, label), shown.map((one) => h("td", { class: one.stale ? "n stale" : "n" }, cell(one))));
    const shares = new Map(shown.map((one) => [one.shares, new Map(Object.entries(one.shares))]));
    const total = (/** @type {string} */ name) => [...shares.values()].reduce((sum, own) => sum + Number(own.get(name) ?? 0), 0);
    const winners = [...new Set(shown.flatMap((one) => Object.keys(one.shares)))].sort((a, b) => total(b) - total(a));
    const heads = shown.map(({ name, state, remover }) => h("th", { scope: "col", class: "n" }, h("span", {}, name), h("div", {}, state(), remover)));
    const failure = (/** @type {Solved} */ one) => one.failure && pill(one.failure, "bad");
    const figures = labelsOf(shown).map((label, n) => line(label, (one) => (!n && failure(one)) || amountOf(label, one.figures[label])));
    const counts = line("Winners", (one) => (figures.length ? Object.keys(one.figures).length > 0 && Object.keys(one.shares).length : failure(one)));
    const parts = winners.map((name) => line(name, (one) => shares.get(one.shares)?.has(name) && shareBar(`${number(one.shares[name], 1)}%`)));

    const [focused, { scrollLeft, scrollTop }] = [this.#table.contains(document.activeElement) && document.activeElement, this.#box];
    fill(this.#table, h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Scenario"), heads)), h("tbody", {}, figures, counts), h("tbody", { class: "shares" }, parts));
    Object.assign(this.#box, { scrollLeft, scrollTop });
    if (focused instanceof HTMLElement) (focused.isConnected ? focused : this.#box).focus({ preventScroll: true });
    fill(this.#notes, notesOf(shown));
    this.element.hidden = !shown.length;
  }

  /** @param {Scenario} scenario */
  #remover(scenario) {
    const known = this.#removers.get(scenario) ?? h("button", { type: "button", class: "plain", "aria-label": `Remove: ${scenario.name}`, onclick: () => this.remove(scenario) }, "Remove");
    this.#removers.set(scenario, known);
    return known;
  }
}
