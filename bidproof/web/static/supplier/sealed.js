// A sealed bid: keeping it and its salt in this browser, and finding them again to reveal it.

import { canonical, digest, randomHex } from "../bytes.js";
import { download, h, notice, row, tell } from "../dom.js";
import { keepRecord, recallRecord } from "../ui/drafts.js";
import { fileButton } from "../ui/elements.js";

/**
 * @import { Auction, Frame } from "../auction/auction.js"
 * @import { Offer } from "../kinds.js"
 * @typedef {{offer: Offer, salt: string}} Sealed
 */

/** Says "found" when a sealed bid has been taken back from its file. */
export const sealedBids = new EventTarget();

/** @param {Frame} frame @param {Sealed} sealed */
const commitmentOf = ({ auction, me }, { offer, salt }) => digest("commitment", { auction, offer, salt, supplier: me?.name });

/** The bid and salt in a text, if they are what the supplier last sealed. @param {Frame} frame @param {string | null | undefined} text */
async function unsealed(frame, text) {
  try {
    const { offer, salt } = JSON.parse(text ?? "");
    return (await commitmentOf(frame, { offer, salt })) === frame.me?.commitment ? { offer, salt } : undefined;
  } catch {
    return undefined;
  }
}

/** It fails only if this browser has no room at all. @param {string} commitment @param {string} text */
async function keep(commitment, text) {
  try {
    await keepRecord(commitment, text).catch(() => localStorage.setItem(commitment, text));
  } catch {
    throw new Error("This browser has no room to keep your sealed bid, so it could not reveal it. Nothing was sent. Free some disk space, or use another browser.");
  }
}

/** What the supplier last sealed, if this browser has it. The first release kept it in localStorage. @param {Frame} frame @returns {Promise<Sealed | undefined>} */
export async function keptBid(frame) {
  const commitment = frame.me?.commitment;
  if (!commitment) return undefined;
  return (await unsealed(frame, await recallRecord(commitment).catch(() => undefined))) ?? unsealed(frame, localStorage.getItem(commitment));
}

/** The commitment to send, and what must be done before it is. @param {Auction} auction @param {Offer} offer @param {number} revision */
export async function seal(auction, offer, revision) {
  const salt = randomHex(32);
  const [commitment, text] = [await commitmentOf(auction.frame, { offer, salt }), canonical({ kind: "reveal", offer, salt })];
  let isKept = false;
  async function beforeSending() {
    if (isKept) return;
    await keep(commitment, text);
    download(`${auction.fileName}-sealed-bid-${revision}.json`, text);
    isKept = true;
  }
  return { commitment, beforeSending };
}

/** For a browser that lacks the sealed bid: it takes the file that was saved. @param {Auction} auction @param {() => unknown} onFound */
export function sealedFileChooser(auction, onFound) {
  const outcome = notice();
  const choose = fileButton("Choose the sealed bid's file", ".json", outcome, async (file) => {
    const text = await file.text();
    if (!(await unsealed(auction.frame, text))) throw new Error("That is not the bid that you last sealed.");
    await keep(auction.frame.me?.commitment ?? "", text);
    tell(outcome, "");
    sealedBids.dispatchEvent(new Event("found"));
    await onFound();
  });
  return h("div", {}, row(choose), outcome);
}
