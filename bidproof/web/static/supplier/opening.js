// The opening bid: from the grid to an offer, its review, and taking it back.

import { canonical } from "../bytes.js";
import { h, number, quiet } from "../dom.js";
import { offerFromCells } from "../offers.js";
import { backedUp } from "../start/backup.js";
import { counted, stopped } from "../ui/elements.js";
import { boxed, exact, shown } from "./amounts.js";
import { fieldsOf, nameOf, openingLines, pricesIn } from "./lines.js";
import { someOf } from "./pasting.js";
import { warningsIn } from "./round.js";
import { seal } from "./sealed.js";
import { listing, requireReadable, requireSound, slipsAreMeant } from "./slips.js";
import { aboutOf } from "./tools.js";
import { summaryOf } from "./totals.js";

/**
 * @import { Cells, Field, Offer } from "../kinds.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 */

const FIRST_ROW = 2;

/** The offer that the grid makes, by way of the sheet's reader. @param {Pricing} pricing @param {PriceGrid} grid @returns {Promise<{offer: Offer, warnings: string[]}>} */
async function offerOf(pricing, grid) {
  const { form, rest } = pricing;
  const fields = [pricing.priceField, ...fieldsOf(form)];
  const lines = pricing.lines.filter(({ cells, price }) => price !== undefined || fields.slice(1).some(({ name }) => (cells[name] ?? "") !== (form.blank(cells.item)[name] ?? "")));
  const rows = [...lines.map(({ cells }) => cells), ...rest.lists.filter((cells) => Object.values(cells).some((text) => text.trim()))];
  /** Each number goes as the grid has read it, so the total that is shown is of what is signed. @param {Cells} cells */
  const plain = (cells) =>
    fields.map((field) => {
      if (!pricing.figures.some(({ name }) => name === field.name)) return cells[field.name] ?? "";
      const { value, fault } = pricing.read(cells, field);
      if (fault) throw new Error(`${field.head}, under “More ways to bid”: ${fault}.`);
      return value === undefined ? "" : `${boxed(value)}${field.beside?.[0] ?? ""}`;
    });
  const currency = rest.currency ? [rest.currency] : [];
  const header = ["item", ...fields.map(({ name }) => name), ...currency.map(() => "currency")];
  const placeOf = (/** @type {number} */ row) => (lines[row - FIRST_ROW] ? nameOf(lines[row - FIRST_ROW]) : "More ways to bid");
  const headOf = (/** @type {string} */ name) => fields.find((field) => field.name === name)?.head ?? name;
  /** The grid's rows have names, and no numbers. @param {string} text */
  const inWords = (text) => text.replace(/\brow (\d+)(?:, column (\w+))?/gi, (_, row, name) => `${placeOf(Number(row))}${name ? `, ${headOf(name).toLowerCase()}` : ""}`);
  try {
    const { offer, warnings } = await offerFromCells([header, ...rows.map((cells) => [cells.item ?? "", ...plain(cells), ...currency])], aboutOf(pricing));
    const isAskedAlready = (/** @type {string} */ text) => lines[Number(/^Row (\d+), column price:/.exec(text)?.[1]) - FIRST_ROW]?.doubt;
    return { offer, warnings: warnings.filter((text) => !isAskedAlready(text)).map(inWords) };
  } catch (error) {
    /** @type {{row: number, column: string, why: string}[]} */
    const faults = Object(error).faults ?? [];
    for (const { row, column, why } of faults) if (lines[row - FIRST_ROW]) lines[row - FIRST_ROW].refused = { column, why: `${headOf(column)}: ${inWords(why)}` };
    pricing.edited();
    requireSound(pricing, grid);
    throw new Error(inWords(Object(error).message), { cause: error });
  }
}

/** @param {Cells} cells @param {Field} field */
const textOf = (cells, { name, figure }) => (figure && cells[name] ? number(cells[name]) : (cells[name] ?? ""));

