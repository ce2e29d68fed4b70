// The views of buyers.

import { resultViews } from "../results/views.js";
import { questionsView } from "./questions.js";
import { settingsView } from "./settings.js";
import { suppliersView } from "./suppliers.js";

export { buyerBanner } from "./banner.js";

/** @import { Frame, View } from "../auction/auction.js" */

const { bids, award, scenarios, rounds, downloads } = resultViews;

/** @param {Frame} frame */
const isAwarded = ({ ending }) => ["converged", "quiet", "round-limit"].includes(ending ?? "");

/** Once the award is final, it comes first. @type {View[]} */
export const buyerViews = [
  { ...award, applies: isAwarded },
  suppliersView,
  bids,
  { ...award, applies: (frame) => !isAwarded(frame) && (award.applies?.(frame) ?? true) },
  scenarios,
  rounds,
  questionsView,
  downloads,
  settingsView,
];
