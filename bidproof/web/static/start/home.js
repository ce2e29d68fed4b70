// The home page: a buyer's way to start, and everyone's list of auctions.

import { button, card, fill, h, notice, row, tell } from "../dom.js";
import { Host } from "../host.js";
import { DataGrid } from "../ui/datagrid.js";
import { dayAndTime, nothingYet, pill, toolbar } from "../ui/elements.js";
import { allKeys } from "./keyring.js";
import { openSample } from "./sample.js";
import { welcome } from "./welcome.js";

/**
 * What bidproof/server/pages/home.py sends.
 * @typedef {{auction: string, heading: string, stage: string, ended: boolean, deadline: number | null, role: string, name: string | null}} Line
 * @typedef {{buyer: boolean, invites: boolean, auctions: Line[]}} Home
 */

const SEARCHED_FROM = 10;

/** A list that is out of sight while it is empty. @param {string} title @param {boolean} own whether the reader has a part in them */
function listOf(title, own) {
  /** @type {import("../ui/datagrid.js").Column<Line>[]} */
  const columns = [
    { head: "Title", cell: (line) => h("a", { href: `#${line.auction}`, title: line.heading }, line.heading) },
    { head: "Stage", cell: (line) => pill(line.stage, line.ended ? "plain" : "good") },
    { head: "Closes", wide: true, cell: (line) => (line.deadline ? dayAndTime(line.deadline) : "") },
    { head: "You are", wide: true, cell: (line) => line.name ?? `The ${line.role}` },
  ];
  const grid = new DataGrid({ label: title, columns: own ? columns : columns.slice(0, -1), nameOf: (line) => line.heading, textOf: (line) => line.stage });
  const [search, element] = [toolbar(grid.search), card(title)];
  element.append(search, grid.element);
  element.classList.add("auctions");
  /** @param {Line[]} lines */
  const show = (lines) => {
    [element.hidden, search.hidden] = [!lines.length, lines.length <= SEARCHED_FROM];
    grid.show(lines.toSorted((one, other) => Number(one.ended) - Number(other.ended)));
  };
  return { element, show };
}

/** @param {Host} host @param {Home} home @param {boolean} any whether the reader is in any auction */
function topOf(host, { buyer, invites }, any) {
  if (!buyer) return any ? h("h1", {}, "Home") : welcome();
  const outcome = notice();
  const actions = row(
    h("a", { class: "button main", href: "#new" }, "New tender"),
    button("Try a sample tender", outcome, () => (tell(outcome, "Setting up the sample…", "good"), openSample(host))),
    invites && h("a", { class: "button", href: "#colleagues" }, "Colleagues"),
  );
  const first = "Start from a spreadsheet of what you want to buy. Or try the sample first: its suppliers are simulated, and it takes about five minutes.";
  return [h("div", { class: "heading" }, h("h1", {}, "Home"), actions), outcome, !any && nothingYet("No tenders yet", first)];
}

/** With the auctions that have a key of their own. @param {Host} host @returns {Promise<Home>} */
async function homeOf(host) {
  const others = (await allKeys()).filter((key) => key.public !== host.key?.public);
  const hosts = [host, ...(await Promise.all(others.map((key) => Host.connect(key))))];
  /** @type {Home[]} */
  const homes = await Promise.all(hosts.map(async (one) => (await one.ask("/v1/home")).json()));
  /** @type {Map<string, Line>} */
  const lines = new Map();
  for (const line of homes.flatMap((home) => home.auctions)) if (line.role !== "public" || !lines.has(line.auction)) lines.set(line.auction, line);
  return { ...homes[0], auctions: [...lines.values()] };
}

/** @param {HTMLElement} content @param {Host} host @returns {() => Promise<void>} the function that refreshes it */
export function homePage(content, host) {
  const [top, own, open] = [h("div"), listOf("Your auctions", true), listOf("Public auctions", false)];
  let [shownTop, shown] = ["", ""];
  return async () => {
    const home = await homeOf(host);
    if (shown === (shown = JSON.stringify(home))) return;
    const mine = home.auctions.filter(({ role }) => role !== "public");
    if (shownTop !== (shownTop = [home.buyer, home.invites, mine.length > 0].join())) fill(top, topOf(host, home, mine.length > 0));
    own.show(mine);
    open.show(home.auctions.filter(({ role }) => role === "public"));
    if (!content.hasChildNodes()) fill(content, top, own.element, open.element);
  };
}
