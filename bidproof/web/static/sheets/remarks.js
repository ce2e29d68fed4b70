// A sheet's faults and warnings, so that all can be shown at once, as in bidproof/sheets/grid.py.

import { kept } from "./grid.js";

/**
 * @typedef {{row: number, at: number, column: string}} Place A cell: its row and column from 1, and the column's name.
 * @typedef {Place & {why: string}} Fault One that is in no cell has the row 0.
 * @typedef {Error & {faults: Fault[]}} Refusal
 */

const MOST = 200;
const MOST_FAULTS_SHOWN = 20;
const MOST_ROWS_LISTED = 10;
/** @type {Place} */
export const NOWHERE = { row: 0, at: 0, column: "" };

/** @type {(place: Place, why: string) => string} */
function sentence({ row, column }, why) {
  const text = row ? `Row ${row}${column && `, column ${column}`}: ${why}` : why[0].toUpperCase() + why.slice(1);
  return /[.?]$/.test(text) ? text : `${text}.`;
}

/** The Error by which a sheet is refused. @type {(faults: Fault[]) => Refusal} */
export function refusal(faults) {
  const lines = [...new Set(faults.map((fault) => sentence(fault, fault.why)))];
  const more = lines.length - MOST_FAULTS_SHOWN;
  if (more > 0) lines.splice(MOST_FAULTS_SHOWN, more, `There are ${faults.length < MOST ? "" : "at least "}${more} more.`);
  return Object.assign(new Error(lines.join("\n")), { faults });
}

/** The same, for a cause that is in no cell. @type {(why: string) => Error} */
export const refused = (why) => refusal([{ ...NOWHERE, why }]);

/** @param {unknown} error @returns {error is Refusal} */
export const isRefusal = (error) => error instanceof Error && "faults" in error;

export class Remarks {
  /** @type {Map<string, Fault>} */
  #faults = new Map();
  /** Each with the rows that it is about, and their details. @type {Map<string, {place: Place, why: string, rows: Map<number, string>}>} */
  #warnings = new Map();

  /** So many that nobody would read them end the reading. @type {(place: Place, why: string) => undefined} */
  fault(place, why) {
    this.#faults.set(sentence(place, why), { ...place, why });
    if (this.#faults.size >= MOST) this.throwAny();
  }

  /** Note something that is allowed but may not be meant. @type {(place: Place, why: string) => void} */
  warn(place, why) {
    this.#note(sentence(place, why), place, why, "");
  }

  /** The same, in one warning for all the rows of a column that have this cause. @type {(place: Place, why: string, detail?: string) => void} */
  warnRows(place, why, detail = "") {
    this.#note(`${place.column}\n${why}`, place, why, detail && ` (${detail})`);
  }

  /** @type {(key: string, place: Place, why: string, detail: string) => void} */
  #note(key, place, why, detail) {
    if (this.#warnings.size > MOST && !this.#warnings.has(key)) return;
    kept(kept(this.#warnings, key, () => ({ place, why, rows: new Map() })).rows, place.row, () => detail);
  }

  /** Every warning, as it is shown. */
  warnings() {
    const all = [...this.#warnings.values()].map(({ place, why, rows }) => {
      const [[, detail], ...others] = [...rows].slice(0, MOST_ROWS_LISTED);
      const more = rows.size > MOST_ROWS_LISTED ? ` and ${(rows.size - MOST_ROWS_LISTED).toLocaleString("en")} more` : "";
      return sentence(place, `${why}${detail}${others.length ? "; so too in row " : ""}${others.map((one) => one.join("")).join(", ")}${more}`);
    });
    return all.length > MOST ? all.with(MOST, `There are more warnings than these ${MOST}.`) : all;
  }

  /** Throw the faults, in the order of their cells. */
  throwAny() {
    if (this.#faults.size) throw refusal([...this.#faults.values()].sort((a, b) => a.row - b.row || a.at - b.at));
  }
}
