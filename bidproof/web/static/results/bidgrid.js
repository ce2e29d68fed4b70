// The grid of items by suppliers. Its columns are fixed, and hidden where they have nothing to show, so that a new bid moves no reader.

import { fill, h } from "../dom.js";
import { DataGrid } from "../ui/datagrid.js";
import { counted, pill } from "../ui/elements.js";

/** @import { Column } from "../ui/datagrid.js" */

/**
 * What is empty is left out.
 * @typedef {object} BidRow
 * @property {number} place
 * @property {string} id
 * @property {string} unit
 * @property {string} [about]
 * @property {string} [volume]
 * @property {string} [baseline]
 * @property {number} [bids]
 * @property {boolean} [short]
 * @property {string} [share] of the volume that the bids can supply, if that is short
 * @property {string} [best]
 * @property {string} [caveats] on the best price
 * @property {string[]} [cheapest]
 * @property {string[]} [winners]
 */

/** @typedef {{name: string, sealed: boolean, conditions: string[], cells: Record<number, [price: string, caveats: string]>}} Bidder */
/** @typedef {Column<BidRow> & {applies?: () => boolean}} Optional */

/** As in bidproof/server/pages/results/bids.py. */
const SUPPLIERS_AT_ONCE = 15;

/** A sign that a screen reader says in words. @param {string} sign @param {string} words */
const marker = (sign, words) => [h("span", { "aria-hidden": "true" }, sign), h("span", { class: "unseen" }, ` ${words} `)];

/** @param {string} [caveats] */
const caveatOf = (caveats) => h("span", { class: "caveat", title: caveats || null }, caveats && marker("*", caveats));

/** @param {string[]} names */
const some = (names) => (names.length > 2 ? counted(names.length, "supplier") : names.join(", "));

export class BidGrid {
  /** @type {Bidder[]} */
  #bidders = [];
  #has = { volume: false, baseline: false, winners: false, paged: false, sealed: false };
  /** They are kept, so that focus can come back to one. @type {Map<string, HTMLElement>} */
  #itemButtons = new Map();
  #columns;
  #grid;
  #heads;

  /** @param {string} period what volumes are for, if anything @param {(item: string) => unknown} openItem @param {(supplier: string) => unknown} openSupplier */
  constructor(period, openItem, openSupplier) {
    const places = [...Array(SUPPLIERS_AT_ONCE).keys()];
    /** @type {Optional[]} */
    const left = [
      { head: "Item", cell: (row) => this.#item(row, openItem) },
      { head: period ? `Volume per ${period}` : "Volume", figure: true, wide: true, cell: (row) => [row.volume, h("small", {}, row.unit)], applies: () => this.#has.volume },
      { head: "Last year's price", figure: true, wide: true, cell: (row) => row.baseline, applies: () => this.#has.baseline },
      { head: "Coverage", wide: true, cell: coverageOf, applies: () => !this.#has.sealed },
      { head: "Best price", figure: true, cell: (row) => [row.best, caveatOf(row.caveats), h("small", {}, some(row.cheapest ?? []))], applies: () => this.#has.paged },
      { head: "Awarded to", wide: true, cell: winnersOf, applies: () => this.#has.winners },
    ];
    this.#columns = [...left, ...places.map((n) => this.#supplier(n))];
    /** @type {Column<BidRow>[]} */
    const columns = this.#columns.map(({ applies = () => true, ...column }) => ({
      ...column,
      cell: (row) => applies() && column.cell(row),
      mark: (row) => (applies() ? column.mark?.(row) : "absent"),
    }));
    this.#grid = new DataGrid({ label: "Bids", columns, nameOf: (row) => row.id, textOf: (row) => `${row.about ?? ""} ${row.winners?.join(" ") ?? ""}` });
    this.element = this.#grid.element;
    this.search = this.#grid.search;
    this.#heads = places.map((n) => {
      const [name, conditions] = [h("button", { type: "button", class: "plain", onclick: () => openSupplier(this.#bidders[n].name) }), h("small")];
      fill(this.#grid.table.rows[0].cells[left.length + n], name, conditions).classList.add("bidder");
      return { name, conditions };
    });
  }

  /** @param {BidRow[]} rows @param {Bidder[]} bidders @param {{paged: boolean, sealed: boolean}} more */
  show(rows, bidders, more) {
    rows.forEach((row, place) => (row.place = place));
    const any = (/** @type {keyof BidRow} */ field) => rows.some((row) => row[field]);
    [this.#bidders, this.#has] = [bidders, { volume: any("volume"), baseline: any("baseline"), winners: any("winners"), ...more }];
    this.#columns.forEach(({ applies }, at) => this.#grid.table.rows[0].cells[at].classList.toggle("absent", applies?.() === false));
    bidders.forEach((bidder, n) => {
      Object.assign(this.#heads[n].name, { textContent: bidder.name, title: bidder.name, disabled: bidder.sealed });
      fill(this.#heads[n].conditions, bidder.conditions.join(", "));
    });
    this.#grid.show(rows);
  }

  /** @param {(row: BidRow) => boolean} filter */
  narrow(filter) {
    this.#grid.filter = filter;
    this.#grid.show(this.#grid.rows);
    this.#grid.box.scrollTop = 0;
  }

  /** @param {BidRow} row @param {(item: string) => unknown} open */
  #item({ id, about }, open) {
    const known = this.#itemButtons.get(id) ?? h("button", { type: "button", class: "plain", title: about, onclick: () => open(id) }, id);
    this.#itemButtons.set(id, known);
    return [known, about && h("small", {}, about)];
  }

  /** @param {number} n @returns {Optional} */
  #supplier(n) {
    /** @param {BidRow} row */
    const cell = (row) => {
      const { name, sealed, cells } = this.#bidders[n];
      if (!cells[row.place]) return sealed && h("small", {}, "sealed");
      const [price, caveats] = cells[row.place];
      const signs = [row.winners?.includes(name) && marker("✓ ", "awarded"), row.cheapest?.includes(name) && marker("★ ", "best price")];
      return [signs, price, caveatOf(caveats)];
    };
    return { head: "", figure: true, cell, mark: (row) => row.cheapest?.includes(this.#bidders[n].name) && "best", applies: () => n < this.#bidders.length };
  }
}

/** @param {BidRow} row */
function coverageOf({ bids, short, share, volume }) {
  if (!bids) return pill("No bid", short ? "bad" : "plain");
  if (short) return pill(`${counted(bids, "bid")}, ${share} covered`, "bad");
  return bids === 1 ? pill("Only 1 bid", "warn") : [counted(bids, "bid"), volume && h("small", {}, "100% covered")];
}

/** @param {BidRow} row */
function winnersOf({ winners = ["Nobody"] }) {
  const [first, ...others] = winners;
  return [first, others.length > 0 && h("small", {}, `and ${others.length > 1 ? counted(others.length, "other") : others[0]}`)];
}
