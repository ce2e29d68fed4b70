// The sample tender: opening it, letting its simulated suppliers move, and a hint at what to try next.

import { copy, keptLink, linkFor } from "../buyer/links.js";
import { button, fill, h, notice, quiet, row } from "../dom.js";
import { askFor } from "../ui/elements.js";
import { sendOpening } from "./opening.js";

/** @import { Auction, Frame, View } from "../auction/auction.js" */
/** @import { Host } from "../host.js" */

const IN_ROUNDS = [
  "The suppliers have seen their ranks and cut their prices. See who is winning under Award, then press “Close and award”.",
  "Try Scenarios, to see what each of your rules costs you. Then press “Close and award”.",
  "This is the last round. Compare the prices under Bids once more, then press “Close and award”.",
];

/** Let the simulated suppliers in, if they are not, and let them move. Gives what the host says is left. @param {Host} host @param {string} auction */
async function letThemMove(host, auction) {
  const ask = async () => (await host.ask(`/v1/auctions/${auction}/sample`, "")).json();
  const due = await ask();
  for (const body of due.admissions) await host.send(host.statement({ auction, round: 0, anchor: due.anchor }, body));
  return due.admissions.length ? ask() : due;
}

/** @param {Host} host */
export async function openSample(host) {
  const auction = await sendOpening(host, await (await host.ask("/v1/sample")).json());
  await letThemMove(host, auction).catch(() => {}); // its own page tries again
  location.hash = auction;
}

/** @param {Frame} frame @param {string[]} people who have yet to act */
function hintFor({ stage, round }, people) {
  if (people.length) return `It is the turn of ${people.join(", ")}, in the window where you opened the link. To go on without them, disqualify them under Settings.`;
  if (stage === "opening") return "Its suppliers are simulated, and answer at once. Look at Bids, answer their question under Questions, then press “Close and award”.";
  if (stage === "round") return IN_ROUNDS[round - 1] ?? IN_ROUNDS[2];
  if (stage !== "ended") return "The button above takes the next step.";
  return ["That was a whole tender. The purchase orders are under Downloads. When you are ready, ", h("a", { href: "#new" }, "start your own"), "."];
}

/** The seat is taken only now, so that the sample waits for nobody unless it is asked to. @param {Auction} auction @param {HTMLElement} place */
function takeSeat(auction, place) {
  const what = "You get a supplier's link, to open in a private window. From then on, each stage waits for you to bid or pass there.";
  return askFor("Try the supplier's side", h("p", {}, what), "Make the link", async () => {
    const [{ host }, copied] = [auction, notice()];
    const [key, { seat: supplier }] = await Promise.all([keptLink(auction), letThemMove(host, auction.id)]);
    if (!supplier) throw new Error("The seat is no longer free in this sample. Start another from the home page.");
    await host.send(host.statement(auction.frame, { kind: "admit", supplier, key, one_time: true }));
    const link = (await linkFor(key)) ?? "";
    fill(place, h("pre", {}, link), row(button("Copy the link", copied, () => copy(link, copied, "The link")), quiet("Then paste it into a private window.")), copied);
  });
}

/** It stands under the buyer's own banner. @type {View["mount"]} */
export function sampleHint(place, auction) {
  const [words, link, outcome] = [h("span"), h("div", { class: "whole" }), notice()];
  const offer = button("Try the supplier's side", outcome, () => takeSeat(auction, link));
  offer.hidden = true;
  fill(place, h("section", { class: "banner hint", "aria-label": "About the sample" }, h("p", {}, h("strong", {}, "This is a sample. "), words), offer, link, outcome));
  return async () => {
    const [{ frame }, due] = [auction, await letThemMove(auction.host, auction.id)];
    [offer.hidden, link.hidden] = [!due.seat, frame.stage !== "opening" || !(due.seat || due.people.length)];
    fill(words, hintFor(frame, due.people));
  };
}
