// Controls that each stand for one cell of a draft.

import { h } from "../dom.js";
import { keyword } from "../sheets/grid.js";
import { bringUp } from "./remarks.js";
import { numberCell, percentOf, shareCell, textOf } from "./sheets.js";
import { labelOf, settingOf } from "./words.js";

/**
 * @import { Content } from "../dom.js"
 * @import { Draft } from "./draft.js"
 * @import { Cell } from "./sheets.js"
 * @typedef {{cell: Cell, set: (cell: Cell) => void, label: string}} Bound A cell as it stands, and how to change it.
 * @typedef {[value: string, label: string]} Option
 */

const SECONDS = { days: 86_400, hours: 3600, minutes: 60, seconds: 1 };
const WEEK = 604_800;

/** @type {(bound: Bound, value: string, cellOf: (text: string) => Cell, attributes?: Record<string, string>) => HTMLInputElement} */
function box({ set, label }, value, cellOf, attributes = {}) {
  const input = h("input", { "aria-label": label, autocomplete: "off", value, ...attributes });
  input.addEventListener("input", () => set(cellOf(input.value.trim())));
  return input;
}

/** @type {(bound: Bound, placeholder?: string) => HTMLInputElement} */
export const textBox = (bound, placeholder = "") => box(bound, textOf(bound.cell), String, { placeholder });

/** A share may be typed with its sign. @type {(bound: Bound, placeholder?: string) => HTMLInputElement} */
export const numberBox = (bound, placeholder = "") =>
  box(bound, textOf(bound.cell), (text) => (text.endsWith("%") ? shareCell(text) : numberCell(text)), { inputmode: "decimal", placeholder });

/** @type {(bound: Bound, placeholder?: string) => HTMLElement} */
export const percentBox = (bound, placeholder = "") =>
  h("span", { class: "joined" }, box(bound, percentOf(bound.cell), shareCell, { inputmode: "decimal", placeholder }), "%");

/** A value that is none of the options is offered too, so that nothing changes unseen. @type {(bound: Bound, options: Option[]) => HTMLSelectElement} */
export function choice({ cell, set, label }, options) {
  const text = textOf(cell);
  const chosen = options.find(([value]) => value === text) ?? options.find(([value]) => keyword(value) === keyword(text));
  /** @type {Option[]} */
  const offered = chosen ? options : [[text, text || "Choose…"], ...options];
  const select = h(
    "select",
    { "aria-label": label },
    offered.map(([value, words]) => h("option", { value }, words)),
  );
  select.addEventListener("change", () => set(select.value));
  select.value = chosen?.[0] ?? text;
  return select;
}

/** A cell's length of time, as the reader takes it, or NaN. @param {Cell} cell */
export function secondsOf(cell) {
  const [, count, unit] = /^(\d+) ?(?:(second|minute|hour|day|week)s?)?$/i.exec(textOf(cell)) ?? [];
  return Number(count) * (Object.entries({ ...SECONDS, weeks: WEEK }).find(([name]) => name === `${unit?.toLowerCase()}s`)?.[1] ?? 1);
}

/** A number, and the unit of time that it counts. @type {(bound: Bound, placeholder: string) => HTMLElement} */
export function durationBox(bound, placeholder) {
  const seconds = secondsOf(bound.cell);
  const size = Object.values(SECONDS).find((one) => seconds % one === 0) ?? SECONDS.days;
  /** The reader takes a bare number for seconds, so none is left bare. @type {(text: string) => Cell} */
  const cellOf = (text) => {
    if (/^\d{1,9}([.,]\d{1,2})?$/.test(text)) return numberCell(`${Math.round(Number(text.replace(",", ".")) * Number(unit.value))}`);
    return /^\P{L}+$/u.test(text) ? `${text} ${unit.selectedOptions[0].text}` : text;
  };
  const count = box(bound, seconds >= 0 ? `${seconds / size}` : textOf(bound.cell), cellOf, { inputmode: "decimal", placeholder });
  const units = Object.entries(SECONDS).filter(([, one]) => one > 1 || size === 1);
  const unit = h(
    "select",
    { "aria-label": `${bound.label}: unit` },
    units.map(([name, value]) => h("option", { value, selected: value === size }, name)),
  );
  unit.addEventListener("change", () => bound.set(cellOf(count.value.trim())));
  return h("span", { class: "joined" }, count, unit);
}

/** @type {(input: HTMLElement, words: string, meaning: string) => HTMLElement} */
export const option = (input, words, meaning) => h("label", { class: "option" }, input, h("span", {}, h("strong", {}, words), h("small", {}, meaning)));

/** Options that each need a sentence. @type {(bound: Bound, options: [value: string, label: string, meaning: string][]) => HTMLElement} */
export function radios({ cell, set, label }, options) {
  const radio = (/** @type {string} */ value) =>
    h("input", { type: "radio", name: label, checked: keyword(value) === keyword(textOf(cell)), onchange: () => set(value) });
  return h(
    "fieldset",
    {},
    h("legend", {}, label),
    options.map(([value, words, meaning]) => option(radio(value), words, meaning)),
  );
}

/**
 * A setting's control, under its name, and marked while the setting has a fault.
 * @param {Draft} draft
 * @param {string} name
 * @param {(bound: Bound) => HTMLElement} make
 * @param {Content} [hint]
 */
export function setting(draft, name, make, hint) {
  const control = make({ cell: draft.get(name), set: (cell) => draft.set(name, cell), label: labelOf(name) });
  const caption = !(control instanceof HTMLFieldSetElement) && h("span", { class: "caption", onclick: () => input?.focus() }, labelOf(name));
  const element = h("div", { class: `setting ${name}` }, caption, control, hint && h("small", {}, hint));
  const input = /** @type {HTMLElement | null} */ (element.querySelector("input, select"));
  const mark = () => input?.setAttribute("aria-invalid", `${draft.verdict.faults.some((fault) => settingOf(fault) === name)}`);
  draft.on.checked.push(mark);
  draft.on.reveal.push((remark) => settingOf(remark) === name && bringUp(input));
  mark();
  return element;
}
