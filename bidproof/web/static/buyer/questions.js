// Suppliers' questions, and what the buyer tells them all.

import { button, card, field, fill, h, notice, quiet, tell } from "../dom.js";
import { dropDraft, keepDraft, recallDraft } from "../ui/drafts.js";
import { askFor, counted, toolbar } from "../ui/elements.js";
import { drawer, named } from "./drawing.js";
import { cautions, given, insist, oneLine, propose } from "./signing.js";

/** @import { Auction, View } from "../auction/auction.js" */
/** @import { Content } from "../dom.js" */

/**
 * What bidproof/server/pages/running/participants.py sends.
 * @typedef {{entry: number, supplier: string, text: string, answered: boolean}} Question
 * @typedef {{text: string, asked: Question | null}} Sent
 */

const LONGEST_TEXT = 9000;
const AT_A_TIME = 25;

/** What is typed is kept until it is sent. @param {Auction} auction @param {Question} [question] @returns {Promise<boolean>} */
async function clarify(auction, question) {
  const draft = `clarification/${auction.id}/${question?.entry ?? "all"}`;
  const kept = (await recallDraft(draft)) ?? [question?.text, ""];
  const [restated, box] = [3, 5].map((rows, n) => h("textarea", { rows, maxlength: LONGEST_TEXT, autofocus: n === 1 }, kept[n]));
  for (const one of [restated, box]) one.addEventListener("input", () => keepDraft(draft, [restated.value, box.value]).catch(() => {}));
  const send = async () => {
    const [said, asked] = [given(box, question ? "an answer" : "the text"), oneLine(restated.value)];
    const text = asked ? `Question: ${asked} Answer: ${said}` : said;
    const { statements, warnings } = await propose(auction, { want: "clarify", text, answers: question?.entry ?? null });
    if (warnings.length && !(await askFor("Send it with a supplier's name?", cautions(warnings), "Send it anyway", () => {}))) return false;
    await insist(auction, statements);
    await dropDraft(draft);
  };
  const content = question
    ? [
        h("p", {}, "Every supplier gets your answer, and is not told who asked. The others have not seen the question, so it goes too: take out whatever gives the asker away."),
        field("The question, as all will read it", restated),
        field("Your answer", box),
      ]
    : [h("p", {}, "Every supplier reads the same text. It changes no term, and cannot be taken back."), field("Clarification", box)];
  return askFor(question ? "Answer for all" : "Send a clarification", content, "Send to all suppliers", send);
}

/**
 * A list that shows its first lines, and more on request.
 * @template Line
 * @param {HTMLElement} place
 * @param {string} empty
 * @param {(line: Line) => Content} draw
 * @returns {(lines: Line[]) => void}
 */
function listIn(place, empty, draw) {
  /** @type {Line[]} */
  let all = [];
  let most = AT_A_TIME;
  const more = () => ((most += 4 * AT_A_TIME), show(all));
  const redraw = drawer(place, (/** @type {{lines: Line[], rest: number}} */ { lines, rest }) => [
    lines.length ? h("ul", { class: "lines" }, lines.map((line) => h("li", {}, draw(line)))) : quiet(empty),
    rest > 0 && named("Show more", h("button", { type: "button", onclick: more }, `Show more (${counted(rest, "other")})`)),
  ]);
  const show = (/** @type {Line[]} */ lines) => void redraw({ lines: (all = lines).slice(0, most), rest: lines.length - most });
  return show;
}

/** @type {View} */
export const questionsView = {
  id: "questions",
  label: "Questions",
  applies: (frame) => frame.version > 1,
  count: (frame) => (frame.role === "buyer" && frame.stage !== "ended" ? frame.unanswered : 0),
  mount(place, auction) {
    const [outcome, open, sent] = [notice(), h("div"), h("div")];
    const mayWrite = () => auction.frame.role === "buyer" && auction.frame.stage !== "ended";
    /** @param {Question} [question] */
    const write = async (question) => (await clarify(auction, question)) && tell(outcome, "Every supplier can now read it.", "good");
    const tools = toolbar(button("Send a clarification…", outcome, () => write()));
    const showOpen = listIn(open, "None. A question that a supplier asks appears here. Its rivals do not see it.", (/** @type {Question & {may: boolean}} */ one) => [
      h("span", {}, h("small", {}, `From ${one.supplier}`), h("p", {}, one.text)),
      one.may && named(`Answer: ${one.text.slice(0, 80)}`, button("Answer…", outcome, () => write(one))),
    ]);
    const showSent = listIn(sent, "Nothing yet. Answers and clarifications are listed here, the latest first.", (/** @type {Sent} */ { text, asked }) =>
      h("span", {}, h("small", {}, asked ? `In answer to ${asked.supplier}, who asked: ${asked.text}` : "Clarification"), h("p", {}, text)),
    );
    return async () => {
      /** @type {{questions: Question[], sent: Sent[]}} */
      const part = await auction.part("questions");
      tools.hidden = !mayWrite();
      showOpen(part.questions.filter(({ answered }) => !answered).map((one) => ({ ...one, may: mayWrite() })));
      showSent(part.sent.toReversed());
      if (!place.hasChildNodes()) fill(place, tools, outcome, card("Unanswered questions", open), card("Sent to all suppliers", sent));
    };
  },
};
