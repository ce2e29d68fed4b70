// A supplier's part: the opening bid, revealing it, each round's update or pass, and receipts.

import { linesOf, offerTable, openingForm } from "./bidform.js";
import { canonical, digest, randomHex } from "./bytes.js";
import { button, card, download, field, fill, h, moment, notice, number, quiet, reviewAndSend, row, table, tell } from "./dom.js";
import { isPooled, presentationOf } from "./kinds.js";
import { Numerals } from "./numerals.js";

const SAID = { bid: "Opening bid", commit: "Sealed bid", withdraw: "Withdrawal", reveal: "Revealed bid", update: "Update", pass: "Pass", challenge: "Challenge", waive: "Waiver" };

/** The bid and salt in a text, if they are what the supplier last sealed. */
async function unsealed(view, text) {
  try {
    const { offer, salt } = JSON.parse(text);
    const sealed = await digest("commitment", { auction: view.auction, offer, salt, supplier: view.own.name });
    return sealed === view.own.commitment ? { offer, salt } : null;
  } catch {
    return null;
  }
}

function keptOffer(commitment) {
  try {
    return JSON.parse(localStorage.getItem(commitment))?.offer;
  } catch {
    return undefined;
  }
}

/** Warns of a sealed bid that this browser could not reveal, while it can still be replaced. */
function saltCheck(view) {
  const [place, outcome, file] = [h("div"), notice(), h("input", { type: "file" })];
  const check = button("Check the file", outcome, async () => {
    const text = await file.files[0]?.text();
    if (!(await unsealed(view, text))) throw new Error("That file is not the bid that you last sealed.");
    localStorage.setItem(view.own.commitment, text);
    fill(place, h("p", { class: "notice good" }, "That is your sealed bid. This browser can reveal it."));
  });
  const lost = "This browser does not have your sealed bid, so it could not reveal it. Choose the file that was saved when you bid. If you have it nowhere, bid again before the opening closes.";
  unsealed(view, localStorage.getItem(view.own.commitment)).then((kept) => {
    if (!kept) fill(place, h("p", { class: "notice bad", role: "alert" }, lost), field("The sealed bid's file", file), outcome, row(check));
  });
  return place;
}

