// The one grid in which a supplier prices, in the opening and in every round.

import { fill, h, number, tell } from "../dom.js";
import { DataGrid } from "../ui/datagrid.js";
import { pill } from "../ui/elements.js";
import { ONE, change, down, money, placesFor, shown, written } from "./amounts.js";
import { detailOf, nameOf } from "./lines.js";
import { pasted } from "./pasting.js";

/**
 * @import { Field, Option } from "../kinds.js"
 * @import { Column } from "../ui/datagrid.js"
 * @import { Line } from "./lines.js"
 * @import { Item, Pricing } from "./pricing.js"
 * @typedef {Column<Line> & {name?: string}} Named A column, with its field's name if it can be typed in.
 */

const COUNTED = /^(unit|piece|load|truck|trip|shipment|container|pallet|case|pack|roll|set|pair|hour|day|month)$/i;

export class PriceGrid {
  element = h("div", { class: "prices" });
  search = h("span", { class: "find" });
  /** The further ways to bid that have been asked for. @type {Set<Option>} */
  options = new Set();
  /** @type {(line: Line) => boolean} */
  filter = () => true;
  /** Told when other lines are shown or chosen. */
  onScope = () => {};
  /** Takes up the price to beat of some lines. @type {(lines: Line[]) => void} */
  beat = () => {};
  /** @type {DataGrid<Line> | undefined} */
  #grid;
  /** @type {Named[]} */
  #columns = [];

