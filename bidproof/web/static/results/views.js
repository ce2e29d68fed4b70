// The views of bids and awards. The buyer has them all, and others those that they may read.

import { redraw } from "../dom.js";
import { awardView } from "./award.js";
import { bidsView } from "./bids.js";
import { downloadsView, readsAll } from "./downloads.js";
import { scenariosView } from "./scenarios.js";

/** @import { Frame, View } from "../auction/auction.js" */

/** @param {Frame} frame */
const seesAwards = (frame) => readsAll(frame) || !frame.confidential;

/**
 * A reader that has no view of the award gets that here too.
 * The host has escaped users' text in this markup, and the page's policy would run none of it.
 * @type {View["mount"]}
 */
function roundsView(place, auction) {
  const part = seesAwards(auction.frame) && !auction.frame.me ? "rounds" : "overview";
  let drawn = "";
  return async () => {
    const markup = (await auction.part(part))[part];
    if (markup !== drawn) redraw(place, (drawn = markup));
  };
}

/** @type {Record<string, View>} */
export const resultViews = {
  bids: { id: "bids", label: "Bids", applies: readsAll, mount: bidsView },
  award: { id: "award", label: "Award", applies: (frame) => seesAwards(frame) && !frame.me, mount: awardView },
  scenarios: { id: "scenarios", label: "Scenarios", applies: (frame) => frame.role === "buyer", mount: scenariosView },
  rounds: { id: "rounds", label: "Rounds", mount: roundsView },
  downloads: { id: "downloads", label: "Downloads", mount: downloadsView },
};
