// Who is invited, and how far each has come. The buyer also hands out their links here.

import { button, fill, h, notice } from "../dom.js";
import { DataGrid } from "../ui/datagrid.js";
import { counted, nothingYet, pill, toolbar } from "../ui/elements.js";
import { auditorsOf } from "./auditors.js";
import { drawer, keepUp, named } from "./drawing.js";
import { addSupplier, hasLinks, makeLinks, renew, sendLink } from "./inviting.js";
import { copy, linkFor, localWarning, saveLinks } from "./links.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Auditor } from "./auditors.js" */

/**
 * What bidproof/server/pages/running/participants.py sends. `link` is added here.
 * @typedef {{name: string, key: string | null, progress: string, unused_link: boolean, items: number | null, winning: boolean, link?: string}} Supplier
 * @typedef {{name: string, label: string, form: string, required: boolean}} Cost
 * @typedef {{suppliers: Supplier[], items: number, costs: Cost[], auditors: Auditor[]}} Participants
 */

/** @type {Record<string, [string, "good" | "bad" | "warn" | "plain"]>} */
const PROGRESS = {
  uninvited: ["Not invited", "plain"],
  invited: ["Not joined yet", "warn"],
  joined: ["Has joined", "plain"],
  bid: ["Has bid", "good"],
  sealed: ["Has bid, sealed", "good"],
  declined: ["Declined", "plain"],
  "no-bid": ["Did not bid", "plain"],
  "to-reveal": ["Bid still sealed", "warn"],
  revealed: ["Bid opened", "good"],
  unrevealed: ["Bid never opened", "plain"],
  "to-move": ["No answer yet", "warn"],
  moved: ["Lowered prices", "good"],
  passed: ["Kept its prices", "plain"],
  "to-waive": ["May challenge", "warn"],
  waived: ["Will not challenge", "good"],
  disqualified: ["Disqualified", "bad"],
};
const SEARCHED_FROM = 12;

/** Whether suppliers can still be let in. @param {Auction} auction */
const admits = ({ frame, host }) => frame.stage === "opening" && host.now() < (frame.deadline ?? Infinity);

/** Each supplier's buttons. They are made once, so that an update takes none from under the focus. @param {Auction} auction @param {HTMLElement} outcome */
function controlsOf(auction, outcome) {
  /** @type {Map<string, {element: HTMLElement, draw: (data: {link?: string, can: string}) => unknown}>} */
  const made = new Map();

  /** @param {string} name */
  function make(name) {
    const [element, linked] = [h("span", { class: "controls" }), hasLinks(auction)];
    const control = (/** @type {string} */ label, /** @type {() => unknown} */ act) => named(`${label.replace("…", "")}: ${name}`, button(label, outcome, act));
    const draw = drawer(element, (/** @type {{link?: string, can: string}} */ { link, can }) => [
      link && [h("span", { class: "wide" }, control("Copy link", () => copy(link, outcome, `The link for ${name}`))), control("Send…", () => sendLink(auction, name))],
      can === "invite" && (linked ? control("Make link", () => makeLinks(auction, [name])) : control("Admit…", () => addSupplier(auction, name))),
      can === "renew" && !link && control(linked ? "New link…" : "New key…", () => renew(auction, name)),
    ]);
    return { element, draw };
  }

  return (/** @type {Supplier} */ { name, key, link, progress }) => {
    const own = made.get(name) ?? make(name);
    const renewable = progress !== "disqualified" && auction.frame.stage !== "ended";
    made.set(name, own);
    own.draw({ link, can: key ? (renewable ? "renew" : "") : admits(auction) ? "invite" : "" });
    return own.element;
  };
}

/** The links that can still be used, as far as this browser has them. @param {Auction} auction @param {Supplier[]} suppliers */
function withLinks({ frame }, suppliers) {
  const usable = (/** @type {Supplier} */ one) => frame.role === "buyer" && frame.stage !== "ended" && one.unused_link && one.progress !== "disqualified";
  return Promise.all(suppliers.map(async (one) => ({ ...one, link: one.key && usable(one) ? await linkFor(one.key) : undefined })));
}

