// Reading a workbook's cells in the browser, as bidproof/sheets/formats/xlsx.py does.

import { MOST_CELLS, emptySheet, tidy } from "./grid.js";
import { decimal } from "./numerals.js";
import { all, xmlParts } from "./zip.js";

/**
 * @import { Cell, Sheet } from "./grid.js"
 * @typedef {{text: string, struck: boolean}} Text
 * @typedef {object} Shared What all of a workbook's sheets refer to.
 * @property {Text[]} texts
 * @property {{shownAs: string, struck: boolean}[]} styles
 * @property {boolean[]} conditional Whether each conditional style strikes out, or has a number format.
 * @property {boolean} stale Whether formulas' stored values are placeholders.
 * @property {number} cells How many more there may be.
 */

/** @type {Record<string, string>} */
const ESCAPES = { "000D": "", "000A": "\n", "0009": "\t", "005F": "_" };
const NO_VALUE = { fault: "is a formula with no stored value: open the file in a spreadsheet and save it" };
const DATE = { fault: "has been turned into a date or a time: format the cell as a number or text" };

/** @type {(element: Element | undefined, name: string) => string} */
const get = (element, name) => element?.getAttribute(name) ?? "";
/** @param {string} value */
const isYes = (value) => value === "1" || value === "true";
/** @param {Element} font */
const strikes = (font) => all(font, "strike").some((strike) => isYes(get(strike, "val") || "1"));
/** @param {string} text */
const unescaped = (text) => tidy(text.replace(/_x(000[DA9]|005F)_/g, (_, code) => ESCAPES[code]));

/** A text without its phonetic guides. @type {(element: Element) => Text} */
function richText(element) {
  const pieces = all(element, "t").filter((piece) => piece.parentElement?.localName !== "rPh");
  return { text: unescaped(pieces.map((piece) => piece.textContent).join("")), struck: strikes(element) };
}

/** A cell's row and column. @param {string} reference */
function position(reference) {
  const found = /^([A-Z]{1,3})([1-9]\d{0,6})$/.exec(reference);
  if (!found) throw new Error("this is no cell");
  return [Number(found[2]), [...found[1]].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0)];
}

