// The step Suppliers: who is invited and, folded away, how the buyer weighs each.

import { fill, h, notice, quiet } from "../dom.js";
import { folded } from "../ui/elements.js";
import { percentBox, setting } from "./controls.js";
import { pasteInto } from "./items.js";
import { ListGrid, columnsInUse, foldedList } from "./listgrid.js";

/** @import { Draft } from "./draft.js" */

const WEIGHING = ["tags", "quality", "factor", "fixed_cost"];

/** @param {Draft} draft */
function weighing(draft) {
  const extras = folded(
    "Extra costs on single items",
    quiet("What you pay for each unit beyond a supplier's price, such as freight or duty. It counts when bids are compared."),
    new ListGrid(draft, "Extras", ["supplier", "item", "extra"]).element,
  );
  extras.open = draft.lines("Extras").length > 0;
  return h(
    "div",
    {},
    h(
      "ul",
      { class: "quiet" },
      h("li", {}, "Groups, such as “small” or “incumbent”, are for rules. Put commas between several."),
      h("li", {}, "Give every supplier a quality score from 0 to 100, and a weight below. Or give a price factor: at 1.05 its prices count as 5% higher."),
      h("li", {}, "The cost of dealing with a supplier counts once, if it wins anything."),
    ),
    setting(
      draft,
      "quality_weight",
      (bound) => percentBox(bound, "None"),
      "At 20%, prices from a supplier that scores 80 count as 4% higher. Suppliers are told the formula.",
    ),
    extras,
  );
}

/** @param {Draft} draft */
export function suppliersStep(draft) {
  const [outcome, place, more] = [notice(), h("div"), weighing(draft)];
  const isWeighed = columnsInUse(draft, "Suppliers", WEIGHING).length > 0 || Boolean(draft.get("quality_weight")) || draft.lines("Extras").length > 0;
  const weighs = h("input", { type: "checkbox", checked: isWeighed, onchange: () => show() });
  function show() {
    const names = ["supplier", ...(weighs.checked ? WEIGHING : columnsInUse(draft, "Suppliers", WEIGHING))];
    fill(place, new ListGrid(draft, "Suppliers", names, pasteInto(draft, "Suppliers", outcome)).element);
    [place.className, more.hidden] = [names.length > 1 ? "" : "slim", !weighs.checked];
  }
  show();
  const rates = `The rate is what one unit is worth in ${draft.currency}. Neither currencies nor rates can be changed once the tender is open.`;
  return h(
    "section",
    { class: "card" },
    h("h2", {}, "Whom do you invite?"),
    quiet("Type a name in each row, or paste a list. Once the tender is open you get a link to send to each, and you can invite more."),
    place,
    outcome,
    h("label", {}, weighs, "Put them in groups, or weigh more than price"),
    more,
    foldedList(draft, "Currencies", "Take bids in other currencies", rates, ["currency", "rate"]),
  );
}