/** How many items nobody has bid on, and how many others the bids cannot supply in full, once that says anything. @param {Auction} auction @param {Supplier[]} suppliers */
async function uncovered(auction, suppliers) {
  if (auction.frame.stage === "ended" || !suppliers.some(({ items }) => items)) return { bare: 0, short: 0 };
  const { unbid, short } = await auction.part("coverage");
  return { bare: unbid, short: short - unbid };
}

/** @type {View} */
export const suppliersView = {
  id: "suppliers",
  label: "Suppliers",
  mount(place, auction) {
    const [outcome, coverage, warning, auditors] = [notice(), h("div"), h("div"), h("div", { class: "below" })];
    const isBuyer = auction.frame.role === "buyer";
    let items = 0;
    /** @type {DataGrid<Supplier>} */
    const grid = new DataGrid({
      label: "Suppliers",
      nameOf: ({ name }) => name,
      textOf: ({ progress, winning }) => `${PROGRESS[progress][0]} ${winning ? "winning won" : ""}`,
      columns: [
        { head: "Supplier", cell: ({ name }) => name },
        {
          head: "Status",
          cell: ({ progress, winning }) => h("span", { class: "pills" }, pill(...PROGRESS[progress]), winning && pill(auction.frame.stage === "ended" ? "Won" : "Winning", "good")),
        },
        { head: "Items bid on", figure: true, wide: true, cell: (one) => (one.items ? `${one.items.toLocaleString("en-GB")} of ${items.toLocaleString("en-GB")}` : "") },
        ...(isBuyer ? [{ head: hasLinks(auction) ? "Link" : "Key", cell: controlsOf(auction, outcome) }] : []),
      ],
    });
    const held = () => grid.rows.flatMap(({ name, link }) => (link ? [{ name, link }] : []));
    const [save, add] = [button("Download all links", outcome, () => saveLinks(auction, held())), button("Add a supplier…", outcome, () => addSupplier(auction))];
    const empty = nothingYet("No suppliers yet", "Each supplier that the buyer adds is listed here, with how far it has come.");
    const drawAuditors = auditorsOf(auditors, auction);
    const drawWarning = drawer(warning, (/** @type {boolean} */ any) => any && localWarning(auction));
    const drawCoverage = drawer(coverage, (/** @type {{bare: number, short: number, yet: boolean}} */ { bare, short, yet }) => {
      const text = [
        bare > 0 && `${counted(bare, "item has", "items have")} no bid${yet ? " yet" : ""}. `,
        short > 0 && `${counted(short, "item has", "items have")} bids for only part of the volume. `,
      ];
      return bare + short > 0 && h("p", { class: "notice" }, text, h("a", { href: auction.link("bids") }, "See the coverage of each item"));
    });
    const followTheClock = () => {
      if (add.hidden === (isBuyer && admits(auction))) grid.refresh();
      add.hidden = !(isBuyer && admits(auction));
    };
    keepUp(place, 1000, followTheClock);

    return async () => {
      /** @type {Participants} */
      const part = await auction.part("suppliers");
      items = part.items;
      grid.show(await withLinks(auction, part.suppliers));
      [save.hidden, grid.search.hidden] = [!held().length, grid.rows.length < SEARCHED_FROM];
      [empty.hidden, grid.element.hidden] = [grid.rows.length > 0, !grid.rows.length];
      followTheClock();
      drawWarning(!save.hidden);
      await drawAuditors(part.auditors);
      if (!place.hasChildNodes()) fill(place, coverage, toolbar(grid.search, save, add), outcome, empty, grid.element, warning, auditors);
      drawCoverage({ ...(await uncovered(auction, part.suppliers)), yet: auction.frame.stage === "opening" });
    };
  },
};
