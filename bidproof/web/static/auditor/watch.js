// This browser's watch on one auction, which the banner and the Checks view share, and what it signs.

import { messageOf } from "../ui/elements.js";
import { lookAt } from "./history.js";

/** @import { Auction } from "../auction/auction.js" */
/** @import { Look } from "./history.js" */

/** @type {WeakMap<Auction, Watch>} */
const WATCHES = new WeakMap();

export class Watch extends EventTarget {
  /** The latest that came to an end. @type {Look | undefined} */
  found;
  /** Why the latest did not, or how far a long one has got. */
  note = "";
  /** @type {Promise<void> | undefined} */
  #waiting;
  #running = Promise.resolve();

  /** @param {Auction} auction */
  static of(auction) {
    const watch = WATCHES.get(auction) ?? new Watch(auction);
    WATCHES.set(auction, watch);
    return watch;
  }

  /** @param {Auction} auction */
  constructor(auction) {
    super();
    this.auction = auction;
  }

  /** What this browser can vouch for, if all is well. */
  get sound() {
    return this.found?.alarm || this.found?.clocks || this.note ? undefined : this.found?.seen;
  }

  /** Check what is new, and then fire `change`. All who ask while a look is running share the next. */
  look() {
    return (this.#waiting ??= this.#running = this.#running.then(async () => {
      this.#waiting = undefined;
      const { host, id } = this.auction;
      try {
        this.found = await lookAt(host, id, (entries) => this.#tell(`${entries.toLocaleString("en-GB")} entries are checked so far…`));
        this.#tell("");
      } catch (error) {
        this.#tell(messageOf(error));
      }
    }));
  }

  /** Sign for the history as it stands. Its head is in this browser's memory first, and that only ever grows. */
  async attest() {
    await this.look();
    const [{ host, noStage }, seen] = [this.auction, this.sound];
    if (!seen) throw new Error(`Nothing was signed. ${this.found?.alarm ?? this.found?.clocks ?? this.note}`);
    const body = { kind: "attest", chain_only: true, size: seen.last.index, head: seen.last.hash, time: seen.lookedAt, searched: false, wider_gaps: [] };
    await host.send(host.statement(noStage, body));
    await this.auction.refresh().catch(() => {}); // it is said, and the page reports its own trouble
  }

  /** @param {string} note */
  #tell(note) {
    this.note = note;
    this.dispatchEvent(new Event("change"));
  }
}
