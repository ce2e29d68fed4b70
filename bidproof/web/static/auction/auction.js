// One auction, as its views use it: reading its parts, and saying things in it.

import { canonical } from "../bytes.js";
import { download, reviewAndSend } from "../dom.js";

/** @import { Content } from "../dom.js" */
/** @import { Body, Host, Stage } from "../host.js" */

/**
 * What bidproof/server/pages/frame.py sends.
 * @typedef {object} Frame
 * @property {string} auction
 * @property {number} entries
 * @property {string} role
 * @property {string} heading the auction's own title
 * @property {string | null} buyer_name
 * @property {string} kind
 * @property {string} currency
 * @property {Record<string, string>} words
 * @property {number} version
 * @property {boolean} confidential
 * @property {boolean} pooled
 * @property {boolean} sealed
 * @property {boolean} sample whether the reader is the buyer of the sample tender
 * @property {"opening" | "revealing" | "award-due" | "round" | "cut-due" | "end-due" | "ended"} stage
 * @property {number} round
 * @property {string} anchor
 * @property {string} title the stage's
 * @property {string} subtitle
 * @property {number | null} deadline
 * @property {number | null} valid_until
 * @property {string | null} ending
 * @property {string | null} required
 * @property {number} clarifications
 * @property {number} unanswered
 * @property {{name: string, standing: string | null, expected: boolean, acted: boolean, revision: number, commitment: string | null} | null} me
 */

/**
 * One of the tabs of an auction's page. `mount` runs when the tab is first opened, and what it builds
 * stays. The function that it returns runs then, and whenever the tab is in sight and there are new entries.
 * @typedef {object} View
 * @property {string} id
 * @property {string} label
 * @property {(frame: Frame) => boolean} [applies]
 * @property {(frame: Frame) => number} [count] of things in it that want attention
 * @property {(place: HTMLElement, auction: Auction) => () => unknown} mount
 */

/** The parts that no entry changes. */
const LASTING = ["terms", "sheet-reading"];

export class Auction {
  /** @type {Map<string, Promise<any>>} */
  #parts = new Map();

  /** @param {Host} host @param {Frame} frame @param {() => Promise<void>} refresh looks for new entries now */
  constructor(host, frame, refresh) {
    this.host = host;
    this.refresh = refresh;
    this.id = frame.auction;
    this.frame = frame;
  }

  /** @param {Frame} frame */
  moveOn(frame) {
    this.frame = frame;
    for (const name of this.#parts.keys()) if (!LASTING.includes(name)) this.#parts.delete(name);
  }

  /** A part that bidproof/server/pages/parts.py lists. It is fetched once for each new entry. @param {string} name */
  part(name) {
    const part = this.#parts.get(name) ?? this.ask(`view/${name}`);
    this.#parts.set(name, part);
    part.catch(() => this.#parts.get(name) === part && this.#parts.delete(name));
    return part;
  }

  /** The JSON at one of the auction's routes. With a question it is a POST. @param {string} route @param {unknown} [question] @returns {Promise<any>} */
  async ask(route, question) {
    return (await this.#request(route, question)).json();
  }

  /** Save what a route gives. @param {string} route @param {string} name @param {unknown} [question] */
  async save(route, name, question) {
    download(name, await (await this.#request(route, question)).blob());
  }

  /** @param {string} route @param {unknown} question */
  #request(route, question) {
    return this.host.ask(`/v1/auctions/${this.id}/${route}`, question === undefined ? undefined : canonical(question));
  }

  /** The start of a downloaded file's name. */
  get fileName() {
    return this.frame.heading.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "auction";
  }

  /** The address of one of its views. @param {string} view */
  link(view) {
    return `#${this.id}/${view}`;
  }

  /**
   * Show what a statement says and, if the reader agrees, sign and send it. Gives its receipt, or null.
   * @param {Body} body
   * @param {string} title
   * @param {Content} content
   * @param {{stage?: Stage, beforeSending?: () => unknown}} [more] `stage` is by default the present one
   */
  async say(body, title, content, { stage = this.frame, beforeSending } = {}) {
    const receipt = await reviewAndSend(this.host, this.host.statement(stage, body), title, content, beforeSending);
    if (receipt) await this.refresh().catch(() => {}); // it is said, and the page reports its own trouble
    return receipt;
  }

  /** The stage for what belongs to none: a question, a nomination, an attestation. */
  get noStage() {
    return { auction: this.id, round: 0, anchor: null };
  }
}
