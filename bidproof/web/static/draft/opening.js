// Opening a draft: checking what the host made of it, and signing that.

import { digest } from "../bytes.js";
import { folded } from "../sheets/grid.js";
import { sendOpening } from "../start/opening.js";
import { textAt, textOf } from "./sheets.js";
import { isConfidential } from "./timing.js";

/** @import { Draft, Review } from "./draft.js" */

/**
 * What the page can tell without reading the sheets itself. Gives what is wrong, if anything.
 * @type {(draft: Draft, review: Review) => Promise<string | undefined>}
 */
async function mismatchIn(draft, { open, terms: given }) {
  const [shown, whole, { salt, nonce }] = [open.terms, (given ?? open).terms, draft.kept];
  const says = (/** @type {string} */ name) =>
    typeof draft.get(name) !== "string" || !textOf(draft.get(name)).trim() || folded(textOf(draft.get(name))) === folded(whole[name] ?? "");
  const keys = draft.lines("Auditors").map((row) => textAt(draft.sheet("Auditors"), row, "key").trim());
  const checks = {
    "kind of statement": open.kind === "open" && (!given || given.kind === "terms"),
    host: open.host === draft.host.hostKey && open.nonce === nonce,
    "title or currency": says("title") && says("currency") && shown.title === whole.title && shown.currency === whole.currency,
    "number of items or suppliers":
      shown.items.length === whole.items.length && whole.items.length <= draft.lines("Items").length && whole.suppliers.length <= draft.lines("Suppliers").length,
    clerk: [shown, whole].every(({ clerk = "" }) => clerk === textOf(draft.get("clerk")).trim()),
    auditor: [shown, whole].every(({ auditors = [] }) => auditors.every((/** @type {{key: string}} */ one) => keys.includes(one.key))),
    disclosure: isConfidential(draft) === (given !== null),
    invitation:
      !given ||
      (given.salt === salt &&
        shown.terms_hash === (await digest("terms", { salt, terms: whole })) &&
        !shown.suppliers.length &&
        shown.items.every((/** @type {Record<string, unknown>} */ item) => !item.baseline_price && !item.reserve_price)),
  };
  return Object.entries(checks).find(([, holds]) => !holds)?.[0];
}

/**
 * Sign and send what was reviewed, and give the auction's id. The same draft always gives the same statements,
 * so after a failure between the two, opening again completes that auction.
 * @type {(draft: Draft, review: Review) => Promise<string>}
 */
export async function openTender(draft, review) {
  const { host } = draft;
  const wrong = await mismatchIn(draft, review);
  if (wrong) throw new Error(`Nothing was signed: the host's reading of your draft has another ${wrong} than you gave. Tell the host's operator.`);
  const auction = await sendOpening(host, review);
  await draft.drop();
  return auction;
}
