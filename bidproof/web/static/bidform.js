// The opening bid's form: rows typed in or taken from a sheet, and the offer that they make.

import { bidRows } from "./bidrows.js";
import { button, field, fill, h, number, quiet, row, table, tell } from "./dom.js";
import { folded } from "./grid.js";
import { presentationOf } from "./kinds.js";
import { Numerals } from "./numerals.js";
import { readSheet } from "./sheet.js";

const COLUMNS = ["bid", "tier", "item", "min_quantity", "price", "capacity"];
const NAME = /^[^\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff\p{Cs}]{1,120}$/u;
const MOST_ROWS = 2000;

export const linesOf = (offer) =>
  offer.bids.flatMap((bid) =>
    bid.tiers.flatMap((tier, n) => Object.entries(tier).map(([item, line]) => ({ bid: bid.id, tier: n + 1, item, ...line, capacity: offer.capacity[item] }))),
  );

function headers(terms) {
  const { minimum, period } = presentationOf(terms);
  return ["Bid", "#Tier", "Item", `#${minimum}`, `#Unit price (${terms.currency})`, `#Capacity per ${period}`];
}

export const offerTable = (offer, terms) =>
  table("Your bid", headers(terms), linesOf(offer).map((x) => [x.bid, `${x.tier}`, x.item, number(x.min_quantity), number(x.price, 2), number(x.capacity)]));

/** The offer that some lines make, and any warnings. An Error lists every fault. */
export function offerOf(lines, view) {
  const [faults, warnings, bids, capacity] = [[], [], new Map(), Object.create(null)];
  const numerals = new Numerals([...lines.flatMap((x) => [x.min_quantity, x.price, x.capacity]), "0.5"], view.currency_marks, ",");
  const items = new Map(view.terms.items.map(({ id }) => [folded(id), id]));
  const exact = new Set(view.terms.items.map(({ id }) => id));
  for (const line of lines) {
    const fault = (column, why) => void faults.push(`${line.place}, column ${column}: ${why}.`);
    const amount = (column) => {
      try {
        return numerals.read(line[column], column === "price");
      } catch (error) {
        return fault(column, error.message);
      }
    };
    const item = exact.has(line.item) ? line.item : (items.get(folded(line.item)) ?? fault("item", `“${line.item}” is not one of the buyer's items`));
    const tier = Number(/^(?:tier ?)?(\d\d?|100)(?:[.,]0+)?$/i.exec(line.tier.trim())?.[1]) || fault("tier", "must be a whole number from 1 to 100");
    const id = NAME.test(line.bid.trim()) ? line.bid.trim() : fault("bid", "needs a name of at most 120 characters");
    const [min_quantity, price, most] = [amount("min_quantity"), amount("price"), line.capacity.trim() ? amount("capacity") : undefined];
    if (!item || !tier || !id) continue;
    if (most && (capacity[item] ??= most) !== most) fault("capacity", `differs from another row: ${item} has one capacity over all bids`);
    if (!bids.has(folded(id))) bids.set(folded(id), { id, tiers: [] });
    const prices = (bids.get(folded(id)).tiers[tier - 1] ??= Object.create(null));
    if (prices[item]) fault("price", `is a second price for ${item} in this tier`);
    prices[item] = { min_quantity, price };
  }
  for (const { id, tiers } of faults.length ? [] : bids.values()) {
    const bundle = new Set(tiers.flatMap((tier) => Object.keys(tier)));
    for (let n = 0; n < tiers.length; n++) {
      for (const item of bundle) {
        const [price, before, least] = [tiers[n]?.[item]?.price, tiers[n - 1]?.[item]?.price, tiers[n]?.[item]?.min_quantity];
        if (!price) faults.push(`Tier ${n + 1} of ${id} lacks ${item}: every tier of a bid prices the same items.`);
        else if (!capacity[item]) faults.push(`${item} needs a capacity.`);
        else if (Number(price) > before && (price > 1.5 * before || Number(least) >= tiers[n - 1][item].min_quantity)) warnings.push(`${item} costs more in tier ${n + 1} than in tier ${n}. Is that a total, not a unit price?`);
        else if (price === "0") warnings.push(`${item} is offered for nothing in tier ${n + 1} of ${id}.`);
        if (!n && Number(capacity[item]) < least) warnings.push(`The capacity of ${item} is read as ${capacity[item]}, which is under its minimum of ${least}. Is that meant?`);
      }
    }
  }
  if (!lines.length) faults.push("There is no row to bid with.");
  if (faults.length) throw new Error([...new Set(faults)].slice(0, 20).join("\n"));
  return { offer: { bids: [...bids.values()], capacity }, warnings };
}

