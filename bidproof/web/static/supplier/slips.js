// What is asked before any prices are reviewed: which decimal mark is meant, and whether a likely slip is.

import { h, quiet, row } from "../dom.js";
import { counted } from "../ui/elements.js";
import { tableOf } from "../ui/tables.js";
import { shown, withMark } from "./amounts.js";
import { nameOf } from "./lines.js";

/**
 * @import { Content } from "../dom.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 */

const MOST_LISTED = 5;

/**
 * A question over the page. The first answer is the one that Enter gives, and Escape gives none.
 * @param {string} title
 * @param {Content} content
 * @param {string[]} answers
 * @param {boolean} isAdvised whether the first answer stands out
 * @returns {Promise<number | undefined>}
 */
function ask(title, content, answers, isAdvised) {
  return new Promise((resolve) => {
    /** @type {number | undefined} */
    let given;
    const buttons = answers.map((label, n) => h("button", { type: "button", class: !n && isAdvised && "main", autofocus: !n, onclick: () => ((given = n), dialog.close()) }, label));
    /** @type {HTMLDialogElement} */
    const dialog = h("dialog", { "aria-label": title, onclose: () => (dialog.remove(), resolve(given)) }, h("h2", {}, title), content, row(buttons));
    document.body.append(dialog);
    dialog.showModal();
  });
}

/** A table for a dialog. Headers that start with # are those of figures. @param {string} name @param {string[]} heads @param {string[][]} rows */
export function listing(name, heads, rows) {
  const figures = [...heads.keys()].filter((at) => heads[at].startsWith("#"));
  return tableOf({ name, title: "", notes: [], header: heads.map((head) => head.replace(/^#/, "")), rows, figures, total: false, marked: [] });
}

/** Settles every number such as 1,250 by one answer, and shows each as it is then read. @param {Pricing} pricing */
async function settleMarks(pricing) {
  const all = [...pricing.lines.map(({ cells }) => cells), ...pricing.rest.lists];
  const open = all.flatMap((cells) => pricing.figures.filter((field) => pricing.read(cells, field).either).map((field) => ({ cells, field })));
  if (!open.length) return;
  const { cells: first, field: of } = open[0];
  const [text, readings] = [first[of.name].trim(), [...(pricing.read(first, of).either ?? [])]];
  const alike = open.filter(({ cells, field }) => cells[field.name].includes(",") === text.includes(","));
  const more = alike.length > 1 && quiet(`Your answer also settles ${counted(alike.length - 1, "other number")} written the same way.`);
  const answers = readings.map(([, value]) => (value.split(".")[0].length < 4 ? `${value}, with a decimal mark` : `${value}, with a thousands mark`));
  const where = h("p", {}, `${of.head}${first.item ? ` of ${first.item}` : ""} is typed as “${text}”, which can be read in two ways.`);
  const answer = await ask(`What does “${text}” mean?`, [where, more], ["Go back", ...answers], false);
  if (!answer) return;
  const end = pricing.begin();
  for (const { cells, field } of alike) cells[field.name] = withMark(cells[field.name], readings[answer - 1][0], pricing.read(cells, field).either ?? new Map());
  end();
  await settleMarks(pricing);
}

/** An Error that lists the lines at fault, if there are any. The first gets the focus. @param {Pricing} pricing @param {PriceGrid} grid */
export function requireSound(pricing, grid) {
  const faulty = pricing.lines.flatMap((line) => (line.fault ? [{ line, ...line.fault }] : []));
  if (!faulty.length) return;
  grid.goTo(faulty[0].line, faulty[0].column);
  const listed = faulty.slice(0, MOST_LISTED).map(({ line, why }) => `${nameOf(line)}: ${why}.`);
  const more = faulty.length > MOST_LISTED ? [`There are ${(faulty.length - MOST_LISTED).toLocaleString("en-GB")} more. Choose “Lines to check” to see them all.`] : [];
  throw new Error([`Mend ${counted(faulty.length, "line")} first.`, ...listed, ...more].join("\n"));
}

/** @param {Pricing} pricing @param {PriceGrid} grid */
export async function requireReadable(pricing, grid) {
  await settleMarks(pricing);
  requireSound(pricing, grid);
}

/** Whether there is no likely slip, or the supplier says that each is meant. @param {Pricing} pricing @param {PriceGrid} grid */
export async function slipsAreMeant(pricing, grid) {
  const doubted = pricing.lines.filter(({ doubt }) => doubt);
  if (!doubted.length) return true;
  const rows = doubted.map((line) => [nameOf(line), shown(line.price ?? 0n), line.doubt ?? ""]);
  const listed = rows.length > MOST_LISTED
    ? listing("Prices to check", ["Line", `#Price (${pricing.currency})`, "Why it is questioned"], rows)
    : rows.map(([name, price, why]) => h("p", { class: "notice" }, h("strong", {}, `${name}: ${price} ${pricing.currency}`), `\n${why}.`));
  const [title, yes] = rows.length > 1 ? [`Are these ${rows.length.toLocaleString("en-GB")} prices meant?`, "Yes, they are all meant"] : ["Is this price meant?", "Yes, it is meant"];
  const binds = quiet(pricing.isOpening ? "Once the opening closes, a price binds you and can never rise." : "Once you sign it, a price binds you and can never rise again.");
  if (await ask(title, [listed, binds], ["Go back and correct", yes], true)) return true;
  grid.goTo(doubted[0], "price");
  return false;
}
