// More ways to bid in the opening: further columns and what belongs to no item, which stay folded away, and another currency.

import { field, fill, h, quiet, row } from "../dom.js";

/**
 * @import { Cells, Option } from "../kinds.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 */

/** The rows of one list. @param {Pricing} pricing @param {Option} list */
export const rowsOf = (pricing, { fields }) => pricing.rest.lists.filter((cells) => fields[0].name in cells);

/** In sight, if the buyer takes more than one. @param {Pricing} pricing @param {PriceGrid} grid */
export function currencyFor(pricing, grid) {
  const [element, ours] = [h("div", { class: "currency" }), pricing.terms.currency];
  const others = Object.entries(pricing.terms.rates ?? {}).filter(([code]) => code !== ours);
  const choice = h("select", {}, h("option", { value: "" }, ours), others.map(([code, rate]) => h("option", { value: code }, `${code}, counted at ${rate} ${ours}`)));
  choice.addEventListener("change", () => ((pricing.rest.currency = choice.value), pricing.edited(), grid.draw()));
  pricing.listeners.push(() => ([element.hidden, choice.value] = [!pricing.isOpening, pricing.currency === ours ? "" : pricing.currency]));
  return others.length > 0 && fill(element, field("The currency of all your prices", choice));
}

/** @param {Pricing} pricing @param {PriceGrid} grid */
export function optionsFor(pricing, grid) {
  const [summary, content] = [h("summary"), h("div", { class: "ways" })];
  const element = h("details", { class: "fold" }, summary, content);
  const { form } = pricing;

  /** @param {Option} option */
  function column(option) {
    const hint = quiet(option.hint);
    const box = h("input", { type: "checkbox", checked: grid.options.has(option) || grid.isUsed(option) });
    box.addEventListener("change", () => {
      if (!box.checked && grid.isUsed(option)) [box.checked, hint.textContent] = [true, `${option.hint} To put these columns away, empty them first.`];
      grid.options[box.checked ? "add" : "delete"](option);
      grid.draw();
    });
    return h("div", {}, h("label", {}, box, option.label), hint);
  }

  /** @param {Option} option */
  function list(option) {
    const rows = h("div");
    const show = () => fill(rows, rowsOf(pricing, option).map(entry));
    const add = h("button", { type: "button" }, `Add a ${option.label.toLowerCase()}`);
    /** @param {Cells} cells @param {number} n @returns {HTMLElement} */
    function entry(cells, n) {
      const boxes = option.fields.map(({ name, head, figure }) => {
        const oninput = (/** @type {{target: HTMLInputElement}} */ { target }) => ((cells[name] = target.value), pricing.edited());
        return field(head, h("input", { value: cells[name], inputmode: figure && "decimal", "aria-label": `${head}, number ${n + 1}`, oninput }));
      });
      const onclick = () => ((pricing.rest.lists = pricing.rest.lists.filter((one) => one !== cells)), pricing.edited(), show(), add.focus());
      return row(boxes, h("button", { type: "button", "aria-label": `Remove ${option.label.toLowerCase()} ${n + 1}`, onclick }, "Remove"));
    }
    add.addEventListener("click", () => {
      pricing.rest.lists.push(Object.fromEntries(option.fields.map(({ name }) => [name, ""])));
      show().lastElementChild?.querySelector("input")?.focus();
    });
    return h("div", { class: "list" }, show(), row(add, h("span", { class: "quiet" }, option.hint)));
  }

  pricing.listeners.push((isNew) => {
    element.hidden = !pricing.isOpening;
    if (element.hidden) return;
    const used = form.lists.filter((one) => rowsOf(pricing, one).length).map(({ label }) => label.toLowerCase());
    const offered = [...form.columns.slice(0, 3), ...form.lists].map(({ label }) => label.toLowerCase());
    fill(summary, "More ways to bid ", h("span", { class: "quiet" }, used.length ? `(in use: ${used.join(", ")})` : `(${offered.join(", ")})`));
    if (isNew) fill(content, h("div", { class: "columns" }, form.columns.map(column)), form.lists.map(list));
  });
  return element;
}
