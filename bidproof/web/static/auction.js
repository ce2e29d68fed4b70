// One auction, followed live. What can be done in it comes from the module of the reader's role.

import { buyerPanel } from "./buyer.js";
import { button, card, download, figure, fill, h, moment, notice, number, quiet, redraw, row } from "./dom.js";
import { publicKeyCard } from "./home.js";
import { isPooled, presentationOf } from "./kinds.js";
import { supplierPanel } from "./supplier.js";

const PANELS = { buyer: buyerPanel, supplier: supplierPanel };
const STANDINGS = { winning: "Winning", bidding: "Not winning", out: "No bid", disqualified: "Disqualified" };

function timeLeft(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  if (milliseconds <= 0) return "Time is up";
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  const hours = Math.floor(seconds / 3600);
  return hours < 48 ? `${hours} h ${Math.floor(seconds / 60) % 60} min` : `${Math.floor(hours / 24)} days ${hours % 24} h`;
}

function heading(view, clock) {
  const { terms, own } = view;
  const { unit, valueToReach } = presentationOf(terms);
  const standing = view.stage === "ended" ? { ...STANDINGS, winning: "Won", bidding: "Did not win" } : STANDINGS;
  return [
    h("p", { class: "eyebrow" }, own ? `Bidding as ${own.name}` : view.role === "public" ? "Public view" : `The ${view.role}'s view`),
    h("h1", {}, terms.title),
    h(
      "dl",
      { class: "figures" },
      figure("Stage", view.title, view.subtitle),
      view.stage !== "ended" && figure("Time left", clock, view.deadline ? `until ${moment(view.deadline)}` : "no deadline is running"),
      view.required && figure(valueToReach, number(view.required, 2), isPooled(terms) ? `${unit}, by the round as a whole` : unit),
      own?.standing && figure("Your standing", standing[own.standing], own.spend && `${own.spend} ${unit}`),
    ),
    view.valid_until && quiet(`Bids are valid until ${moment(view.valid_until)}. If the auction has not ended by then, it lapses.`),
  ];
}

export function auctionPage(content, host, auction, withoutKey) {
  const [top, actions, overview, clock, saved] = [h("div"), h("div"), h("div"), h("span"), notice()];
  const exportAll = async () => download(`auction-${auction.slice(0, 12)}.zip`, await (await host.ask(`/v1/auctions/${auction}/export`)).blob());
  const checking = card(
    "Check it yourself",
    quiet("Auction ", h("code", {}, auction)),
    h("p", {}, "The export holds the ledger and its proofs, as far as you may see them. ", h("code", {}, "bidproof audit"), " checks them without the host."),
    row(button("Download the export", saved, exportAll)),
    saved,
  );
  let view, panel, locked;

  function lockedOut(refusal) {
    if (locked) return;
    [locked, view] = [true, undefined];
    if (!host.key) return withoutKey();
    const why = refusal.code === "retired-key" ? "The buyer has replaced this key. Load the new one." : "This page opens by itself once the buyer has admitted your key.";
    fill(content, h("h1", {}, "You are not admitted to this auction"), h("p", {}, why), publicKeyCard(host.key));
  }

  async function refresh() {
    let fresh;
    try {
      fresh = await (await host.ask(`/v1/auctions/${auction}/view?known=${view?.entries ?? 0}`)).json();
    } catch (error) {
      if (["unknown-signer", "unsigned-request", "retired-key"].includes(error.code)) return lockedOut(error);
      throw error;
    }
    if (fresh.entries > (view?.entries ?? 0)) {
      if (!view) fill(content, top, actions, overview, checking);
      if (view?.role !== fresh.role) panel = PANELS[fresh.role]?.(actions, host, refresh);
      [view, locked, document.title] = [fresh, false, `${fresh.terms.title}: bidproof`];
      fill(top, heading(view, clock));
      // The host has escaped users' text in this, and the page's policy would run none of it.
      redraw(overview, view.overview);
      panel?.(view);
    }
    const now = fresh.time ?? host.now();
    if (view.valid_until && now >= view.valid_until) fill(clock, "Lapsed");
    else fill(clock, view.deadline ? timeLeft(view.deadline - now) : "–");
  }
  return refresh;
}
