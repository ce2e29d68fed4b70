// Small things that many views are made of. dom.js has the smallest.

import { button, fill, h, notice, row, tell } from "../dom.js";

/** @import { Content } from "../dom.js" */

/**
 * A word or two on a coloured ground. The words carry the meaning, and the colour only helps.
 * @param {Content} text
 * @param {"good" | "bad" | "warn" | "plain"} [mood]
 */
export const pill = (text, mood = "plain") => h("span", { class: `pill ${mood}` }, text);

/** Key figures side by side, each made by `figure`. @param {Content[]} figures */
export const tiles = (...figures) => h("dl", { class: "figures" }, figures);

/** Controls in a line above a grid. @param {Content[]} controls */
export const toolbar = (...controls) => h("div", { class: "toolbar" }, controls);

/** What few people need, folded away. @param {Content} title @param {Content[]} content */
export const folded = (title, ...content) => h("details", { class: "fold" }, h("summary", {}, title), content);

/** In place of what does not exist yet: say what will bring it. @param {Content} title @param {Content[]} content */
export const nothingYet = (title, ...content) => h("section", { class: "card nothing" }, h("h2", {}, title), h("p", {}, content));

/** @param {number} count @param {string} noun @param {string} [plural] */
export const counted = (count, noun, plural = `${noun}s`) => `${count.toLocaleString("en-GB")} ${count === 1 ? noun : plural}`;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Give a list these choices. It keeps the one that is chosen, and is left alone if they are the same.
 * @param {HTMLSelectElement} list
 * @param {[value: string, text: string][]} choices
 */
export function setChoices(list, choices) {
  if (JSON.stringify([...list.options].map((one) => one.value)) !== JSON.stringify(choices.map(([value]) => value))) {
    const chosen = list.value;
    fill(list, choices.map(([value]) => h("option", { value, selected: value === chosen })));
  }
  choices.forEach(([, text], n) => list.options[n].textContent !== text && (list.options[n].textContent = text));
}

/** With one full stop, though it may end in a name such as "Acme, Inc.". @param {string} text */
export const stopped = (text) => text.replace(/\.?$/, ".");

/** A time to the minute, in the reader's zone, which it names. @param {number} time @param {"2-digit"} [second] to show that too */
export function dayAndTime(time, second) {
  const date = new Date(time);
  const text = date.toLocaleString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", second, timeZoneName: "short" });
  // British English has no names for American zones, such as CST.
  return text.replace(/GMT-\S+$/, (offset) => date.toLocaleTimeString("en-US", { timeZoneName: "short" }).split(" ").at(-1) ?? offset);
}

/**
 * A button that opens the file chooser. A failure of `take` is told in `outcome`.
 * @param {string} label
 * @param {string} accept
 * @param {HTMLElement} outcome
 * @param {(file: File) => unknown} take
 */
export function fileButton(label, accept, outcome, take) {
  const input = h("input", { type: "file", accept, class: "unseen" });
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (!file) return;
    try {
      tell(outcome, `Reading ${file.name}…`);
      await take(file);
    } catch (error) {
      tell(outcome, `${file.name}: ${messageOf(error)}`, "bad");
    }
    input.value = "";
  });
  return h("label", { class: "button" }, label, input);
}

/**
 * A form over the page. It stays open, with what was typed, if `act` fails or gives false or null.
 * @param {string} title
 * @param {Content} content
 * @param {string} label
 * @param {() => unknown} act
 * @param {{others?: {label: string, act: () => unknown}[], danger?: boolean, back?: boolean}} [more] other acts, whether the first does harm, and whether there is anything to go back from
 * @returns {Promise<boolean>} whether an act was done
 */
export function askFor(title, content, label, act, { others = [], danger = false, back = true } = {}) {
  return new Promise((resolve) => {
    const [outcome, dialog] = [notice(), h("dialog", { class: "small", "aria-label": title })];
    let done = false;
    const closing = (/** @type {() => unknown} */ action) => async () => {
      const result = await action();
      done = result !== false && result !== null;
      if (done) dialog.close();
    };
    const submit = button(label, outcome, closing(act), !danger);
    submit.classList.toggle("danger", danger);
    dialog.addEventListener("close", () => (dialog.remove(), resolve(done)));
    dialog.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement) || event.target.type === "file") return;
      event.preventDefault();
      submit.click();
    });
    fill(dialog, h("h2", {}, title), content, outcome, row(submit, others.map((other) => button(other.label, outcome, closing(other.act))), back && button("Go back", outcome, () => dialog.close())));
    document.body.append(dialog);
    dialog.showModal();
  });
}
