// A table's numbers, each with all that qualifies it: its header, its format and its row. As in bidproof/sheets/table/amounts.py.

import { isNoBid } from "../numerals.js";
import { divided, isAbove, minus, shifted, shown, times } from "./decimals.js";
import { textOf } from "./formats.js";
import { isUnusable, kept, quoted } from "./grid.js";
import { isSameUnit, qualifierOf, shared, wordsOf } from "./qualifiers.js";
import { hasAny, v, without } from "./vocabulary.js";

/**
 * @import { Cell } from "./grid.js"
 * @import { Meaning } from "./qualifiers.js"
 * @import { Table } from "./table.js"
 * @typedef {{itemUnit?: string} & Partial<Record<"unit" | "per" | "currency" | "discount", Cell>>} Context What a row says of its numbers.
 *
 * @typedef {object} Verdict What is done to every number of one column that has the same qualifiers.
 * @property {Meaning} own What stands beside the number in its cell.
 * @property {[string, string][]} faults Each with the name of the column that it is in, or HEADER.
 * @property {number} lot
 * @property {string} off A percentage.
 * @property {boolean} isHeadedPercent
 * @property {string} [currency]
 */

const HEADER = "header";

/** Why a cell is refused for what stands beside its number. @type {(cell: Cell, own: Meaning) => string} */
function faultOf(cell, { fault, strange }) {
  if (typeof cell === "string") return `${quoted(cell, 40)} is ${strange ? "not a number" : fault}`;
  return strange ? `is shown with ${quoted(strange)}, which is not understood: format it as a plain number` : `is shown ${fault}`;
}

/** Turns cells into amounts for one unit and one period, or notes why it cannot. */
export class Amounts {
  /** The currencies that text around the table says its prices are in. @type {string[] | undefined} */
  stated;
  /** By context, and then by column and what is beside the number. Most rows of a sheet say the same. @type {Map<string, Map<string, Verdict>>} */
  #verdicts = new Map();
  #current = { row: 0, context: /** @type {Context} */ ({}), verdicts: /** @type {Map<string, Verdict>} */ (new Map()) };
  /** The first unit that was named in each column that may have any. @type {Map<string, string>} */
  #ownUnits = new Map();

  /** @param {Table} table */
  constructor(table) {
    this.table = table;
    this.header = table.header;
    this.basis = table.header.layout.basis;
  }

