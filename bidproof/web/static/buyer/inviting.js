// Letting suppliers in: by a link or by their own key, and again if they have lost it.

import { field, fill, h, quiet } from "../dom.js";
import { fingerprint, readPublicKey } from "../keys.js";
import { askFor, counted, folded } from "../ui/elements.js";
import { keptLink, linkFor, localWarning, showLink } from "./links.js";
import { cautions, given, insist, listed, oneLine, propose, reasonBox } from "./signing.js";

/** @import { Auction } from "../auction/auction.js" */
/** @import { Cost, Participants } from "./suppliers.js" */

export const LONGEST_NAME = 120;

/** Version 1 of the rules has none. @param {Auction} auction */
export const hasLinks = (auction) => auction.frame.version > 1;

/** @param {Auction} auction @returns {Promise<Participants>} */
const participantsNow = (auction) => auction.ask("view/suppliers");

/** @param {Auction} auction */
function waitsForThem({ frame }) {
  const otherwise = frame.deadline ? ", or until the deadline" : ". There is no deadline, so you would have to disqualify one that never answers";
  return `Bidding then stays open until each has bid or declined${otherwise}.`;
}

/** For every listed supplier that has none yet, or for some of them. @param {Auction} auction @param {string[]} [only] */
export async function makeLinks(auction, only) {
  const left = async () => (await participantsNow(auction)).suppliers.filter(({ name, key }) => !key && (only?.includes(name) ?? true)).map(({ name }) => name);
  const [names, sending] = [await left(), quiet()];
  const make = async () => {
    const suppliers = await Promise.all((await left()).map(async (name) => ({ name, key: await keptLink(auction) })));
    const { statements } = await propose(auction, { want: "admit", suppliers, one_time: true });
    await insist(auction, statements, (done) => fill(sending, `${done} of ${suppliers.length} made.`));
  };
  const follows = h("p", {}, "Each gets a link of its own, for you to send. Nothing is sent from here. ", waitsForThem(auction));
  const content = [listed("Suppliers", names), follows, localWarning(auction), sending];
  if (!(await askFor("Make links", content, `Make ${counted(names.length, "link")}`, make))) return;
  location.assign(auction.link("suppliers"));
  if (only?.length === 1) await sendLink(auction, only[0]);
}

/** @param {Auction} auction @param {string} name */
export async function sendLink(auction, name) {
  const key = (await participantsNow(auction)).suppliers.find((one) => one.name === name)?.key;
  const link = key && (await linkFor(key));
  if (link) await showLink(auction, { name, link }, () => renew(auction, name));
}

/** A box for a party's own public key: folded away, where a link will do. @param {Auction} auction @param {string} whose */
export function keyBox(auction, whose) {
  const box = h("input", { autocomplete: "off", spellcheck: "false" });
  const content = [quiet(`For ${whose} that works from the command line, and has sent you its public key.`), field("Public key", box)];
  return {
    element: hasLinks(auction) ? folded("Use a public key instead of a link", content) : content[1],
    read: () => (box.value.trim() || !hasLinks(auction) ? readPublicKey(box.value) : null),
  };
}

/** A new link or key, for a supplier that has lost its own or whose own has gone astray. @param {Auction} auction @param {string} supplier */
export async function renew(auction, supplier) {
  const [reason, own] = [reasonBox(), keyBox(auction, "a supplier")];
  const replace = async () => {
    const [why, key] = [reason.read(), own.read()];
    const { statements } = await propose(auction, { want: "replace", supplier, reason: why, key: key ?? (await keptLink(auction)), one_time: !key });
    await insist(auction, statements);
  };
  const thing = hasLinks(auction) ? "link" : "key";
  const follows = `Its earlier ${thing} stops working, and so does any browser in which it joined. What it has bid so far stands.`;
  const sealed = auction.frame.sealed && !auction.frame.round && cautions(["A sealed bid can be opened only with what the supplier kept when it made the bid."]);
  const content = [h("p", {}, follows), sealed, reason.element, own.element];
  if (await askFor(`A new ${thing} for ${supplier}`, content, `Replace the ${thing}`, replace)) await sendLink(auction, supplier);
}

/** @param {Cost[]} costs */
function costBoxes(costs) {
  const boxes = costs
    .filter(({ form }) => form !== "by item")
    .map((cost) => ({ ...cost, box: h("input", { autocomplete: "off", inputmode: cost.form === "number" && "decimal" }) }));
  const fields = (/** @type {boolean} */ wanted) =>
    boxes.filter(({ required }) => required === wanted).map(({ label, form, box }) => field(form === "list" ? `${label}, with commas between` : label, box));
  const read = () => {
    const filled = boxes.filter(({ box }) => oneLine(box.value));
    return Object.fromEntries(filled.map(({ name, form, box }) => [name, form === "list" ? box.value.split(",").map(oneLine).filter(Boolean) : oneLine(box.value)]));
  };
  return { element: [fields(true), folded("What dealing with it costs you", fields(false))], read };
}

/** A supplier that the terms do not list, or any supplier by its own key. @param {Auction} auction @param {unknown} [listedName] */
export async function addSupplier(auction, listedName) {
  const { suppliers, costs } = await participantsNow(auction);
  const isListed = typeof listedName === "string";
  const box = h("input", { maxlength: LONGEST_NAME, autocomplete: "off", value: isListed && listedName, readonly: isListed });
  const [own, weighed] = [keyBox(auction, "a supplier"), costBoxes(costs)];
  let name = "";
  const review = async () => {
    name = given(box, "the supplier's name");
    name = suppliers.find((one) => one.name.toLowerCase() === name.toLowerCase())?.name ?? name;
    const key = own.read();
    const newcomer = { name, key: key ?? (await keptLink(auction)), costs: weighed.read() };
    const { statements, told, warnings } = await propose(auction, { want: "admit", suppliers: [newcomer], one_time: !key });
    const content = [
      told.length > 0 && [h("p", {}, "The terms do not list it. Its bids will be weighed like this, for good:"), listed("Its costs", told)],
      cautions(warnings),
      key ? h("p", {}, `It will bid with the key whose fingerprint is ${await fingerprint(key)}.`) : localWarning(auction),
      h("p", {}, waitsForThem(auction).replace("each", "it")),
    ];
    return askFor(`Add ${name}`, content, key ? "Admit it" : "Make its link", () => insist(auction, statements));
  };
  if (!(await askFor(isListed ? "Admit a supplier" : "Add a supplier", [field("Name", box), !isListed && weighed.element, own.element], "Continue", review))) return;
  location.assign(auction.link("suppliers"));
  await sendLink(auction, name);
}
