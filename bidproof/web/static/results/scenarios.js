// Scenarios: the same bids awarded under other conditions. They are solved one by one, and kept in this browser.

import { button, fill, h, notice, quiet, tell } from "../dom.js";
import { keepDraft, recallDraft } from "../ui/drafts.js";
import { messageOf, nothingYet, setChoices, toolbar } from "../ui/elements.js";
import { downloadButton } from "./downloads.js";
import { PROVED, ScenarioTable, labelsOf } from "./scenariotable.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Scenario } from "./scenariotable.js" */

/**
 * What bidproof/server/pages/results/scenarios.py sends.
 * @typedef {{name: string, question: {without_rules?: number[]}}} Choice
 * @typedef {{basis: string, awarded: boolean, seconds: number, kinds: {name: string, choices: Choice[]}[]}} Offered
 */

const MOST_SCENARIOS = 40;
/** What the others are measured against. @type {Choice} */
const BASE = { name: "The award", question: {} };

/** The scenarios that the buyer has asked for. The base is the first, if there is any. */
class Scenarios {
  /** @type {Scenario[]} */
  all = [];
  #working = false;

  /** @param {Auction} auction @param {() => void} changed */
  constructor(auction, changed) {
    this.auction = auction;
    this.changed = changed;
    this.draft = `scenarios/${auction.id}`;
  }

  async recall() {
    this.all = (await recallDraft(this.draft).catch(() => null)) ?? [];
    this.#work();
  }

  /** Work these out, unless that is done for these very bids. @param {Choice[]} choices @param {string} basis */
  add(choices, basis) {
    let full = false;
    for (const { name, question } of [BASE, ...choices]) {
      const known = this.all.find((one) => JSON.stringify(one.question) === JSON.stringify(question));
      if (known) known.due ||= known.basis !== basis || Boolean(known.error);
      else if (this.all.length <= MOST_SCENARIOS) this.all.push({ name, question, due: true, columns: [] });
      else full = true;
    }
    this.#work();
    if (full) throw new Error(`At most ${MOST_SCENARIOS} scenarios fit side by side. Remove some to add others.`);
  }

  /** @param {Scenario} scenario */
  remove(scenario) {
    this.all = this.all.filter((one) => one !== scenario);
    this.#keep();
  }

  #keep() {
    keepDraft(this.draft, this.all).catch(() => {}); // they can be worked out again
    this.changed();
  }

  async #work() {
    this.#keep();
    if (this.#working) return;
    this.#working = true;
    for (let next; (next = this.all.find((one) => one.due)); this.#keep()) {
      try {
        Object.assign(next, await this.auction.ask("scenarios", next.question), { due: false, error: undefined });
      } catch (error) {
        // Without the base, each of the others would fail in the same way.
        const failed = next === this.all[0] ? this.all.filter((one) => one.due) : [next];
        for (const one of failed) Object.assign(one, { due: false, columns: [], error: messageOf(error) });
      }
    }
    this.#working = false;
  }
}

/** @type {View["mount"]} */
export function scenariosView(place, auction) {
  /** @type {Offered | undefined} */
  let offered;
  const [outcome, staleness, empty, about] = [notice(), notice(), h("div", {}, quiet("Loading…")), quiet()];
  const scenarios = new Scenarios(auction, draw);
  const table = new ScenarioTable((one) => scenarios.remove(one));
  const [kind, choice] = [h("select", { "aria-label": "Kind of scenario", onchange: offerChoices }), h("select", { "aria-label": "Scenario" })];
  const choices = () => offered?.kinds.find(({ name }) => name === kind.value)?.choices ?? [];
  const ofRules = () => offered?.kinds.flatMap((one) => one.choices).filter(({ question }) => question.without_rules?.length) ?? [];
  const adding = (/** @type {string} */ label, /** @type {() => Choice[]} */ which) => button(label, outcome, () => scenarios.add(which(), offered?.basis ?? ""));
  const eachRule = adding("Show the cost of each rule", ofRules);
  const add = adding("Add scenario", () => choices().filter(({ name }) => name === choice.value));
  const best = adding("Work out the best award", () => []);
  const again = adding("Work out again", () => scenarios.all);
  const columns = () => scenarios.all.filter((one) => one.basis === offered?.basis).flatMap((one) => one.columns);
  const save = downloadButton(auction, "Download as a workbook", outcome, "scenarios.xlsx", () => ({ name: "scenarios", columns: columns() }));
  const intro = h("p", {}, "See what the same bids would come to under other conditions. A scenario changes nothing in the auction, and no supplier learns of it.");
  const tools = toolbar(eachRule, best, kind, choice, add);
  const card = h("section", { class: "card scenarios", hidden: true }, h("h2", {}, "Scenarios"), intro, tools, outcome, staleness, table.element, about, toolbar(again, save));
  fill(place, empty, card);

  function offerChoices() {
    setChoices(choice, choices().map(({ name }) => [name, name]));
  }

  function draw() {
    if (!offered) return;
    const { basis, awarded, seconds } = offered;
    const stale = scenarios.all.some((one) => !one.due && one.columns.length && one.basis !== basis);
    tell(staleness, stale ? "The bids or the award have changed since the scenarios marked “Out of date” were worked out." : "");
    table.show(scenarios.all, basis);
    [eachRule.hidden, best.hidden] = [!ofRules().length, awarded || scenarios.all.length > 0];
    [again.hidden, save.hidden] = [!stale && !scenarios.all.some((one) => one.error), columns().length < 2];
    const later = auction.frame.stage === "round" ? " This round's new prices count once it has closed." : "";
    const hasGaps = labelsOf(scenarios.all.flatMap((one) => one.columns)).includes(PROVED);
    const gaps = hasGaps ? ` “${PROVED}” is the most by which any award could beat the one shown. A search is stopped after ${seconds} seconds.` : "";
    fill(about, scenarios.all.length > 0 && `Amounts are in ${auction.frame.words.unit}.${gaps}${later}`);
  }

  return async () => {
    const first = !offered;
    const fresh = /** @type {Offered} */ (await auction.part("scenarios"));
    if (first) await scenarios.recall();
    offered = fresh;
    card.hidden = !fresh.kinds.length;
    fill(empty, card.hidden && nothingYet("No bids to try yet", "Once there are bids that can be read, you can see here what each rule costs, or what the award would be without a supplier."));
    setChoices(kind, fresh.kinds.map(({ name }) => [name, name]));
    offerChoices();
    if (fresh.awarded && scenarios.all.length < 2) scenarios.add([], fresh.basis);
    draw();
  };
}
