// Above an auditor's views: any alarm, and attesting, by a click or by itself.

import { button, download, fill, h, notice, quiet, row, tell } from "../dom.js";
import { Refusal } from "../host.js";
import { backedUp } from "../start/backup.js";
import { messageOf } from "../ui/elements.js";
import { Watch } from "./watch.js";

/** @import { Auction, View } from "../auction/auction.js" */

/**
 * One auditor's line in the part `attesting`.
 * @typedef {{attested: number, anything_new: boolean, due: boolean, awaited: boolean}} Own
 */

/** An entry's time is known only to lie between two looks, so the page looks even while nothing seems to happen. */
const LOOK_EVERY = 20_000;
const MEANING = "To attest is to sign that your browser found the record unbroken, signed and in time. Everyone is told that you took the host's word for the rules and the proofs.";
const SEARCH =
  "The award is proved less closely than the terms demand, so the auction cannot end until an auditor has searched for a better one. A page cannot do that, but the command bidproof auditor-agent does.";

/** The heading and the sentence under it. @param {Auction} auction @param {Watch} watch @param {Own} [own] */
function wordsFor({ frame }, { found, note }, own) {
  if (found?.alarm) return ["Do not rely on this history", `${found.alarm} This page attests to nothing meanwhile. Tell the buyer.`];
  if (found?.clocks) return ["The clocks disagree", `${found.clocks} Put this computer's clock right and reload, or tell the buyer if it is right. Until then this page attests to nothing.`];
  if (note || !found || !own) return ["Checking the history…", note];
  if (frame.version < 2) return ["There is nothing to sign", "This auction was opened under the first version of the rules, which has no attestations."];
  if (own.awaited) return ["The end is waiting for you to attest", MEANING];
  if (own.due) return ["The history is ready for you to attest to", MEANING];
  const next = frame.ending ? "The auction is over, and nothing more is asked of you." : "Attest again when the next stage begins.";
  return own.attested ? [`You have attested up to entry ${own.attested.toLocaleString("en-GB")}`, own.anything_new ? `${next} ${MEANING}` : next] : ["An award is being worked out", MEANING];
}

/** A box whose tick lasts from one visit to the next. @param {Auction} auction @param {() => void} onTicked */
function byItself(auction, onTicked) {
  const name = `attests by itself/${auction.id}/${auction.host.key?.public}`;
  const box = h("input", { type: "checkbox", checked: localStorage.getItem(name) !== null });
  box.addEventListener("change", async () => {
    box.checked &&= await backedUp(auction.host);
    if (!box.checked) return localStorage.removeItem(name);
    localStorage.setItem(name, "");
    onTicked();
  });
  return { label: h("label", {}, box, "Attest by itself while this page is open"), isOn: () => localStorage.getItem(name) !== null };
}

/** @type {View["mount"]} */
export function auditorBanner(place, auction) {
  const watch = Watch.of(auction);
  const [title, text, outcome, warnings] = [h("h2", { tabindex: -1 }), quiet(), notice(), notice()];
  /** @type {{auditors: Record<string, Own>, needs_search: boolean} | undefined} */
  let part;
  /** The number of entries at which it last tried by itself. */
  let tried = 0;
  let attesting = false;

  const attest = button("Attest", outcome, async () => (await backedUp(auction.host)) && (await watch.attest(), title.focus()));
  const proof = button("Download the proof", outcome, () => download(`${auction.fileName}-proof-against-the-host.json`, watch.found?.seen?.proof?.file ?? ""));
  const automatic = byItself(auction, draw);
  const banner = h("section", { class: "banner", "aria-label": "Attesting" }, h("div", { "aria-live": "polite" }, title, text), row(automatic.label, attest, proof), warnings, outcome);
  fill(place, banner);

  async function attestByItself() {
    [attesting, tried] = [true, auction.frame.entries];
    try {
      await watch.attest();
      tell(outcome, "");
    } catch (error) {
      if (!(error instanceof Refusal && error.code === "already-acted")) tell(outcome, messageOf(error), "bad"); // or another tab was first
    }
    attesting = false;
    draw();
  }

  function draw() {
    const [own, { found, sound }] = [part?.auditors[auction.host.key?.public ?? ""], watch];
    const [heading, sentence] = wordsFor(auction, watch, own);
    if (title.textContent !== heading || text.textContent !== sentence) [title.textContent, text.textContent] = [heading, sentence];
    const [able, past] = [Boolean(sound && own) && auction.frame.version > 1, !found?.alarm && found?.seen?.proof?.what];
    banner.classList.toggle("alarm", Boolean(found?.alarm));
    attest.classList.toggle("main", Boolean(own?.due));
    proof.classList.toggle("main", Boolean(found?.alarm));
    attest.hidden = !(able && own?.anything_new);
    automatic.label.hidden = !able || Boolean(auction.frame.ending && !own?.due);
    proof.hidden = !found?.seen?.proof;
    tell(warnings, [past && `The history is whole again, but this happened earlier. ${past}`, part?.needs_search && SEARCH].filter(Boolean).join("\n"));
    if (able && own?.due && automatic.isOn() && !attesting && tried < auction.frame.entries) attestByItself();
  }

  watch.addEventListener("change", draw);
  const timer = setInterval(() => (place.isConnected ? ((tried = 0), watch.look()) : clearInterval(timer)), LOOK_EVERY);
  draw();
  return async () => {
    part = await auction.part("attesting");
    watch.look(); // not awaited: the first may be long, and the views need not wait for it
  };
}
