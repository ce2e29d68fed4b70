// Keeping a view up to date without disturbing its reader.

import { fill } from "../dom.js";

/** @import { Content } from "../dom.js" */

/** @param {Element} control */
const nameOf = (control) => control.ariaLabel ?? control.textContent;

/**
 * Gives a function that draws some data, unless it is what was drawn last. The focus stays on a control of the same name.
 * @template Data
 * @param {HTMLElement} place
 * @param {(data: Data) => Content} draw
 * @returns {(data: Data) => boolean} whether it drew
 */
export function drawer(place, draw) {
  let drawn = "";
  return (data) => {
    if (drawn === (drawn = JSON.stringify(data))) return false;
    const focused = document.activeElement && place.contains(document.activeElement) && nameOf(document.activeElement);
    fill(place, draw(data));
    /** @type {HTMLElement[]} */
    const controls = focused ? [...place.querySelectorAll("a"), ...place.querySelectorAll("button")] : [];
    controls.find((control) => nameOf(control) === focused)?.focus();
    return true;
  };
}

/** For what changes with time, and not with entries. It stops once its place has left the page. @param {HTMLElement} place @param {number} pause @param {() => unknown} update */
export function keepUp(place, pause, update) {
  setTimeout(async () => {
    if (!place.isConnected) return;
    try {
      if (!document.hidden) await update();
    } catch {
      // The page reports a host that does not answer.
    }
    keepUp(place, pause, update);
  }, pause);
}

/** @template {HTMLElement} Control @param {string} name for a screen reader, where many have one label @param {Control} control */
export const named = (name, control) => Object.assign(control, { ariaLabel: name });
