// The views of auditors: their own checks, and then what the buyer sees, without its buttons.

import { buyerViews } from "../buyer/views.js";
import { checksView } from "./checks.js";

/** @import { View } from "../auction/auction.js" */

const READ_ONLY = ["suppliers", "questions", "bids", "award", "rounds", "downloads"];

/** @type {View[]} */
export const auditorViews = [checksView, ...READ_ONLY.flatMap((id) => buyerViews.filter((view) => view.id === id))];

export { auditorBanner } from "./banner.js";
