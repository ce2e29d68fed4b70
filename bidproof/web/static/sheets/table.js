// The lines under a header, and their cells by the names of their columns, as in bidproof/sheets/table_reader.py and checked_cells.py.
// It knows no kind of market: the layout, the items and the currencies are handed to it.

import { Numerals, isNoBid } from "../numerals.js";
import { Amounts } from "./amounts.js";
import { faultOfAmount, larger, shown } from "./decimals.js";
import { textOf } from "./formats.js";
import { folded, isNumber, isUnusable, kept, quoted } from "./grid.js";
import { Header, MOST_TIERS } from "./header.js";
import { Names } from "./names.js";
import { Rows } from "./rows.js";

/**
 * @import { Cell, Sheet } from "./grid.js"
 * @import { Break } from "./header.js"
 * @import { Layout } from "./layout.js"
 * @import { Remarks } from "./remarks.js"
 */

const NAME = /^[^\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]{1,120}$/u;

/** A reader returns undefined for a blank, and for a fault that it notes. */
export class Table {
  /** @type {Map<string, Set<Cell | undefined>>} */
  #texts = new Map();

  /**
   * @param {Sheet} sheet
   * @param {Layout} layout
   * @param {{id: string, unit: string}[]} items
   * @param {Remarks} remarks
   */
  constructor(sheet, layout, items, remarks) {
    this.sheet = sheet;
    this.remarks = remarks;
    this.header = new Header(sheet, layout, remarks);
    const rows = new Rows(this.header);
    this.lines = rows.lines;
    this.notes = rows.notes;
    this.units = new Map(items.map(({ id, unit }) => [id, unit]));
    this.items = new Names("one of the buyer's items", this.units.keys());
    const columns = new Set([...this.header.at].filter(([name]) => this.header.isNumber(name)).map(([, at]) => at));
    /** @type {string[]} */
    const numbers = [];
    for (const row of this.lines) for (const [at, cell] of sheet.rows.get(row) ?? []) if (typeof cell === "string" && columns.has(at)) numbers.push(cell);
    this.numerals = new Numerals(numbers, sheet.separator, sheet.mixed);
    this.amounts = new Amounts(this);
  }

  /** @type {(row: number, name: string, why: string) => undefined} */
  fault(row, name, why) {
    return this.remarks.fault(this.header.place(row, name), why);
  }

  /** @type {(row: number, name: string, why: string) => void} */
  warn(row, name, why) {
    this.remarks.warn(this.header.place(row, name), why);
  }

  /** @type {(row: number, name: string, why: string, detail?: string) => void} */
  warnRows(row, name, why, detail) {
    this.remarks.warnRows(this.header.place(row, name), why, detail);
  }

  /** A cell as it was found. @type {(row: number, name: string, isNeeded?: boolean) => Cell | undefined} */
  cell(row, name, isNeeded = false) {
    const at = this.header.at.get(name);
    const cell = at ? this.sheet.rows.get(row)?.get(at) : undefined;
    if (cell !== undefined || !isNeeded) return cell;
    return this.fault(row, name, `is blank${this.header.isNumber(name) ? ", and a blank is never taken for 0" : ""}: fill it in, or delete the row`);
  }

  /** A cell as the text that it shows. @type {(row: number, name: string, isNeeded?: boolean) => string | undefined} */
  text(row, name, isNeeded) {
    const cell = this.cell(row, name, isNeeded);
    if (cell === undefined || typeof cell === "string") return cell;
    if (isUnusable(cell)) return this.fault(row, name, cell.fault);
    if (/^-?\d{16}/.test(cell.number)) return this.fault(row, name, "has more digits than a spreadsheet keeps: format it as text, and type it again");
    const text = textOf(cell);
    if (text.includes("E+")) this.warnRows(row, name, "has been turned into a number: if it is a code, type it again as text", `it is read as ${quoted(text)}`);
    return text;
  }

