// Which views each reader has, in the order of their tabs.

import { auditorBanner, auditorViews } from "../auditor/views.js";
import { buyerBanner, buyerViews } from "../buyer/views.js";
import { resultViews } from "../results/views.js";
import { supplierBanner, supplierViews } from "../supplier/views.js";

/** @import { View } from "./auction.js" */

/**
 * A `banner` is mounted like a view, and stands above them all: it says what there is to do now.
 * @type {Record<string, {views: View[], banner?: View["mount"]}>}
 */
const ROLES = {
  buyer: { views: buyerViews, banner: buyerBanner },
  supplier: { views: supplierViews, banner: supplierBanner },
  auditor: { views: auditorViews, banner: auditorBanner },
  nominee: { views: auditorViews, banner: auditorBanner },
  clerk: { views: Object.values(resultViews) },
  public: { views: [resultViews.award, resultViews.rounds, resultViews.downloads] },
};

/** @param {string} role */
export const layoutFor = (role) => ROLES[role];