/** What is signed, read back from the offer itself, and how it differs from the bid that it replaces. @param {Pricing} pricing @param {Offer} offer */
function described(pricing, offer) {
  const { form, items } = pricing;
  const [all, before, after] = [openingLines(form, items.keys(), offer), pricesIn(pricing.offer), pricesIn(offer)];
  const isChanged = (/** @type {{key?: string}} */ { key = "" }) => before.get(key) !== after.get(key);
  const lines = all.filter(({ key }) => key).sort((a, b) => Number(isChanged(b)) - Number(isChanged(a)));
  const used = fieldsOf(form).filter(({ name }) => lines.some(({ cells }) => (cells[name] ?? "") !== (form.blank(cells.item)[name] ?? "")));
  const heads = ["Item", `#Unit price (${pricing.currency})`, ...(before.size ? ["#Before"] : []), ...used.map(({ head, figure }) => `${figure ? "#" : ""}${head}`)];
  const was = (/** @type {bigint | undefined} */ price) => (price === undefined ? "no bid" : shown(price));
  const rows = lines.map((line) => [line.cells.item, shown(exact(line.cells.price)), ...(before.size ? [isChanged(line) ? was(before.get(line.key ?? "")) : ""] : []), ...used.map((field) => textOf(line.cells, field))]);
  const lists = form.lists.flatMap(({ label, fields }) => {
    const given = form.listsOf(offer).filter((cells) => fields[0].name in cells);
    return given.length ? [listing(label, fields.map(({ head, figure }, n) => `${figure && n ? "#" : ""}${n ? head : label}`), given.map((cells) => fields.map((field) => textOf(cells, field) || "all")))] : [];
  });
  const [unbid, dropped] = [all.filter(({ key }) => !key).map(({ cells }) => cells.item), [...before.keys()].filter((key) => !after.has(key)).length];
  return [
    before.size > 0 && h("p", {}, `It replaces your earlier bid: ${counted(lines.filter(isChanged).length, "price")} new or changed${dropped ? `, and ${dropped.toLocaleString("en-GB")} dropped` : ""}.`),
    listing("Your bid", heads, rows),
    lists,
    unbid.length > 0 && h("p", {}, h("strong", {}, `No bid for ${counted(unbid.length, "item")}: `), stopped(someOf(unbid, 4))),
  ];
}

/** @param {Pricing} pricing @param {PriceGrid} grid */
export async function reviewBid(pricing, grid) {
  const { auction, frame } = pricing;
  for (const line of pricing.lines) line.refused = undefined; // a change in another row may have mended it
  if (pricing.draft) pricing.edited();
  await requireReadable(pricing, grid);
  if (pricing.lines.every(({ price }) => price === undefined)) throw new Error("No item has a price yet. Type a price beside each item that you offer, or upload your sheet.");
  const [summary, { offer, warnings }] = [summaryOf(pricing), await offerOf(pricing, grid)];
  if (frame.me?.acted && canonical(offer) === canonical(pricing.offer ?? null)) throw new Error("This very bid is in already, so there is nothing to send.");
  if (!(await slipsAreMeant(pricing, grid))) return;
  if (!(await backedUp(auction.host))) throw new Error("Nothing was sent, and your prices are kept. Save the file first, or you could not come back to your bid from another browser.");
  const revision = (frame.me?.revision ?? 0) + 1;
  const sealed = frame.sealed ? await seal(auction, offer, revision) : undefined;
  const content = [
    h("p", {}, summary),
    warningsIn([...pricing.rest.warnings, ...warnings]),
    described(pricing, offer),
    quiet("You can replace or withdraw it until the opening closes. After that it binds you, and its prices can only fall."),
    sealed && h("p", { class: "notice" }, "Nobody sees a sealed bid yet. It stays in this browser, and in a file in your downloads. Open this page once the opening has closed, and it reveals the bid for you; otherwise you are out."),
  ];
  const body = sealed ? { kind: "commit", revision, commitment: sealed.commitment } : { kind: "bid", revision, offer };
  const beforeSending = async () => (await sealed?.beforeSending(), pricing.sending(offer));
  await auction.say(body, sealed ? "Your sealed bid" : "Your bid", content, { stage: frame, beforeSending });
}

/** Take back the bid, or decline to make one. The prices stay in the grid. @param {Pricing} pricing @param {boolean} hasBid */
export async function withdraw(pricing, hasBid) {
  const { auction, frame } = pricing;
  const content = h("p", {}, hasBid ? "The buyer will have no bid from you." : "The buyer will not wait for a bid from you.", " You can still bid until the opening closes, which may be as soon as everyone has answered.");
  const body = { kind: "withdraw", revision: (frame.me?.revision ?? 0) + 1 };
  await auction.say(body, hasBid ? "Withdraw your bid" : "Decline to bid", content, { stage: frame, beforeSending: () => pricing.edited() });
}
