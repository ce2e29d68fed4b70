// The auditors: who they are, what each has attested, and letting more in.

import { button, card, field, h, notice, quiet, row } from "../dom.js";
import { fingerprint } from "../keys.js";
import { askFor, pill } from "../ui/elements.js";
import { drawer, named } from "./drawing.js";
import { hasLinks, keyBox, LONGEST_NAME } from "./inviting.js";
import { keptLink, linkFor, localWarning, showLink } from "./links.js";
import { cautions, given, insist } from "./signing.js";

/** @import { Auction } from "../auction/auction.js" */

/**
 * @typedef {object} Auditor
 * @property {string} name
 * @property {string} key
 * @property {"invited" | "joined" | "nominated" | "nominee"} standing a `nominee` has been admitted
 * @property {string | null} nominated_by
 * @property {number} attested how many entries
 * @property {boolean} chain_only whether its latest attestation leaves the rules and proofs to the host
 * @property {boolean} up_to_date
 * @property {boolean} searched whether it found no better award than the present one
 * @property {string} [link]
 */

/** By a link, or by its own key. A second link under one name withdraws the first. @param {Auction} auction @param {string} [again] */
export async function inviteAuditor(auction, again) {
  const [box, own] = [h("input", { maxlength: LONGEST_NAME, autocomplete: "off", value: again, readonly: Boolean(again) }), keyBox(auction, "an auditor")];
  let [name, key] = ["", ""];
  const invite = async () => {
    name = given(box, "the auditor's name");
    const brought = own.read();
    /** @type {Auditor[]} */
    const known = (await auction.part("suppliers")).auditors;
    const nominator = known.find((one) => one.key === brought)?.nominated_by;
    if (nominator) throw new Error(`${nominator} nominated this key. Admit it from the list of auditors, so that it reads rivals' bids only after the end.`);
    key = brought ?? (await keptLink(auction));
    await insist(auction, [{ body: { kind: "admit-auditor", name, key, ...(brought ? {} : { one_time: true }) } }]);
  };
  const content = [
    h("p", {}, "An auditor sees every bid as it comes, and all your figures. Suppliers are told its name."),
    cautions([again ? "The earlier link stops working." : "Once it has joined, it cannot be removed."]),
    field("Name", box),
    own.element,
    hasLinks(auction) && localWarning(auction),
  ];
  if (!(await askFor(again ? `A new link for ${again}` : "Invite an auditor", content, "Invite", invite))) return;
  const link = await linkFor(key);
  if (link) await showLink(auction, { name, link, auditor: true }, () => inviteAuditor(auction, name));
}

/** @param {Auction} auction @param {Auditor} nominee */
async function admitNominee(auction, { name, key, nominated_by }) {
  const content = [
    h("p", {}, `${nominated_by} has chosen ${name} to check the result. Once the auction has ended, it can read everything: every bid, and all your figures.`),
    h("p", {}, "That cannot be undone. To refuse, do nothing: every audit then lists it as not admitted."),
    quiet(`To be sure who it is, ask it for its fingerprint. That should be ${await fingerprint(key)}.`),
  ];
  await askFor(`Admit ${name}`, content, "Admit it", () => insist(auction, [{ body: { kind: "admit-auditor", name, key, nominated_by } }]));
}

/** @param {Auditor} auditor @param {Auction} auction */
function statusOf({ standing, attested, chain_only, up_to_date, searched }, auction) {
  if (standing === "invited") return pill("Not joined yet", "warn");
  if (standing === "nominated") return pill("Not admitted", "warn");
  if (standing === "nominee" && auction.frame.stage !== "ended") return pill("Reads after the end");
  if (!attested) return pill(hasLinks(auction) ? "Nothing attested yet" : "Reads everything");
  const how = chain_only ? pill("Has attested to the record, not the rules") : up_to_date ? pill("Has attested to everything", "good") : pill("Has attested, but not to the latest");
  return [how, searched && pill("Found no better award", "good")];
}

/** @param {HTMLElement} place @param {Auction} auction @returns {(auditors: Auditor[]) => Promise<void>} the function that shows them */
export function auditorsOf(place, auction) {
  const [outcome, list, isBuyer] = [notice(), h("div"), auction.frame.role === "buyer"];

  /** @param {Auditor} auditor */
  function controlFor(auditor) {
    const [{ name, link, standing }, renew] = [auditor, () => inviteAuditor(auction, auditor.name)];
    const control = (/** @type {string} */ label, /** @type {() => unknown} */ act) => named(`${label}: ${name}`, button(`${label}…`, outcome, act));
    if (standing === "nominated") return control("Admit", () => admitNominee(auction, auditor));
    if (standing !== "invited") return null;
    return link ? control("Send", () => showLink(auction, { name, link, auditor: true }, renew)) : control("New link", renew);
  }

  const lineOf = (/** @type {Auditor} */ one) =>
    h("li", {}, h("span", {}, h("strong", {}, one.name), one.nominated_by && h("small", {}, ` nominated by ${one.nominated_by}`)), statusOf(one, auction), isBuyer && controlFor(one));
  const draw = drawer(list, (/** @type {{auditors: Auditor[], stage: string}} */ { auditors }) =>
    auditors.length ? h("ul", { class: "lines" }, auditors.map(lineOf)) : quiet("None yet. An auditor sees everything, and vouches to suppliers that the rules were kept."),
  );
  place.append(card("Auditors", list, isBuyer && row(button("Invite an auditor…", outcome, () => inviteAuditor(auction))), outcome));
  return async (auditors) => {
    const linked = auditors.map(async (one) => ({ ...one, link: isBuyer && one.standing === "invited" ? await linkFor(one.key) : undefined }));
    draw({ auditors: await Promise.all(linked), stage: auction.frame.stage });
  };
}
