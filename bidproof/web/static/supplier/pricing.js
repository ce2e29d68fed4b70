// A supplier's prices while it works on them: the lines, what can be undone, and the draft that outlives the page.

import { canonical } from "../bytes.js";
import { bidFormOf } from "../kinds.js";
import { keepDraft } from "../ui/drafts.js";
import { NO_BID, ONE, boxed, exact, readTyped } from "./amounts.js";
import { check } from "./checks.js";
import { fieldsOf, inBoxes, openingLines, pricesIn, roundLines } from "./lines.js";

/**
 * @import { Auction, Frame } from "../auction/auction.js"
 * @import { Cells, Field, Offer } from "../kinds.js"
 * @import { Typed } from "./amounts.js"
 * @import { Line, Told } from "./lines.js"
 *
 * @typedef {{unit: string, description?: string, groups: string[], volume?: bigint, ceiling?: bigint}} Item
 * @typedef {{lists: Cells[], currency: string, warnings: string[]}} Rest What belongs to no line. The warnings are those of an upload.
 * @typedef {object} Draft
 * @property {number} round -1 for the opening, which keeps every line. A round keeps those with a new price
 * @property {Pick<Line, "key" | "cells" | "unsent">[]} lines
 * @property {Rest} rest
 * @property {string} [sending] the offer that it makes, once that has been handed to the host
 */

const OPENING = -1;
const MOST_UNDONE = 30;

/** @param {Auction} auction */
export const draftName = (auction) => `bid/${auction.id}/${auction.frame.me?.name}`;

export class Pricing {
  /** @type {Line[]} */
  lines = [];
  /** @type {Rest} */
  rest = { lists: [], currency: "", warnings: [] };
  /** The offer that the host has, or that is sealed. @type {Offer | undefined} */
  offer;
  /** What is typed and not sent. @type {Draft | undefined} */
  draft;
  /** Each is told of every change, and whether the lines are others now. @type {((isNew: boolean) => void)[]} */
  listeners = [];
  /** @type {(() => void)[]} */
  undoable = [];
  /** @type {Map<string, bigint>} */
  #earlier = new Map();
  /** @type {Map<string, Typed>} */
  #read = new Map();

  /** @param {Auction} auction @param {any} terms @param {any} reading @param {[string, string][]} needs @param {(error: unknown) => void} onTrouble */
  constructor(auction, terms, reading, needs, onTrouble) {
    this.auction = auction;
    this.terms = terms;
    this.reading = reading;
    this.onTrouble = onTrouble;
    /** The stage that the lines are for. @type {Frame} */
    this.frame = auction.frame;
    this.form = bidFormOf(terms);
    /** @type {Field} */
    this.priceField = { name: "price", head: "Unit price", figure: true };
    this.figures = [this.priceField, ...fieldsOf(this.form).filter(({ figure, name }) => figure && name !== "tier")];
    const volumes = new Map(needs.map(([item, need]) => [item, exact(need)]));
    /** @type {Map<string, Item>} */
    this.items = new Map();
    for (const { id, unit, description, tags, ceiling_price: ceiling } of terms.items) {
      this.items.set(id, { unit, description, groups: tags ?? [], volume: volumes.get(id), ceiling: ceiling ? exact(ceiling) : undefined });
    }
  }

  get isOpening() {
    return this.frame.stage === "opening";
  }

  get isMyTurn() {
    return this.isOpening || (this.frame.stage === "round" && !this.frame.me?.acted);
  }

  /** Between rounds, prices may be typed for the next one. */
  get isLocked() {
    return this.frame.stage === "end-due" || (this.frame.stage === "round" && !this.isMyTurn);
  }

  /** @returns {string} */
  get currency() {
    return this.rest.currency || this.terms.currency;
  }

  get rate() {
    return this.currency === this.terms.currency ? ONE : exact(this.terms.rates[this.currency]);
  }

  /** The lines whose price would change. */
  get changed() {
    return this.lines.filter(({ price, was }) => price !== was && (this.isOpening || price !== undefined));
  }

  /** @param {Line} line */
  item(line) {
    return /** @type {Item} */ (this.items.get(line.cells.item));
  }

  /** @param {Line} line */
  least(line) {
    return this.read(line.cells, { name: "min_quantity", head: "" }).value ?? 0n;
  }

  /** What a line's price would be. @param {Line} line */
  current(line) {
    return line.price ?? (this.isOpening ? undefined : line.was);
  }

  /** @param {Cells} cells @param {Field} field @returns {Typed} */
  read(cells, field) {
    const text = cells[field.name];
    if (!text) return {};
    const name = `${field.name} ${this.currency} ${text}`;
    let found = this.#read.get(name);
    if (!found) {
      const marks = [this.currency.toLowerCase(), ...(new Map(this.reading.currencies).get(this.currency) ?? [])];
      const isPrice = field === this.priceField;
      this.#read.set(name, (found = isPrice && NO_BID.test(text.trim()) ? {} : readTyped(text, field.beside ?? (isPrice ? marks : []))));
    }
    return found;
  }

