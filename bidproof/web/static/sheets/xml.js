// XML, read a row at a time, since the browser's own parser would hold all of a large sheet at once. Namespaces are not looked at.

import { TOO_LARGE } from "./grid.js";
import { refused } from "./remarks.js";

/** @typedef {{name: string, attributes: string[], children: Element[], text: string}} Element Its attributes' names and values alternate. */

const MOST_DEPTH = 64;
/** That are held at one time. */
const MOST_ELEMENTS = 500_000;
const START = /<([\w.:\u00c0-\uffff-]+)/y;
const ATTRIBUTE = /\s+([\w.:\u00c0-\uffff-]+)\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/y;
const ENTITIES = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));
const UNSEEN = new Map(Object.entries({ "<?": "?>", "<!--": "-->", "<![CDATA[": "]]>" }));

/** @type {(isSound: unknown) => asserts isSound} */
export function check(isSound) {
  if (!isSound) throw new Error("damaged");
}

/** @param {string} text */
const unescaped = (text) =>
  !text.includes("&")
    ? text
    : text.replace(/&(?:#(\d+|x[\da-fA-F]+);|(\w+);)?/g, (_, code, name) => {
        const character = code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES.get(name);
        check(character && !/[^\P{Cc}\t\n\r\x7f-\x9f]|\p{Cs}/u.test(character));
        return character;
      });

/** @param {string} name */
const local = (name) => name.slice(name.indexOf(":") + 1);

/** An attribute. @type {(element: Element | undefined, name: string) => string} */
export function get(element, name) {
  const attributes = element?.attributes ?? [];
  for (let n = 0; n < attributes.length; n += 2) if (attributes[n] === name) return attributes[n + 1];
  return "";
}

/** The elements of some name within another, at any depth. @type {(parent: Element | undefined, name: string, found?: Element[]) => Element[]} */
export function all(parent, name, found = []) {
  for (const child of parent?.children ?? []) {
    if (child.name === name) found.push(child);
    else all(child, name, found);
  }
  return found;
}

/**
 * A document's tree. It throws on a document type, whose entities could expand without end.
 * @param {string} xml
 * @param {string} [each] The name of the elements that are handed to `take` as they close, and are not kept.
 * @param {(element: Element) => void} [take]
 */
export function parsed(xml, each, take) {
  check(!/[^\P{Cc}\t\n\r\x7f-\x9f]/u.test(xml));
  /** @type {Element[]} */
  const open = [{ name: "", attributes: [], children: [], text: "" }];
  let [at, held, heldBefore] = [0, 0, 0];
  for (let next; (next = xml.indexOf("<", at)) >= 0; ) {
    const parent = open[open.length - 1];
    if (next > at) parent.text += unescaped(xml.slice(at, next).replace(/\r\n?/g, "\n"));
    let isClosed = xml[next + 1] === "/";
    if (isClosed) {
      at = xml.indexOf(">", next) + 1;
      check(at && open.length > 1 && local(xml.slice(next + 2, at - 1).trimEnd()) === parent.name);
    } else if (xml[next + 1] === "?" || xml[next + 1] === "!") {
      at = passOver(xml, next, parent);
    } else {
      const element = { name: "", attributes: [], children: [], text: "" };
      at = readStart(xml, next, element);
      isClosed = xml[at - 2] === "/";
      if (element.name === each) heldBefore = held;
      else parent.children.push(element);
      check(open.push(element) <= MOST_DEPTH);
      if (++held > MOST_ELEMENTS) throw refused(TOO_LARGE);
    }
    const closed = isClosed ? open.pop() : undefined;
    if (closed && closed.name === each) {
      take?.(closed);
      held = heldBefore;
    }
  }
  check(open.length === 1 && open[0].children.length === 1 && !(open[0].text + xml.slice(at)).trim());
  return open[0];
}

/** Reads a start tag into an element, and gives the place after it. @type {(xml: string, at: number, element: Element) => number} */
function readStart(xml, at, element) {
  START.lastIndex = at;
  const start = START.exec(xml);
  check(start);
  element.name = local(start[1]);
  let end = (ATTRIBUTE.lastIndex = START.lastIndex);
  for (let found; xml[end] !== ">" && (found = ATTRIBUTE.exec(xml)); end = ATTRIBUTE.lastIndex) {
    if (!found[1].startsWith("xmlns")) check(element.attributes.push(local(found[1]), unescaped(found[2] ?? found[3])) < 1000);
  }
  const after = xml.indexOf(">", end) + 1;
  check(after === end + 1 || (after && /^\s*\/?>$/.test(xml.slice(end, after))));
  return after;
}

/** The same for an instruction, a comment or literal text. @type {(xml: string, at: number, parent: Element) => number} */
function passOver(xml, at, parent) {
  const [start, end] = [...UNSEEN].find(([mark]) => xml.startsWith(mark, at)) ?? [];
  check(start && end);
  const last = xml.indexOf(end, at + start.length);
  check(last >= 0);
  if (end === "]]>") parent.text += xml.slice(at + start.length, last);
  return last + end.length;
}
