// A table that stays quick with any number of rows, and whose cells may be typed or pasted into.
// Only the rows near those in sight are in the page. All rows have one height, which pages.css sets.

import { fill, h, notice, tell } from "../dom.js";
import { cellsOf } from "./clipboard.js";
import { counted } from "./elements.js";

/** @import { Content } from "../dom.js" */

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} head
 * @property {(row: Row) => Content} cell what it shows; a string, if the column can be edited
 * @property {(row: Row, text: string) => void} [edit] makes the column's cells boxes to type in
 * @property {boolean} [figure] whether it holds numbers
 * @property {boolean} [wide] whether a phone leaves it out
 * @property {(row: Row) => string | false | undefined} [mark] a cell's class: `best`, `changed`, `doubt` or `fault`
 */

const ROW_HEIGHT = 40;
export const DRAWN_WHOLE = 100;
/** So few rows need no scrolling of their own, in which the last ones are easily missed. */
const FEW = 20;
const ROWS_IN_SIGHT = 30;
const SPARE_ROWS = 10;
/** Each change lays the whole table out again, so rows come and go several at a time. */
const ROWS_AT_ONCE = 8;
/** @type {Record<string, number>} */
const MOVES = { ArrowDown: 1, Enter: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 };

/** @template Row */
export class DataGrid {
  /** All rows, and those that the search and the filter leave. @type {Row[]} */
  rows = [];
  /** @type {Row[]} */
  shown = [];
  /** @type {(row: Row) => boolean} */
  filter = () => true;
  /** A box that narrows the rows. Its owner puts it in a toolbar. */
  search = h("input", { type: "search", class: "search", placeholder: "Find…" });
  /** @type {Map<number, HTMLTableRowElement>} */
  #drawn = new Map();
  #gaps = [0, 1].map(() => h("tr", { "aria-hidden": "true", class: "gap" }, h("td")));
  #body = h("tbody", {}, this.#gaps);
  #count = h("p", { class: "quiet count", role: "status" });
  #pasted = notice();

