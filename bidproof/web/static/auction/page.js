// One auction, followed live: a heading, what there is to do, and a few views as tabs.

import { fill, h, quiet } from "../dom.js";
import { Refusal } from "../host.js";
import { sampleHint } from "../start/sample.js";
import { lockedOut } from "../start/welcome.js";
import { Auction } from "./auction.js";
import { Heading } from "./heading.js";
import { layoutFor } from "./roles.js";

/** @import { Host } from "../host.js" */
/** @import { Frame, View } from "./auction.js" */

const LOCKED_OUT = ["unknown-signer", "unsigned-request", "retired-key", "too-early"];

/** Something that is built once, and brought up to date once for each new entry. */
class Mounted {
  element = h("div");
  #entries = 0;

  /** @param {View["mount"]} mount @param {Auction} auction */
  constructor(mount, auction) {
    this.auction = auction;
    this.update = mount(this.element, auction);
  }

  async refresh() {
    const { entries } = this.auction.frame;
    if (entries === this.#entries) return;
    await this.update();
    this.#entries = entries;
  }
}

class Tabs {
  /** @type {Map<string, Mounted>} */
  #mounted = new Map();
  #nav = h("nav", { class: "tabs", "aria-label": "Views" });
  #place = h("div", {}, quiet("Loading…"));
  #drawn = "";
  element = h("div", {}, this.#nav, this.#place);

  /** @param {View[]} views @param {Auction} auction */
  constructor(views, auction) {
    this.views = views;
    this.auction = auction;
  }

  /** Show the view that the address names, or else the first. */
  show() {
    const { frame } = this.auction;
    const views = this.views.filter((view) => view.applies?.(frame) ?? true);
    const current = views.find(({ id }) => location.hash === this.auction.link(id)) ?? views[0];
    const tabs = views.map((view) => ({ view, count: view.count?.(frame) ?? 0 }));
    const drawing = JSON.stringify([current.id, tabs]);
    if (drawing !== this.#drawn) {
      const focused = this.#nav.contains(document.activeElement);
      const links = tabs.map(({ view, count }) =>
        h("a", { href: this.auction.link(view.id), "aria-current": view === current && "page" }, view.label, count > 0 && [" ", h("span", { class: "pill warn" }, count)]),
      );
      fill(this.#nav, links);
      if (focused) links[views.indexOf(current)].focus();
      this.#drawn = drawing;
    }
    let mounted = this.#mounted.get(current.id);
    if (!mounted) {
      if (!this.#mounted.size) fill(this.#place);
      this.#mounted.set(current.id, (mounted = new Mounted(current.mount, this.auction)));
      this.#place.append(mounted.element);
    }
    for (const one of this.#mounted.values()) one.element.hidden = one !== mounted;
    return mounted;
  }
}

/**
 * @param {HTMLElement} content
 * @param {Host} host
 * @param {string} id
 * @returns {() => Promise<void>} the function that refreshes it
 */
export function auctionPage(content, host, id) {
  const heading = new Heading();
  /** @type {{auction: Auction, tabs: Tabs, banner?: Mounted, hint?: Mounted} | undefined} */
  let shown;
  let locked = "";
  let turn = Promise.resolve();
  fill(content, h("p", { class: "quiet", role: "status" }, "Loading…"));

  /** @param {Refusal} refusal */
  function lockOut(refusal) {
    if (locked === refusal.code) return;
    [locked, shown] = [refusal.code, undefined];
    lockedOut(content, id, host.key, refusal.code);
  }

  /** @param {Frame} frame */
  function build(frame) {
    const [auction, { views, banner }] = [new Auction(host, frame, refresh), layoutFor(frame.role)];
    const built = { auction, tabs: new Tabs(views, auction), banner: banner && new Mounted(banner, auction), hint: frame.sample ? new Mounted(sampleHint, auction) : undefined };
    [locked, document.title] = ["", `${frame.heading}: bidproof`];
    fill(content, heading.element, built.banner?.element, built.hint?.element, built.tabs.element);
    return built;
  }

  async function look() {
    const known = shown?.auction.frame.entries ?? 0;
    let fresh;
    try {
      fresh = await (await host.ask(`/v1/auctions/${id}/view/frame?known=${known}`)).json();
    } catch (error) {
      if (error instanceof Refusal && LOCKED_OUT.includes(error.code)) return lockOut(error);
      throw error;
    }
    if (fresh.entries > known) {
      if (shown?.auction.frame.role === fresh.role) shown?.auction.moveOn(fresh);
      else shown = build(fresh);
      heading.show(fresh);
    }
    if (!shown) return;
    heading.tick(shown.auction.frame, fresh.time ?? host.now());
    await Promise.all([shown.banner?.refresh(), shown.hint?.refresh(), shown.tabs.show().refresh()]);
  }

  /** A tab changes at once, even with no connection. Looks are made one at a time, so a view's update must not wait for one. */
  function refresh() {
    shown?.tabs.show();
    return (turn = turn.then(look, look));
  }
  return refresh;
}
