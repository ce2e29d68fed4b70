// The views "Result", with what the award buys from the supplier and its debrief, and in an open auction "Whole auction".

import { canonical } from "../bytes.js";
import { card, figure, fill, h, notice, quiet, redraw, row } from "../dom.js";
import { folded, nothingYet, tiles } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { ownStage } from "./bid.js";
import { challengeButton } from "./challenge.js";

/** @import { Frame, View } from "../auction/auction.js" */

/** Whether the opening has. @param {Frame} frame */
const hasClosed = ({ stage }) => stage !== "opening" && stage !== "revealing";

/** @param {Frame} frame @param {any} result @param {string} currency */
function ownResult({ stage, ending, me, words }, result, currency) {
  const isOver = stage === "ended";
  if (!result.awarded || ending === "cancelled" || ending === "lapsed") {
    const isOut = isOver || me?.standing === "out" || me?.standing === "disqualified";
    return isOut ? nothingYet("Nothing is awarded to you", "What you signed is under Records.") : nothingYet("No award stands just now", "What you hold appears here once the buyer has made its award.");
  }
  const count = (/** @type {number} */ some) => some.toLocaleString("en-GB");
  return [
    tiles(
      figure(isOver ? "Items won" : "Items that you hold", count(result.won), `of the ${count(result.offered)} that you offered`),
      figure("At your prices", result.value, `${currency}${words.period && ` per ${words.period}`}, before any rebate`),
      result.first !== null && figure("Ranked first on", count(result.first), "by unit price, as the buyer weighs it"),
    ),
    !isOver && quiet("This is the award as it stands. It can change until the auction ends."),
    result.amended && h("p", { class: "notice" }, result.amended),
    result.wider_gap && h("p", { class: "notice" }, "This award is not proved to be as near the best as the terms ask."),
    h(
      "div",
      { class: "asides even" },
      result.held && card(isOver ? "What you won" : "What you hold", tableOf(result.held)),
      result.debrief && card("Your debrief: what you did not win", tableOf(result.debrief)),
      result.winners && card("The winners", tableOf(result.winners)),
    ),
  ];
}

/** @type {View} */
export const resultView = {
  id: "result",
  label: "Result",
  applies: hasClosed,
  mount(place, auction) {
    const [own, outcome, done] = [h("div"), notice(), quiet("You have challenged this award. The buyer must publish one that is as good as your plan.")];
    const look = row(challengeButton(auction, outcome));
    const challenge = folded("Challenge the award", h("p", {}, "If a better award exists at the standing prices, you can oblige the buyer to match it. The host can look for one."), look, outcome, done);
    let [stage, drawn] = ["", ""];
    challenge.hidden = true;
    fill(place, own, challenge);
    return async () => {
      const { frame } = auction;
      if (frame.confidential && stage === ownStage(frame)) return;
      const [result, { own: bid }] = await Promise.all([auction.part("own-result"), auction.part("own")]);
      const drawing = canonical([frame.stage === "ended", frame.me?.standing ?? null, { ...result, entries: 0, updated: 0, final_round: 0, challenged: 0, may_challenge: 0 }]);
      if (drawing !== drawn) fill(own, ownResult(frame, result, bid.offer?.currency ?? frame.currency));
      [challenge.hidden, look.hidden, done.hidden] = [!result.may_challenge, result.challenged, !result.challenged];
      [stage, drawn] = [ownStage(frame), drawing];
    };
  },
};

/** @type {View} */
export const wholeView = {
  id: "whole",
  label: "Whole auction",
  applies: (frame) => !frame.confidential && hasClosed(frame),
  // The host has escaped users' text in this, and the page's policy would run none of it.
  mount: (place, auction) => async () => redraw(place, (await auction.part("overview")).overview),
};
