// What the buyer can do from the page: admit, extend and disqualify.

import { canonical } from "./bytes.js";
import { button, card, field, fill, h, moment, notice, reviewAndSend, row, tell } from "./dom.js";
import { fingerprint, readPublicKey } from "./keys.js";
import { presentationOf } from "./kinds.js";

function filled(input, what) {
  if (!input.value.trim()) throw new Error(`Give ${what}.`);
  return input.value.trim();
}

export function buyerPanel(place, host, refresh) {
  let view;

  /** A card whose `compose` gives a statement's body, and a sentence that says what it does. */
  function action(title, label, fields, compose) {
    const outcome = notice();
    const act = async () => {
      const [body, sentence] = await compose();
      const receipt = await reviewAndSend(host, host.statement(view, body), title, h("p", {}, sentence));
      if (!receipt) return;
      for (const input of element.querySelectorAll("input")) input.value = "";
      tell(outcome, `Recorded as entry ${receipt.header.index}.`, "good");
      await refresh();
    };
    const element = card(title, fields, row(button(label, outcome, act)), outcome);
    return element;
  }

  const [name, key, invited] = [h("input", { list: "invited" }), h("input", { autocomplete: "off" }), h("datalist", { id: "invited" })];
  const admit = action("Admit a supplier", "Admit", [field("Name", name), invited, field("Public key", key)], async () => {
    const [id, publicKey] = [filled(name, "the supplier's name"), readPublicKey(key.value)];
    const listed = view.terms.suppliers.find((supplier) => supplier.id === id);
    const { noCosts, noCostsInWords } = presentationOf(view.terms);
    const raised = Object.entries(view.unlisted).some(([name, cost]) => canonical(cost) !== canonical(noCosts[name]));
    const costs = listed ? "" : ` The terms do not list it, so it has ${raised ? "the highest costs that any other has, since bids are in" : noCostsInWords}.`;
    const sentence = `${id} will bid with the key whose fingerprint is ${await fingerprint(publicKey)}.${costs}`;
    return [{ kind: "admit", supplier: listed ?? { id, ...view.unlisted }, key: publicKey }, sentence];
  });

  const when = h("input", { type: "datetime-local" });
  const extend = action("Extend the deadline", "Extend", field("New deadline, in your time zone", when), () => {
    const deadline = new Date(filled(when, "the new deadline")).getTime();
    return [{ kind: "extend", deadline }, `The deadline moves to ${moment(deadline)}. It can never be moved back.`];
  });

  const [whom, reason] = [h("select"), h("input")];
  const disqualify = action("Disqualify a supplier", "Disqualify", [field("Supplier", whom), field("Reason, which goes into the ledger", reason)], () => {
    const body = { kind: "disqualify", supplier: whom.value, reason: filled(reason, "a reason") };
    return [body, `${body.supplier} and its bids are removed for good, because: ${body.reason}`];
  });

  fill(place, h("div", { class: "columns" }, admit, extend, disqualify));
  return (fresh) => {
    view = fresh;
    const chosen = whom.value;
    const admitted = new Set(view.suppliers.map((supplier) => supplier.id));
    const present = view.suppliers.filter((supplier) => supplier.standing !== "disqualified");
    fill(invited, view.terms.suppliers.filter(({ id }) => !admitted.has(id)).map(({ id }) => h("option", { value: id })));
    fill(whom, present.map(({ id }) => h("option", { value: id, selected: id === chosen }, id)));
    admit.hidden = view.stage !== "opening";
    extend.hidden = !view.deadline;
    disqualify.hidden = view.stage === "ended" || !present.length;
  };
}
