// The views of auditors.

import { resultViews } from "../results/views.js";

/** @import { View } from "../auction/auction.js" */

/** @type {View[]} */
export const auditorViews = Object.values(resultViews);