  /** @param {Pricing} pricing @param {HTMLElement} outcome */
  constructor(pricing, outcome) {
    this.pricing = pricing;
    this.outcome = outcome;
    pricing.listeners.push((isNew) => (isNew ? this.draw() : this.#grid?.refresh()));
  }

  /** The lines that a change to many applies to, and what to call them. @returns {[Line[], "chosen" | "shown" | "all"]} */
  get scope() {
    const { lines } = this.pricing;
    const [chosen, visible] = [lines.filter((line) => line.chosen), this.#grid?.shown ?? lines];
    return chosen.length ? [chosen, "chosen"] : [visible, visible.length < lines.length ? "shown" : "all"];
  }

  /** Whether some line says something in an option's columns, which then cannot be put away. @param {Option} option */
  isUsed({ fields }) {
    const { lines, form } = this.pricing;
    return lines.some(({ cells }) => fields.some(({ name }) => (cells[name] ?? "") !== (form.blank(cells.item)[name] ?? "")));
  }

  /** Go to a line's box, whatever is filtered out. @param {Line} line @param {string} name */
  goTo(line, name) {
    const grid = /** @type {DataGrid<Line>} */ (this.#grid);
    if (!grid.shown.includes(line)) {
      [grid.search.value, this.filter] = ["", () => true];
      this.draw();
    }
    const column = this.#columns.findIndex((one) => one.name === name);
    grid.focus(grid.shown.indexOf(line), column < 0 ? undefined : column);
  }

  /** Show the lines. If the columns are others now, the reader still keeps its place. */
  draw() {
    const [columns, old, box] = [this.#columnsNow(), this.#grid, document.activeElement];
    const headsOf = (/** @type {Named[]} */ some) => some.map(({ head }) => head).join("\n");
    if (old && headsOf(columns) === headsOf(this.#columns)) {
      old.show(this.pricing.lines);
      return this.onScope();
    }
    const { pricing } = this;
    const grid = new DataGrid({
      label: "Your prices",
      columns,
      nameOf,
      textOf: (line) => [pricing.item(line).description, ...pricing.item(line).groups].join(" "),
      onEdit: () => {
        // What was said of other prices no longer holds. A list of things to mend stays.
        if (this.outcome.matches(".good, :has(button)")) tell(this.outcome, "");
        pricing.edited();
      },
      onPaste: (cells, row, at) => pasted(pricing, cells, this.#grid?.shown.slice(row) ?? [], columns.slice(at).filter(({ edit }) => edit).length, this.outcome),
    });
    grid.filter = (line) => this.filter(line);
    grid.search.value = old?.search.value ?? "";
    grid.search.addEventListener("input", () => this.onScope());
    const [top, wasSearching] = [old?.box.scrollTop ?? 0, box === old?.search];
    const typing = box instanceof HTMLInputElement && old?.box.contains(box) && { row: Number(box.closest("tr")?.ariaRowIndex) - 2, start: box.selectionStart, end: box.selectionEnd };
    const key = typing && old?.shown[typing.row]?.key;
    [this.#grid, this.#columns] = [grid, columns];
    fill(this.element, grid.element);
    fill(this.search, grid.search);
    grid.show(pricing.lines);
    grid.box.scrollTop = top;
    if (wasSearching) grid.search.focus();
    const row = key ? grid.shown.findIndex((line) => line.key === key) : -1;
    if (typing && row >= 0) {
      grid.focus(row);
      if (document.activeElement instanceof HTMLInputElement) document.activeElement.setSelectionRange(typing.start, typing.end);
    }
    this.onScope();
  }

  #columnsNow() {
    const { pricing } = this;
    const { lines, form } = pricing;
    const [describe, volume] = [(/** @type {Line} */ line) => pricing.item(line).description ?? "", (/** @type {Line} */ line) => pricing.item(line).volume];
    const options = pricing.isOpening ? form.columns.filter((option) => this.options.has(option) || this.isUsed(option)) : [];
    /** @type {(Named | false)[]} */
    const columns = [
      { head: "Item", cell: (line) => this.#chooser(line) },
      options.some(({ addsRows }) => addsRows) && { head: "Rows", cell: (line) => this.#rowButtons(line), mark: () => "tight" },
      lines.some(describe) && { head: "Description", cell: describe, wide: true, mark: () => "text" },
      lines.some(volume) && { head: form.volume, figure: true, wide: !pricing.isOpening, cell: (line) => volumeOf(pricing.item(line)) },
      !lines.some(volume) && lines.some((line) => pricing.item(line).unit !== "unit") && { head: "Unit", cell: (line) => pricing.item(line).unit },
      ...(pricing.isOpening ? this.#ofTheOpening(options) : this.#ofARound()),
      { head: "Note", wide: true, cell: noteOf, mark: (line) => `note ${markOf(line)}` },
    ];
    return columns.filter((column) => column !== false);
  }

  /** @param {Option[]} options @returns {(Named | false)[]} */
  #ofTheOpening(options) {
    const { pricing } = this;
    const { lines, form, terms } = pricing;
    const [ceiling, volume] = [(/** @type {Line} */ line) => pricing.item(line).ceiling, (/** @type {Line} */ line) => pricing.item(line).volume];
    return [
      lines.some(ceiling) && { head: `Ceiling (${terms.currency})`, figure: true, wide: true, cell: (line) => blankOr(shown, ceiling(line)) },
      this.#box({ ...pricing.priceField, head: `Unit price (${pricing.currency})` }),
      ...[...form.needed, ...options.flatMap(({ fields }) => fields)].map((field) => this.#box(field)),
      !options.length && lines.some(volume) && { head: "Amount", figure: true, wide: true, cell: (line) => blankOr(money, line.price && (line.price * (volume(line) ?? 0n)) / ONE), mark: () => "amount" },
    ];
  }

  /** @returns {(Named | false)[]} */
  #ofARound() {
    const { pricing } = this;
    const { lines, form, currency } = pricing;
    const [rank, held] = [(/** @type {Line} */ line) => line.told?.rank, (/** @type {Line} */ line) => line.told?.held];
    const sent = { head: `Sent (${currency})`, figure: true, cell: (/** @type {Line} */ line) => blankOr(shown, line.price) };
    return [
      lines.some(detailOf) && { head: "Bid", wide: true, cell: detailOf, mark: () => "text detail" },
      lines.some(({ cells }) => cells.min_quantity) && { head: "Minimum", figure: true, wide: true, cell: ({ cells }) => cells.min_quantity && number(cells.min_quantity) },
      lines.some(rank) && { head: "Rank", figure: true, cell: (line) => `${rank(line) ?? "–"}`, mark: (line) => rank(line) === 1 && "best" },
      { head: "Standing price", figure: true, cell: (line) => blankOr(shown, line.was) },
      lines.some(held) && { head: form.held, figure: true, wide: true, cell: (line) => (held(line) === "0" ? "–" : roughly(held(line) ?? "")), mark: (line) => held(line) !== "0" && "best" },
      lines.some(({ told }) => told?.distance) && { head: "The best is lower by", figure: true, cell: ({ told }) => told?.distance ?? "" },
      !pricing.isLocked && (lines.some(({ toBeat }) => toBeat !== undefined) || (pricing.isMyTurn && !pricing.frame.pooled)) && { head: "Price to beat", figure: true, cell: (line) => this.#toBeat(line) },
      pricing.isLocked ? lines.some(({ cells }) => cells.price) && sent : this.#box({ ...pricing.priceField, head: `New price (${currency})` }),
    ];
  }

  /** @param {Field} field @returns {Named} */
  #box({ name, head, figure }) {
    const mark = (/** @type {Line} */ line) => (line.fault ? line.fault.column === name && "fault" : name === "price" && markOf(line));
    return { name, head, figure, cell: (line) => line.cells[name] ?? "", edit: (line, text) => this.pricing.type(line, name, text), mark };
  }

  /** @param {Line} line */
  #chooser(line) {
    /** @type {HTMLInputElement} */
    const box = h("input", { type: "checkbox", checked: line.chosen, "aria-label": `Choose ${nameOf(line)}`, onchange: () => ((line.chosen = box.checked), this.onScope()) });
    const holds = line.told?.held && line.told.held !== "0" && `hold ${roughly(line.told.held)}`;
    const detail = h("small", { class: "narrow" }, [holds, detailOf(line)].filter(Boolean).join(", "));
    const about = this.pricing.isOpening && h("small", { class: "about" }, this.pricing.item(line).description);
    return h("label", { title: nameOf(line) }, !this.pricing.isLocked && box, h("span", {}, line.cells.item, detail, about));
  }

  /** @param {Line} line */
  #toBeat(line) {
    const { toBeat, was = 0n } = line;
    if (!toBeat) return toBeat === undefined ? "" : "None would do";
    const price = shown(down(toBeat, placesFor(toBeat, was)));
    return h("button", { type: "button", class: "plain", "aria-label": `Beat ${price} for ${nameOf(line)}`, onclick: () => this.beat([line]) }, price);
  }

  /** @param {Line} line */
  #rowButtons(line) {
    const { pricing } = this;
    const at = pricing.lines.indexOf(line);
    const add = () => {
      const { tier, bid, lot, item } = line.cells;
      const last = pricing.lines.findLastIndex(({ cells }) => cells.item === item);
      const tiers = pricing.lines.filter(({ cells }) => cells.item === item && cells.bid === bid && cells.lot === lot).map(({ cells }) => Number(cells.tier) || 0);
      const copy = { cells: { ...pricing.form.blank(item), ...(tier && { tier: `${Math.max(...tiers) + 1}`, ...(bid ? { bid } : { lot }) }) } };
      pricing.lines = pricing.lines.toSpliced(last + 1, 0, copy);
      pricing.edited(true);
      this.goTo(copy, "price");
    };
    const remove = () => {
      const before = pricing.lines[pricing.lines.indexOf(line) - 1];
      this.goTo(before, "price");
      pricing.lines = pricing.lines.filter((one) => one !== line);
      pricing.edited(true);
    };
    const isFurther = pricing.lines[at - 1]?.cells.item === line.cells.item;
    const [sign, label, onclick] = isFurther ? ["−", `Remove the row of ${nameOf(line)}`, remove] : ["+", `Add a row for ${line.cells.item}`, add];
    return h("button", { type: "button", "aria-label": label, title: label, onclick }, sign);
  }
}

/** Symbols such as kg, and words that we do not know, take no plural. @param {Item} item */
const volumeOf = ({ volume = 0n, unit }) => `${number(written(volume))} ${unit}${volume !== ONE && COUNTED.test(unit) ? "s" : ""}`;

/** @param {Line} line */
function noteOf({ fault, doubt, unsent, was = 0n, price = was }) {
  const why = fault?.why ?? doubt;
  return h("span", { title: why }, unsent && [pill("Not sent", "warn"), " "], why ?? change(was, price));
}

/** @param {Line} line */
const markOf = ({ fault, doubt, price, was }) => (fault ? "fault" : doubt ? "doubt" : price !== undefined && price !== was ? "changed" : "");

/** @param {(value: bigint) => string} format @param {bigint | undefined} value */
const blankOr = (format, value) => (value === undefined ? "" : format(value));

/** A solver's quantity, whose last digits tell a reader nothing. @param {string} text */
const roughly = (text) => Number(text).toLocaleString("en-GB", Number(text) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });
