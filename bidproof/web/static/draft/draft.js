// A tender that is not yet opened: the sheets of a buyer's workbook, kept in this browser.
// Uploading, pasting and picking all fill those cells, and the host reads them as `bidproof open` reads a file.

import { randomHex } from "../bytes.js";
import { keyword } from "../sheets/grid.js";
import { Refusal } from "../host.js";
import { dropDraft, keepDraft, recallDraft } from "../ui/drafts.js";
import { addRow, cellAt, newSheet, sent, setCell, textAt, textOf } from "./sheets.js";

/**
 * @import { Body, Host } from "../host.js"
 * @import { PageTable } from "../ui/tables.js"
 * @import { Cell, Row, Sheet } from "./sheets.js"
 *
 * @typedef {object} Forms What bidproof/server/pages/drafts.py says that a draft may hold.
 * @property {Record<string, Record<string, string>>} sheets Each one's columns, by the keywords that name them.
 * @property {Record<string, {sheet: string, meaning: string, default: string}>} settings
 * @property {string[]} totals The words that label a total.
 * @property {string} currency
 * @property {Fields} fields Those of terms in JSON.
 * @property {string[]} private_fields Those of a supplier's own quote.
 *
 * @typedef {{[field: string]: Fields | null}} Fields
 * @typedef {{text: string, sheet?: string, row?: number, column?: string, cell?: string, at?: Row, isFault?: boolean}} Remark
 * @typedef {Body & {terms: any}} TermsBody
 * @typedef {{open: TermsBody, terms: TermsBody | null, invitation: any, worth: string, hidden: string[], later: string[], exposures: string[], tables: PageTable[]}} Review
 * @typedef {{faults: Remark[], warnings: Remark[], has_steps?: boolean, sentences?: string[], noun?: string, review?: Review | null}} Verdict
 *
 * @typedef {object} Kept
 * @property {Sheet[]} sheets
 * @property {boolean} hasSteps Whether it is of the kind that the steps can edit.
 * @property {Record<string, string[]>} leftOut What was not taken from a file, under "", and from a list, under its sheet.
 * @property {string[]} doubts What a file gave cause for, beside its cells.
 * @property {string} salt
 * @property {string} nonce With these two kept, opening the same draft again completes the same auction.
 */

const PAUSE = 400;
const SETTING_COLUMNS = ["setting", "value"];
/** @type {Record<string, string[]>} */
const NEEDED_COLUMNS = {
  Items: ["item", "volume"],
  Suppliers: ["supplier"],
  Rules: ["measure"],
  Currencies: ["currency", "rate"],
  Extras: ["supplier", "item", "extra"],
  Auditors: ["auditor", "key"],
};
const SUGGESTED = { disclosure: "confidential", clerk: "host", opening_seconds: "7 days", round_seconds: "1 day", max_rounds: "3" };
/** @type {Record<string, string>} */
const GREEK = { γ: "gamma", α: "alpha", β: "beta" };

/** @type {(host: Host, name: string, question: unknown) => Promise<Response>} */
export const askAboutDraft = (host, name, question) => host.ask(`/v1/drafts/${name}`, JSON.stringify(question));

export class Draft {
  /** @type {Kept} */
  kept = { sheets: [], hasSteps: true, leftOut: {}, doubts: [], salt: "", nonce: "" };
  /** The latest, which may be of an earlier state. @type {Verdict} */
  verdict = { faults: [], warnings: [] };
  /** Whether a check also asks for the preview, and for what is to be signed. */
  wantsReview = false;
  /** What the step in sight does after a check, and to show a remark's place. @type {{checked: (() => void)[], reveal: ((remark: Remark) => void)[]}} */
  on = { checked: [], reveal: [] };
  /** The organisation that the last tender opened here named. */
  #buyerName = "";
  #changes = 0;
  #checked = "";
  /** @type {number | undefined} */
  #timer;
  #turn = Promise.resolve();

  /** @param {Host} host @param {Forms} forms @param {{redraw: () => void, goTo: (remark: Remark) => void, warn: (error: unknown) => void}} page */
  constructor(host, forms, page) {
    this.host = host;
    this.forms = forms;
    this.page = page;
    this.name = `new/${host.key?.public}`;
  }

  async recall() {
    const kept = await recallDraft(this.name);
    this.#buyerName = (await recallDraft(`${this.name}/buyer`)) ?? "";
    if (kept) this.kept = kept;
    else this.startAgain();
  }

  /** @param {Sheet[]} sheets @param {string[]} leftOut @param {string[]} doubts */
  replace(sheets, leftOut, doubts) {
    this.kept = { sheets, hasSteps: true, leftOut: { "": leftOut }, doubts, salt: randomHex(32), nonce: randomHex(32) };
    this.verdict = { faults: [], warnings: [] };
    for (const name of ["Tender", "Items"]) this.sheet(name);
    this.changed();
  }

