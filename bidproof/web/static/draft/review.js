// The last step: what is wrong or doubtful, what suppliers will see and what they will not, and opening.

import { button, card, figure, fill, h, notice, quiet, tell } from "../dom.js";
import { Refusal } from "../host.js";
import { backedUp } from "../start/backup.js";
import { invitationOf } from "../start/invitation.js";
import { counted, dayAndTime, folded, nothingYet, tiles } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { openTender } from "./opening.js";
import { leftOutBox, remarkBox, remarksOn } from "./remarks.js";
import { sent, textOf } from "./sheets.js";
import { uploadButton, workbookButton } from "./uploads.js";
import { LABELS } from "./words.js";

/**
 * @import { PageTable } from "../ui/tables.js"
 * @import { Draft, Review } from "./draft.js"
 */

const NOBODY = "No supplier is listed. You can invite them after opening, and must then close the opening yourself or wait for its deadline.";

/** @param {string[]} sentences */
const linesOf = (sentences) => sentences.map((sentence) => h("li", {}, sentence));
/** @param {Review} review */
const termsOf = (review) => (review.terms ?? review.open).terms;

/** @type {(draft: Draft, review: Review) => HTMLElement} */
function figures(draft, review) {
  const { items, suppliers, schedule, clerk, sealed, currency } = termsOf(review);
  const due = schedule.opening_seconds ? dayAndTime(draft.host.now() + 1000 * schedule.opening_seconds) : "No deadline";
  const names =
    suppliers
      .slice(0, 3)
      .map((/** @type {{id: string}} */ { id }) => id)
      .join(" · ") + (suppliers.length > 3 ? "…" : "");
  return tiles(
    figure("You buy", counted(items.length, draft.verdict.noun ?? "item"), review.worth || `in ${currency}`),
    figure("You invite", counted(suppliers.length, "supplier"), names),
    figure("Opening bids are due", h("span", { class: "due" }, due), schedule.opening_seconds ? "if you open now" : "it waits for everyone"),
    figure("Bids are", `${review.terms ? "Confidential" : "Open"}${sealed ? ", sealed" : ""}`, clerk ? "and it is run for you" : "and you close and award"),
  );
}

/** Of a sheet of settings, those that no step has and that are not the usual. @type {(draft: Draft, table: PageTable) => string[]} */
function unusualSettings(draft, { rows }) {
  const isUnusual = (/** @type {string[]} */ [name, value]) =>
    name === "beta" ? value !== rows.find(([other]) => other === "gamma")?.[1] : !LABELS[name] && value !== draft.forms.settings[name].default;
  return rows.filter(isUnusual).map(([name, value, meaning]) => `Your workbook sets ${name.replaceAll("_", " ")} to ${value}. ${meaning}`);
}

/** The buyer's own side: what is hidden, and every table as it was read. @type {(draft: Draft, review: Review) => HTMLElement} */
function ownSide(draft, review) {
  const isSettings = (/** @type {PageTable} */ table) => draft.kept.hasSteps && table.header[0] === "Setting";
  const tables = review.tables.filter((table) => !isSettings(table));
  const shown = tables.map((table) => {
    const fold = folded(`${table.name} (${table.rows.length.toLocaleString("en-GB")})`);
    fold.addEventListener("toggle", () => fold.append(tableOf(table, `${table.name}, as read`)), { once: true });
    return fold;
  });
  const hidden = review.terms ? [...review.hidden, "which rival bid what"].map((one) => `${one[0].toUpperCase()}${one.slice(1)}.`) : ["Nothing in the terms."];
  const later = folded("What they learn as it goes on", h("ul", {}, linesOf(review.later)));
  return h(
    "div",
    { class: "columns" },
    card("What stays hidden from them", h("ul", {}, linesOf(hidden)), later),
    card(
      "Your own figures, as they were read",
      review.tables
        .filter(isSettings)
        .flatMap((table) => unusualSettings(draft, table))
        .map((line) => h("p", {}, line)),
      shown,
    ),
  );
}

/** @type {(draft: Draft, review: Review, outcome: HTMLElement) => HTMLElement} */
function opening(draft, review, outcome) {
  const open = async () => {
    if (!(await backedUp(draft.host))) return;
    const auction = await openTender(draft, review).catch((error) => {
      const mayRetry = error instanceof Refusal && ["unavailable", "rate-limited", "too-slow"].includes(error.code);
      throw mayRetry ? new Error(`${error.message} Your draft is kept. Press the button again: that finishes this same tender, and makes no second one.`) : error;
    });
    location.hash = `#${auction}/suppliers`;
  };
  const next = h(
    "div",
    {},
    h("h2", {}, `“${termsOf(review).title}” is ready`),
    h("p", {}, "Its items and rules are fixed once it is open. Next you get a link to send to each supplier."),
  );
  return h("section", { class: "banner" }, next, button("Open the tender", outcome, open, true), outcome);
}

/** @param {Draft} draft */
export function reviewStep(draft) {
  const [outcome, filed, place] = [notice(), notice(), h("div", {}, quiet("Reading your draft…"))];
  const upload = uploadButton(draft, "Upload another file", filed);
  const name = () =>
    textOf(draft.get("title"))
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .slice(0, 60) || "tender";
  const save = workbookButton(draft, "Download this draft as a workbook", filed, () => [name(), { sheets: draft.kept.sheets.map(sent) }]);
  if (!draft.lines("Items").length) return nothingYet("Nothing to review yet", "Begin by ", h("a", { href: "#new/items" }, "adding what you want to buy"), ".");
  const remarks = remarksOn(draft, () => true);

  function draw() {
    if (!draft.isChecked) return;
    const { review, faults } = draft.verdict;
    const leftOut = leftOutBox(Object.values(draft.kept.leftOut).flat());
    const files = [h("div", { class: "toolbar" }, review && !faults.length && save, upload), filed];
    tell(outcome, "");
    if (!review || faults.length) return fill(place, remarks, leftOut, files);
    const exposed = remarkBox(
      "Before you open",
      "doubts",
      linesOf([...review.exposures.map((one) => `${one}.`), ...(termsOf(review).suppliers.length ? [] : [NOBODY])]),
    );
    const seen = h("section", { class: "seen" }, h("h2", {}, "What suppliers will see"), invitationOf(review.invitation));
    fill(place, figures(draft, review), remarks, exposed, leftOut, opening(draft, review, outcome), seen, ownSide(draft, review), files);
  }

  draft.on.checked.push(draw);
  draw();
  return place;
}
