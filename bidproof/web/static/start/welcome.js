// The pages for someone who is not let in, and what to do about it.

import { button, fill, h, notice, row } from "../dom.js";
import { folded } from "../ui/elements.js";
import { publicKeyOf, signIn } from "./account.js";

/** @import { Content } from "../dom.js" */
/** @import { Key } from "../keys.js" */

/** A page that says one thing. @param {string} title @param {Content[]} content */
export const onePoint = (title, ...content) => h("section", { class: "card one-point" }, h("h1", {}, title), content);

/** @param {string} [auction] the one that the file is for, if the browser has another already */
export function signInButton(auction) {
  const outcome = notice();
  return [row(button("I have a sign-in file", outcome, () => signIn(auction))), outcome];
}

export const welcome = () =>
  onePoint(
    "Welcome",
    h("p", {}, "To take part in a tender, open the link that the buyer sent you. You need no account and no password."),
    h("p", {}, "If you have just started this server, open the link that it printed."),
    signInButton(),
  );

/**
 * In the place of an auction that the reader may not see.
 * @param {HTMLElement} content
 * @param {string} auction
 * @param {Key | undefined} key
 * @param {string} code of the refusal
 */
export function lockedOut(content, auction, key, code) {
  const nominee = "A supplier nominated you as its auditor, and the buyer has admitted you. Rivals' bids stay hidden from you until the end. This page then opens by itself, so keep its address.";
  if (code === "too-early") return void fill(content, onePoint("You can read this auction once it has ended", h("p", {}, nominee)));
  const link = "If you are new here, open the whole link that the buyer sent you. If you joined on another computer, use the sign-in file that you saved there.";
  const retired = "The buyer has replaced your access to this auction. Open the new link that it sent you.";
  const title = key ? "You are not admitted to this auction" : "Sign in to see this auction";
  const byKey = key && code !== "retired-key" && folded("I was asked for a public key", publicKeyOf(key), h("p", {}, "This page opens by itself once the buyer has admitted you."));
  fill(content, onePoint(title, h("p", {}, code === "retired-key" ? retired : link), signInButton(auction), byKey));
}
