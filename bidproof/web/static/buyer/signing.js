// Asking the host what the buyer would sign, and signing it. See bidproof/server/pages/running.

import { field, h } from "../dom.js";
import { Refusal } from "../host.js";

/** @import { Auction } from "../auction/auction.js" */
/** @import { Body, Stage } from "../host.js" */

/** @typedef {{body: Body, certificate?: string | null}} Proposed */
/** @typedef {{stage: Stage, statements: Proposed[], told: string[], warnings: string[], [more: string]: any}} Proposal */

/** All that the page will sign for each wish, whatever the host proposes. @type {Record<string, (body: any, wish: any) => boolean>} */
const FITS = {
  admit: (body, { suppliers }) => body.kind === "admit" && suppliers.some((/** @type {any} */ one) => one.name === body.supplier.id && one.key === body.key),
  replace: (body, { supplier, key }) => body.kind === "replace-key" && body.supplier === supplier && body.key === key,
  clarify: (body) => body.kind === "clarify",
  close: (body) => body.kind === "close",
  step: (body) => ["cut", "restore", "lapse"].includes(body.kind) || (body.kind === "award" && !body.reason) || (body.kind === "end" && !body.certificate),
  settle: (body) => body.kind === "award",
  amend: (body) => body.kind === "amend",
  "give-up": (body) => body.kind === "end",
};
const LONGEST_REASON = 1000;
const PAUSES = 10;

/** @param {unknown} error @param {string[]} codes */
export const refusedAs = (error, ...codes) => error instanceof Refusal && codes.includes(error.code);

/**
 * A search may take many minutes, and the host answers every few seconds that it is still at work.
 * @param {Auction} auction
 * @param {{want: string, [detail: string]: unknown}} wish
 * @param {() => boolean} [wanted] whether anyone is still waiting for the answer
 * @returns {Promise<Proposal>}
 */
export async function propose(auction, wish, wanted = () => true) {
  /** @type {Proposal} */
  let proposal;
  do proposal = await auction.ask("proposals", { to: wish });
  while (proposal.working && wanted());
  const fits = proposal.stage.auction === auction.id && proposal.statements.every(({ body }) => FITS[wish.want](body, wish));
  if (!fits) throw new Error("The host proposed something that you did not ask for, so nothing was signed.");
  return proposal;
}

/** Sign for one stage, and for no other. @param {Auction} auction @param {Stage} stage @param {Proposed} proposed */
export async function sendIn({ host }, stage, { body, certificate }) {
  for (let pauses = 0; ; pauses++) {
    try {
      return await host.send(host.statement(stage, body), { certificate: certificate ?? undefined });
    } catch (error) {
      if (!refusedAs(error, "rate-limited") || pauses === PAUSES) throw error;
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

/**
 * For what is meant in any stage: it is signed again if a clerk moves on meanwhile.
 * @param {Auction} auction
 * @param {Proposed[]} statements
 * @param {(done: number) => void} [onEach]
 */
export async function insist(auction, statements, onEach) {
  /** @type {Stage} */
  let stage = auction.frame;
  for (let done = 0; done < statements.length; ) {
    try {
      await sendIn(auction, stage, statements[done]);
      if (statements[done++].body.kind === "amend") stage = await auction.ask("view/frame"); // each begins a stage
      onEach?.(done);
    } catch (error) {
      const before = stage.anchor;
      if (!refusedAs(error, "stale") || (stage = await auction.ask("view/frame")).anchor === before) throw error;
    }
  }
  await auction.refresh().catch(() => {}); // it is said, and the page reports its own trouble
}

/** Signed text has no line breaks or hidden marks. @param {string} text */
export const oneLine = (text) => text.replace(/[\s\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]+/gu, " ").trim();

/** What a box holds, which must be something. @param {HTMLInputElement | HTMLTextAreaElement} box @param {string} what */
export function given(box, what) {
  const text = oneLine(box.value);
  if (text) return text;
  box.focus();
  throw new Error(`Give ${what}.`);
}

/** @param {string} [label] */
export function reasonBox(label = "Reason, which every audit shows") {
  const box = h("textarea", { rows: 2, maxlength: LONGEST_REASON });
  return { element: field(label, box), read: () => given(box, "a reason") };
}

/** @param {string[]} warnings */
export const cautions = (warnings) => warnings.map((warning) => h("p", { class: "notice" }, warning));

/** @param {string[]} lines */
export const paragraphs = (lines) => lines.map((line) => h("p", {}, line));

/** A list that scrolls if it is long. @param {string} label @param {string[]} lines */
export const listed = (label, lines) => h("ul", { class: "listed", "aria-label": label, tabindex: lines.length > 3 && 0 }, lines.map((line) => h("li", {}, line)));
