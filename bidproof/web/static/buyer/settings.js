// What a buyer seldom needs: the terms, more time, disqualifying and cancelling.

import { button, card, field, fill, h, notice, quiet, row, tell } from "../dom.js";
import { invitationOf } from "../start/invitation.js";
import { askFor, dayAndTime, folded, messageOf } from "../ui/elements.js";
import { drawer, keepUp } from "./drawing.js";
import { cautions, insist, reasonBox, refusedAs, sendIn } from "./signing.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Body } from "../host.js" */
/** @import { Participants } from "./suppliers.js" */

const [MINUTE, DAY] = [60_000, 86_400_000];

/** For what is meant for the stage that the buyer saw. @param {Auction} auction @returns {(body: Body) => Promise<void>} */
function inThisStage(auction) {
  const stage = auction.frame;
  return async (body) => {
    await sendIn(auction, stage, { body }).catch((error) => {
      if (refusedAs(error, "deadline-passed")) throw new Error("The deadline has just passed, so it can no longer be moved. Go back to see what you can do now.");
      throw refusedAs(error, "stale") ? new Error("This stage has been closed meanwhile. Go back to see where things stand.") : error;
    });
    await auction.refresh().catch(() => {});
  };
}

/** As a box for a date and time takes it. @param {number} time */
const localText = (time) => new Date(time - MINUTE * new Date(time).getTimezoneOffset()).toISOString().slice(0, 16);

/** @param {Auction} auction @param {number} old */
function extend(auction, old) {
  const [say, { valid_until }, zone] = [inThisStage(auction), auction.frame, Intl.DateTimeFormat().resolvedOptions().timeZone];
  const [box, means] = [h("input", { type: "datetime-local", value: localText(old + DAY), min: localText(old) }), h("p", { role: "status" })];
  const chosen = () => new Date(box.value).getTime();
  const echo = () => fill(means, chosen() > old && `The deadline moves to ${dayAndTime(chosen())}. It can never be moved back.`);
  const act = () => {
    if (!(chosen() > old)) throw new Error(`Give a date and time after ${dayAndTime(old)}.`);
    if (valid_until && chosen() >= valid_until) throw new Error(`The bids lapse on ${dayAndTime(valid_until)}, and nothing can be awarded after that. Choose an earlier time.`);
    return say({ kind: "extend", deadline: chosen() });
  };
  box.addEventListener("input", echo);
  echo();
  return askFor("Extend the deadline", [h("p", {}, `At present it is ${dayAndTime(old)}.`), field(`New deadline, in your time zone (${zone})`, box), means], "Extend", act);
}

/** @param {Auction} auction */
export function reopen(auction) {
  const [say, reason] = [inThisStage(auction), reasonBox()];
  const follows = h("p", {}, "This stage runs again for its whole length, from now. Everyone gets a fresh turn, and what they have said so far stands.");
  return askFor("Reopen", [follows, reason.element], "Reopen now", () => say({ kind: "reopen", reason: { text: reason.read(), automatic: false } }));
}

/** @param {Auction} auction @param {string[]} names */
function disqualify(auction, names) {
  const whom = h("select", {}, h("option", { value: "" }, "Choose…"), names.map((name) => h("option", { value: name }, name)));
  const reason = reasonBox("Reason, which the supplier and every audit will see");
  const again = auction.frame.stage === "round" ? " If it has a bid, this round ends at once, and a new award is worked out without it before the next." : "";
  const follows = `The supplier and all its bids are removed for good.${again || (auction.frame.stage.endsWith("due") ? " The award is worked out again without it." : "")}`;
  const act = () => {
    if (!whom.value) throw new Error("Choose the supplier.");
    return insist(auction, [{ body: { kind: "disqualify", supplier: whom.value, reason: reason.read() } }]);
  };
  return askFor("Disqualify a supplier", [cautions([follows]), field("Supplier", whom), reason.element], "Disqualify", act, { danger: true });
}

/** @param {Auction} auction */
function cancel(auction) {
  const reason = reasonBox();
  const follows = "Bidding stops, nothing is awarded, and any award so far is void. That cannot be undone: to buy after all, you would have to start again.";
  const act = () => insist(auction, [{ body: { kind: "cancel", reason: reason.read() } }]);
  return askFor("Cancel the auction", [cautions([follows]), reason.element], "Cancel it for good", act, { danger: true });
}

/** The terms may be long, so they are fetched when they are first unfolded. @param {Auction} auction */
function termsOf(auction) {
  const place = h("div", {}, quiet("Loading…"));
  const fold = folded("The terms, as suppliers see them", place);
  let shown = false;
  fold.addEventListener("toggle", async () => {
    if (!fold.open || shown) return;
    try {
      fill(place, invitationOf(await auction.part("invitation")));
      shown = true;
    } catch (error) {
      fill(place, h("p", { class: "notice bad" }, messageOf(error), " Fold this and unfold it to try again."));
    }
  });
  return fold;
}

/** @type {View} */
export const settingsView = {
  id: "settings",
  label: "Settings",
  mount(place, auction) {
    const [outcome, cards] = [notice(), h("div", { class: "columns" })];
    /** @type {string[]} */
    let present = [];

    /** @param {string} label @param {() => Promise<boolean>} act @param {string} done @param {boolean} [danger] */
    function control(label, act, done, danger) {
      const element = button(`${label}…`, outcome, async () => (await act()) && tell(outcome, done, "good"));
      element.classList.toggle("danger", Boolean(danger));
      return row(element);
    }

    /** @param {number | null} deadline @param {boolean} late */
    function timeCard(deadline, late) {
      if (!deadline) return card("Deadline", quiet("No deadline is running."));
      const later = control("Extend the deadline", () => extend(auction, deadline), "The deadline is extended.");
      if (!late) return card("Deadline", quiet(`This stage closes on ${dayAndTime(deadline)}.`), later);
      return card("Deadline", quiet(`It passed on ${dayAndTime(deadline)}.`), auction.frame.version > 1 && control("Reopen", () => reopen(auction), "The stage is open again."));
    }

    const draw = drawer(cards, (/** @type {{ended: boolean, deadline: number | null, late: boolean, anyone: boolean}} */ { ended, deadline, late, anyone }) =>
      ended
        ? quiet("The auction has ended, so nothing can be changed.")
        : [
            timeCard(deadline, late),
            card(
              "Disqualify a supplier",
              quiet(anyone ? "Removes a supplier and its bids for good." : "There is no supplier to remove."),
              anyone && control("Disqualify", () => disqualify(auction, present), "The supplier is disqualified.", true),
            ),
            card("Cancel the auction", quiet("Stops everything, and awards nothing."), control("Cancel the auction", () => cancel(auction), "The auction is cancelled.", true)),
          ],
    );
    const show = () => {
      const { stage, deadline } = auction.frame;
      draw({ ended: stage === "ended", deadline, late: auction.host.now() >= (deadline ?? Infinity), anyone: present.length > 0 });
    };
    fill(place, outcome, cards, termsOf(auction));
    keepUp(place, 1000, show);
    return async () => {
      /** @type {Participants} */
      const { suppliers } = await auction.part("suppliers");
      present = suppliers.filter(({ key, progress }) => key && progress !== "disqualified").map(({ name }) => name);
      show();
    };
  },
};
