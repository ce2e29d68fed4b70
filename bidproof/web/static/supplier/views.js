// The views of suppliers. Read bid.js first: pricing.js holds what is typed, and pricegrid.js shows it.

import { fill } from "../dom.js";
import { invitationOf } from "../start/invitation.js";
import { bidView } from "./bid.js";
import { questionsView } from "./questions.js";
import { recordsView } from "./records.js";
import { resultView, wholeView } from "./result.js";

export { supplierBanner } from "./banner.js";

/** @import { View } from "../auction/auction.js" */

/** @type {View} */
const invitationView = {
  id: "invitation",
  label: "Invitation",
  mount: (place, auction) => async () => place.childElementCount || fill(place, invitationOf(await auction.part("invitation"))),
};

/** The first that applies is the one that a supplier lands on. @type {View[]} */
export const supplierViews = [bidView, resultView, wholeView, invitationView, questionsView, recordsView];
