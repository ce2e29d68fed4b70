// XML, read a row at a time, since the browser's own parser would hold all of a large sheet at once. Namespaces are not looked at.

import { TOO_LARGE } from "./grid.js";
import { refused } from "./remarks.js";

/**
 * @typedef {object} Element
 * @property {string} name
 * @property {string} tag The name with any prefix.
 * @property {string[]} attributes Names and values alternate.
 * @property {Element[]} children
 * @property {string} text
 */

const MOST_DEPTH = 64;
const MOST_ATTRIBUTES = 200;
/** That are held at one time. */
const MOST_ELEMENTS = 500_000;
const NAME = "(?:([a-z_\\xc0-\\u02ff][\\w.\\xc0-\\u02ff-]*):)?([a-z_\\xc0-\\u02ff][\\w.\\xc0-\\u02ff-]*)";
const START = new RegExp(`<${NAME}`, "iy");
const ATTRIBUTE = new RegExp(`[ \\t\\r\\n]+${NAME}\\s*=\\s*(?:"([^"<]*)"|'([^'<]*)')`, "iy");
const DECLARATION = /^<\?xml\s+version\s*=\s*(["'])[\w.-]*\1(\s+encoding\s*=\s*(["'])[uU][tT][fF]-(8|16)\3)?(\s+standalone\s*=\s*(["'])(yes|no)\6)?\s*\?>/;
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

/** An attribute. @type {(element: Element | undefined, name: string, otherwise?: string) => string} */
export function get(element, name, otherwise = "") {
  const attributes = element?.attributes ?? [];
  for (let n = 0; n < attributes.length; n += 2) if (attributes[n] === name) return attributes[n + 1];
  return otherwise;
}

/** One that must be a whole number, if it is there. @type {(element: Element | undefined, name: string) => number} */
export function getWhole(element, name) {
  check(/^\d{1,15}$/.test(get(element, name, "0")));
  return Number(get(element, name));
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
  const open = [{ name: "", tag: "", attributes: [], children: [], text: "" }];
  const prefixes = new Set(["xml", "xmlns"]);
  let [at, held, heldBefore] = [DECLARATION.exec(xml)?.[0].length ?? 0, 0, 0];
  for (let next; (next = xml.indexOf("<", at)) >= 0; ) {
    const parent = open[open.length - 1];
    if (next > at) parent.text += unescaped(xml.slice(at, next).replace(/\r\n?/g, "\n"));
    let isClosed = xml[next + 1] === "/";
    if (isClosed) {
      at = xml.indexOf(">", next) + 1;
      check(at && open.length > 1 && xml.slice(next + 2, at - 1).trimEnd() === parent.tag);
    } else if (xml[next + 1] === "?" || xml[next + 1] === "!") {
      at = passOver(xml, next, parent);
    } else {
      const element = { name: "", tag: "", attributes: [], children: [], text: "" };
      at = readStart(xml, next, element, prefixes);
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

/** Reads a start tag into an element, and gives the place after it. @type {(xml: string, at: number, element: Element, prefixes: Set<string>) => number} */
function readStart(xml, at, element, prefixes) {
  START.lastIndex = at;
  const start = START.exec(xml);
  check(start);
  [element.name, element.tag] = [start[2], start[1] ? start[0].slice(1) : start[2]];
  const [names, used] = [/** @type {string[]} */ ([]), [start[1]]];
  let end = (ATTRIBUTE.lastIndex = START.lastIndex);
  for (let found; xml[end] !== ">" && (found = ATTRIBUTE.exec(xml)); end = ATTRIBUTE.lastIndex) {
    const [prefix, name, value] = [found[1], found[2], unescaped(found[3] ?? found[4])];
    const whole = prefix ? `${prefix}:${name}` : name;
    check(!names.includes(whole) && names.push(whole) < MOST_ATTRIBUTES);
    if (prefix) used.push(prefix);
    if (prefix !== "xmlns") element.attributes.push(name, value);
    else if (value) prefixes.add(name);
  }
  check(used.every((prefix) => !prefix || prefixes.has(prefix)));
  const after = xml.indexOf(">", end) + 1;
  check(after === end + 1 || (after && /^\s*\/?>$/.test(xml.slice(end, after))));
  return after;
}

/** The same for an instruction, a comment or literal text. @type {(xml: string, at: number, parent: Element) => number} */
function passOver(xml, at, parent) {
  const [start, end] = [...UNSEEN].find(([mark]) => xml.startsWith(mark, at)) ?? [];
  check(start && end && (start !== "<?" || /^<\?(?!xml\b)[a-z][\w.-]*(\s|\?>)/i.test(xml.slice(at, at + 100))));
  const last = xml.indexOf(end, at + start.length);
  check(last >= 0);
  if (end === "]]>") parent.text += xml.slice(at + start.length, last);
  return last + end.length;
}
