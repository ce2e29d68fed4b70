// The views of buyers.

import { resultViews } from "../results/views.js";

/** @import { View } from "../auction/auction.js" */

/** @type {View[]} */
export const buyerViews = Object.values(resultViews);

/** @type {View["mount"] | undefined} */
export const buyerBanner = undefined;
