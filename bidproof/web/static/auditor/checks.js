// The Checks view: what this browser has checked for itself, beside what the host says of its own ledger.

import { drawer } from "../buyer/drawing.js";
import { button, card, fill, h, notice, quiet, row, table, tell } from "../dom.js";
import { counted, folded, messageOf, pill } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { CLOCKS_APART } from "./history.js";
import { Watch } from "./watch.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Content } from "../dom.js" */
/** @import { PageTable } from "../ui/tables.js" */
/** @import { Seen } from "./memory.js" */

/** @typedef {{entry: number, message: string}} Remark */

/** After an audit, the page leaves the host alone for so many times as long as that took. */
const RESTS = 3;
const LEAST_REST = 500;

/**
 * An element that is drawn again only when its data changes, so that the reader keeps its place.
 * @template Data
 * @param {(data: Data) => Content} draw
 */
function drawing(draw) {
  const element = h("div");
  return { element, show: drawer(element, draw) };
}

/** @param {Seen} seen @param {boolean} timed @returns {[string, string][]} */
function checksOf({ last, termsHash, firstFound }, timed) {
  const window = `within ${CLOCKS_APART / 60_000} minutes`;
  const since = last.index > firstFound ? ` The time of each later one fits when this browser saw it arrive, ${window}.` : "";
  /** @type {([string, string] | false)[]} */
  const checks = [
    ["The auction", "Its terms are those that it was opened with."],
    Boolean(termsHash) && last.index > 1 && ["Hidden terms", "They are those that were fixed when suppliers were invited."],
    ["The chain", `The host signed ${counted(last.index, "entry", "entries")}, and none is missing between them.`],
    ["The signatures", "Each statement is signed by the key that it names."],
    ["One history", "Nothing that this browser was shown before has been changed."],
    timed && ["The times", `None is ahead of this computer's clock. Entries 1 to ${firstFound.toLocaleString("en-GB")} were made before this browser first looked, so it cannot confirm their times.${since}`],
  ];
  return checks.filter((one) => one !== false);
}

/** @param {Auction} auction */
function ownChecks(auction) {
  const [watch, verdict, list] = [Watch.of(auction), notice(), h("dl", { class: "checks" })];
  function draw() {
    const { seen, alarm, clocks } = watch.found ?? {};
    if (alarm) tell(verdict, alarm, "bad");
    else if (clocks || watch.note || !seen) tell(verdict, watch.note || (clocks ? `${clocks} So the times are not checked.` : "Checking…"));
    else tell(verdict, `All is in order up to entry ${seen.last.index.toLocaleString("en-GB")}.`, "good");
    const checks = seen && !alarm ? checksOf(seen, !clocks) : [];
    fill(list, checks.map(([name, what]) => h("div", {}, h("dt", {}, name), h("dd", {}, what))));
  }
  watch.addEventListener("change", draw);
  draw();
  return card("Checked by this browser", verdict, list, quiet("It does not check who may say what, the bids, the awards or their proofs. And the host supplied the script that checks."));
}

/** @param {Remark[]} remarks */
const listOf = (remarks) => h("ul", {}, remarks.map(({ entry, message }) => h("li", {}, `Entry ${entry}: ${message}`)));

/** @param {Auction} auction */
function independently(auction) {
  const outcome = notice();
  const save = button("Download the export", outcome, () => auction.save("export", `${auction.fileName}-export.zip`));
  const command = h("pre", { tabindex: 0 }, `bidproof audit ${auction.fileName}-export.zip --auction ${auction.id}`);
  return folded("Check this without the host", h("p", {}, "Download the export, and run this on a computer of your own. It checks every rule and every proof."), command, row(save), outcome);
}

/** @param {Auction} auction */
function hostsAudit(auction) {
  const [verdict, chosen] = [notice(), h("span")];
  const warnings = drawing((/** @type {Remark[]} */ all) => (all.length ? [h("h3", {}, "Warnings"), listOf(all)] : h("p", {}, "It has no warnings.")));
  const choices = drawing((/** @type {Remark[]} */ all) => (all.length ? listOf(all) : quiet("The buyer has done nothing out of the ordinary.")));
  const awards = drawing((/** @type {PageTable} */ one) => one.rows.length > 0 && [h("h3", {}, one.title), tableOf(one)]);
  const spend = drawing((/** @type {PageTable} */ { title, header, rows }) => table(title, header, rows));
  const spendFold = folded("Rules on spend, at the award's prices", spend.element);
  const found = h("div", { hidden: true }, warnings.element, awards.element, spendFold, folded(chosen, choices.element));
  let [wanted, shown, asking] = [0, 0, false];

  async function ask() {
    const audit = await auction.ask("audit");
    if (!audit.entries) return; // another reader's is still running
    tell(verdict, audit.verdict, audit.valid ? (audit.warnings.length ? "" : "good") : "bad");
    fill(chosen, `What the buyer chose to do, and who has no bid (${audit.choices.length})`);
    warnings.show(audit.warnings);
    choices.show(audit.choices);
    awards.show(audit.awards);
    spend.show(audit.spend_rules);
    [found.hidden, spendFold.hidden, shown] = [false, !audit.spend_rules.rows.length, audit.entries];
  }

  async function catchUp() {
    wanted = auction.frame.entries;
    if (asking) return;
    for (asking = true; shown < wanted && verdict.isConnected; ) {
      const began = performance.now();
      await ask().catch((error) => tell(verdict, `${messageOf(error)} This page keeps asking.`));
      await new Promise((resolve) => setTimeout(resolve, Math.max(LEAST_REST, RESTS * (performance.now() - began))));
    }
    asking = false;
  }

  tell(verdict, "The host is auditing its ledger…");
  return { element: card(["The rules and the proofs ", pill("The host's word", "warn")], verdict, found, independently(auction)), catchUp };
}

/** @type {View} */
export const checksView = {
  id: "checks",
  label: "Checks",
  mount(place, auction) {
    const audit = hostsAudit(auction);
    const auditors = drawing((/** @type {PageTable} */ { title, header, rows }) => card(title, table(title, header, rows)));
    fill(place, h("div", { class: "halves" }, h("div", {}, ownChecks(auction), auditors.element), audit.element));
    return async () => {
      audit.catchUp(); // not awaited: an audit may take minutes
      auditors.show((await auction.part("attesting")).table);
    };
  },
};
