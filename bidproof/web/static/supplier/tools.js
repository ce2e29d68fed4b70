// The controls above the grid: filters, changes to many lines at once, and the sheet as a file.

import { button, fill, h, tell } from "../dom.js";
import { readOffer } from "../offers.js";
import { counted, fileButton, toolbar } from "../ui/elements.js";
import { ONE, justUnder, lessPercent, readTyped, written } from "./amounts.js";
import { difference, pricesIn } from "./lines.js";

/**
 * @import { Line } from "./lines.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 */

/** What the sheet's reader reads against. @param {Pricing} pricing */
export const aboutOf = ({ terms, reading, frame, offer }) => ({ ...reading, terms, auction: frame.auction, round: frame.round, own: { ...frame.me, offer: offer ?? null } });

/** @param {Pricing} pricing @returns {Record<string, (line: Line) => boolean>} */
function filtersOf({ isOpening, lines }) {
  const winning = new Set(lines.filter(({ told }) => told?.held && told.held !== "0").map(({ cells }) => cells.item));
  return {
    "All lines": () => true,
    ...(isOpening && { Priced: ({ cells }) => Boolean(cells.price), "Not priced": ({ cells }) => !cells.price }),
    ...(lines[0]?.told?.held && { "Lines I am not winning": ({ cells }) => !winning.has(cells.item), "Lines I am winning": ({ cells }) => winning.has(cells.item) }),
    ...(lines.some(({ told }) => told?.rank) && { "Lines where I am not first": ({ told }) => (told?.rank ?? 1) > 1 }),
    ...(!isOpening && { "Lines I have changed": ({ cells }) => Boolean(cells.price) }),
    "Lines to check": ({ fault, doubt, unsent }) => Boolean(fault || doubt || unsent),
  };
}

/** @param {Pricing} pricing @param {Line[]} lines @param {string} text @param {HTMLElement} outcome */
function takeOff(pricing, lines, text, outcome) {
  const { value: percent } = readTyped(text, ["%"]);
  if (!percent || percent >= 100n * ONE) throw new Error("Give a percentage above 0 and under 100, such as 2.5.");
  const priced = lines.filter((line) => pricing.current(line) && (line.price !== undefined || !line.cells.price));
  if (!priced.length) throw new Error("None of those lines has a price to take it off.");
  pricing.setPrices(priced.map((line) => [line, lessPercent(pricing.current(line) ?? 0n, percent)]));
  const left = lines.length > priced.length ? ` It left ${counted(lines.length - priced.length, "line")} with no price to cut.` : "";
  tell(outcome, `Took ${written(percent)}% off ${counted(priced.length, "price")}, rounded down.${left}`, "good");
}

/** In a pooled round a price to beat is level with the best, so the new price goes just under it. @param {Pricing} pricing @param {Line[]} lines */
export function undercut(pricing, lines) {
  const behind = lines.filter(({ toBeat }) => toBeat);
  pricing.setPrices(behind.map((line) => [line, justUnder(line.toBeat ?? 0n, line.was ?? 0n)]));
  return behind.length;
}

/** In a round, a sheet may differ from the standing bid only in its prices. @param {Pricing} pricing @param {File} file @param {HTMLElement} outcome */
async function upload(pricing, file, outcome) {
  const { offer, warnings } = await readOffer(file, aboutOf(pricing));
  const [prices, named] = [pricesIn(offer), warnings.map((text) => `${file.name}: ${text}`)];
  if (pricing.isOpening) {
    pricing.replace(offer, named);
  } else {
    const differs = pricing.offer && difference(pricing.offer, offer);
    if (differs) throw new Error(`Only prices may change in a round, but ${differs}. Nothing was taken from the file. Download this round's sheet, and change only its prices.`);
    pricing.setPrices(pricing.lines.map((line) => [line, prices.get(line.key ?? "")]), named);
  }
  const changed = pricing.isOpening ? "" : `, ${pricing.changed.length.toLocaleString("en-GB")} of them new`;
  tell(outcome, [`Read ${counted(prices.size, "price")} from ${file.name}${changed}. Nothing is sent until you review and sign.`, ...warnings].join("\n"), warnings.length ? "" : "good");
}

/** @param {Pricing} pricing @param {PriceGrid} grid @param {HTMLElement} outcome */
export function toolsFor(pricing, grid, outcome) {
  const { auction } = pricing;
  let filters = filtersOf(pricing);
  /** @type {HTMLSelectElement} */
  const filter = h("select", { "aria-label": "Which lines to show", onchange: () => ((grid.filter = filters[filter.value]), grid.draw()) });
  const percent = h("input", { inputmode: "decimal", class: "percent", "aria-label": "Percentage to take off", placeholder: "0", onkeydown: (event) => event.key === "Enter" && take.click() });
  const take = button("", outcome, () => takeOff(pricing, grid.scope[0], percent.value, outcome));
  const beat = button("", outcome, () => tell(outcome, `Went just under the price to beat on ${counted(undercut(pricing, grid.scope[0]), "line")}.`, "good"));
  const unchoose = button("Clear the choice", outcome, () => (pricing.lines.forEach((line) => (line.chosen = false)), grid.draw(), take.focus()));
  const undo = button("Undo", outcome, () => (pricing.undo(), pricing.undoable.length || take.focus()));
  const save = (/** @type {string} */ form) => () => auction.save(`bid-sheet?form=${form}`, `${auction.fileName}-${pricing.frame.round ? `round-${pricing.frame.round}` : "bid"}.${form}`);
  const csv = button("CSV", outcome, save("csv"));
  const file = fileButton("Upload a sheet", ".xlsx,.csv,.tsv,.txt", outcome, (chosen) => upload(pricing, chosen, outcome));
  const many = h("span", { class: "group" }, h("span", { class: "group joined" }, percent, "%", take), beat, unchoose, undo);
  beat.title = "Go just under the price to beat, on the lines that have one";
  csv.ariaLabel = "Download the sheet as CSV";

  grid.onScope = () => {
    const [lines, which] = grid.scope;
    const count = lines.length.toLocaleString("en-GB");
    fill(take, which === "all" ? "Take off all" : `Take off the ${count} ${which}`);
    fill(beat, which === "all" ? "Beat all" : `Beat the ${count} ${which}`);
    [unchoose.hidden, beat.hidden] = [which !== "chosen", !pricing.frame.pooled || !lines.some(({ toBeat }) => toBeat)];
    filter.value = Object.keys(filters).find((name) => filters[name] === grid.filter) ?? "All lines";
  };
  // Before the grid's own, which draws by the filter.
  pricing.listeners.unshift((isNew) => {
    [many.hidden, file.hidden, undo.disabled] = [pricing.isLocked, pricing.isLocked, !pricing.undoable.length];
    if (!isNew) return;
    const chosen = filter.value;
    filters = filtersOf(pricing);
    fill(filter, Object.keys(filters).map((name) => h("option", {}, name)));
    grid.filter = filters[chosen] ?? filters["All lines"];
  });
  return toolbar(grid.search, filter, many, h("span", { class: "group apart" }, button("Download the sheet", outcome, save("xlsx")), csv, file));
}
