// Where things stand, and the buyer's next action.

import { button, h, notice, quiet, row, tell } from "../dom.js";
import { dayAndTime } from "../ui/elements.js";
import { inviteAuditor } from "./auditors.js";
import { drawer, keepUp } from "./drawing.js";
import { addSupplier, makeLinks } from "./inviting.js";
import { reopen } from "./settings.js";
import { carryOn, close } from "./steps.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Progress } from "./steps.js" */

/**
 * What bidproof/server/pages/running/situation.py sends. A number in the text is a time.
 * @typedef {[deed: string, label: string]} Action
 * @typedef {{title: string, text: (string | number)[], main?: Action, other?: Action, note?: string, working?: boolean}} Situation
 */

/** An action that is not here is a link to a view. @type {Record<string, (auction: Auction, progress: Progress) => Promise<unknown>>} */
const DEEDS = {
  close,
  step: carryOn,
  short: (auction, progress) => carryOn(auction, progress, "Working out what is short…"),
  reopen,
  invite: (auction) => makeLinks(auction),
  add: addSupplier,
  auditor: (auction) => inviteAuditor(auction),
  draft: async () => location.assign("#new"),
};
const LOOK_EVERY = 2000;

/** @type {View["mount"]} */
export function buyerBanner(place, auction) {
  const [outcome, banner] = [notice(), h("section", { class: "banner", "aria-label": "What to do now", tabindex: -1 })];
  const [words, actions] = [h("div", { role: "status" }), row()];
  /** @type {Situation | undefined} */
  let situation;
  let [asked, busy] = [0, false];
  /** @type {string | null} */
  let doing = null;

  const drawWords = drawer(words, (/** @type {Situation} */ { title, text, note, working }) => [
    h("h2", {}, title),
    h("p", {}, text.map((part) => (typeof part === "number" ? dayAndTime(part) : part))),
    note && quiet("The server's note: ", note),
    working && h("progress", { "aria-label": title }),
  ]);
  const drawActions = drawer(actions, (/** @type {(Action | undefined)[]} */ [main, other]) => [main && control(main, true), other && control(other, false)]);

  function draw() {
    const shown = doing ? { title: doing, text: ["Keep this page open. If you leave, a button here lets you carry on later."], working: true } : situation;
    if (!shown) return;
    const focused = actions.contains(document.activeElement);
    if (drawWords(shown)) tell(outcome, "");
    drawActions([shown.main, shown.other]);
    if (focused && !actions.contains(document.activeElement)) banner.focus();
    banner.hidden = false;
  }

  async function look() {
    const own = ++asked;
    const fresh = await auction.ask("situation");
    if (own === asked) situation = fresh;
    draw();
  }

  /** @param {string} deed */
  async function perform(deed) {
    if (busy) return;
    busy = true;
    try {
      await DEEDS[deed](auction, (now) => ((doing = now), now ? draw() : look().catch(draw)));
    } catch (error) {
      throw doing && error instanceof Error ? new Error(`${error.message} What was done so far stands, and you can carry on from here.`) : error;
    } finally {
      await auction.refresh().then(look).catch(() => {}); // the page reports a host that does not answer
      [busy, doing] = [false, null];
      draw();
    }
  }

  /** @param {Action} action @param {boolean} main */
  function control([deed, label], main) {
    if (deed in DEEDS) return button(label, outcome, () => perform(deed), main);
    return h("a", { class: main ? "button main" : "button", href: auction.link(deed) }, label);
  }

  banner.hidden = true;
  banner.append(words, actions, outcome);
  place.append(banner);
  keepUp(place, LOOK_EVERY, () => auction.frame.stage !== "ended" && look());
  return look;
}
