// The view "Records": a supplier's receipts and its export, with what each proves.

import { button, card, download, fill, h, notice, quiet, row, table } from "../dom.js";
import { recallRecord } from "../ui/drafts.js";
import { dayAndTime, stopped } from "../ui/elements.js";

/** @import { Auction, View } from "../auction/auction.js" */

/** @type {Record<string, string>} */
const SAID = { bid: "Bid", commit: "Sealed bid", withdraw: "Withdrawn or declined", reveal: "Revealed bid", update: "New prices", pass: "Pass", challenge: "Challenge", waive: "Waiver" };
const IN_A_SHARE = "It holds all that you signed and all that the host told you, with the host's signature, so that neither can be denied later. It has no rival's bid, so for your ranks and the award you rely on the auditors.";
const IN_THE_WHOLE = "It holds every bid and award of the stages that have closed, with their proofs. From it, anyone can check that the rules were kept, without trusting the buyer or the host.";

/** This browser's own copy if it has one, and else the host's. The first release kept them in localStorage. @param {Auction} auction @param {number} entry */
async function receiptOf({ id, host }, entry) {
  const kept = (await recallRecord(`${id}/${entry}`).catch(() => undefined)) ?? localStorage.getItem(`${id}/${entry}`);
  return kept ?? (await (await host.ask(`/v1/auctions/${id}/entries?after=${entry - 1}`)).text()).split("\n")[1];
}

/** @param {{name: string, admitted: boolean, attested: boolean, chain_only: boolean}[]} auditors */
function vouchedBy(auditors) {
  const names = auditors.filter(({ attested }) => attested).map(({ name }) => name);
  const inPart = auditors.filter(({ chain_only }) => chain_only).map(({ name }) => name);
  if (!names.length && inPart.length) return `Checked by ${inPart.join(", ")} for its signatures and times, but not for the rules. So your ranks rest on the host's signed word.`;
  return names.length ? stopped(`Auditors who have vouched for the auction, or for its start: ${names.join(", ")}`) : "No auditor has vouched for this auction yet, so your ranks rest on the host's signed word.";
}

/** @type {View} */
export const recordsView = {
  id: "records",
  label: "Records",
  mount(place, auction) {
    const [receipts, vouched, saved, exported] = [h("div"), quiet(), notice(), notice()];
    const save = button("Download the export", exported, () => auction.save("export", `${auction.fileName}-export.zip`), true);
    const proves = h("p", {}, "Each is signed by the host, and proves what you sent and when it was accepted. If it were ever left out or changed, the receipt would show that.");
    const holds = h("p", {}, auction.frame.confidential ? IN_A_SHARE : IN_THE_WHOLE, " Download it again after the end, and keep it.");
    let count = -1;
    fill(place, h("div", { class: "asides" }, card("Your receipts", proves, receipts, saved), card("Your export", holds, vouched, exported, row(save))));
    return async () => {
      /** @type {{entry: number, kind: string, round: number, time: number}[]} */
      const said = (await auction.part("own")).own.receipts;
      if (auction.frame.confidential) fill(vouched, vouchedBy((await auction.part("own-questions")).auditors));
      if (said.length === count) return;
      count = said.length;
      const rows = said.toReversed().map(({ entry, kind, round, time }) => {
        const what = `${SAID[kind]}${round ? `, round ${round}` : ""}`;
        const get = button("Download", saved, async () => download(`${auction.fileName}-receipt-${entry}.json`, await receiptOf(auction, entry)));
        get.ariaLabel = `Download receipt: ${what}`;
        return [what, dayAndTime(time, "2-digit"), get];
      });
      fill(receipts, count ? table("Receipts", ["What", "When", "Receipt"], rows) : quiet("You get one for each bid or move that you send."));
    };
  },
};
