// Moving the auction on: closing, awarding, and the choices that may stand in the way.

import { field, fill, h, quiet } from "../dom.js";
import { askFor, counted, messageOf } from "../ui/elements.js";
import { cautions, insist, listed, paragraphs, propose, reasonBox, refusedAs, sendIn } from "./signing.js";

/** @import { Auction } from "../auction/auction.js" */
/** @import { Proposal } from "./signing.js" */
/** @typedef {(doing: string | null) => void} Progress says what is being done, or that the buyer is being asked */

/** Another has done it, or has said something that it must take in. */
const OVERTAKEN = ["stale", "wrong-stage", "wrong-outline", "ended", "lapsed"];
const SOLVING = "Working out the best award…";
const MOST_OVERTAKINGS = 10;

/** False if the auction moved on first. @param {Auction} auction @param {Proposal} proposal */
async function signed(auction, { stage, statements }) {
  try {
    await sendIn(auction, stage, statements[0]);
    return true;
  } catch (error) {
    if (refusedAs(error, ...OVERTAKEN)) return false;
    throw error;
  }
}

/** One confirmation for the close, and for all that follows it and leaves no choice. @param {Auction} auction @param {Progress} progress */
export async function close(auction, progress) {
  const { anchor } = auction.frame;
  const shown = await propose(auction, { want: "close" }).catch(async (error) => {
    if ((await auction.ask("view/frame")).anchor === anchor) throw error;
  });
  if (shown?.stage.anchor !== anchor) return; // the clerk was first
  const reason = shown.needs_reason ? reasonBox("Reason for closing early, which every audit shows") : null;
  const act = async () => {
    const proposal = reason ? await propose(auction, { want: "close", reason: reason.read() }) : shown;
    await signed(auction, { ...proposal, stage: shown.stage });
  };
  if (await askFor(shown.title, [cautions(shown.warnings), paragraphs(shown.told), reason?.element], "Close now", act)) await carryOn(auction, progress);
}

/** Take every step that is due. It can be begun again at any point. @param {Auction} auction @param {Progress} progress */
export async function carryOn(auction, progress, first = SOLVING) {
  for (let [search, overtaken, doing] = [0, 0, first]; overtaken < MOST_OVERTAKINGS; doing = SOLVING) {
    progress(search ? "Searching for longer…" : doing);
    const proposal = await propose(auction, { want: "step", search });
    if (proposal.choice) {
      progress(null);
      const next = await (proposal.choice === "no-plan" ? withoutPlan : unproved)(auction, proposal);
      if (!next) return;
      search = next.search;
    } else if (proposal.statements.length) {
      progress(proposal.statements[0].body.kind === "award" ? "Publishing the award…" : "Finishing…");
      if (!(await signed(auction, proposal))) overtaken++;
      else if (proposal.statements[0].body.kind === "end" && proposal.statements[0].body.reason !== "no-bids") location.assign(auction.link("award"));
      search = 0;
    } else return;
  }
}

/** @param {Auction} auction @param {Proposal} found @returns {Promise<{search: number} | null>} how to go on, if at all */
async function unproved(auction, found) {
  const reason = found.may_settle && found.needs_reason ? reasonBox("Reason, if you publish it as it is") : null;
  let search = 0;
  const settle = async () => {
    const proposal = await propose(auction, { want: "settle", shown: found.shown, reason: reason?.read() ?? null });
    await signed(auction, { ...proposal, stage: found.stage });
  };
  /** @type {{label: string, act: () => unknown}[]} */
  const [first, ...others] = [
    found.longer && { label: `Search for up to ${counted(found.longer.minutes, "minute")}`, act: () => (search = found.longer.search) },
    found.may_settle && { label: "Publish as it is", act: settle },
  ].filter(Boolean);
  const title = "The search did not finish";
  if (!first) throw new Error(`${found.told.join(" ")} This host searches no longer. The command “bidproof award” does, on your own machine.`);
  return (await askFor(title, [paragraphs(found.told), cautions(found.warnings), reason?.element], first.label, first.act, { others })) ? { search } : null;
}

/** @param {Auction} auction @param {Proposal} found @returns {Promise<{search: number} | null>} */
async function withoutPlan(auction, found) {
  const [title, conflicts] = ["No award can meet your terms", listed("What cannot be met", found.told)];
  const end = async () => {
    if (!(await signed(auction, await propose(auction, { want: "give-up" })))) throw new Error("The auction has moved on meanwhile. Go back to see where it stands.");
  };
  const final = h("p", { tabindex: -1, autofocus: true }, "Nothing is awarded, and every supplier is told so. That cannot be undone.");
  if (!found.amendable) {
    await askFor(title, [conflicts, final], "End without an award", end, { danger: true });
    return null;
  }
  const amending = amendment(auction, found);
  const giveUp = { label: "End without an award…", act: () => askFor("End without an award", final, "End without an award", end, { danger: true }) };
  return (await askFor(title, [conflicts, amending.content], "Amend and award", amending.sign, { others: [giveUp] })) ? { search: 0 } : null;
}

/** The least amendments, for whatever the buyer would have give way. @param {Auction} auction @param {Proposal} found */
function amendment(auction, found) {
  const group = (/** @type {string} */ label, /** @type {string[]} */ names) =>
    names.length > 0 && h("optgroup", { label }, names.map((name) => h("option", { value: name }, name)));
  const groups = [group("A rule", found.rules), group("The volume of an item", found.items)];
  const choice = h("select", { onchange: show }, h("option", { value: "" }, "Rules before volumes"), groups);
  const [changes, sending, reason] = [h("div", { role: "status" }), quiet(), reasonBox()];
  /** @type {string[] | null} */
  let shown = null;

  async function show() {
    const ease = choice.value;
    const wanted = () => choice.value === ease && changes.isConnected;
    shown = null;
    fill(changes, quiet("Working out the least change. With many items that can take a minute or two…"), h("progress", { "aria-label": "Working" }));
    try {
      const { told, warnings } = await propose(auction, { want: "amend", ease: ease || null }, wanted);
      if (wanted()) fill(changes, listed("What would be eased", (shown = told)), cautions(warnings));
    } catch (error) {
      if (wanted()) fill(changes, h("p", { class: "notice bad" }, messageOf(error)), h("button", { type: "button", onclick: show }, "Try again"));
    }
  }

  async function sign() {
    if (!shown) throw new Error("Wait until the changes are shown.");
    const { statements, told } = await propose(auction, { want: "amend", ease: choice.value || null, reason: reason.read() });
    if (told.join() !== shown.join()) {
      fill(changes, listed("What would be eased", (shown = told)));
      throw new Error("The changes that are still needed are now as shown above. Read them, and confirm again.");
    }
    await insist(auction, statements, (done) => fill(sending, `${done} of ${counted(statements.length, "change")} made.`));
  }

  show();
  const choices = found.rules.length + found.items.length > 0 && field("What should give way first", choice);
  const follows = quiet("Suppliers then get a round in which to lower their prices.");
  return { content: [h("h3", {}, "The least change that allows an award"), choices, changes, follows, reason.element, sending], sign };
}