  /**
   * @param {object} about
   * @param {string} about.label
   * @param {Column<Row>[]} about.columns the first names its row, and stays in sight
   * @param {(row: Row) => string} about.nameOf names a row's boxes to a screen reader, and is searched
   * @param {(row: Row) => string} [about.textOf] what else is searched
   * @param {() => void} [about.onEdit] after a cell was typed in, or cells were pasted
   * @param {(cells: string[][], row: number, column: number) => boolean} [about.onPaste] true if it dealt with them
   */
  constructor(about) {
    this.about = about;
    this.search.ariaLabel = `Find in ${about.label}`;
    this.search.addEventListener("input", () => (this.show(this.rows), (this.box.scrollTop = 0)));
    const heads = about.columns.map((column) => h("th", { scope: "col", class: classOf(column) }, column.head));
    this.table = h("table", { "aria-label": about.label }, h("thead", {}, h("tr", { "aria-rowindex": 1 }, heads)), this.#body);
    this.box = h("div", { class: "datagrid", role: "region", "aria-label": about.label, tabindex: 0, onscroll: () => this.#draw() }, this.table);
    this.element = h("div", {}, this.box, this.#count, this.#pasted);
  }

  /** Show these rows. The reader keeps its place, and its focus. @param {Row[]} rows */
  show(rows) {
    const wanted = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (/** @type {Row} */ row) => {
      const text = `${this.about.nameOf(row)} ${this.about.textOf?.(row) ?? ""}`.toLowerCase();
      return wanted.every((word) => text.includes(word));
    };
    [this.rows, this.shown] = [rows, rows.filter((row) => this.filter(row) && (!wanted.length || matches(row)))];
    this.box.classList.toggle("whole", rows.length <= DRAWN_WHOLE);
    this.box.classList.toggle("few", rows.length <= FEW);
    this.table.ariaRowCount = `${this.shown.length + 1}`;
    fill(this.#count, this.shown.length < rows.length && `Showing ${this.shown.length.toLocaleString("en-GB")} of ${counted(rows.length, "row")}.`);
    this.#draw();
    this.refresh();
  }

  /** Bring the cells up to date with their rows. */
  refresh() {
    for (const [n, line] of this.#drawn) this.#paint(n, line);
  }

  /** Go to a box, by default the row's first. @param {number} n its place in `shown` @param {number} [column] */
  focus(n, column = this.about.columns.findIndex(({ edit }) => edit)) {
    if (!this.#drawn.has(n)) {
      this.box.scrollTop = (n - 3) * ROW_HEIGHT;
      this.#draw();
    }
    const input = this.#drawn.get(n)?.cells[column]?.querySelector("input");
    input?.focus();
    input?.select();
  }

  #draw() {
    const total = this.shown.length;
    const top = Math.min(Math.floor(this.box.scrollTop / ROW_HEIGHT / ROWS_AT_ONCE) * ROWS_AT_ONCE, total - ROWS_IN_SIGHT);
    const [from, to] = total <= DRAWN_WHOLE ? [0, total] : [Math.max(top - SPARE_ROWS, 0), Math.min(top + ROWS_IN_SIGHT + SPARE_ROWS, total)];
    const leaving = [...this.#drawn].filter(([n]) => n < from || n >= to);
    // Focus lays the page out, which must not happen while the table is only part of its length.
    if (leaving.some(([, line]) => line.contains(document.activeElement))) this.box.focus({ preventScroll: true });
    [from, total - to].forEach((rows, at) => {
      this.#gaps[at].hidden = !rows;
      this.#gaps[at].style.height = `${rows * ROW_HEIGHT}px`;
    });
    for (const [n, line] of leaving) {
      line.remove();
      this.#drawn.delete(n);
    }
    for (let n = from; n < to; n++) {
      if (this.#drawn.has(n)) continue;
      const line = this.#line(n);
      (this.#drawn.get(n - 1) ?? this.#gaps[0]).after(line);
      this.#drawn.set(n, line);
      this.#paint(n, line);
    }
  }

  /** @param {number} n */
  #line(n) {
    const cells = this.about.columns.map((column, at) => {
      const box = column.edit && this.#box(n, at);
      return at ? h("td", {}, box) : h("th", { scope: "row" }, box);
    });
    return h("tr", { "aria-rowindex": n + 2 }, cells);
  }

  /** @param {number} n @param {HTMLTableRowElement} line */
  #paint(n, line) {
    const row = this.shown[n];
    this.about.columns.forEach((column, at) => {
      const [cell, value, mark] = [line.cells[at], column.cell(row), column.mark?.(row)];
      const box = cell.firstElementChild;
      cell.className = `${classOf(column)} ${mark || ""}`;
      if (column.edit && box instanceof HTMLInputElement) {
        if (box.value !== value) box.value = String(value);
        box.ariaLabel = `${column.head}, ${this.about.nameOf(row)}`;
        box.ariaInvalid = mark === "fault" ? "true" : null;
      } else if (!cell.contains(document.activeElement)) {
        fill(cell, value);
        cell.title = typeof value === "string" && value.length > 20 ? value : "";
      }
    });
  }

  /** @param {number} n @param {number} at */
  #box(n, at) {
    const column = this.about.columns[at];
    const box = h("input", { autocomplete: "off", spellcheck: "false", inputmode: column.figure && "decimal" });
    box.addEventListener("input", () => {
      column.edit?.(this.shown[n], box.value);
      this.about.onEdit?.();
      const line = this.#drawn.get(n);
      if (line) this.#paint(n, line);
    });
    box.addEventListener("keydown", (event) => {
      if (!(event.key in MOVES) || event.isComposing) return;
      event.preventDefault();
      const move = event.key === "Enter" && event.shiftKey ? -1 : MOVES[event.key];
      this.focus(Math.max(0, Math.min(n + move, this.shown.length - 1)), at);
    });
    box.addEventListener("paste", (event) => {
      const cells = cellsOf(event.clipboardData?.getData("text/plain") ?? "");
      if (cells.length === 1 && cells[0].length === 1) return;
      event.preventDefault();
      tell(this.#pasted, "");
      if (!this.about.onPaste?.(cells, n, at)) this.#paste(cells, n, at);
    });
    return box;
  }

  /** All of them or none. @param {string[][]} cells @param {number} n @param {number} at */
  #paste(cells, n, at) {
    const columns = this.about.columns.slice(at).filter(({ edit }) => edit);
    const [width, room] = [cells.reduce((most, one) => Math.max(most, one.length), 0), this.shown.length - n];
    if (cells.length > room || width > columns.length) {
      const [has, fits] = cells.length > room ? [counted(cells.length, "row"), room] : [counted(width, "column"), columns.length];
      return tell(this.#pasted, `Nothing was pasted: you copied ${has}, and from this cell there is room for ${fits}.`, "bad");
    }
    cells.forEach((texts, down) => texts.forEach((text, across) => columns[across].edit?.(this.shown[n + down], text.trim())));
    this.about.onEdit?.();
    this.refresh();
    tell(this.#pasted, `Pasted ${counted(cells.length, "row")}.`, "good");
  }
}

/** @param {{figure?: boolean, wide?: boolean, edit?: unknown}} column */
const classOf = ({ figure, wide, edit }) => [figure && "n", wide && "wide", edit && "edit"].filter(Boolean).join(" ");
