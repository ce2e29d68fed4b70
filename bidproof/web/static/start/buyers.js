// Becoming a buyer by a link, and letting colleagues do the same.

import { canonical } from "../bytes.js";
import { button, card, field, fill, h, notice, quiet, row, table, tell } from "../dom.js";
import { Refusal } from "../host.js";
import { askFor, dayAndTime, pill } from "../ui/elements.js";
import { startAfresh } from "./account.js";
import { madeKey } from "./keyring.js";
import { answerTo, asHolderOf, newLink } from "./links.js";
import { onePoint, signInButton } from "./welcome.js";

/** @import { Host } from "../host.js" */
/** @typedef {{key: string, name: string, known_as?: string, expires?: number}} Colleague a buyer, or a link that is not yet used */

/** @type {Record<string, string>} */
const REFUSALS = { "link-used": "This link has already been used", "retired-key": "This link no longer works", "unknown-signer": "This link is not valid" };

/** @param {HTMLElement} content @param {Host} host @param {string} secret @returns {() => Promise<void>} the function that draws it */
export function buyersLinkPage(content, host, secret) {
  return async () => {
    if (content.hasChildNodes()) return;
    const holder = await asHolderOf(secret);
    const [link, { buyer }] = await Promise.all([answerTo(holder, "/v1/buyers/link"), answerTo(host, "/v1/home")]);
    if (!content.isConnected) return;
    if (buyer && link.refused) return location.replace("#");
    if (link.refused) {
      const another = h("p", {}, "A colleague who is a buyer here can make you another. So can whoever runs this server, by starting it with ", h("code", {}, "--new-buyer"), ".");
      return void fill(content, onePoint(REFUSALS[link.refused], another, signInButton()));
    }
    if (buyer) {
      const home = row(h("a", { class: "button", href: "#" }, "Go to your tenders"));
      return void fill(content, onePoint("You are a buyer already", h("p", {}, "This link has not been used up, so you can send it on to a colleague."), home));
    }
    const outcome = notice();
    const start = async () => {
      try {
        await holder.ask("/v1/buyers/link", canonical({ key: (await madeKey()).public }));
        location.replace("#");
      } catch (error) {
        if (!(error instanceof Refusal && error.code in REFUSALS)) throw error;
        startAfresh();
      }
    };
    const once = quiet("The link works once, so use it in the browser that you will work in.");
    const what = h("p", {}, "This link makes you a buyer here: you can run tenders, and invite suppliers to bid in them. You need no password.");
    fill(content, onePoint(link.name ? `Welcome, ${link.name}` : "Welcome", what, row(button("Start as a buyer", outcome, start, true)), outcome, once));
  };
}

/** @param {Host} host @param {HTMLElement} place where the link is shown */
function invite(host, place) {
  const name = h("input", { autocomplete: "off", maxlength: 100 });
  return askFor("Invite a colleague", field("Your colleague's name", name), "Make the link", async () => {
    const whose = name.value.trim();
    if (!whose) throw new Error("Give a name, so that you can tell your colleagues apart.");
    const [{ key, link }, copied] = [await newLink(host, "buyer"), notice()];
    await host.ask("/v1/buyers", canonical({ key, name: whose }));
    const copy = () => navigator.clipboard.writeText(link).then(() => tell(copied, "Copied.", "good"));
    const how = h("p", {}, "Send it privately. It works once, within a week, and is not shown again.");
    fill(place, card(`The link for ${whose}`, how, h("pre", {}, link), row(button("Copy the link", copied, copy)), copied));
  });
}

/** @param {HTMLElement} content @param {Host} host @returns {() => Promise<void>} the function that refreshes it */
export function colleaguesPage(content, host) {
  const [outcome, made, list] = [notice(), h("div"), h("div")];
  let shown = "";

  /** @param {Colleague} one */
  function lineOf({ key, name, known_as, expires }) {
    const who = name || (known_as ? `Buyer ${known_as.slice(0, 9)}` : "A link that the server printed");
    const means = expires ? "The link will no longer work." : "They can open no more tenders here, and links that they made for colleagues stop working. They still run the tenders that they have.";
    const remove = () => askFor(`Remove ${who}?`, h("p", {}, means), "Remove", () => host.ask("/v1/buyers/removals", canonical({ key })).then(refresh));
    const removal = key === host.key?.public ? "This is you" : Object.assign(button("Remove", outcome, remove), { ariaLabel: `Remove ${who}` });
    return [who, expires ? `Invited, until ${dayAndTime(expires)}` : pill("Buyer", "good"), removal];
  }

  async function refresh() {
    let text;
    try {
      text = await (await host.ask("/v1/buyers")).text();
    } catch (error) {
      if (error instanceof Refusal && ["unlisted-buyer", "unsigned-request"].includes(error.code)) return location.replace("#");
      throw error;
    }
    if (shown === (shown = text)) return;
    const { buyers, links } = JSON.parse(text);
    fill(list, card("Buyers on this server", quiet("Each sees only the tenders that they opened."), table("Buyers", ["Name", "Status", "Access"], [...buyers, ...links].map(lineOf))));
  }

  const add = button("Invite a colleague", outcome, () => invite(host, made).then(refresh), true);
  fill(content, h("div", { class: "heading" }, h("h1", {}, "Colleagues"), row(add)), outcome, made, list);
  return refresh;
}
