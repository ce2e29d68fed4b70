// The bids side by side: a row for each item, and a column for each of a few suppliers at a time.

import { button, field, fill, h, notice, quiet, row, tell } from "../dom.js";
import { counted, messageOf, nothingYet, setChoices, toolbar } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { BidGrid } from "./bidgrid.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { BidRow } from "./bidgrid.js" */

/**
 * What bidproof/server/pages/results/bids.py sends.
 * @typedef {{items: number, bidders: number, sealed: number, covered: number, short: number, unbid: number, single: number}} Coverage
 */

/** @type {Record<string, (row: BidRow) => boolean>} */
const FILTERS = { all: () => true, short: (one) => Boolean(one.short), single: (one) => one.bids === 1 };

/** @param {Coverage} coverage */
function inWords({ items, bidders, sealed, short, single }) {
  if (sealed) return `${counted(sealed, "bid is", "bids are")} sealed. Nobody can read a sealed bid until its supplier reveals it, once the opening has closed.`;
  const cover = short ? `${short.toLocaleString("en-GB")} of ${counted(items, "item")} ${short === 1 ? "is" : "are"} short of bids.` : "Every item is covered.";
  return `${counted(bidders, "supplier has", "suppliers have")} bid. ${cover} ${single ? `${counted(single, "item has", "items have")} only one bid.` : ""}`;
}

/** One item's bids, or one supplier's, over the page. @param {Auction} auction @param {string} title @param {object} question */
async function showInFull(auction, title, question) {
  const { words, table } = await auction.ask("bids", question);
  const dialog = h("dialog", { class: "in-full", "aria-label": title });
  dialog.addEventListener("close", () => dialog.remove());
  const close = button("Close", notice(), () => dialog.close());
  fill(dialog, h("h2", { tabindex: -1, autofocus: true }, title), words.map((/** @type {string} */ text) => h("p", {}, text)), table.rows.length > 0 && tableOf(table, `${title}, in full`), row(close));
  document.body.append(dialog);
  dialog.showModal();
}

/** @type {View["mount"]} */
export function bidsView(place, auction) {
  const outcome = notice();
  /** @param {Promise<unknown>} work */
  const told = (work) => work.then(() => tell(outcome, ""), (error) => tell(outcome, messageOf(error), "bad"));
  const grid = new BidGrid(
    auction.frame.words.period,
    (item) => told(showInFull(auction, `Bids for ${item}`, { item })),
    (supplier) => told(showInFull(auction, `The whole bid of ${supplier}`, { supplier })),
  );
  const filter = h("select", { "aria-label": "Items to show" });
  filter.addEventListener("change", () => grid.narrow(FILTERS[filter.value]));
  const prices = h("select", { "aria-label": "Prices to show", onchange: () => told(load()) });
  const suppliers = h("select", { onchange: () => told(load()) });
  setChoices(prices, [["quoted", "Prices as quoted"], ["evaluated", "Prices as evaluated"]]);
  const [summary, notes, pager, empty] = [h("p"), quiet(), field("Suppliers ", suppliers), h("div")];
  const key = quiet("★ best price · ✓ awarded · * has a condition. Choose an item to see its conditions and ranks, or a supplier to see its whole bid.");
  const card = h("section", { class: "card bids", hidden: true }, h("h2", {}, "The bids side by side"), summary, toolbar(grid.search, filter, prices, pager), outcome, grid.element, key, notes);
  fill(place, fill(empty, quiet("Loading…")), card);
  let asked = 0;

  async function load() {
    const own = ++asked;
    const found = await auction.ask("bids", { page: Number(suppliers.value), evaluated: prices.value === "evaluated" });
    if (own !== asked) return;
    /** @type {{coverage: Coverage, pages: [string, string][]}} */
    const { coverage, pages } = found;
    card.hidden = !pages.length;
    const running = auction.frame.stage === "opening";
    const none = running ? nothingYet("No bids yet", "Each bid is shown here as it comes in, with the best price of each item marked.") : nothingYet("No bids", "No bid stands in this auction.");
    fill(empty, card.hidden && none);
    fill(summary, inWords(coverage));
    fill(notes, found.notes.join(" "));
    const count = (/** @type {number} */ n) => n.toLocaleString("en-GB");
    setChoices(filter, [["all", `All items (${count(coverage.items)})`], ["short", `Short of bids (${count(coverage.short)})`], ["single", `Only one bid (${count(coverage.single)})`]]);
    setChoices(suppliers, pages.map(([first, last], n) => [`${n}`, first === last ? first : `${first} to ${last}`]));
    [pager.hidden, filter.disabled] = [pages.length < 2, coverage.sealed > 0];
    grid.show(found.rows, found.columns, { paged: pages.length > 1, sealed: coverage.sealed > 0 });
  }
  return load;
}
