// The lines under a header, and their cells by the names of their columns, as in bidproof/sheets/table_reader.py.
// It knows no kind of market: the layout, the items and the currency are handed to it.

import { causeOf, folded, isNumber, keyword, plainText } from "./grid.js";
import { Header } from "./header.js";
import { Numerals, decimal, scaled, shownCode, typed } from "./numerals.js";
import { hasAny, isSameUnit, meaningOf, wordsOf } from "./qualifiers.js";

/** @import { Cell, Reading, Row, Sheet } from "./grid.js" */

const MOST_ROWS_LISTED = 10;

/** The number that a spreadsheet would turn a code into, if any. @param {string} code */
function asNumber(code) {
  const found = /^\+?(?=\.?\d)(\d{0,40})[.,]?(\d{0,40})(?:e([+-]?\d{1,3}))?$/i.exec(code);
  return found ? decimal(found[1], found[2], found[3]) : "";
}

/** @type {(names: Iterable<string>, by: (name: string) => string) => Map<string, string[]>} */
function grouped(names, by) {
  const groups = new Map();
  for (const name of names) if (by(name)) groups.set(by(name), [...(groups.get(by(name)) ?? []), name]);
  return groups;
}

/** A reader returns undefined for a blank, and for a fault that it notes. */
export class Table {
  /**
   * @param {Sheet} sheet
   * @param {Reading} reading
   */
  constructor(sheet, reading) {
    this.sheet = sheet;
    this.reading = reading;
    this.header = new Header(sheet, reading);
    /** @type {Set<string>} */
    this.faults = new Set();
    this.warnings = new Set(sheet.warnings);
    /** The rows of each warning that several may share, each with its detail. @type {Map<string, Map<number, string>>} */
    this.alike = new Map();
    /** @type {number[]} */
    this.lines = [];
    /** @type {Set<number>} */
    this.notes = new Set();
    for (const [number, row] of sheet.rows) if (number > this.header.lastRow) this.#sort(number, row);
    this.#checkFile();
    const columns = [...this.header.columns].filter(([, { kind }]) => kind);
    const numbers = this.lines.flatMap((number) => columns.map(([name]) => this.cell(number, name)));
    this.numerals = new Numerals(numbers.filter((cell) => typeof cell === "string"), reading.ourMarks, sheet.separator, reading.words.dotted_marks, reading.words.format_dollars);
    this.itemsByName = grouped(reading.units.keys(), folded);
    this.itemsByNumber = grouped(reading.units.keys(), asNumber);
  }

  /** @type {(row: number, name: string, why: string) => undefined} */
  fault(row, name, why) {
    this.faults.add(`Row ${row}, column ${name}: ${why}.`);
  }

  /** One warning stands for all the rows of a column that have its cause. @type {(row: number, name: string, why: string, detail?: string) => void} */
  warn(row, name, why, detail = "") {
    const cause = `column ${name}: ${why}`;
    this.alike.set(cause, (this.alike.get(cause) ?? new Map()).set(row, detail && ` (${detail})`));
  }

  /** Every warning, as it is shown. */
  allWarnings() {
    const shared = [...this.alike].map(([cause, rows]) => {
      const [[first, detail], ...others] = [...rows].slice(0, MOST_ROWS_LISTED);
      const more = rows.size > MOST_ROWS_LISTED ? ` and ${rows.size - MOST_ROWS_LISTED} more` : "";
      return `Row ${first}, ${cause}${detail}${others.length ? "; so too in row " : ""}${others.map((one) => one.join("")).join(", ")}${more}.`;
    });
    return [...shared, ...this.warnings];
  }

  /** A cell as it was found. @type {(row: number, name: string) => Cell | undefined} */
  cell(row, name) {
    return this.sheet.rows.get(row)?.get(this.header.read.get(name)?.at ?? 0);
  }

  /** Whether a price's cell is blank, or says that there is no price. @type {(row: number, name: string) => boolean} */
  isNoBid(row, name) {
    const cell = this.cell(row, name) ?? "";
    return typeof cell === "string" && (/^[-–—−_/ ]*$/.test(cell) || this.reading.words.no_bid.has(keyword(cell)));
  }