export function openingForm(view, offer, outcome) {
  const grid = h("div");
  const blank = (item) => ({ bid: item, tier: "1", item, min_quantity: "0", price: "", capacity: "" });
  const labels = headers(view.terms).map((text) => text.replace("#", ""));
  let lines;
  let ofSheet = [];

  function show(fresh) {
    if (fresh.length > MOST_ROWS) throw new Error(`The page takes up to ${number(`${MOST_ROWS}`)} rows. Use the command line for more.`);
    lines = fresh;
    const rows = lines.map((line, n) => [
      ...COLUMNS.map((column, at) =>
        h("input", {
          value: line[column],
          inputmode: at % 2 || at > 3 ? "decimal" : null,
          list: column === "item" && "items",
          "aria-label": `${labels[at]}, row ${n + 1}`,
          oninput: (event) => (line[column] = event.target.value),
        }),
      ),
      h("button", { type: "button", "aria-label": `Remove row ${n + 1}`, onclick: () => (show(lines.toSpliced(n, 1)), add.focus()) }, "Remove"),
    ]);
    fill(grid, table("Bid lines", [...headers(view.terms), ""], rows));
  }

  const add = button("Add a row", outcome, () => {
    show([...lines, blank("")]);
    grid.querySelector("tbody tr:last-child input").focus();
  });
  const file = h("input", { type: "file", accept: ".xlsx,.csv,.tsv,.txt" });
  file.addEventListener("change", async () => {
    try {
      const [{ name }, sheet] = [file.files[0], await readSheet(file.files[0], view, bidRows)];
      show(linesOf(offerOf(sheet.lines, view).offer).map(asText));
      ofSheet = sheet.warnings.map((warning) => `${name}: ${warning}`);
      const done = `${lines.length === 1 ? "1 row was" : `${lines.length} rows were`} read from ${name}. Check them, then review the bid.`;
      tell(outcome, [done, ...sheet.warnings].join("\n"), ofSheet.length ? "" : "good");
    } catch (error) {
      tell(outcome, error.message, "bad");
    }
    file.value = "";
  });
  const asText = (line) => ({ ...line, tier: `${line.tier}` });
  const start = offer ? linesOf(offer).map(asText) : view.terms.items.map(({ id }) => blank(id));
  show(start.length > MOST_ROWS ? [] : start);

  const needs = view.needs.map(([item, need]) => `${item}: ${need}`).join("; ");
  return {
    element: [
      quiet("Rows with one bid name are a bundle, bought together. For a quantity discount, add rows as tier 2, with higher minimums and lower prices. Remove what you do not offer."),
      needs && quiet(`The buyer needs, per ${presentationOf(view.terms).period}: ${needs}.`),
      h("datalist", { id: "items" }, view.terms.items.slice(0, MOST_ROWS).map(({ id }) => h("option", { value: id }))),
      grid,
      row(add),
      field("Or fill the rows from a bid sheet (.xlsx or CSV). It is read here, and its costs are not sent", file),
    ],
    read() {
      const typed = offerOf(lines.map((line, n) => ({ ...line, place: `Row ${n + 1}` })), view);
      return { ...typed, warnings: [...ofSheet, ...typed.warnings] };
    },
  };
}
