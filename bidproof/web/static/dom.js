// Building the page. Strings become text nodes, and never markup, except in `redraw`.

import { canonical } from "./bytes.js";

/** An element. `on…` attributes are listeners; children that are null or false are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  const content = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) content.append(child);
  element.replaceChildren(content);
  return element;
}

/** Replace an element's markup, and keep the reader's place: what is unfolded, scrolled and focused. */
export function redraw(element, markup) {
  const nameOf = (part) => [part.tagName, part.closest(".scroll")?.ariaLabel, part.closest("tr")?.rowIndex, part.closest("td")?.cellIndex].join();
  const places = () => [...element.querySelectorAll(".scroll, details, summary")].map((part) => [nameOf(part), part]);
  const before = new Map(places().map(([name, part]) => [name, { open: part.open, left: part.scrollLeft, focused: part === document.activeElement }]));
  element.innerHTML = markup;
  for (const [name, part] of places()) {
    const was = before.get(name);
    if (was?.open) part.open = true;
    if (was?.left) part.scrollLeft = was.left;
    if (was?.focused) part.focus({ preventScroll: true });
  }
}

export const card = (title, ...children) => h("section", { class: "card" }, h("h2", {}, title), children);
export const quiet = (...children) => h("p", { class: "quiet" }, children);
export const row = (...children) => h("div", { class: "row" }, children);
export const field = (label, input) => h("label", {}, label, input);
export const notice = () => h("p", { class: "notice", role: "status" });
export const figure = (name, value, note) => h("div", {}, h("dt", {}, name), h("dd", {}, value, h("small", {}, note)));

export function tell(place, text, mood = "") {
  place.className = `notice ${mood}`;
  place.textContent = text;
}

/** Headers that start with # are those of figures. On a narrow screen rows are stacked, so that nothing is out of sight. */
export function table(label, headers, rows) {
  const named = headers.map((text) => ({ class: text.startsWith("#") && "n", "data-label": text.replace("#", "") }));
  const head = h("tr", {}, named.map((about) => h("th", about, about["data-label"])));
  const body = rows.map((cells) => h("tr", {}, cells.map((cell, n) => h("td", named[n], cell))));
  return h("div", { class: "scroll" }, h("table", { class: "form", "aria-label": label }, h("thead", {}, head), h("tbody", {}, body)));
}

/** A button that does one thing at a time, and reports a failure in a notice. */
export function button(label, place, action, main = false) {
  let busy = false;
  const onclick = async () => {
    if (busy) return;
    busy = true;
    element.ariaBusy = "true";
    try {
      tell(place, "");
      await action();
    } catch (error) {
      tell(place, error.message, "bad");
    } finally {
      busy = false;
      element.ariaBusy = null;
    }
  };
  const element = h("button", { type: "button", class: main && "main", onclick }, label);
  return element;
}

/** Every digit of a decimal string, with thousands grouped. */
export function number(text, places = 0) {
  const [whole, fraction = ""] = text.split(".");
  return `${whole.replace(/\B(?=(\d{3})+$)/g, ",")}.${fraction.padEnd(places, "0")}`.replace(/\.$/, "");
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Show what a statement says, and its exact bytes. Resolves with the receipt, or with null. */
export function reviewAndSend(host, statement, title, content, beforeSending = () => {}) {
  return new Promise((resolve) => {
    const outcome = notice();
    let receipt = null;
    const send = async () => {
      await beforeSending();
      receipt = await host.send(statement);
      dialog.close();
    };
    const dialog = h(
      "dialog",
      { "aria-label": title, onclose: () => (dialog.remove(), resolve(receipt)) },
      h("h2", { tabindex: -1, autofocus: true }, title),
      content,
      h("details", {}, h("summary", {}, "The exact text that you will sign"), h("pre", { tabindex: 0 }, canonical(statement))),
      outcome,
      row(button("Sign and send", outcome, send, true), button("Go back", outcome, () => dialog.close())),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}
