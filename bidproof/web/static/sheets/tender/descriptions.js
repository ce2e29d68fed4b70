// A supplier who changes an item's description may be offering something else, as in bidproof/sheets/tender/descriptions.py.

import { folded, isAscii, keyword, quoted } from "../grid.js";
import { v } from "../vocabulary.js";

/**
 * @import { Table } from "../table.js"
 * @import { Item } from "./rows.js"
 */

const CHANGED = "is not the buyer's description, and only the buyer's counts: the price is for the item as the buyer describes it";

/** @param {string} text */
const wording = (text) => folded(text).match(/[\p{L}\p{N}]+/gu)?.join(" ") ?? "";

/** The words that every code page keeps. @param {string} text */
const lasting = (text) => wording(text.split(/[ \t\r\n]/).filter((word) => isAscii(word) && !word.includes("?")).join(" "));

export class Descriptions {
  /** @param {Table} table @param {Item[]} items */
  constructor(table, items) {
    this.table = table;
    this.at = items.some(({ description }) => description) ? [...table.header.others()].find(([, title]) => v.description_columns.has(keyword(title)))?.[0] : undefined;
  }

  /** @type {(row: number, item: Item) => void} */
  check(row, item) {
    const { sheet, header, remarks } = this.table;
    const [theirs, ours] = [this.at && sheet.rows.get(row)?.get(this.at), item.description ?? ""];
    if (!this.at || typeof theirs !== "string" || theirs === ours || wording(theirs) === wording(ours)) return;
    if (ours && !/\p{L}/u.test(ours) && !/\p{L}{4}/u.test(theirs)) return;
    if (!isAscii(ours) && (sheet.guessed || theirs.includes("?")) && lasting(theirs) === lasting(ours)) return;
    remarks.warnRows(header.placeAt(row, this.at), CHANGED, quoted(theirs, 60));
  }
}
