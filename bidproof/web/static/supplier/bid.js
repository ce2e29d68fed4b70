// The view "Your bid": the grid, its tools, and what can be signed from it.

import { canonical } from "../bytes.js";
import { button, fill, h, notice, quiet, row, tell } from "../dom.js";
import { recallDraft } from "../ui/drafts.js";
import { counted, messageOf, pill } from "../ui/elements.js";
import { nameOf } from "./lines.js";
import { reviewBid, withdraw } from "./opening.js";
import { currencyFor, optionsFor } from "./options.js";
import { PriceGrid } from "./pricegrid.js";
import { Pricing, draftName } from "./pricing.js";
import { pass, priceList, requireNewPrices, reviewUpdate } from "./round.js";
import { keptBid, sealedBids } from "./sealed.js";
import { toolsFor, undercut } from "./tools.js";
import { summaryOf } from "./totals.js";
import { Trials } from "./trials.js";

/** @import { Frame, View } from "../auction/auction.js" */

/** What of a frame bears on the supplier's own lines. A rival's entry changes none of it. @param {Frame} frame */
export const ownStage = ({ anchor, stage, me }) => canonical([anchor, stage, me]);

/** @param {Pricing} pricing */
function hintOf({ isOpening, isLocked, isMyTurn, form, lines, items }) {
  const ranks = lines.some(({ told }) => told?.rank) ? " First rank does not promise you an item: the award also weighs lots, capacities and the buyer's rules." : "";
  const [unit, another] = new Set([...items.values()].map((item) => item.unit));
  if (isOpening) return another || unit === "unit" ? form.hint : `${form.hint} Prices are per ${unit}.`;
  if (isLocked) return ranks;
  return isMyTurn ? `A blank keeps the standing price.${ranks}` : "You can type prices now, and send them if another round opens.";
}

/** The totals and the buttons, which stay in sight under the grid. @param {Pricing} pricing @param {PriceGrid} grid @param {Trials} trials @param {HTMLElement} outcome */
function actionsFor(pricing, grid, trials, outcome) {
  const [totals, first] = [h("p"), h("p", { class: "notice narrow" })];
  const hasBid = () => Boolean(pricing.offer || pricing.frame.me?.commitment);
  const attempt = async () => (await requireNewPrices(pricing, grid), trials.attempt(priceList(pricing.lines, (line) => pricing.current(line))));
  const review = button("", outcome, () => (pricing.isOpening ? reviewBid(pricing, grid) : reviewUpdate(pricing, grid, trials)), true);
  const stay = button("", outcome, () => (pricing.isOpening ? withdraw(pricing, hasBid()) : pass(pricing)));
  const [trial, discard] = [button("Try these prices", outcome, attempt), button("Discard changes", outcome, () => (pricing.discard(), review.focus()))];
  pricing.listeners.push(() => {
    const { isOpening, isMyTurn, isLocked, frame, lines } = pricing;
    const [unsent, toCheck] = [lines.filter((line) => line.unsent).length, lines.filter(({ fault, doubt }) => fault || doubt)];
    const isEdited = !isLocked && (isOpening ? Boolean(pricing.draft) && hasBid() : lines.some(({ cells }) => cells.price));
    const state = unsent ? `${counted(unsent, "price")} typed earlier, and not sent` : isEdited && "Not sent yet";
    fill(totals, summaryOf(pricing), state && [" ", pill(state, "warn")], toCheck.length > 0 && [" ", pill(`${counted(toCheck.length, "line")} to check`, "bad")]);
    // On a phone, or beside many columns, the notes are out of sight.
    fill(first, toCheck.slice(0, 1).map((line) => `${nameOf(line)}: ${line.fault?.why ?? line.doubt}.`));
    const labels = isOpening ? ["Review the bid", hasBid() ? "Withdraw" : "Decline to bid"] : ["Review new prices", "Pass"];
    [review, stay].forEach((one, n) => one.textContent !== labels[n] && fill(one, labels[n]));
    [review.hidden, trial.hidden, discard.hidden] = [!isMyTurn, !isMyTurn || isOpening || frame.pooled, !isEdited];
    stay.hidden = !isMyTurn || (isOpening && !hasBid() && Boolean(frame.me?.acted));
  });
  return h("div", { class: "actions" }, outcome, first, totals, row(discard, stay, trial, review));
}

/** @param {HTMLElement} place @param {Pricing} pricing @param {HTMLElement} outcome @returns {() => void} to be called when a stage is loaded */
function build(place, pricing, outcome) {
  const grid = new PriceGrid(pricing, outcome);
  const [trials, hint] = [new Trials(pricing, grid, outcome), quiet()];
  grid.beat = (lines) => (pricing.frame.pooled ? undercut(pricing, lines) : trials.beat(lines));
  const tools = toolsFor(pricing, grid, outcome);
  fill(place, h("section", { class: "bidding", "aria-label": "Your bid" }, currencyFor(pricing, grid), tools, trials.element, grid.element, hint, optionsFor(pricing, grid), actionsFor(pricing, grid, trials, outcome)));
  return () => {
    grid.element.classList.toggle("round", !pricing.isOpening);
    fill(hint, hintOf(pricing));
    tell(outcome, "");
    trials.begin();
  };
}

/** @type {View} */
export const bidView = {
  id: "bid",
  label: "Your bid",
  applies: ({ stage, me }) => stage !== "ended" && stage !== "revealing" && me?.standing !== "out" && me?.standing !== "disqualified",
  mount(place, auction) {
    const outcome = Object.assign(notice(), { tabIndex: 0 }); // a long one scrolls
    /** @type {{pricing: Pricing, loaded: () => void} | undefined} */
    let built;
    let shown = "";
    async function load() {
      const { frame } = auction;
      const [{ terms }, reading, { own }, told] = await Promise.all(["terms", "sheet-reading", "own", "own-lines"].map((name) => auction.part(name)));
      const offer = own.offer ?? (await keptBid(frame))?.offer;
      if (!built) {
        const pricing = new Pricing(auction, terms, reading, told.needs, (error) => tell(outcome, messageOf(error), "bad"));
        pricing.draft = await recallDraft(draftName(auction)).catch(() => undefined);
        built = { pricing, loaded: build(place, pricing, outcome) };
      }
      built.pricing.load(frame, offer, told.lines);
      built.loaded();
      shown = ownStage(frame);
    }
    sealedBids.addEventListener("found", () => place.isConnected && load().catch(() => {}));
    return () => ownStage(auction.frame) === shown || load();
  },
};
