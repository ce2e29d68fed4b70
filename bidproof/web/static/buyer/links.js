// The links that the buyer hands out. Each is made and kept in this browser, and the host hears only of its public half.

import { button, download, field, h, notice, row, tell } from "../dom.js";
import { newLink } from "../start/links.js";
import { keepDraft, recallDraft } from "../ui/drafts.js";
import { askFor, dayAndTime } from "../ui/elements.js";

/** @import { Auction } from "../auction/auction.js" */
/** @typedef {{name: string, link: string, auditor?: boolean}} Invited */

/** Gives a new link's public key. The link is kept first, so that no failure can leave one admitted and lost. @param {Auction} auction */
export async function keptLink(auction) {
  const { key, link } = await newLink(auction.host, auction.id);
  await keepDraft(`link/${key}`, link).catch(() => Promise.reject(new Error("This browser has no room to keep the links, so none was made.")));
  return key;
}

/** The link with this public key, if it was made in this browser. @param {string} key @returns {Promise<string | undefined>} */
export const linkFor = (key) => recallDraft(`link/${key}`);

/** A warning, if the address in links means nothing on another computer. @param {Auction} auction */
export function localWarning(auction) {
  const address = new URL(auction.host.url);
  const local = /^(localhost|.+\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1\])$/.test(address.hostname);
  const text = `Links made here begin with ${address.host}, so they work only on this computer. That is enough for a trial. To invite others, work at the host's public https address.`;
  return local && h("p", { class: "notice" }, text);
}

/** @param {Auction} auction @param {Invited} invited */
function letterTo({ frame }, { name, link, auditor }) {
  const due = !auditor && frame.stage === "opening" && frame.deadline ? ` Bids are due by ${dayAndTime(frame.deadline)}.` : "";
  const to = auditor ? "audit" : "bid in";
  const lines = [
    `Dear ${name},`,
    `We invite you to ${to} “${frame.heading}”.${due} Open this link to read the invitation and to join:`,
    link,
    "The link is for you alone, and works once. Open it in the browser that you will work in, and do not pass it on.",
    ...(frame.buyer_name ? [`Kind regards,\n${frame.buyer_name}`] : []),
  ];
  const sender = frame.buyer_name ? ` from ${frame.buyer_name}` : "";
  return { subject: `Invitation to ${auditor ? "audit" : "bid"}${sender}: ${frame.heading}`, text: lines.join("\n\n") };
}

/** @param {string} text @param {HTMLElement} outcome @param {string} what */
export async function copy(text, outcome, what) {
  await navigator.clipboard.writeText(text).catch(() => {
    throw new Error("This browser does not let the page copy. Open “Send…”, select the text and copy it yourself.");
  });
  tell(outcome, `${what} is copied.`, "good");
}

/** A link, and a message that is ready to send. @param {Auction} auction @param {Invited} invited @param {() => Promise<unknown>} renew */
export async function showLink(auction, invited, renew) {
  const [{ subject, text }, copied] = [letterTo(auction, invited), notice()];
  const mail = `mailto:?subject=${encodeURIComponent(subject)}&body=${encodeURIComponent(text.replaceAll("\n", "\r\n"))}`;
  const box = h("input", { readonly: true, value: invited.link });
  box.addEventListener("focus", () => box.select());
  const content = [
    h("p", {}, `Send it to ${invited.name} alone: whoever opens it first takes that place.`),
    field("Link", box),
    field("Message", h("textarea", { readonly: true, rows: 7 }, text)),
    row(
      button("Copy the link", copied, () => copy(invited.link, copied, "The link")),
      button("Copy the message", copied, () => copy(text, copied, "The message")),
      h("a", { class: "button", href: mail }, "Open in mail"),
    ),
    copied,
  ];
  let lost = false;
  await askFor(`The link for ${invited.name}`, content, "Done", () => {}, { back: false, others: [{ label: "Replace this link…", act: () => (lost = true) }] });
  if (lost) await renew();
}

/** A cell that a spreadsheet takes neither for a formula, nor for a number or a date. @param {string} text */
const cellOf = (text) => `"${/^('*[=+\-@＝＋－＠]|[\d\s.,:/%eE+-]+$)/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

/** For a mail merge. @param {Auction} auction @param {Invited[]} invited */
export function saveLinks(auction, invited) {
  const rows = [["Supplier", "Link"], ...invited.map(({ name, link }) => [name, link])];
  download(`${auction.fileName}-links.csv`, `\ufeff${rows.map((cells) => `${cells.map(cellOf).join(",")}\r\n`).join("")}`);
}
