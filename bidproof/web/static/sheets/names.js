// Names and codes that are known, as they come back from a spreadsheet, as in bidproof/sheets/table/names.py.

import { decimal } from "./decimals.js";
import { textOf } from "./formats.js";
import { GUARDED, folded, isNumber, kept, quoted } from "./grid.js";

/** @import { Cell } from "./grid.js" */

/** The number that a spreadsheet would turn a code into, if any. @param {string} code */
function asNumber(code) {
  const found = /^\+?(?=\.?\d)(\d{0,40})[.,]?(\d{0,40})(?:e([+-]?\d{1,3}))?$/i.exec(code);
  return found ? decimal(found[1], found[2], found[3]) : "";
}

export class Names {
  /** @type {Map<string, string[]>} */
  #byFolded = new Map();
  /** @type {Map<string, string[]>} */
  #byNumber = new Map();

  /** @param {string} kind What they are: it follows "is not". @param {Iterable<string>} known */
  constructor(kind, known) {
    this.kind = kind;
    this.known = new Set(known);
    for (const name of this.known) {
      kept(this.#byFolded, folded(name), () => []).push(name);
      if (asNumber(name)) kept(this.#byNumber, asNumber(name), () => []).push(name);
    }
  }

  /** The name that some text means, if just one. Our CSV's guard against formulas may stay. @type {(text: string) => string | undefined} */
  find(text) {
    if (this.known.has(text)) return text;
    const found = this.#byFolded.get(folded(text));
    return found?.length === 1 ? found[0] : GUARDED.test(text.slice(0, 20)) ? this.find(text.slice(1)) : undefined;
  }

  /** Each name that a cell may be. A spreadsheet turns 00123 into 123, and 1.10 into 1.1. @param {Cell | undefined} cell */
  meantBy(cell) {
    const text = textOf(cell);
    const found = this.find(text);
    if (found && !(isNumber(cell) && text === cell.number)) return [found];
    return this.#byNumber.get(isNumber(cell) ? cell.number : asNumber(text)) ?? [];
  }

  /** Other names that a spreadsheet would save as this one. @param {string} name */
  twins(name) {
    return this.#byNumber.get(name)?.filter((other) => other !== name) ?? [];
  }

  /** Why a text means none. @param {string} text */
  fault(text) {
    return `${quoted(text)} is not ${this.kind}`;
  }
}
