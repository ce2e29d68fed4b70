// What a supplier has to do now, and by when. It also reveals a sealed bid, whichever view is open.

import { fill, h, notice, number, row } from "../dom.js";
import { Refusal } from "../host.js";
import { counted, dayAndTime } from "../ui/elements.js";
import { ownStage } from "./bid.js";
import { challengeButton, waiveButton } from "./challenge.js";
import { keptBid, sealedFileChooser } from "./sealed.js";

/**
 * @import { Auction, Frame, View } from "../auction/auction.js"
 * @import { Content } from "../dom.js"
 * @typedef {{title: string, text: string, mood?: "good" | "bad", actions?: Content}} Task
 */

const LONGEST_TIMER = 2 ** 31 - 1;
const MOVES_ON = "This page moves on by itself.";
const PASSING_TROUBLE = ["unavailable", "rate-limited", "stale-request"];

/** @param {Frame} frame */
const by = ({ deadline }) => (deadline ? ` by ${dayAndTime(deadline)}` : "");

/** @param {Auction} auction @param {() => unknown} redraw @returns {Promise<Task>} */
async function opening(auction, redraw) {
  const { frame } = auction;
  const until = `until the opening closes${frame.deadline ? `: at the latest ${dayAndTime(frame.deadline)}` : ""}`;
  const seen = frame.confidential ? "No rival sees it." : "Rivals see it only once the opening has closed.";
  if (frame.me?.commitment && !(await keptBid(frame))) {
    const text = "It could not reveal it. Choose the file that was saved when you bid. If you have it nowhere, bid again before the opening closes.";
    return { title: "This browser does not have your sealed bid", text, mood: "bad", actions: sealedFileChooser(auction, redraw) };
  }
  if (frame.me?.commitment) return { title: "Your sealed bid is in", text: `You can replace or withdraw it ${until}. Then open this page again: this browser can reveal it, and does so by itself.`, mood: "good" };
  if (!frame.me?.revision) return { title: `Send your bid${by(frame)}`, text: `Read the invitation, price the items that you offer, and review your bid. ${seen}` };
  if ((await auction.part("own")).own.offer) return { title: "Your bid is in", text: `You can replace or withdraw it ${until}.`, mood: "good" };
  return { title: "You have no bid in", text: `You have withdrawn or declined. You can still bid ${until}.` };
}

/** A failure that may pass is thrown, so that the page tries again. @param {Auction} auction @param {() => unknown} redraw @returns {Promise<Task>} */
async function revealing(auction, redraw) {
  const { frame, host } = auction;
  /** @type {Task} */
  const revealed = { title: "Your sealed bid is revealed", text: `There is nothing more to do until the first award. ${MOVES_ON}`, mood: "good" };
  if (frame.me?.acted) return revealed;
  const kept = await keptBid(frame);
  if (!kept) {
    const text = "This browser does not have your sealed bid. Choose the file that was saved when you bid, or open this page in the browser that you bid from. Otherwise you are out.";
    return { title: `Reveal your sealed bid${by(frame)}`, text, mood: "bad", actions: sealedFileChooser(auction, redraw) };
  }
  try {
    await host.send(host.statement(frame, { kind: "reveal", ...kept }));
    return revealed;
  } catch (error) {
    if (!(error instanceof Refusal) || PASSING_TROUBLE.includes(error.code)) throw error;
    return { title: "Your sealed bid could not be revealed", text: error.message, mood: "bad" };
  }
}

/** @param {Frame} frame @param {any} result @returns {Task} */
function round(frame, result) {
  const { words, required } = frame;
  if (frame.me?.acted) {
    return { title: result.updated ? `Your new prices for round ${frame.round} are in` : `You have passed in round ${frame.round}`, text: `That is final for this round. ${MOVES_ON}`, mood: "good" };
  }
  const holds = result.won ? `As things stand you win ${result.won.toLocaleString("en-GB")} of your ${counted(result.offered, "item")}.` : "As things stand you win nothing.";
  const whose = frame.pooled ? "The round's aim is to" : "New prices must";
  const goal = required ? ` ${whose} ${words.improve} the buyer's ${words.value} to ${number(required, 2)} ${words.unit}.` : "";
  const last = result.final_round ? " This is the final round." : "";
  return { title: `Lower your prices, or pass${by(frame) && `,${by(frame)}`}`, text: `${holds}${goal} You have one move in round ${frame.round}.${last}` };
}

