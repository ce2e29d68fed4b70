// The views of bids and awards, for those who read everything.

import { button, card, fill, h, notice, redraw, row } from "../dom.js";

/** @import { View } from "../auction/auction.js" */

/** The host has escaped users' text in this, and the page's policy would run none of it. @type {View["mount"]} */
const overview = (place, auction) => async () => redraw(place, (await auction.part("overview")).overview);

/** @type {Record<string, View>} */
export const resultViews = {
  bids: { id: "bids", label: "Bids", mount: overview },
  award: { id: "award", label: "Award", mount: overview },
  scenarios: { id: "scenarios", label: "Scenarios", applies: (frame) => frame.role === "buyer", mount: overview },
  rounds: { id: "rounds", label: "Rounds", mount: overview },
  downloads: {
    id: "downloads",
    label: "Downloads",
    mount(place, auction) {
      const saved = notice();
      const save = () => auction.save("export", `auction-${auction.id.slice(0, 12)}.zip`);
      fill(place, card("Check it yourself", h("p", {}, "The export holds the ledger and its proofs."), row(button("Download the export", saved, save)), saved));
      return () => {};
    },
  },
};
