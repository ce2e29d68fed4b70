// In an auction that is not confidential, a supplier may show that a better award exists, or waive that right.

import { button, h, quiet, tell } from "../dom.js";
import { tableOf } from "../ui/tables.js";

/** @import { Auction } from "../auction/auction.js" */

/** @param {Auction} auction @param {HTMLElement} outcome */
export function challengeButton(auction, outcome, main = false) {
  async function look() {
    const { frame } = auction;
    tell(outcome, "Looking for a better award at the standing prices…");
    const { plan, gain, table } = await auction.ask("better-award");
    if (!plan) return tell(outcome, "No award was found that is better by enough for a challenge.", "good");
    tell(outcome, "");
    const content = [
      h("p", {}, `At the standing prices, this plan is better for the buyer by ${gain} ${frame.words.unit}. Once you send it, the buyer must publish an award that is at least as good.`),
      tableOf(table, "The better plan"),
      quiet("A challenge changes none of your prices, and does not use your move. The new award may give you more, or less."),
    ];
    await auction.say({ kind: "challenge", plan }, "Challenge the award", content, { stage: frame });
  }
  return button("Look for a better award", outcome, look, main);
}

/** @param {Auction} auction @param {HTMLElement} outcome */
export const waiveButton = (auction, outcome) =>
  button("Waive my challenge", outcome, () => auction.say({ kind: "waive" }, "Waive your challenge", h("p", {}, "The auction can then end without waiting for you.")));