  startAgain() {
    this.replace([], [], []);
    for (const [name, cell] of Object.entries({ currency: this.forms.currency, ...SUGGESTED })) this.set(name, cell);
    if (this.#buyerName) this.set("buyer_name", this.#buyerName);
  }

  /** Once it is opened. The organisation's name is kept for the next draft, if there is room. */
  async drop() {
    clearTimeout(this.#timer);
    await keepDraft(`${this.name}/buyer`, textOf(this.get("buyer_name"))).catch(() => {});
    return dropDraft(this.name);
  }

  /** It is made if there is none. @param {string} name */
  sheet(name) {
    const { sheets } = this.kept;
    return sheets.find((sheet) => sheet.name === name) ?? sheets[sheets.push(newSheet(name, NEEDED_COLUMNS[name] ?? SETTING_COLUMNS)) - 1];
  }

  /** The rows that hold something. @param {string} name */
  lines(name) {
    return this.kept.sheets.find((sheet) => sheet.name === name)?.rows.filter((row) => row.cells.some(Boolean)) ?? [];
  }

  /** @param {string} name */
  #placeOf(name) {
    const places = this.kept.sheets.filter(({ names }) => names.includes("setting")).flatMap((sheet) => sheet.rows.map((row) => ({ sheet, row })));
    const named = places.filter(({ sheet, row }) => ((word) => GREEK[word] ?? word)(keyword(textAt(sheet, row, "setting"))) === keyword(name));
    return named.find(({ sheet, row }) => cellAt(sheet, row, "value")) ?? named[0];
  }

  /** A setting's cell, which is blank if it takes its default. @type {(name: string) => Cell} */
  get(name) {
    const place = this.#placeOf(name);
    return place ? cellAt(place.sheet, place.row, "value") : "";
  }

  /** @param {string} name @param {Cell} cell */
  set(name, cell) {
    const place = this.#placeOf(name);
    if (place) setCell(place.sheet, place.row, "value", cell);
    else addRow(this.sheet(this.forms.settings[name].sheet), { setting: name, value: cell });
    this.changed();
  }

  get currency() {
    return textOf(this.get("currency")).trim() || "USD";
  }

  /** Keep it, and have it checked once the typing pauses. The page's own refresh reports a check that fails. */
  changed() {
    this.#changes++;
    keepDraft(this.name, this.kept).catch(this.page.warn);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.check().catch(() => {}), PAUSE);
  }

  get #state() {
    return `${this.#changes} ${this.wantsReview}`;
  }

  /** Whether the verdict is of the draft as it stands. */
  get isChecked() {
    return this.#checked === this.#state;
  }

  get isBeingTyped() {
    return this.#timer !== undefined;
  }

  /** Checks are made one at a time. */
  check() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return (this.#turn = this.#turn.catch(() => {}).then(() => this.#check()));
  }

  async #check() {
    if (this.isChecked) return;
    const [state, { sheets, salt, nonce }] = [this.#state, this.kept];
    /** @type {Verdict} */
    const verdict = await askAboutDraft(this.host, "check", { sheets: sheets.map(sent), opening: this.wantsReview ? { salt, nonce } : null }).then(
      (answer) => answer.json(),
      (error) => {
        if (error instanceof Refusal && ["too-large", "unusable-input"].includes(error.code)) return { faults: [{ text: error.message }], warnings: [] };
        throw error;
      },
    );
    if (state !== this.#state) return;
    // Or the first items to come would be blamed for there being none, until the next check.
    if (!this.lines("Items").length) verdict.faults = verdict.faults.filter(({ sheet }) => sheet !== "Items");
    this.#complete(verdict);
    [this.verdict, this.#checked] = [verdict, state];
    if (verdict.has_steps !== undefined && verdict.has_steps !== this.kept.hasSteps) {
      this.kept.hasSteps = verdict.has_steps;
      keepDraft(this.name, this.kept).catch(this.page.warn);
      this.page.redraw();
    }
    for (const watcher of this.on.checked) watcher();
  }

  /** Add the page's own remarks, and find each remark's row. @param {Verdict} verdict */
  #complete({ faults, warnings, has_steps }) {
    if (has_steps && this.lines("Items").length && !textOf(this.get("title")).trim()) faults.push({ sheet: "Tender", column: "value of title", text: "is needed" });
    warnings.push(...this.kept.doubts.map((text) => ({ text })));
    for (const remark of [...faults, ...warnings]) {
      remark.isFault = faults.includes(remark);
      remark.at = this.kept.sheets.find(({ name }) => name === remark.sheet)?.rows.find(({ number }) => number === remark.row);
    }
  }

  get remarks() {
    return [...this.verdict.faults, ...this.verdict.warnings];
  }
}