  /** A cell that must hold one of these names. @type {(row: number, column: string, names: Names) => string | undefined} */
  name(row, column, names) {
    const cell = this.cell(row, column);
    if (cell === undefined || isUnusable(cell)) return this.text(row, column, true);
    const [meant, text] = [names.meantBy(cell), textOf(cell)];
    if (!meant.length) return this.fault(row, column, names.fault(text));
    if (meant.length > 1) {
      return this.fault(row, column, `could be ${meant.slice(0, 5).map((one) => quoted(one)).join(" or ")}: format the column as text, and type the code again`);
    }
    if (!names.find(text)) this.warnRows(row, column, "has been turned into a number, and is read as the one code that fits", `${text} as ${quoted(meant[0])}`);
    else if (typeof cell === "string") {
      const twin = names.twins(meant[0]).find((one) => !kept(this.#texts, column, () => new Set(this.lines.map((n) => this.cell(n, column)))).has(one));
      if (twin) this.warnRows(row, column, "is read as it stands, though a spreadsheet saves another code the same way", `${quoted(text)}, not ${quoted(twin)}`);
    }
    return meant[0];
  }

  /** A name that the supplier makes up. @type {(row: number, column: string, isNeeded?: boolean) => string | undefined} */
  ownName(row, column, isNeeded) {
    const text = this.text(row, column, isNeeded);
    return text === undefined || NAME.test(text) ? text : this.fault(row, column, "must be a name of at most 120 characters, on one line");
  }

  /** A cell as a number. A price is that of one unit. @type {(row: number, name: string, isNeeded?: boolean) => string | undefined} */
  number(row, name, isNeeded) {
    const cell = this.cell(row, name, isNeeded);
    return cell === undefined ? cell : this.amounts.read(row, name, cell).value;
  }

  /** The same, if a bid may hold it. @type {(row: number, name: string, isNeeded?: boolean) => string | undefined} */
  amount(row, name, isNeeded) {
    return this.#checked(row, name, this.number(row, name, isNeeded));
  }

  /** @type {(row: number, name: string, value: string | undefined) => string | undefined} */
  #checked(row, name, value) {
    const wrong = value && faultOfAmount(value);
    return wrong ? this.fault(row, name, wrong) : value;
  }

  /** The currency that an amount is said to be in, if any. @type {(row: number, name: string) => string | undefined} */
  currencyOf(row, name) {
    const cell = this.cell(row, name);
    return cell === undefined ? cell : this.amounts.read(row, name, cell).currency;
  }

  /** A tier's number. @param {number} row */
  tier(row) {
    const cell = this.cell(row, "tier");
    const text = isNumber(cell) ? cell.number : this.text(row, "tier", true);
    if (text === undefined) return text;
    const tier = Number(/^(?:tier ?)?(\d{1,3})(?:[.,]0+)?$/.exec(folded(text))?.[1]);
    return tier >= 1 && tier <= MOST_TIERS ? tier : this.fault(row, "tier", `must be a whole number from 1 to ${MOST_TIERS}, not ${quoted(text, 20)}`);
  }

  /** The tiers that a row has prices for: one, unless breaks stand in columns, or none. @param {number} row */
  pricedBreaks(row) {
    const { breaks } = this.header;
    const priced = breaks.filter((one) => !isNoBid(this.cell(row, one.price)));
    for (const one of priced.length && priced.length < breaks.length ? breaks : []) {
      if (this.cell(row, one.minimum) && isNoBid(this.cell(row, one.price))) this.warnRows(row, one.price, "has no price, so this tier is not bid");
    }
    return priced;
  }

  /** A tier's minimum quantity, from its column or from its price's header. @type {(row: number, tier: Break, isNeeded?: boolean) => string | undefined} */
  minimum(row, tier, isNeeded) {
    const [isFurther, { least }] = [tier !== this.header.breaks[0], tier];
    if (isFurther || least !== undefined) {
      this.warnRows(this.header.row, tier.price, `is read as a tier of its own, for any quantity from ${least === undefined ? "its minimum" : shown(least)} up`);
    }
    const value = least === undefined ? this.number(row, tier.minimum, isNeeded || isFurther) : larger(`${least}`, this.number(row, "min_quantity") ?? "0");
    return this.#checked(row, tier.minimum, value);
  }

  /** A tier's private cost, which is checked and never handed on. @type {(row: number, tier: Break) => string | undefined} */
  cost(row, tier) {
    return this.amount(row, this.header.at.has(tier.cost) ? tier.cost : "cost");
  }

  /** Show that a row has no price, and so is left out. @type {(row: number, item: string) => void} */
  reportNoBid(row, item) {
    this.warnRows(row, "price", "has no price, so is not bid", quoted(item));
  }
}
