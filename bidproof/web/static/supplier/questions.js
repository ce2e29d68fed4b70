// The view "Questions": the buyer's clarifications, asking for one, and nominating an auditor.

import { randomHex } from "../bytes.js";
import { button, card, field, fill, h, notice, quiet, row, tell } from "../dom.js";
import { readPublicKey } from "../keys.js";
import { keepDraft, recallDraft } from "../ui/drafts.js";
import { folded, messageOf, pill } from "../ui/elements.js";

/** @import { Auction, Frame, View } from "../auction/auction.js" */

const LONGEST_QUESTION = 1000;

/** How many clarifications have been shown, for a browser whose storage is full. @type {Map<string, number>} */
const read = new Map();
/** @param {Frame} frame */
const readName = ({ auction, me }) => `read/${auction}/${me?.name}`;
/** @param {Frame} frame */
const readSoFar = (frame) => read.get(readName(frame)) ?? Number(localStorage.getItem(readName(frame)));

/** @param {Frame} frame @param {number} count */
function markRead(frame, count) {
  read.set(readName(frame), count);
  try {
    localStorage.setItem(readName(frame), `${count}`);
  } catch {
    // They count as unread again after a reload.
  }
}

/** A signed text is one line. @param {string} text */
const oneLine = (text) => text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ").trim();

/** @param {Auction} auction */
function askingForm(auction) {
  const [name, outcome, text] = [`question/${auction.id}/${auction.frame.me?.name}`, notice(), h("textarea", { rows: 3, maxlength: LONGEST_QUESTION })];
  const keep = () => keepDraft(name, text.value).catch((error) => tell(outcome, messageOf(error), "bad"));
  const who = auction.frame.confidential ? "No rival sees your question." : "In this auction rivals can read your question, and who asked it, once the present stage has closed.";
  const how = `The buyer's answer goes to every supplier, and does not name you. ${who}`;
  text.addEventListener("input", keep);
  recallDraft(name).then((kept) => (text.value ||= kept ?? ""), () => {});
  const ask = button("Ask the buyer", outcome, async () => {
    const question = oneLine(text.value);
    if (!question) throw new Error("Type your question first.");
    if (!(await auction.say({ kind: "ask", text: question, nonce: randomHex(32) }, "Your question", [h("blockquote", {}, question), quiet(how)], { stage: auction.noStage }))) return;
    text.value = "";
    await keep();
    tell(outcome, "Your question is with the buyer.", "good");
  }, true);
  return card("Ask a question", field("Your question", text), quiet(how), outcome, row(ask));
}

/** @param {Auction} auction @param {HTMLElement} nominees */
function nominatingForm(auction, nominees) {
  const [outcome, name, key] = [notice(), h("input", { maxlength: 120 }), h("input", { autocomplete: "off", spellcheck: "false" })];
  const nominate = button("Nominate", outcome, async () => {
    if (!oneLine(name.value)) throw new Error("Give the auditor's name.");
    const body = { kind: "nominate", name: oneLine(name.value), key: readPublicKey(key.value) };
    const content = h("p", {}, `You ask the buyer to admit ${body.name}, who could then read the whole auction once it has ended.`);
    if (await auction.say(body, "Nominate an auditor", content, { stage: auction.noStage })) name.value = key.value = "";
  });
  const why = h("p", {}, "You may ask the buyer to admit someone you trust, such as your outside counsel, who checks the whole auction after it has ended. To get a public key, they open this site and choose Sign in, then “I have no such file”.");
  return folded("Nominate an auditor", why, nominees, h("div", { class: "columns" }, field("The auditor's name", name), field("The auditor's public key", key)), outcome, row(nominate));
}

/** @type {View} */
export const questionsView = {
  id: "questions",
  label: "Questions",
  applies: ({ version }) => version > 1,
  count: (frame) => Math.max(frame.clarifications - readSoFar(frame), 0),
  mount(place, auction) {
    const [said, nominees, asking, seen] = [h("div"), h("div"), askingForm(auction), readSoFar(auction.frame)];
    let drawn = "";
    fill(place, h("div", { class: "asides" }, card("From the buyer", said), h("div", {}, asking, nominatingForm(auction, nominees))));
    return async () => {
      const { frame } = auction;
      /** @type {{clarifications: {text: string, question: string | null}[], waiting: string[], auditors: {name: string, nominated: boolean, admitted: boolean}[]}} */
      const { clarifications, waiting, auditors } = await auction.part("own-questions");
      const drawing = JSON.stringify([clarifications, waiting, auditors]);
      asking.hidden = frame.stage === "ended" || frame.me?.standing === "disqualified";
      markRead(frame, clarifications.length);
      if (drawing === drawn) return;
      drawn = drawing;
      const answers = clarifications.map(({ text, question }, n) =>
        h("li", {}, h("h3", {}, `Clarification ${n + 1} `, n >= seen && pill("New", "warn")), question && quiet(`You asked: ${question}`), h("p", {}, text)),
      );
      const open = waiting.map((text) => h("li", {}, h("h3", {}, "Your question ", pill("Not answered yet")), h("p", {}, text)));
      fill(said, open.length + answers.length ? h("ul", { class: "thread" }, open, answers.toReversed()) : quiet("The buyer's clarifications appear here. Every supplier gets the same ones."));
      fill(nominees, auditors.filter(({ nominated }) => nominated).map(({ name, admitted }) => h("p", {}, name, " ", admitted ? pill("Admitted", "good") : pill("Not admitted yet"))));
    };
  },
};
