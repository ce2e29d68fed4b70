// The invitation, as suppliers see it: before they join, afterwards, and in the buyer's preview.

import { card, h, quiet } from "../dom.js";
import { DRAWN_WHOLE } from "../ui/datagrid.js";
import { counted, dayAndTime, folded } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";

/** @import { PageTable } from "../ui/tables.js" */

/**
 * What bidproof/server/pages/invitation.py sends. A preview has none of the optional fields.
 * @typedef {object} Invitation
 * @property {string} heading
 * @property {string | null} buyer_name
 * @property {string} currency
 * @property {boolean} confidential
 * @property {PageTable} items
 * @property {[string, string[]][]} sections
 * @property {PageTable[]} others
 * @property {string} [role] of the key that asked
 * @property {string | null} [name]
 * @property {string} [stage]
 * @property {number | null} [deadline]
 * @property {number | null} [valid_until]
 */

const SENTENCES_IN_SIGHT = 8;

/** @param {string[]} sentences */
const listOf = (sentences) => h("ul", { class: "sentences" }, sentences.map((sentence) => h("li", {}, sentence)));

/** @param {[string, string[]]} section */
function sectionOf([heading, sentences]) {
  const rest = sentences.slice(SENTENCES_IN_SIGHT);
  return card(heading, listOf(sentences.slice(0, SENTENCES_IN_SIGHT)), rest.length > 0 && folded(`${rest.length.toLocaleString("en-GB")} more`, listOf(rest)));
}

/** The items, the rules in sentences, and all other terms folded away. The title and the deadline are left to the caller. @param {Invitation} part */
export function invitationOf(part) {
  const binding = part.valid_until ? ` Bids are binding until the auction ends, and at the latest until ${dayAndTime(part.valid_until)}.` : "";
  const buyer = part.buyer_name ? `, for ${part.buyer_name}` : "";
  return h(
    "div",
    { class: part.items.rows.length <= DRAWN_WHOLE && "wraps" },
    card("What is being bought", quiet(`${counted(part.items.rows.length, "item")}${buyer}, in ${part.currency}.${binding}`), tableOf(part.items, "Items being bought")),
    h("div", { class: "columns" }, part.sections.map(sectionOf)),
    folded("All the other terms, in full", part.others.map((table) => [h("h3", {}, table.title), tableOf(table, `Terms: ${table.title}`)])),
  );
}
