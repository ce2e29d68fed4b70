// One of a draft's lists as a grid to type and paste in. Its last row is always a new one.

import { h, quiet } from "../dom.js";
import { DataGrid } from "../ui/datagrid.js";
import { folded } from "../ui/elements.js";
import { bringUp } from "./remarks.js";
import { nextNumber, numberCell, qualifierOf, removeRow, setCell, textAt } from "./sheets.js";
import { MORE_COLUMNS, currencyCode, labelOf } from "./words.js";

/**
 * @import { Column } from "../ui/datagrid.js"
 * @import { Draft, Remark } from "./draft.js"
 * @import { Row } from "./sheets.js"
 */

const SMALL_FIGURES = ["factor", "rate"];
const FIGURES = [...SMALL_FIGURES, "volume", "baseline_price", ...MORE_COLUMNS, "per", "quality", "fixed_cost", "extra"];

export class ListGrid {
  /** @type {Row} */
  #spare = { number: 0, cells: [] };
  /** @type {Map<Row | undefined, Remark[]>} */
  #remarks = new Map();

  /**
   * @param {Draft} draft
   * @param {string} name the sheet's
   * @param {string[]} names those of the columns, of which the first names a row
   * @param {(cells: string[][]) => void} [takeList] deals with a list that is pasted at the end
   */
  constructor(draft, name, names, takeList) {
    this.draft = draft;
    this.names = names;
    this.sheet = draft.sheet(name);
    /** @type {DataGrid<Row>} */
    this.grid = new DataGrid({
      label: name,
      nameOf: (row) => `row ${row.number}`,
      textOf: (row) => names.map((one) => textAt(this.sheet, row, one)).join(" "),
      columns: [{ head: "Row", figure: true, cell: (row) => row.number }, ...names.map((one) => this.#column(one)), { head: "Remove", cell: (row) => this.#remover(row) }],
      onEdit: () => this.#edited(),
      onPaste: (cells, n, at) => {
        const isList = takeList !== undefined && this.grid.shown[n] === this.#spare && at === 1;
        if (isList) takeList(cells);
        return isList;
      },
    });
    this.element = h("div", { class: `list ${name.toLowerCase()}` }, this.grid.element);
    draft.on.checked.push(() => this.#mark());
    draft.on.reveal.push((remark) => this.#reveal(remark));
    this.#show();
    this.#mark();
  }

  /** Go to the new row. */
  addOne() {
    this.#goTo(this.#spare, 1);
  }

  /** @type {(name: string) => Column<Row>} */
  #column(name) {
    const qualifier = qualifierOf(this.sheet, name);
    return {
      head: labelOf(name) + (qualifier && ` (${qualifier})`),
      figure: FIGURES.includes(name),
      cell: (row) => textAt(this.sheet, row, name).replace(/[\r\n]+/g, " "),
      edit: (row, text) => setCell(this.sheet, row, name, SMALL_FIGURES.includes(name) ? numberCell(text, true) : name === "currency" ? currencyCode(text) : text),
      mark: (row) => {
        const remark = this.#remarks.get(row)?.find(({ column }) => column === name);
        return remark && (remark.isFault ? "fault" : "doubt");
      },
    };
  }

  /** @param {Row} row */
  #remover(row) {
    const onclick = () => {
      const n = this.grid.shown.indexOf(row);
      removeRow(this.sheet, row);
      this.grid.box.focus({ preventScroll: true }); // a cell that has the focus is not drawn again
      this.#show();
      this.draft.changed();
      this.grid.focus(n);
    };
    return row !== this.#spare && h("button", { type: "button", class: "remove", "aria-label": `Remove row ${row.number}`, onclick }, "×");
  }

  #edited() {
    if (this.#spare.cells.some(Boolean)) {
      this.sheet.rows.push(this.#spare);
      this.#spare = { number: 0, cells: [] };
      this.#show();
    }
    this.draft.changed();
  }

  #show() {
    this.#spare.number = nextNumber(this.sheet);
    this.grid.show([...this.sheet.rows, this.#spare]);
  }

  #mark() {
    this.#remarks = new Map();
    for (const remark of this.draft.remarks) this.#remarks.set(remark.at, [...(this.#remarks.get(remark.at) ?? []), remark]);
    this.grid.refresh();
  }

  /** @param {Remark} remark */
  #reveal({ sheet, at, column = "" }) {
    if (sheet === this.sheet.name) this.#goTo(at ?? this.sheet.rows[0] ?? this.#spare, Math.max(this.names.indexOf(column), 0) + 1);
  }

  /** @param {Row} row @param {number} column */
  #goTo(row, column) {
    bringUp(this.grid.box);
    this.grid.search.value = "";
    this.#show();
    this.grid.focus(this.grid.shown.indexOf(row), column);
  }
}

/** Those of a sheet's optional columns that hold something, or that a remark is about. @type {(draft: Draft, name: string, optional: string[]) => string[]} */
export function columnsInUse(draft, name, optional) {
  const sheet = draft.sheet(name);
  const isRemarked = (/** @type {string} */ one) => draft.remarks.some((remark) => remark.sheet === name && remark.column === one);
  return optional.filter((one) => isRemarked(one) || (sheet.names.includes(one) && sheet.rows.some((row) => textAt(sheet, row, one))));
}

/** A list that few tenders have, folded away while it is empty. @type {(draft: Draft, name: string, title: string, about: string, names: string[]) => HTMLElement} */
export const foldedList = (draft, name, title, about, names) =>
  Object.assign(folded(title, quiet(about), new ListGrid(draft, name, names).element), { open: draft.lines(name).length > 0 });
