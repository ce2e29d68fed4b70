// Joining an auction by its link. Nothing is used up until the reader presses the button.

import { button, fill, h, notice, row } from "../dom.js";
import { Host, Refusal } from "../host.js";
import { sign } from "../keys.js";
import { dayAndTime, stopped } from "../ui/elements.js";
import { startAfresh } from "./account.js";
import { backedUp } from "./backup.js";
import { invitationOf } from "./invitation.js";
import { keyFor, madeKey } from "./keyring.js";
import { answerTo, asHolderOf } from "./links.js";
import { onePoint, signInButton } from "./welcome.js";

/** @import { Invitation } from "./invitation.js" */
/** @typedef {Partial<Invitation> & {refused?: string}} Standing what the host says to one key */

/** @type {Record<string, [string, string]>} */
const REFUSALS = {
  "link-used": [
    "This link has already been used",
    "If that was you, go on in the browser where you joined, or use your sign-in file here. If it was not, or you have neither, tell the buyer at once and ask for a new link.",
  ],
  "retired-key": ["This link has been replaced", "The buyer has withdrawn it. Look for a newer message with a new link, or ask the buyer for one."],
  "unknown-signer": ["This link is not valid", "It is not an invitation to any auction here. Check that you copied it exactly, or ask the buyer for a new one."],
};
const NOT_FOR_YOU = "To use it yourself, open it in a private window or in another browser. It has not been used up.";

/** @param {Host} host @param {string} auction @returns {Promise<Standing>} */
const standingOf = async (host, auction) => (host.key ? answerTo(host, `/v1/auctions/${auction}/view/invitation`) : {});
/** @param {Standing} standing */
const takesPart = ({ role }) => role !== undefined && role !== "public";
/** The address with the secret is replaced, so going back does not find it. @param {string} auction */
const enter = (auction) => location.replace(`#${auction}`);

/**
 * The key is kept before anything is sent, and the host takes the same join twice, so any failure can be tried again.
 * @param {Host} holder
 * @param {string} auction
 * @param {boolean} audits An auditor may never sign again, and its key cannot be replaced, so it is asked to save its file now.
 */
async function join(holder, auction, audits) {
  const kept = (await keyFor(auction)) ?? (await madeKey());
  const standing = await standingOf(await Host.connect(kept), auction);
  if (takesPart(standing)) return startAfresh(); // the answer to an earlier try was lost, or another tab was first
  const key = standing.refused === "retired-key" ? await madeKey({ auction, retired: kept.public }) : kept;
  const [host, link] = [await Host.connect(key), /** @type {import("../keys.js").Key} */ (holder.key)];
  const body = { kind: "join", link: link.public, countersignature: await sign(link, "join", { auction, key: key.public }) };
  await host.send(host.statement({ auction, round: 0, anchor: null }, body), { sender: holder });
  if (audits) await backedUp(host, true);
  enter(auction);
}

/** @param {Host} holder @param {string} auction @param {Invitation} invitation */
function joinBanner(holder, auction, { role, name, stage, deadline }) {
  const [outcome, bids] = [notice(), role === "link"];
  const press = () =>
    join(holder, auction, !bids).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      if (error.code in REFUSALS) return startAfresh();
      if (error.code === "key-in-use") throw new Error(`This browser already has another part in this auction. ${NOT_FOR_YOU}`);
      throw error.code === "unavailable" ? new Error("The connection failed. Nothing is lost: press the button again.") : error;
    });
  const closes = deadline ? `${stage === "opening" ? "Opening bids are due by" : "The present stage closes"} ${dayAndTime(deadline)}. ` : "";
  const means = bids ? "Joining does not commit you to bid. " : "You will see every bid, and can check that the rules were kept. ";
  const ended = bids && stage === "ended";
  const words = ended ? "This auction has ended, so you can no longer join it." : [h("strong", {}, closes), means, "The link works once, so join in the browser that you will work in."];
  return h(
    "section",
    { class: "banner" },
    h("div", {}, h("h2", {}, `You are invited to ${bids ? "bid" : "audit"} as ${name}`), h("p", {}, words)),
    !ended && button(bids ? "Join this auction" : "Join as auditor", outcome, press, true),
    outcome,
  );
}

/**
 * @param {HTMLElement} content
 * @param {Host} host
 * @param {string} auction
 * @param {string} secret
 * @returns {() => Promise<void>} the function that draws it, which is tried until it has
 */
export function joiningPage(content, host, auction, secret) {
  return async () => {
    if (content.hasChildNodes()) return;
    const holder = await asHolderOf(secret);
    const [offered, own] = await Promise.all([standingOf(holder, auction), standingOf(host, auction)]);
    if (!content.isConnected) return;
    const refusal = offered.refused ?? (offered.role?.endsWith("link") ? null : "unknown-signer");
    const back = takesPart(own) && row(h("a", { class: "button", href: `#${auction}` }, "Go to the auction"));
    if (refusal && back && own.role !== "buyer") return enter(auction);
    if (refusal) return void fill(content, onePoint(REFUSALS[refusal][0], h("p", {}, REFUSALS[refusal][1]), back || signInButton(auction)));
    if (back) {
      const who = own.role === "buyer" ? "the buyer" : own.name;
      return void fill(content, onePoint(`This link is for ${offered.name}`, h("p", {}, `${stopped(`In this browser you are ${who}`)} ${stopped(`Send the link on to ${offered.name}`)}`), h("p", {}, NOT_FOR_YOU), back));
    }
    const invitation = /** @type {Invitation} */ (offered);
    const sender = invitation.buyer_name && ` from ${invitation.buyer_name}`;
    const heading = h("div", {}, h("p", { class: "eyebrow" }, "Invitation", sender, invitation.confidential && " · Confidential"), h("h1", {}, invitation.heading));
    fill(content, h("div", { class: "heading" }, heading), joinBanner(holder, auction, invitation), invitationOf(invitation));
  };
}
