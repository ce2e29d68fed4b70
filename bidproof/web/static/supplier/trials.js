// In a round where each update must be enough by itself: the prices to beat, and trying prices before they are signed.

import { button, fill, h, number, tell } from "../dom.js";
import { Refusal } from "../host.js";
import { messageOf } from "../ui/elements.js";
import { down, exact, placesFor } from "./amounts.js";
import { priceList } from "./round.js";

/**
 * @import { PageTable } from "../ui/tables.js"
 * @import { Line } from "./lines.js"
 * @import { PriceGrid } from "./pricegrid.js"
 * @import { Pricing } from "./pricing.js"
 * @import { Prices } from "./round.js"
 * @typedef {{cut: string | null, prices: Prices}} Cut
 */

const FOUND_UNASKED = 6;
const SMALLEST_OFFERED = 3;
const TRIES_WHILE_BUSY = 30;

/** A price that was cut is rounded down to the places that it had, which leaves it enough. @param {Prices} prices @param {Line} line */
function priceIn(prices, { cells, price: typed, was = 0n }) {
  const price = exact(prices[cells.bid][Number(cells.tier) - 1][cells.item]);
  return price === typed ? price : down(price, placesFor(price, was));
}

export class Trials {
  element = h("div", { class: "tobeat" });
  /** By bid. @type {Map<string, Cut>} */
  #cuts = new Map();
  /** On all bids together. @type {Cut | undefined} */
  #even;
  /** The bids that are still to be looked at, where null is all of them together. @type {(string | null)[]} */
  #wanted = [];
  #anchor = "";
  #trouble = "";
  #isSearching = false;
  /** @type {Promise<unknown>} */
  #turn = Promise.resolve();

  /** @param {Pricing} pricing @param {PriceGrid} grid @param {HTMLElement} outcome */
  constructor(pricing, grid, outcome) {
    this.pricing = pricing;
    this.grid = grid;
    this.outcome = outcome;
  }

