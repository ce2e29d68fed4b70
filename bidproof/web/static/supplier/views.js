// The views of suppliers.

import { resultViews } from "../results/views.js";

/** @import { View } from "../auction/auction.js" */

/** @type {View[]} */
export const supplierViews = Object.values(resultViews);

/** @type {View["mount"] | undefined} */
export const supplierBanner = undefined;
