// The step Timing and terms: how long each stage lasts, who sees what, and who runs it.

import { card, h, quiet } from "../dom.js";
import { keyword } from "../sheets/grid.js";
import { dayAndTime } from "../ui/elements.js";
import { choice, durationBox, numberBox, option, percentBox, radios, secondsOf, setting } from "./controls.js";
import { foldedList } from "./listgrid.js";
import { percentOf, textOf } from "./sheets.js";

/**
 * @import { Bound } from "./controls.js"
 * @import { Draft } from "./draft.js"
 */

/** @type {(draft: Draft, name: string) => boolean} */
const isYes = (draft, name) => ["yes", "y", "true", "1"].includes(keyword(textOf(draft.get(name))));
/** @param {Draft} draft */
const isWitnessed = (draft) => keyword(textOf(draft.get("judging"))) === "witnessed";

/** Whether suppliers are to be kept from each other. A workbook that does not say leaves it to its other settings. @param {Draft} draft */
export function isConfidential(draft) {
  const said = keyword(textOf(draft.get("disclosure")));
  return said ? said === "confidential" : draft.kept.hasSteps && !isYes(draft, "public") && !isWitnessed(draft);
}

/** @param {Draft} draft */
function rounds(draft) {
  const percent = (/** @type {string} */ name) => percentOf(draft.get(name) || draft.forms.settings[name].default);
  // Rounds stop when the step falls below beta. The two move together, unless a workbook has set them apart.
  const areOne = percent("gamma") === percent("beta");
  const step = (/** @type {Bound} */ bound) =>
    percentBox({ ...bound, cell: bound.cell || draft.forms.settings.gamma.default, set: (cell) => (bound.set(cell), areOne && draft.set("beta", cell)) });
  const stepHint = areOne
    ? "Rounds go on while each lowers your total cost by this much."
    : `After a round that saves less, it is cut. Rounds stop below ${percent("beta")}%.`;
  const closes = h("span");
  const showClose = () => {
    const time = Date.now() + 1000 * secondsOf(draft.get("opening_seconds"));
    closes.textContent = `Counted from the moment that you open.${new Date(time).getTime() ? ` If you opened now, bids would be due by ${dayAndTime(time)}.` : ""}`;
  };
  showClose();
  return card(
    "Timing",
    quiet("Suppliers send opening bids, and then lower them in rounds. A stage need not wait for its deadline: it can close as soon as everyone has answered."),
    setting(draft, "opening_seconds", (bound) => durationBox({ ...bound, set: (cell) => (bound.set(cell), showClose()) }, "No limit"), closes),
    setting(draft, "round_seconds", (bound) => durationBox(bound, "No limit"), "For a live event, ten minutes or so."),
    h(
      "div",
      { class: "pair" },
      setting(draft, "max_rounds", (bound) => numberBox(bound, "No limit")),
      setting(draft, "gamma", step),
    ),
    h("small", {}, stepHint),
    setting(draft, "valid_seconds", (bound) => durationBox(bound, "Usual"), "Counted from the opening. The usual is at least 90 days beyond the last round."),
  );
}

/** @param {Draft} draft */
function disclosure(draft) {
  /** @type {(name: string, options: import("./controls.js").Option[]) => HTMLElement} */
  const pick = (name, options) => setting(draft, name, (bound) => choice({ ...bound, cell: bound.cell || options[0][0] }, options));
  const told = h(
    "div",
    { hidden: !isConfidential(draft) },
    pick("feedback", [
      ["rank", "Its rank"],
      ["distance", "Its rank, and how far it is from the best"],
      ["price-to-beat", "Its rank, and the price to beat"],
    ]),
    pick("debrief", [
      ["own", "Why it lost"],
      ["winners", "Why it lost, and who won"],
    ]),
  );
  /** @type {Bound["set"]} */
  const set = (cell) => {
    draft.set("disclosure", cell);
    told.hidden = cell !== "confidential";
    if (!told.hidden && isYes(draft, "public")) draft.set("public", "no");
    if (!told.hidden && isWitnessed(draft)) draft.set("judging", "pooled");
  };
  const seen = setting(draft, "disclosure", (bound) =>
    radios({ ...bound, cell: bound.cell || (isConfidential(draft) ? "confidential" : "open"), set }, [
      ["confidential", "Confidential", "Suppliers see neither their rivals nor your own figures."],
      ["open", "Open", "They see all your figures, and each other's names and prices after each round."],
    ]),
  );
  const sealed = setting(draft, "sealed", ({ set: seal }) => {
    const box = h("input", { type: "checkbox", checked: isYes(draft, "sealed") });
    box.addEventListener("change", () => seal(box.checked ? "yes" : "no"));
    return h(
      "fieldset",
      {},
      option(box, "Sealed opening bids", "Even you cannot read them until all are in. Each supplier must then come back to unseal its bid."),
    );
  });
  return card("Suppliers' view", seen, told, sealed);
}

/** @param {Draft} draft */
function running(draft) {
  const named = textOf(draft.get("clerk"));
  /** @type {[string, string, string][]} */
  const own = named && named !== "host" ? [[named, "The clerk in your workbook", named]] : [];
  const clerk = setting(draft, "clerk", (bound) =>
    radios(bound, [
      ["host", "Run it for me", "The server is your clerk: it closes each stage, and works out and publishes the best award. You can still step in."],
      ["", "I close and award by a click", "Nothing moves on until you say so."],
      ...own,
    ]),
  );
  return card("Running it", clerk);
}

/** @param {Draft} draft */
function auditors(draft) {
  const about = "Most buyers invite an auditor by a link, after opening. One that is named here, by its public key, is known to suppliers before they bid.";
  return h("section", { class: "card" }, foldedList(draft, "Auditors", "Name an auditor in the terms", about, ["auditor", "key", "required", "wait_seconds"]));
}

/** @param {Draft} draft */
export const timingStep = (draft) => [h("div", { class: "columns terms" }, rounds(draft), disclosure(draft), running(draft)), auditors(draft)];
