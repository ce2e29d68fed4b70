// "New tender": a few steps that fill one draft. Read draft.js next.

import { fill, h, notice, quiet, row, tell } from "../dom.js";
import { Refusal } from "../host.js";
import { askFor, messageOf, nothingYet } from "../ui/elements.js";
import { Draft, askAboutDraft } from "./draft.js";
import { itemsStep } from "./items.js";
import { leftOutBox, remarksOn } from "./remarks.js";
import { reviewStep } from "./review.js";
import { rulesStep } from "./rules.js";
import { suppliersStep } from "./suppliers.js";
import { timingStep } from "./timing.js";
import { settingOf } from "./words.js";

/**
 * @import { Content } from "../dom.js"
 * @import { Host } from "../host.js"
 * @import { Remark } from "./draft.js"
 * @typedef {{id: string, label: string, holds: string[], draw: (draft: Draft) => Content}} Step `holds` names its sheets and settings.
 */

/** @type {Step} */
const REVIEW = { id: "review", label: "Review", holds: [], draw: reviewStep };
/** @type {Step[]} */
const STEPS = [
  { id: "items", label: "Items", holds: ["Items", "title", "currency"], draw: itemsStep },
  { id: "suppliers", label: "Suppliers", holds: ["Suppliers", "Extras", "Currencies", "quality_weight"], draw: suppliersStep },
  { id: "rules", label: "Rules", holds: ["Rules"], draw: rulesStep },
  { id: "timing", label: "Timing", holds: ["Tender", "Auction", "Auditors"], draw: timingStep },
  REVIEW,
];

/** @param {Remark} remark */
const stepOf = (remark) =>
  STEPS.find(({ holds }) => holds.includes(settingOf(remark) ?? "")) ?? STEPS.find(({ holds }) => holds.includes(remark.sheet ?? "")) ?? REVIEW;

class Steps {
  #nav = h("nav", { class: "tabs steps", "aria-label": "Steps" });
  #place = h("div");
  #trouble = notice();
  /** @type {Step | undefined} */
  #shown;

  /** @param {Host} host @param {import("./draft.js").Forms} forms */
  constructor(host, forms) {
    this.draft = new Draft(host, forms, {
      redraw: () => this.#draw(),
      goTo: (remark) => this.#goTo(remark),
      warn: (error) => tell(this.#trouble, messageOf(error), "bad"),
    });
    const again = h("button", { type: "button", class: "link", onclick: () => this.#startAgain() }, "Start again");
    const heading = h("div", { class: "heading" }, h("h1", {}, "New tender"), quiet("Your draft is kept in this browser. ", again));
    this.element = h("div", { class: "draft" }, heading, this.#nav, this.#trouble, this.#place);
  }

  get #steps() {
    return this.draft.kept.hasSteps ? STEPS : [REVIEW];
  }

  /** The one that the address names, or else the first. */
  get #named() {
    return this.#steps.find(({ id }) => location.hash === `#new/${id}`) ?? this.#steps[0];
  }

  async refresh() {
    if (this.#named !== this.#shown) this.#draw();
    else if (this.draft.isBeingTyped) return;
    await this.draft.check();
  }

  /** A draft with no item yet is not at fault, but only begun. @param {Step} step */
  #concerns(step) {
    return (/** @type {Remark} */ remark) => stepOf(remark) === step && (step.id !== "items" || this.draft.lines("Items").length > 0);
  }

  #draw() {
    const [{ draft }, step, isFirst] = [this, this.#named, !this.#shown];
    const [before, next] = [-1, 1].map((move) => this.#steps[this.#steps.indexOf(step) + move]);
    [this.#shown, draft.wantsReview, draft.on] = [step, step === REVIEW, { checked: [() => this.#drawNav()], reveal: [] }];
    const onward =
      next &&
      row(
        h("a", { class: "button main", href: `#new/${next.id}` }, `Next: ${next.label}`),
        before && h("a", { class: "button", href: `#new/${before.id}` }, "Back"),
      );
    const below = next && [remarksOn(draft, this.#concerns(step)), leftOutBox(draft.kept.leftOut[step.holds[0]] ?? []), onward];
    const body = h("div", { class: "step", tabindex: -1 }, step.draw(draft), below);
    fill(this.#place, body);
    this.#drawNav();
    if (!isFirst && document.activeElement === document.body) body.focus({ preventScroll: true });
    if (!isFirst && this.#nav.getBoundingClientRect().top < 0) this.#nav.scrollIntoView();
  }

  /** The links stay, so that a check never takes the focus from one. */
  #drawNav() {
    if (!this.#nav.children.length)
      fill(
        this.#nav,
        STEPS.map(({ id }) => h("a", { href: `#new/${id}` })),
      );
    this.#nav.hidden = this.#steps.length === 1;
    STEPS.forEach((step, n) => {
      const [link, faults] = [this.#nav.children[n], this.draft.verdict.faults.filter(this.#concerns(step)).length];
      const count = faults > 0 && h("span", { class: "pill bad" }, faults, h("span", { class: "unseen" }, " to put right"));
      fill(link, h("span", { class: "ordinal", "aria-hidden": "true" }, n + 1), step.label, count && " ", count);
      link.ariaCurrent = step === this.#shown ? "step" : null;
    });
  }

  /** @param {Remark} remark */
  #goTo(remark) {
    location.hash = `#new/${stepOf(remark).id}`;
    this.#draw();
    for (const reveal of this.draft.on.reveal) reveal(remark);
  }

  async #startAgain() {
    if (!(await askFor("Start again?", h("p", {}, "Everything in this draft is thrown away."), "Throw it away", () => this.draft.startAgain()))) return;
    location.hash = "#new";
    this.#draw();
  }
}

const notABuyer = () => [
  h("h1", {}, "New tender"),
  nothingYet(
    "You are not a buyer on this server",
    "Whoever runs it can give you a link that makes you one. To bid in a tender, open the link that its buyer sent you. ",
    h("a", { href: "#" }, "Go to the first page"),
    ".",
  ),
];

/**
 * @param {HTMLElement} content
 * @param {Host} host
 * @returns {() => Promise<void>} the function that refreshes it
 */
export function newTenderPage(content, host) {
  /** @type {Promise<Steps | undefined> | undefined} */
  let started;

  async function start() {
    try {
      const territory = /-([A-Z]{2})\b/.exec(navigator.language)?.[1] ?? new Intl.Locale(navigator.language.slice(0, 2)).maximize().region;
      const forms = await (await askAboutDraft(host, "forms", { territory })).json();
      const steps = new Steps(host, forms);
      await steps.draft.recall();
      fill(content, steps.element);
      return steps;
    } catch (error) {
      if (error instanceof Refusal && ["unlisted-buyer", "unsigned-request"].includes(error.code)) return void fill(content, notABuyer());
      started = undefined;
      throw error;
    }
  }

  document.title = "New tender: bidproof";
  return async () => (await (started ??= start()))?.refresh();
}