/** @type {(stored: string, shownAs: string) => Cell} */
function numberCell(stored, shownAs) {
  if (/[dmhys]/i.test(shownAs.replace(/"[^"]*"|[\\_*].|\[(?!hh?\]|mm?\]|ss?\])[^\]]*\]/g, "").split(";")[0])) return DATE;
  if (/^\d{1,39}$/.test(stored)) return { number: decimal(stored), shownAs };
  // A spreadsheet keeps 15 digits. What lies beyond them is the binary float's own noise.
  const found = /^[-+\d.eE]+$/.test(stored) && /^(-?)(\d)\.(\d+)e(.+)$/.exec(Number(stored).toExponential(14));
  if (!found) throw new Error("this is no number");
  // This rounds an exact tie up, and the command line to the even digit.
  if (/^-?\d\.\d{13}[02468]50*e/.test(Number(stored).toExponential(60))) return { fault: "has too many digits" };
  return { number: found[1] + decimal(found[2], found[3], found[4]), shownAs };
}

/** A cell's value, and whether any of it is struck out. @type {(element: Element, shared: Shared) => [Cell, boolean]} */
function cellOf(element, { texts, styles, stale }) {
  const [kind, stored] = [get(element, "t") || "n", all(element, "v")[0]?.textContent ?? ""];
  const { shownAs, struck } = styles[Number(get(element, "s"))];
  const unworked = stored ? stale && kind === "n" && Number(stored) === 0 : kind !== "str" && kind !== "inlineStr";
  if (unworked && all(element, "f").length) return [NO_VALUE, struck];
  const rich = kind === "inlineStr" && all(element, "is").length ? richText(element) : kind === "s" && stored ? texts[Number(stored)] : null;
  if (rich !== null) return [rich.text, struck || rich.struck];
  if (!stored) return ["", false];
  if (kind === "n") return [numberCell(stored, shownAs), struck];
  if (kind === "b") return [isYes(stored) ? "yes" : "no", struck];
  return [kind === "d" ? DATE : kind === "e" ? { fault: `holds the error ${stored.slice(0, 40)}` } : unescaped(stored), struck];
}

/** A cell merged downward stands in each of its rows. @type {(sheet: Sheet, range: string, shared: Shared) => void} */
function spread({ rows }, range, shared) {
  const [first, last = first] = range.split(":");
  const [top, left, bottom, right] = [...position(first), ...position(last)];
  shared.cells -= (bottom - top + 1) * (right - left + 1);
  if (shared.cells < 0 || top > bottom || left > right) throw new Error("too large");
  const value = rows.get(top)?.get(left);
  for (let number = top; number <= bottom; number++) {
    const row = rows.get(number);
    if (!row) continue;
    for (let column = left; column <= right; column++) row.delete(column);
    if (value && (row.size || number === top)) row.set(left, value);
    if (!row.size) rows.delete(number);
  }
}

/** @type {(name: string, part: Document, shared: Shared) => Sheet} */
function sheetOf(name, part, shared) {
  const sheet = emptySheet(name);
  let number = 0;
  for (const element of all(all(part, "sheetData")[0], "row")) {
    const next = Number(get(element, "r") || number + 1);
    if (!(next > number)) throw new Error("the rows are out of order");
    number = next;
    let column = 0;
    for (const one of all(element, "c")) {
      column = get(one, "r") ? position(get(one, "r"))[1] : column + 1;
      const [cell, struck] = cellOf(one, shared);
      if (cell) sheet.rows.set(number, (sheet.rows.get(number) ?? new Map()).set(column, cell));
      if (cell && struck) sheet.marked.set(number, "struck out");
    }
    if (isYes(get(element, "hidden")) || get(element, "ht") === "0") sheet.marked.set(number, "hidden");
  }
  for (const columns of all(part, "col").filter((one) => isYes(get(one, "hidden")) || get(one, "width") === "0")) {
    const last = Math.min(Number(get(columns, "max")), 500);
    for (let column = Math.max(Number(get(columns, "min")), 1); column <= last; column++) sheet.hiddenColumns.add(column);
  }
  for (const merged of all(part, "mergeCell")) spread(sheet, get(merged, "ref"), shared);
  for (const [at, row] of sheet.rows) sheet.rows.set(at, new Map([...row].sort(([a], [b]) => a - b)));
  if (all(part, "cfRule").some((rule) => get(rule, "dxfId") && shared.conditional[Number(get(rule, "dxfId"))])) {
    sheet.warnings.push("Conditional formatting can strike cells out or change how numbers are shown, and that is not read.");
  }
  return sheet;
}

/** @type {(styles: Document | null, builtIn: Map<string, string>) => Shared["styles"]} */
function stylesOf(styles, builtIn) {
  const formats = new Map(builtIn);
  for (const format of all(all(styles, "numFmts")[0], "numFmt")) formats.set(get(format, "numFmtId"), get(format, "formatCode"));
  if ([...formats.values()].some((format) => format.length > 1000)) throw new Error("too large");
  const fonts = all(all(styles, "fonts")[0], "font").map(strikes);
  const used = all(all(styles, "cellXfs")[0], "xf");
  const found = used.map((xf) => ({ shownAs: formats.get(get(xf, "numFmtId")) ?? "General", struck: fonts[Number(get(xf, "fontId"))] }));
  return found.length ? found : [{ shownAs: "General", struck: false }];
}

/**
 * Each visible sheet, and the names of hidden ones that hold something.
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {Map<string, string>} builtIn Excel's numbered formats.
 */
export async function readWorkbook(bytes, builtIn) {
  const part = xmlParts(bytes);
  /** The parts that one refers to. @param {string} name */
  const linksOf = async (name) =>
    all(await part(name.replace(/[^/]*$/, "_rels/$&.rels")), "Relationship").map((link) => ({
      id: get(link, "Id"),
      kind: get(link, "Type").split("/").at(-1),
      name: get(link, "TargetMode") === "External" ? "" : decodeURI(new URL(get(link, "Target"), `file:///${name}`).pathname).slice(1),
    }));
  const main = (await linksOf("")).find(({ kind }) => kind === "officeDocument")?.name ?? "xl/workbook.xml";
  const [book, links] = [await part(main), await linksOf(main)];
  /** @type {(among: typeof links, kind: string) => Promise<Document | null>} */
  const linked = (among, kind) => part(among.find((link) => link.kind === kind)?.name ?? "");
  const styles = await linked(links, "styles");
  const shared = {
    texts: all(await linked(links, "sharedStrings"), "si").map(richText),
    styles: stylesOf(styles, builtIn),
    conditional: all(styles, "dxf").map((style) => strikes(style) || all(style, "numFmt").length > 0),
    stale: isYes(get(all(book, "calcPr")[0], "fullCalcOnLoad")),
    cells: MOST_CELLS,
  };
  const [sheets, hidden] = [/** @type {Sheet[]} */ ([]), /** @type {string[]} */ ([])];
  for (const listed of all(book, "sheet")) {
    const link = links.find(({ id }) => id === [...listed.attributes].find(({ localName }) => localName === "id")?.value);
    const cells = link && (await part(link.name));
    if (!cells) throw new Error("a sheet is missing");
    const sheet = sheetOf(get(listed, "name"), cells, shared);
    for (const comment of all(await linked(await linksOf(link.name), "comments"), "comment")) {
      sheet.warnings.push(`Cell ${get(comment, "ref")} has a comment, which is not read: “${richText(comment).text.slice(0, 120)}”.`);
    }
    for (const box of all(await linked(await linksOf(link.name), "drawing"), "txBody")) {
      const text = all(box, "p").map((line) => line.textContent).join(" ").trim();
      if (text) sheet.warnings.push(`There is a text box, which is not read: “${text.slice(0, 120)}”.`);
    }
    if ((get(listed, "state") || "visible") === "visible") sheets.push(sheet);
    else if (sheet.rows.size) hidden.push(sheet.name);
  }
  return { sheets, hidden };
}
