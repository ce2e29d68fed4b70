// Every file that a reader can take away, each with what it is for.

import { button, field, fill, h, notice, quiet, tell } from "../dom.js";
import { askFor, pill, setChoices } from "../ui/elements.js";

/** @import { Auction, Frame, View } from "../auction/auction.js" */

/**
 * What bidproof/server/pages/results/downloads.py sends.
 * @typedef {{name: string, title: string, purpose: string, file: string, missing: string | null, provisional: boolean}} Download
 */

/** @param {Frame} frame */
export const readsAll = (frame) => !["public", "supplier"].includes(frame.role);

/** @param {Auction} auction @param {HTMLElement} outcome @param {string} file the end of its name @param {object} wanted */
async function save(auction, outcome, file, wanted) {
  const slow = setTimeout(() => tell(outcome, "Making the file. For a large auction that can take a few minutes."), 1500);
  try {
    await auction.save("downloads", `${auction.fileName}-${file}`, wanted);
    tell(outcome, "");
  } finally {
    clearTimeout(slow);
  }
}

/** @param {Auction} auction @param {string} label @param {HTMLElement} outcome @param {string} file @param {object | (() => object)} wanted */
export const downloadButton = (auction, label, outcome, file, wanted) =>
  button(label, outcome, () => save(auction, outcome, file, typeof wanted === "function" ? wanted() : wanted));

/** Ask for what only the publisher knows. What was typed is there the next time. @param {Auction} auction @param {Download} download */
function ocdsDialog(auction, { name, file }) {
  const [buyer, prefix, uri] = [h("input", { autocomplete: "organization", value: auction.frame.buyer_name ?? "" }), h("input", { placeholder: "ocds-a1b2c3" }), h("input", { type: "url", placeholder: "https://" })];
  const periods = h("input", { type: "number", min: 1, value: 1 });
  const whole = h("input", { type: "checkbox", checked: !auction.frame.confidential });
  const [{ period }, outcome] = [auction.frame.words, notice()];
  const content = [
    field("Your organisation's name", buyer),
    field("Your registered OCDS prefix", prefix),
    field("The web address at which you will publish the file", uri),
    period && field(`How long the contracts run, in ${period}s`, periods),
    h("label", {}, whole, "Name every bidder, and the winners' prices"),
    auction.frame.confidential && quiet("The terms keep those hidden, so by default the file holds only what they disclose."),
    outcome,
  ];
  return () =>
    askFor("Open contracting data", content, "Download", async () => {
      const [given, count] = [{ buyer_name: buyer.value.trim(), prefix: prefix.value.trim(), uri: uri.value.trim() }, Number(periods.value)];
      if (!Number.isSafeInteger(count) || count < 1) throw new Error(`Give a whole number of ${period}s.`);
      await save(auction, outcome, file, { name, ...given, periods: count, whole: whole.checked }).finally(() => tell(outcome, ""));
    });
}

/** One download's place in the list. */
class Line {
  outcome = notice();
  controls = h("div", { class: "controls" });
  #state = h("span");
  #missing = h("p", { class: "quiet controls", hidden: true });

  /** @param {string} title @param {string} purpose */
  constructor(title, purpose) {
    this.title = title;
    this.element = h("li", {}, h("div", {}, h("h3", {}, title, " ", this.#state), quiet(purpose)), this.controls, this.#missing, this.outcome);
  }

  /** @param {() => unknown} act @param {string} [label] @param {string} [said] to a screen reader, which meets the button without its line */
  add(act, label = "Download", said = `Download: ${this.title}`) {
    this.controls.append(Object.assign(button(label, this.outcome, act), { ariaLabel: said }));
    return this;
  }

  /** @param {Download} download */
  show({ missing, provisional }) {
    [this.controls.hidden, this.#missing.hidden] = [Boolean(missing), !missing];
    fill(this.#missing, missing);
    fill(this.#state, provisional && !missing && pill("Provisional", "warn"));
  }
}

/** @param {Auction} auction @param {Download} download @param {HTMLSelectElement} winner */
function lineOf(auction, download, winner) {
  const [{ name, file }, line] = [download, new Line(download.title, download.purpose)];
  if (name === "ocds") return line.add(ocdsDialog(auction, download));
  const whole = () => save(auction, line.outcome, file, { name });
  if (name !== "purchase-orders") return line.add(whole);
  line.controls.append(winner);
  const one = () => save(auction, line.outcome, `PO-${winner.value.replace(/[^\p{L}\p{N}]+/gu, "-")}.xlsx`, { name, supplier: winner.value });
  return line.add(one, "Download one", "Download one purchase order").add(whole, "Download all", "Download all purchase orders");
}

/** @type {View["mount"]} */
export function downloadsView(place, auction) {
  const purpose = readsAll(auction.frame) ? "The whole signed record, with its proofs." : "The signed record, as far as you may read it.";
  const record = new Line("Export for auditing", `${purpose} Anyone who has it can check it without trusting this host.`);
  record.add(() => auction.save("export", `${auction.fileName}-export.zip`), "Download", "Download the export");
  const [list, winner] = [h("ul", { class: "downloads" }, record.element), h("select", { "aria-label": "Whose purchase order" })];
  fill(place, h("section", { class: "card" }, h("h2", {}, "Downloads"), list));
  /** @type {Map<string, Line>} */
  const lines = new Map();

  return async () => {
    if (!readsAll(auction.frame)) return;
    /** @type {{downloads: Download[], winners: string[]}} */
    const { downloads, winners } = await auction.part("downloads");
    setChoices(winner, winners.map((name) => [name, name]));
    for (const download of downloads) {
      const line = lines.get(download.name) ?? lineOf(auction, download, winner);
      if (!lines.has(download.name)) record.element.before(line.element);
      lines.set(download.name, line);
      line.show(download);
    }
  };
}
