// The sample tender: opening it, letting its simulated suppliers move, and a hint at what to try next.

import { button, fill, h, notice, quiet, row, tell } from "../dom.js";
import { askFor } from "../ui/elements.js";
import { newLink } from "./links.js";
import { sendOpening } from "./opening.js";

/** @import { Auction, Frame, View } from "../auction/auction.js" */
/** @import { Host } from "../host.js" */

const IN_ROUNDS = [
  "The suppliers have seen their ranks and cut their prices. See who is winning under Award, then close the round.",
  "Try Scenarios, to see what each of your rules costs you. Then close the round.",
  "This is the last round. Close it, and make the final award.",
];

/** @param {Host} host */
export async function openSample(host) {
  location.hash = await sendOpening(host, await (await host.ask("/v1/sample")).json());
}

/** @param {Frame} frame @param {string[]} people who have yet to act */
function hintFor({ stage, round }, people) {
  if (people.length) return `It is the turn of ${people.join(", ")}, in the window where you opened the link. To go on without them, disqualify them under Suppliers.`;
  if (stage === "opening") return "Its suppliers are simulated, and answer at once. Look at Bids, answer the one under Questions, then close the opening.";
  if (stage === "round") return IN_ROUNDS[round - 1] ?? IN_ROUNDS[2];
  if (stage !== "ended") return "The button above takes the next step.";
  return ["That was a whole tender. The purchase orders are under Downloads. When you are ready, ", h("a", { href: "#new" }, "start your own"), "."];
}

/** The seat is taken only now, so that the sample waits for nobody unless it is asked to. @param {Auction} auction @param {HTMLElement} place */
function takeSeat(auction, place) {
  const what = "You get a supplier's link, to open in a private window. From then on, each stage waits for you to bid or pass there.";
  return askFor("Try the supplier's side", h("p", {}, what), "Make the link", async () => {
    const [{ host }, copied] = [auction, notice()];
    const [{ key, link }, { seat: supplier }] = await Promise.all([newLink(host, auction.id), auction.ask("sample", {})]);
    if (!supplier) throw new Error("The seat is no longer free in this sample. Start another from the home page.");
    await host.send(host.statement(auction.frame, { kind: "admit", supplier, key, one_time: true }));
    const copy = () => navigator.clipboard.writeText(link).then(() => tell(copied, "Copied.", "good"));
    fill(place, h("pre", {}, link), row(button("Copy the link", copied, copy), quiet("Then paste it into a private window.")), copied);
  });
}

/** It stands under the buyer's own banner. @type {View["mount"]} */
export function sampleHint(place, auction) {
  const [words, link, outcome] = [h("span"), h("div", { class: "whole" }), notice()];
  const offer = button("Try the supplier's side", outcome, () => takeSeat(auction, link));
  offer.hidden = true;
  fill(place, h("section", { class: "banner hint", "aria-label": "About the sample" }, h("p", {}, h("strong", {}, "This is a sample. "), words), offer, link, outcome));
  return async () => {
    const { frame, host } = auction;
    const due = await auction.ask("sample", {});
    for (const body of due.admissions) await host.send(host.statement(frame, body));
    if (due.admissions.length) await auction.ask("sample", {});
    [offer.hidden, link.hidden] = [!due.seat, frame.stage !== "opening" || !(due.seat || due.people.length)];
    fill(words, hintFor(frame, due.people));
  };
}