  /** A cell's amount, and its currency if anything states one. @type {(row: number, name: string, cell: Cell) => {value?: string, currency?: string}} */
  read(row, name, cell) {
    const { table, header } = this;
    const found = table.numerals.split(cell);
    if ("fault" in found) return { value: table.fault(row, name, found.fault) };
    if (row !== this.#current.row) this.#moveTo(row);
    if (found.beside.includes("*")) table.warnRows(row, name, "has an asterisk, and is read without it");
    const verdict = kept(this.#current.verdicts, `${name}\n${found.beside}`, () => this.#judge(name, found.beside));
    if (verdict.own.fault) table.fault(row, name, faultOf(cell, verdict.own));
    for (const [column, why] of verdict.faults) table.fault(column === HEADER ? header.row : row, column === HEADER ? name : column, why);
    return { value: verdict.own.fault || verdict.faults.length ? undefined : this.#scaled(row, name, found.value, verdict), currency: verdict.currency };
  }

  /** @param {number} row */
  #moveTo(row) {
    const { table, header } = this;
    const cells = header.sheet.rows.get(row);
    /** @type {Context} */
    const context = { itemUnit: table.units.get(table.items.meantBy(table.cell(row, "item"))[0]) };
    for (const [role, at] of header.beside) context[/** @type {"per"} */ (role)] = cells?.get(at);
    this.#current = { row, context, verdicts: kept(this.#verdicts, JSON.stringify(context), () => new Map()) };
  }

  /** @type {(name: string, beside: string) => Verdict} */
  #judge(name, beside) {
    const [{ table, header }, { row, context }] = [this, this.#current];
    const column = header.layout.column(name);
    const unit = column.is_unit_price || (column.kind === "quantity" && !column.own_unit) ? context.itemUnit : undefined;
    const meaningOf = (/** @type {string[]} */ words) => this.basis.meaning(words, column, unit);
    const [headed, own] = [meaningOf(header.words(name)), meaningOf(wordsOf(beside))];
    /** @type {Verdict} */
    const verdict = { own, faults: [], lot: 1, off: "0", isHeadedPercent: !!headed.percent && !own.percent };
    const strange = headed.strange && `has ${quoted(headed.strange)} in its header, which is not understood`;
    if (strange && column.kind === "share") table.warn(header.row, name, strange);
    else if (headed.fault) verdict.faults.push([HEADER, strange ? `${strange}: give the plain amount, under a header without that` : `is ${headed.fault}`]);
    const named = column.own_unit && v.units.get(wordsOf(beside)[0]);
    if (named && kept(this.#ownUnits, name, () => named) !== named) {
      table.warn(row, name, `is in ${named}, and another row is in ${this.#ownUnits.get(name)}: neither is converted`);
    }
    if (unit !== undefined && context.unit !== undefined && !isSameUnit(textOf(context.unit), unit)) {
      verdict.faults.push(["unit", `is ${quoted(textOf(context.unit), 40)}, and the item's unit is ${quoted(unit)}: give prices and quantities in that`]);
    }
    const meanings = [headed, own, ...(column.is_unit_price ? this.#ofRow(name, meaningOf, verdict) : [])];
    this.#combine(name, meanings, verdict);
    if (/^price( |$)/.test(name)) this.#discount(name, verdict);
    const { lot } = qualifierOf(header.words("price"));
    if (/^cost( |$)/.test(name) && lot > 1 && !meanings.some((one) => one.lot) && !hasAny(header.words(name), v.per)) {
      table.warn(header.row, name, `is read as the cost of one unit, though the price is for ${shown(lot)}: head it “cost per ${lot}” or “cost per unit”`);
    }
    return verdict;
  }

  /** @type {(name: string, meaningOf: (words: string[]) => Meaning, verdict: Verdict) => Meaning[]} */
  #ofRow(name, meaningOf, { faults }) {
    /** @type {Meaning[]} */
    const meanings = [{ currencies: this.stated }];
    for (const role of /** @type {const} */ (["per", "currency"])) {
      const cell = this.#current.context[role];
      // A private cost that is headed "per unit" is so, whatever the price is for.
      if (cell === undefined || (name === "cost" && role === "per" && this.header.words(name).includes("per"))) continue;
      const meaning = meaningOf([...(role === "per" ? ["per"] : []), ...wordsOf(textOf(cell)), ...this.header.words(role)]);
      if (isUnusable(cell)) faults.push([role, cell.fault]);
      if (meaning.strange) faults.push([role, `is ${quoted(textOf(cell), 40)}, which is not ${role === "per" ? "a number of units" : this.basis.currency}`]);
      else if (meaning.fault) faults.push([role, `says that the price is ${meaning.fault}`]);
      meanings.push(meaning);
    }
    return meanings;
  }

  /** @type {(name: string, meanings: Meaning[], verdict: Verdict) => void} */
  #combine(name, meanings, verdict) {
    const [lot = 1, other] = [...new Set(meanings.flatMap((one) => one.lot || []))].sort((a, b) => a - b);
    verdict.lot = lot;
    if (other) verdict.faults.push([name, `is said to be per ${shown(lot)} and per ${shown(other)}`]);
    const stated = meanings.flatMap(({ currencies }) => (currencies ? [currencies] : []));
    const codes = stated.length ? shared(stated) : [];
    verdict.currency = codes.length === 1 ? codes[0] : codes.find((code) => code === this.basis.currency);
    if (stated.length && !verdict.currency) {
      verdict.faults.push([name, `could be in ${[...new Set(codes.length ? codes : stated.flat())].sort().join(" or ")}: state one currency`]);
    }
    for (const { doubt } of meanings) if (doubt) this.table.warn(this.header.row, name, doubt);
  }

  /** Only a plain percentage is taken off, and only from a price that is not net already. @type {(name: string, verdict: Verdict) => void} */
  #discount(name, verdict) {
    const cell = this.#current.context.discount;
    if (cell === undefined || isNoBid(cell)) return;
    const [found, headed] = [this.table.numerals.split(cell), without(this.header.words("discount"), v.fillers)];
    if ("value" in found) {
      const { value, beside } = found;
      const isPercent = (beside === "%" || (!beside && headed.length > 0 && !isAbove("1", value))) && headed.every((word) => word === "%");
      if (isPercent && isAbove(value, "0") && isAbove("100", value) && !hasAny(this.header.words(name), v.net)) verdict.off = value;
      if (verdict.off === value) return;
    }
    verdict.faults.push(["discount", "is not plainly a percentage to take off the price: give the final price, and delete the column"]);
  }

  /** @type {(row: number, name: string, value: string, verdict: Verdict) => string | undefined} */
  #scaled(row, name, value, { own, lot, off, isHeadedPercent }) {
    if (own.percent) return shifted(value, -2);
    if (lot === 1 && off === "0" && !isHeadedPercent) return value;
    if (isHeadedPercent && value.startsWith("0.")) {
      this.table.warnRows(row, name, "is under 1 in a column of per cent, so 0.3 is read as 30%");
      return value;
    }
    const steps = [isHeadedPercent && "is in per cent", lot > 1 && `is for ${shown(lot)} units`, off !== "0" && `has a discount of ${off}% taken off`];
    const how = steps.filter(Boolean).join(" and ");
    const scaled = divided(times(value, minus("100", off)), 100 * (isHeadedPercent ? 100 : lot));
    if (!scaled) return this.table.fault(row, name, `${how}, which gives no exact price for one: give that`);
    this.table.warnRows(row, name, `${how}, and is read accordingly`, name.startsWith("cost") ? "" : `${value} as ${scaled}`);
    return scaled;
  }
}