  get #bids() {
    return [...new Set(this.pricing.lines.map(({ cells }) => cells.bid))];
  }

  /** After the lines are loaded. */
  begin() {
    const { frame, isOpening, isMyTurn } = this.pricing;
    this.element.hidden = frame.pooled || isOpening || !isMyTurn;
    if (this.element.hidden) return void (this.#wanted = []);
    if (this.#anchor !== frame.anchor) {
      const bids = this.#bids;
      [this.#anchor, this.#cuts, this.#even] = [frame.anchor, new Map(), undefined];
      this.#wanted = [...(bids.length > 1 ? [null] : []), ...(bids.length <= FOUND_UNASKED ? bids : [])];
    }
    this.#search();
  }

  /** Put the prices to beat of these lines' bids in their boxes. @param {Line[]} lines */
  beat(lines) {
    const bids = new Set(lines.map(({ cells }) => cells.bid));
    this.pricing.setPrices(this.pricing.lines.filter(({ cells, toBeat }) => toBeat && bids.has(cells.bid)).map((line) => [line, line.toBeat ?? undefined]));
  }

  /**
   * The plan that shows some prices to be enough. If they are not, it says what further cut would be, and gives null.
   * @param {Prices} prices
   * @returns {Promise<{witness: unknown, table: PageTable} | null>}
   */
  async attempt(prices) {
    const { pricing, outcome } = this;
    const [{ words }, { lines }, changed] = [pricing.frame, pricing, [...new Set(pricing.changed.map(({ cells }) => cells.bid))]];
    tell(outcome, "Looking for the buyer's best plan at these prices…");
    try {
      const found = await this.#ask("trials", { prices });
      tell(outcome, `These prices are enough: they give the buyer a ${found.profit ? "profit" : "cost"} of ${number(found.profit ?? found.cost, 2)} ${words.unit}. Nothing is signed yet.`, "good");
      return found;
    } catch (error) {
      if (!(error instanceof Refusal && ["short-witness", "no-plan"].includes(error.code))) throw error;
      tell(outcome, `${error.message} Looking for a cut that would be enough…`);
      for (const bids of changed.length < this.#bids.length ? [changed, this.#bids] : [changed]) {
        /** @type {Cut} */
        const { cut, prices: enough } = await this.#ask("least-cut", { prices, bids });
        if (!cut) continue;
        const which = bids.length === this.#bids.length ? "all your prices" : bids.length > 1 ? "the bids that you changed" : `every price of ${bids[0]}`;
        tell(outcome, `${error.message}\nA further ${cut} off ${which} would be enough. `);
        outcome.append(button(`Take a further ${cut} off`, outcome, () => this.#take(lines, enough)));
        return null;
      }
      tell(outcome, `${error.message} No further cut was found that would be enough, so you can only pass in this round.`, "bad");
      return null;
    }
  }

  /** @param {Line[]} lines @param {Prices} prices */
  #take(lines, prices) {
    this.pricing.setPrices(lines.map((line) => [line, priceIn(prices, line)]));
    tell(this.outcome, "The prices in the grid are now enough for this round. Review them when you are ready.", "good");
  }

  /** The host runs one search at a time for each supplier, and one may be left from before a reload. @param {string} route @param {unknown} question */
  #ask(route, question) {
    /** @type {(tries: number) => Promise<any>} */
    const ask = (tries) =>
      this.pricing.auction.ask(route, question).catch(async (error) => {
        if (!(tries && error instanceof Refusal && error.code === "rate-limited")) throw error;
        await new Promise((resolve) => setTimeout(resolve, 1000));
        return ask(tries - 1);
      });
    const answer = this.#turn.then(() => ask(TRIES_WHILE_BUSY));
    this.#turn = answer.catch(() => {});
    return answer;
  }

  /** One bid at a time, so that a trial never waits long for its turn. */
  async #search() {
    this.#trouble = "";
    this.#show();
    if (this.#isSearching) return;
    this.#isSearching = true;
    while (this.#wanted.length && !this.#trouble && this.element.isConnected) {
      const [[bid], anchor] = [this.#wanted, this.#anchor];
      const question = { prices: priceList(this.pricing.lines, ({ was }) => was), bids: bid === null ? this.#bids : [bid] };
      const found = await this.#ask("least-cut", question).catch((error) => messageOf(error));
      if (anchor !== this.#anchor) continue;
      if (typeof found === "string") this.#trouble = found;
      else if (bid === null) this.#even = found;
      else this.#cuts.set(bid, found);
      if (!this.#trouble) this.#wanted = this.#wanted.filter((one) => one !== bid);
      if (!this.element.hidden) this.#show();
    }
    this.#isSearching = false;
  }

  #show() {
    const { pricing, grid, outcome } = this;
    for (const line of pricing.lines) {
      const found = this.#cuts.get(line.cells.bid);
      line.toBeat = found && (found.cut ? priceIn(found.prices, line) : null);
    }
    grid.draw();
    const found = [...this.#cuts].filter(([, { cut }]) => cut).sort(([, a], [, b]) => parseFloat(a.cut ?? "") - parseFloat(b.cut ?? ""));
    const all = this.#even?.cut ? [/** @type {const} */ (["all your prices", this.#even])] : [];
    const offers = [...all, ...found.slice(0, SMALLEST_OFFERED)].map(([name, { cut, prices }]) => button(`${cut} off ${name}`, outcome, () => this.#take(pricing.lines, prices)));
    const more = () => {
      this.#wanted = [...new Set([...this.#wanted, ...grid.scope[0].map(({ cells }) => cells.bid)])].filter((bid) => bid === null || !this.#cuts.has(bid));
      this.#search();
    };
    const isBusy = this.#wanted.length > 0 && !this.#trouble;
    const state = this.#trouble || (isBusy ? "Working out the price to beat…" : !offers.length && "No cut was found that would be enough, even to nothing.");
    const further = isBusy ? this.#wanted.length > FOUND_UNASKED && button("Stop", outcome, () => ((this.#wanted = []), this.#show())) : (this.#trouble || this.#cuts.size < this.#bids.length) && button(this.#trouble ? "Try again" : "Find it for each line shown or chosen", outcome, more);
    const focused = [...this.element.children].indexOf(/** @type {Element} */ (document.activeElement));
    fill(this.element, h("strong", {}, offers.length ? `Price to beat. ${offers.length > 1 ? "Any one of these" : "This"} is enough:` : "Price to beat."), offers, state && h("span", { class: "quiet" }, state), further);
    /** @type {HTMLElement | undefined} */ (this.element.children[focused])?.focus();
  }
}
