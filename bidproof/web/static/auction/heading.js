// The top of an auction's page: its title, its stage, and the time that is left.

import { fill, h } from "../dom.js";
import { dayAndTime, pill } from "../ui/elements.js";

/** @import { Frame } from "./auction.js" */

/** @param {number} milliseconds */
function timeLeft(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  const hours = Math.floor(seconds / 3600);
  if (milliseconds <= 0) return "Time is up";
  if (!hours) return `${Math.floor(seconds / 60)} min ${seconds % 60} s left`;
  return hours < 48 ? `${hours} h ${Math.floor(seconds / 60) % 60} min left` : `${Math.floor(hours / 24)} days ${hours % 24} h left`;
}

export class Heading {
  element = h("div", { class: "heading" });
  #clock = h("strong");

  /** @param {Frame} frame */
  show(frame) {
    const who = frame.me ? `Bidding as ${frame.me.name}` : frame.role === "public" ? "Public view" : `You are the ${frame.role}`;
    const timed = frame.stage !== "ended";
    fill(
      this.element,
      h("div", {}, h("p", { class: "eyebrow" }, who, frame.buyer_name && ` · Buyer: ${frame.buyer_name}`, frame.confidential && " · Confidential"), h("h1", {}, frame.heading)),
      h(
        "div",
        { class: "stage" },
        h("p", { role: "status" }, pill(frame.title, timed ? "good" : "plain"), " ", frame.subtitle.replace(/^[a-z]/, (first) => first.toUpperCase())),
        timed && h("p", { class: "quiet" }, this.#clock, frame.deadline && ` · closes ${dayAndTime(frame.deadline)}`),
      ),
    );
  }

  /** @param {Frame} frame @param {number} now by the host's clock */
  tick(frame, now) {
    const lapsed = frame.valid_until !== null && now >= frame.valid_until;
    fill(this.#clock, lapsed ? "The bids have lapsed" : frame.deadline !== null && timeLeft(frame.deadline - now));
  }
}