  /** Move on to a stage. Whatever was typed and not sent comes along. @param {Frame} frame @param {Offer | undefined} offer @param {Told[]} told */
  load(frame, offer, told) {
    [this.frame, this.offer, this.undoable, this.#earlier] = [frame, offer, [], pricesIn(offer)];
    if (offer && this.draft?.sending === canonical(offer)) this.#keep(undefined);
    const draft = this.draft;
    if (this.isOpening) {
      this.#hold(draft ? structuredClone(draft) : this.#contentOf(offer));
    } else {
      [this.lines, this.rest] = [roundLines(told, this.isLocked), { lists: [], currency: offer?.currency ?? "", warnings: [] }];
      if (draft && !this.isLocked) this.#carryOver(draft);
    }
    this.#tell(true);
  }

  /** @param {Draft} draft */
  #carryOver(draft) {
    if ((draft.rest.currency || this.terms.currency) !== this.currency) return;
    const typed = new Map(draft.lines.map((line) => [line.key, line]));
    for (const line of this.lines) {
      const kept = typed.get(line.key);
      if (!kept?.cells.price || this.read(kept.cells, this.priceField).value === line.was) continue;
      [line.cells.price, line.unsent] = [kept.cells.price, kept.unsent || draft.round !== this.frame.round];
    }
    if (!this.lines.some(({ cells }) => cells.price)) this.#keep(undefined);
    else if (draft.round === this.frame.round) this.rest.warnings = draft.rest.warnings;
  }

  /** @param {Offer | undefined} offer @param {string[]} warnings */
  #contentOf(offer, warnings = []) {
    const lists = offer ? this.form.listsOf(offer).map((cells) => inBoxes(this.form, cells)) : [];
    return { lines: openingLines(this.form, this.items.keys(), offer), rest: { lists, currency: offer?.currency ?? "", warnings } };
  }

  /** @param {{lines: Line[], rest: Rest}} content */
  #hold({ lines, rest }) {
    [this.lines, this.rest] = [lines, rest];
    for (const line of lines) line.was = this.#earlier.get(line.key ?? "");
  }

  /** @param {Line} line @param {string} name @param {string} text */
  type(line, name, text) {
    [line.cells[name], line.refused, line.unsent] = [text, undefined, false];
  }

  /** After any change: check it, keep it and show it. */
  edited(isNew = false) {
    const lines = this.isOpening ? this.lines : this.lines.filter(({ cells }) => cells.price);
    this.#keep({ round: this.isOpening ? OPENING : this.frame.round, lines: lines.map(({ key, cells, unsent }) => ({ key, cells, unsent })), rest: this.rest });
    this.#tell(isNew);
  }

  /** Begin a change of many cells. The function that is returned ends it. Undoing it leaves alone what is typed later. */
  begin() {
    const [before, { warnings }] = [this.lines.map((line) => ({ line, cells: { ...line.cells } })), this.rest];
    return () => {
      const changes = before.flatMap(({ line, cells }) => Object.entries(line.cells).filter(([name, text]) => text !== cells[name]).map(([name, text]) => ({ line, name, text, old: cells[name] ?? "" })));
      if (changes.length) {
        this.#remember(() => {
          for (const { line, name, text, old } of changes) if (line.cells[name] === text) this.type(line, name, old);
          this.rest.warnings = warnings;
        });
      }
      this.edited();
    };
  }

  /** A price that only repeats the standing one leaves its box empty. @param {[Line, bigint | undefined][]} prices @param {string[]} [warnings] */
  setPrices(prices, warnings = this.rest.warnings) {
    const end = this.begin();
    for (const [line, price] of prices) this.type(line, "price", price === undefined || (!this.isOpening && price === line.was) ? "" : boxed(price, 2));
    this.rest.warnings = warnings;
    end();
  }

  /** In the opening, put another offer in the grid. @param {Offer | undefined} offer @param {string[]} [warnings] */
  replace(offer, warnings) {
    const old = { lines: this.lines, rest: this.rest };
    this.#remember(() => this.#hold(old));
    this.#hold(this.#contentOf(offer, warnings));
    this.edited(true);
  }

  /** Go back to what the host has. */
  discard() {
    if (this.isOpening) this.replace(this.offer);
    else this.setPrices(this.lines.map((line) => [line, undefined]), []);
    this.#keep(undefined);
    this.#tell(true);
  }

  undo() {
    this.undoable.pop()?.();
    this.edited(true);
  }

  /** The draft is dropped once the host shows this offer, even if its receipt never arrives. @param {Offer} offer */
  sending(offer) {
    if (this.draft) this.#keep({ ...this.draft, sending: canonical(offer) });
  }

  /** @param {() => void} undo */
  #remember(undo) {
    this.undoable = [...this.undoable, undo].slice(-MOST_UNDONE);
  }

  /** @param {Draft | undefined} draft */
  #keep(draft) {
    this.draft = draft;
    keepDraft(draftName(this.auction), draft).catch(this.onTrouble);
  }

  /** @param {boolean} isNew */
  #tell(isNew) {
    check(this);
    for (const listener of this.listeners) listener(isNew);
  }
}
