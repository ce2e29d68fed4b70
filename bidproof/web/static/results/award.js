// The award: who wins what and what that saves, then how closely it is proved, then its lines.

import { figure, fill, h, notice, quiet } from "../dom.js";
import { DataGrid } from "../ui/datagrid.js";
import { folded, nothingYet, pill, tiles } from "../ui/elements.js";
import { TableView } from "../ui/tables.js";
import { downloadButton, readsAll } from "./downloads.js";

/** @import { View } from "../auction/auction.js" */
/** @import { PageTable } from "../ui/tables.js" */

/**
 * What bidproof/server/pages/results/award.py sends.
 * @typedef {object} Award
 * @property {boolean} awarded
 * @property {boolean} final
 * @property {string} headline
 * @property {string} status
 * @property {[name: string, value: string, note: string][]} figures
 * @property {string | null} proof
 * @property {boolean} proved
 * @property {string[]} warnings
 * @property {PageTable} winners
 * @property {PageTable[]} tables
 */

/** @param {string} share such as 12.5% */
export function shareBar(share) {
  const bar = h("span");
  bar.style.width = share;
  return h("span", { class: "share" }, h("span", { class: "track", "aria-hidden": "true" }, bar), share);
}

/** @param {string[]} header @returns {DataGrid<string[]>} */
function winnersGrid(header) {
  const cell = (/** @type {string[]} */ row, /** @type {number} */ at) => (at === 1 ? shareBar(row[at]) : row[at]);
  return new DataGrid({ label: "Winners", nameOf: (row) => row[0], columns: header.map((head, at) => ({ head, figure: at > 0, wide: at > 2, cell: (row) => cell(row, at) })) });
}

/** Each table under a fold of its own, which outlasts the award. */
class Folds {
  element = h("div");
  /** @type {Map<string, {fold: HTMLDetailsElement, view: TableView}>} */
  #folds = new Map();

  /** @param {PageTable[]} tables */
  show(tables) {
    for (const [name, { fold }] of this.#folds) fold.hidden = !tables.some((table) => table.name === name);
    for (const table of tables) (this.#folds.get(table.name) ?? this.#add(table)).view.show(table);
  }

  /** @param {PageTable} table */
  #add(table) {
    const view = new TableView();
    const made = { fold: folded(table.title, view.element), view };
    this.#folds.set(table.name, made);
    this.element.append(made.fold);
    return made;
  }
}

/** @type {View["mount"]} */
export function awardView(place, auction) {
  const [empty, heading, summary, winners, folds, outcome] = [h("div", {}, quiet("Loading…")), h("div"), h("div"), h("div"), new Folds(), notice()];
  const orders = downloadButton(auction, "Download the purchase orders", outcome, "purchase-orders.zip", { name: "purchase-orders" });
  const card = h("section", { class: "card award", hidden: true }, h("div", { class: "lead" }, heading, orders), outcome, summary, winners, folds.element);
  fill(place, empty, card);
  /** @type {DataGrid<string[]> | undefined} */
  let grid;
  let anchor = "";

  return async () => {
    const { frame } = auction;
    if (frame.anchor === anchor) return; // nothing in it changes within a stage
    /** @type {Award} */
    const award = await auction.part("award");
    const warnings = award.warnings.map((text) => h("p", { class: "notice" }, text));
    anchor = frame.anchor;
    fill(empty, !award.awarded && [nothingYet(award.headline, award.status), warnings]);
    if (!award.awarded) {
      // The last award stays in sight, with its reader's place, until the next is published.
      const waiting = grid && frame.stage === "award-due";
      card.hidden = !waiting;
      if (waiting) fill(empty, h("p", { class: "notice", role: "status" }, "A new award is due. Until it is published, this is the last one, which no longer stands."), warnings);
      return;
    }
    card.hidden = false;
    orders.hidden = !(award.final && readsAll(frame) && award.winners.rows.length);
    fill(heading, h("h2", {}, award.headline, " ", award.final ? pill("Final", "good") : pill("Provisional", "warn")), quiet(award.status));
    fill(summary, tiles(...award.figures.map((one) => figure(...one))), h("p", { class: `notice ${award.proved ? "good" : ""}` }, award.proof), warnings);
    if (!grid) winners.append((grid = winnersGrid(award.winners.header)).element);
    winners.hidden = !award.winners.rows.length;
    grid.show(award.winners.rows);
    folds.show(award.tables);
  };
}