export function supplierPanel(place, host, refresh) {
  const [task, receipts] = [h("div"), h("div")];
  let view, shown;
  fill(place, task, receipts);

  async function say(stage, body, title, content, beforeSending) {
    if (await reviewAndSend(host, host.statement(stage, body), title, content, beforeSending)) await refresh();
  }

  function opening() {
    const { own, terms } = view;
    const [stage, outcome, revision] = [view, notice(), own.revision + 1];
    const form = openingForm(view, own.offer ?? (own.commitment && keptOffer(own.commitment)), outcome);
    const bid = async () => {
      const { offer, warnings } = form.read();
      const content = [warnings.map((text) => h("p", { class: "notice" }, text)), offerTable(offer, terms)];
      if (!terms.sealed) return say(stage, { kind: "bid", revision, offer }, "Your opening bid", content);
      const salt = randomHex(32);
      const commitment = await digest("commitment", { auction: stage.auction, offer, salt, supplier: own.name });
      const keep = () => {
        const sealed = canonical({ kind: "reveal", offer, salt });
        localStorage.setItem(commitment, sealed);
        download(`sealed-bid-${revision}.json`, sealed);
      };
      const how = quiet("Only a hash is sent now. The bid stays in this browser and in a file in your downloads. Have this page open once the opening closes, to reveal it; otherwise you are out.");
      return say(stage, { kind: "commit", revision, commitment }, "Your sealed opening bid", [content, how], keep);
    };
    const withdraw = () => say(stage, { kind: "withdraw", revision }, "Withdraw your bid", h("p", {}, "You can bid again until the opening closes."));
    const standing = Boolean(own.offer || own.commitment);
    return card(
      "Your opening bid",
      standing && h("p", { class: "notice good" }, "Your bid is in. You can replace or withdraw it until the opening closes."),
      own.commitment && saltCheck(view),
      form.element,
      outcome,
      row(button("Review the bid", outcome, bid, true), standing && button("Withdraw", outcome, withdraw)),
    );
  }

  function revealing() {
    const [stage, outcome, file] = [view, notice(), h("input", { type: "file" })];
    const reveal = button("Reveal", outcome, async () => {
      const text = file.files.length ? await file.files[0].text() : localStorage.getItem(stage.own.commitment);
      if (!text) throw new Error("This browser does not have your sealed bid. Choose the file that was saved when you bid.");
      const kept = await unsealed(stage, text);
      if (!kept) throw new Error("That file is not the bid that you last sealed.");
      await host.send(host.statement(stage, { kind: "reveal", ...kept }));
      await refresh();
    }, true);
    reveal.click();
    return card("Reveal your sealed bid", field("The sealed bid's file", file), outcome, row(reveal));
  }

  function round() {
    const [stage, outcome] = [view, notice()];
    const { own, terms } = view;
    const lines = linesOf(own.offer);
    const inputs = lines.map((line) => h("input", { inputmode: "decimal", value: line.price, "aria-label": `New price of ${line.item} in tier ${line.tier} of ${line.bid}` }));
    const tried = async () => {
      const numerals = new Numerals([...inputs.map((input) => input.value), "0.5"], stage.currency_marks, ",");
      const prices = Object.fromEntries(own.offer.bids.map((bid) => [bid.id, bid.tiers.map(() => Object.create(null))]));
      lines.forEach((line, n) => {
        try {
          prices[line.bid][line.tier - 1][line.item] = numerals.read(inputs[n].value, true);
        } catch (error) {
          inputs[n].focus();
          throw new Error(`The price of ${line.item} in tier ${line.tier}: ${error.message}.`);
        }
      });
      tell(outcome, "Looking for the buyer's best plan at these prices…");
      const found = await (await host.ask(`/v1/auctions/${stage.auction}/trials`, canonical({ prices }))).json();
      tell(outcome, `These prices are enough: they give the buyer ${number(found.profit, 2)} ${terms.currency}. Nothing is signed yet.`, "good");
      return { kind: "update", prices, witness: found.witness };
    };
    const update = async () => {
      const body = await tried();
      const changes = lines.map((line) => [line, body.prices[line.bid][line.tier - 1][line.item]]).filter(([line, price]) => price !== line.price);
      await say(stage, body, `Your update for round ${stage.round}`, [
        table("New prices", ["Bid", "Item", "#Standing", `#New (${terms.currency})`], changes.map(([x, price]) => [`${x.bid}, tier ${x.tier}`, x.item, number(x.price, 2), number(price, 2)])),
        quiet("Every other price stays. A price can never rise again."),
        h("h3", {}, `The plan that shows the ${presentationOf(terms).value}`),
        presentationOf(terms).planTable("Witness", body.witness),
        quiet("The buyer may find a better plan, so this does not promise you the order."),
      ]);
    };
    const pass = () => say(stage, { kind: "pass" }, `Pass in round ${stage.round}`, h("p", {}, "Your prices stay as they are. You can still update in a later round, if there is one."));
    const rows = lines.map((x, n) => [`${x.bid}, tier ${x.tier}`, x.item, number(x.min_quantity), number(x.price, 2), inputs[n]]);
    return card(
      `Your move in round ${view.round}`,
      quiet("Lower any prices, and try them as often as you like. The host works out each trial, and keeps no record of it."),
      table("Prices", ["Bid", "Item", `#${presentationOf(terms).minimum}`, "#Standing price", `#New price (${terms.currency})`], rows),
      outcome,
      row(button("Review the update", outcome, update, true), button("Try these prices", outcome, tried), button("Pass", outcome, pass)),
    );
  }

  /** For a move that this page has no form for. */
  function byCommand() {
    const [stage, outcome] = [view, notice()];
    const [title, command] = { opening: ["Your opening bid", "bid"], revealing: ["Reveal your sealed bid", "reveal"], round: [`Your move in round ${view.round}`, "update"] }[view.stage];
    const pass = () => say(stage, { kind: "pass" }, `Pass in round ${stage.round}`, h("p", {}, "Your prices stay as they are."));
    return card(
      title,
      view.stage === "opening" && (view.own.offer || view.own.commitment) && h("p", { class: "notice good" }, "Your bid is in."),
      h("p", {}, "In this auction that is done on the command line, with your key file and ", h("code", {}, `bidproof ${command}`), "."),
      outcome,
      view.stage === "round" && row(button("Pass", outcome, pass)),
    );
  }

  function lastAward() {
    const [stage, outcome] = [view, notice()];
    const waive = () => say(stage, { kind: "waive" }, "Waive your challenge", h("p", {}, "The auction can then end without waiting for you."));
    return card(
      "The last award is open to challenge",
      h("p", {}, "No proof shows that it is the best. ", h("code", {}, "bidproof challenge"), " looks for a better one. If you do nothing, the auction ends when the time for that is over."),
      outcome,
      row(button("Waive my challenge", outcome, waive)),
    );
  }

  function move() {
    const { stage, terms } = view;
    if (stage === "end-due") return lastAward();
    if (!presentationOf(terms).hasForms || (stage === "round" && isPooled(terms))) return byCommand();
    return { opening, revealing, round }[stage]();
  }

  function waiting() {
    const { own, stage } = view;
    if (stage === "ended") return null;
    if (own.standing === "disqualified") return card("You have been disqualified", h("p", {}, "You can still follow the auction, and check it."));
    if (own.acted) return card("You have acted", h("p", {}, "Your receipt is below. This page moves on when the stage closes."));
    if (own.standing === "out" || stage === "revealing") return card("You have no standing bid", h("p", {}, "You can follow the auction, but take no further part."));
    return card("Waiting for the buyer", h("p", {}, "This page moves on by itself."));
  }

  return (fresh) => {
    view = fresh;
    const { own } = view;
    // What is being typed is kept for as long as the task stays the same.
    const now = canonical([view.anchor, own.revision, own.acted, own.standing]);
    const mine = own.expected && (view.stage === "opening" || !own.acted);
    if (now !== shown) fill(task, mine ? move() : waiting());
    const rows = own.receipts.toReversed().map(({ entry, kind, round, time }) => {
      const outcome = notice();
      const save = async () => {
        const fromHost = async () => (await (await host.ask(`/v1/auctions/${view.auction}/entries?after=${entry - 1}`)).text()).split("\n")[1];
        download(`receipt-${entry}.json`, localStorage.getItem(`${view.auction}/${entry}`) ?? (await fromHost()));
      };
      return [`${SAID[kind]}${round ? `, round ${round}` : ""}`, moment(time), [button(`Download receipt ${entry}`, outcome, save), outcome]];
    });
    if (now !== shown || rows.length !== receipts.querySelectorAll("tbody tr").length) {
      fill(receipts, rows.length > 0 && card("Your receipts", quiet("Keep them: each one proves that the host accepted your statement."), table("Receipts", ["What", "When", "Receipt"], rows)));
    }
    shown = now;
  };
}