/** @param {Frame} frame @param {any} result @returns {Task} */
function ended({ ending, subtitle }, result) {
  if (!result.awarded || ending === "cancelled" || ending === "lapsed") return { title: "The auction has ended, and nothing is awarded to you", text: `It ended because ${subtitle}.` };
  if (!result.won) return { title: "The auction has ended, and you have won nothing", text: "Your debrief is under Result. Keep your export, from Records." };
  return { title: `You have won ${result.won.toLocaleString("en-GB")} of your ${counted(result.offered, "item")}`, text: "The quantities and prices are under Result. Keep your export, from Records.", mood: "good" };
}

/** @param {Auction} auction @param {() => unknown} redraw @param {HTMLElement} outcome @returns {Promise<Task>} */
async function taskOf(auction, redraw, outcome) {
  const { frame } = auction;
  const { stage, me } = frame;
  if (me?.standing === "disqualified") {
    const reason = (await auction.part("own-result")).disqualified_for;
    return { title: "You have been disqualified", text: `The buyer's reason: “${reason}”. You can still follow the auction, keep your records and nominate an auditor.`, mood: "bad" };
  }
  if (stage === "ended") return ended(frame, await auction.part("own-result"));
  if (me?.standing === "out" || (stage === "revealing" && !me?.expected)) return { title: "You have no standing bid", text: "The opening has closed. You can follow the auction, but take no further part." };
  if (me?.expected && !me.acted && stage !== "end-due" && frame.deadline !== null && auction.host.now() >= frame.deadline) {
    return { title: "The time is up", text: `Whatever you had sent stands, and what you have typed is kept. ${MOVES_ON}` };
  }
  if (stage === "opening") return opening(auction, redraw);
  if (stage === "revealing") return revealing(auction, redraw);
  if (stage === "round") return round(frame, await auction.part("own-result"));
  if (stage !== "end-due") return { title: "The buyer is working out the award", text: `There is nothing to do just now. ${MOVES_ON}` };
  if (!me?.expected) return { title: "Bidding is over", text: `The award is final once the buyer ends the auction. ${MOVES_ON}` };
  if (me.acted) return { title: "You have waived your challenge", text: MOVES_ON, mood: "good" };
  const text = "No proof shows that it is the best. If you do nothing, the auction ends when the time for challenges is over.";
  return { title: "The last award is open to challenge", text, actions: row(challengeButton(auction, outcome, true), waiveButton(auction, outcome)) };
}

/** @type {View["mount"]} */
export function supplierBanner(place, auction) {
  const [words, actions, outcome] = [h("div", { role: "status" }), h("div"), notice()];
  const banner = h("section", { "aria-label": "What to do now" }, words, actions, outcome);
  let [shown, timer] = ["", 0];

  async function draw() {
    const { frame } = auction;
    const task = await taskOf(auction, draw, outcome);
    const missed = frame.round > 0 && !(frame.stage === "round" && frame.me?.acted) && (await auction.part("own-result")).missed;
    if (frame !== auction.frame) return;
    banner.className = `banner ${task.mood ? `is-${task.mood}` : ""}`;
    fill(words, h("h2", {}, task.title), h("p", {}, task.text), missed ? h("p", {}, `Round ${missed} closed with no answer from you, so your prices stayed as they were.`) : null);
    fill(actions, task.actions);
    fill(outcome);
    if (!banner.isConnected) fill(place, banner);
    const left = (frame.deadline ?? 0) - auction.host.now();
    clearTimeout(timer);
    if (left > 0) timer = setTimeout(() => banner.isConnected && draw().catch(() => {}), Math.min(left + 50, LONGEST_TIMER));
  }

  return async () => {
    const now = `${ownStage(auction.frame)} ${auction.frame.deadline}`;
    if (now !== shown) await draw();
    shown = now;
  };
}