  /** A cell as the text that it shows. @type {(row: number, name: string) => string | undefined} */
  text(row, name) {
    return this.#attempt(row, name, (cell) => {
      if (typeof cell === "string") return cell;
      if (isNumber(cell)) return shownCode(cell);
      throw new Error(cell.fault);
    });
  }

  /** A row's item. A spreadsheet turns 00123 into 123, and 1.10 into 1.1. @type {(row: number) => string | undefined} */
  item(row) {
    const [cell, text] = [this.cell(row, "item"), this.text(row, "item")];
    if (text === undefined) return cell ? undefined : this.fault(row, "item", "is blank");
    const named = [text, text.replace(/^'(?='*[=+\-@＝＋－＠])/, "")]
      .map((name) => (this.reading.units.has(name) ? [name] : this.itemsByName.get(folded(name))))
      .find((names) => names?.length === 1);
    const alike = this.itemsByNumber.get(asNumber(text)) ?? [];
    const meant = named && !(isNumber(cell) && text === cell.number) ? named : alike;
    if (meant.length > 1) return this.fault(row, "item", `could be “${meant.slice(0, 5).join("” or “")}”: format the column as text, and type the code again`);
    if (!meant.length) return this.fault(row, "item", `“${text.slice(0, 120)}” is not one of the buyer's items`);
    if (!named) this.warn(row, "item", "has been turned into a number, and is read as the one code that fits", `${text} as “${meant[0]}”`);
    else if (alike.length > 1 && text === asNumber(text)) this.warn(row, "item", "is read as it stands, though a spreadsheet saves another code the same way", text);
    return meant[0];
  }

  /** A cell's amount. A price is that of one unit. @type {(row: number, name: string, item: string) => string | undefined} */
  number(row, name, item) {
    const { reading, header } = this;
    const column = header.columns.get(name);
    /** @param {string} of */
    const headed = (of) => header.read.get(of)?.words ?? [];
    return this.#attempt(row, name, (cell) => {
      if (!column) return undefined;
      const [value, beside] = this.numerals.split(cell);
      const unit = column.counts ? reading.units.get(item) : undefined;
      const theirs = this.text(row, "unit");
      if (unit !== undefined && theirs && !isSameUnit(theirs, unit, reading.words)) {
        return this.fault(row, "unit", `is “${theirs.slice(0, 40)}”, and the item's unit is “${unit}”: give prices and quantities in that`);
      }
      const qualifiers = [headed(name), wordsOf(beside)];
      for (const role of column.is_unit_price ? ["per", "currency"] : []) {
        const said = this.text(row, role);
        // A private cost that is headed "per unit" is so, whatever the price is for.
        if (!said || (name === "cost" && role === "per" && headed(name).includes("per"))) continue;
        qualifiers.push([...(role === "per" ? ["per"] : []), ...wordsOf(said), ...headed(role)]);
      }
      const meanings = qualifiers.map((words) => meaningOf(words, column, unit, reading));
      const [lot = 1, other] = new Set(meanings.map((one) => one.lot).filter(Boolean));
      if (other) throw new Error(`is said to be per ${lot} and per ${other}`);
      if (meanings[0].percent && !meanings[1].percent) throw new Error("must have % beside it, or in its format");
      if (column.kind === "money" && meanings.some(({ net }) => net)) this.warn(header.row, name, "is said to be net or without tax, and is read as it stands");
      const off = name.startsWith("price") ? this.#discount(row, hasAny(headed(name), reading.words.net)) : "0";
      const result = scaled(value, meanings[1].percent ? 100 : lot, off);
      const how = [lot > 1 && `is for ${lot} units`, off !== "0" && `has a discount of ${off}% taken off`].filter(Boolean).join(" and ");
      if (how) this.warn(row, name, `${how}, and is read accordingly`, name.startsWith("cost") ? "" : `${value} as ${result}`);
      return result;
    });
  }

  /** Only a plain percentage is taken off, and only from a price that is not net already. @type {(row: number, isNet: boolean) => string} */
  #discount(row, isNet) {
    if (this.isNoBid(row, "discount")) return "0";
    const [off, beside] = this.numerals.split(this.cell(row, "discount") ?? "");
    const headed = this.header.read.get("discount")?.words.filter((word) => !this.reading.words.fillers.has(word)) ?? [];
    const isPercent = beside === "%" || (!beside && headed.length > 0 && !off.startsWith("0"));
    if (off === "0" || (isPercent && headed.every((word) => word === "%") && /^\d\d?(\.|$)/.test(off) && !isNet)) return off;
    throw new Error("has a discount that is not plainly a percentage to take off: give the final price, and delete that column");
  }

  /** @type {(row: number, name: string, read: (cell: Cell) => string | undefined) => string | undefined} */
  #attempt(row, name, read) {
    const cell = this.cell(row, name);
    try {
      return cell === undefined ? undefined : read(cell);
    } catch (error) {
      return this.fault(row, name, causeOf(error));
    }
  }

  /** A row is a line unless it is plainly the header again, a total or a note. @type {(number: number, row: Row) => void} */
  #sort(number, row) {
    const { header, reading } = this;
    const v = reading.words;
    if (row.size === header.titles.size && [...row].every(([at, cell]) => cell === header.titles.get(at))) return;
    /** @param {Cell | undefined} cell */
    const isText = (cell) => {
      const { readings, beside } = typed(plainText(cell), v.dotted_marks);
      return typeof cell === "string" && (!readings.size || /(\p{L}\P{L}*){4}/u.test(beside));
    };
    /** @param {string} text */
    const lettersOf = (text) => /** @type {string[]} */ (text.slice(0, 100).toLowerCase().match(/\p{L}+/gu) ?? []);
    const ours = [...header.columns.values()].flatMap(({ at }) => row.get(at) ?? []);
    const [item, texts] = [this.cell(number, "item"), [...row.values()].filter(isText).map(plainText)];
    const labels = texts.map(lettersOf).filter((words) => hasAny([...words.slice(0, 2), ...words.slice(-1)], v.totals));
    const isComplete = [...header.columns.values()].every(({ at, required }) => !required || row.has(at));
    const isLabel = isText(item) && texts.length === 1 && row.size > 1 && lettersOf(plainText(item)).every((word) => v.totals.has(word) || v.total_prefixes.has(word));
    const isTotal = !isComplete && labels.length > 0 && (!item || isLabel);
    const isNote = !item && ours.every((cell) => typeof cell === "string" && (row.size === 1 ? isText(cell) : !/\p{N}/u.test(cell)));
    if (isTotal || isNote) {
      const said = [...row.values()].map(plainText).join(" ").slice(0, 120);
      this.warn(number, "item", `this row is ignored as a ${isTotal ? "total" : "note"}`, `“${said}”`);
      if (!isTotal) this.notes.add(number);
      return;
    }
    if (!isComplete && isText(item) && hasAny(lettersOf(plainText(item)), v.totals)) this.fault(number, "item", "may be a total: fill in all of the row, or delete it");
    if (this.sheet.marked.has(number)) this.warn(number, "item", `this row is ${this.sheet.marked.get(number)}, but is read: delete it if it is not meant`);
    this.lines.push(number);
  }

  /** In CSV, a row with a field too many has had a number split at its comma; and an old code page leaves only ASCII sure. */
  #checkFile() {
    const { sheet, header } = this;
    /** @param {number} number */
    const width = (number) => sheet.widths.get(number) ?? 0;
    const read = [...header.read.values()].map(({ at }) => at);
    const rows = sheet.separator ? [...sheet.rows].filter(([number, row]) => number >= header.row && row.size > 1 && read.some((at) => row.has(at))) : [];
    const narrowest = rows.reduce((least, [number]) => (number > header.lastRow ? Math.min(least, width(number)) : least), Infinity);
    for (const [number, row] of rows) {
      if (width(number) > Math.max(width(header.row), narrowest) || [...row.keys()].some((at) => at > width(header.row))) {
        this.fault(number, "beyond the header", "has more fields than the header");
      }
      if (sheet.guessed && read.some((at) => /\P{ASCII}/u.test(plainText(row.get(at))))) {
        this.faults.add("The file does not say which encoding it is in. Save it as CSV UTF-8.");
      }
    }
  }
}
