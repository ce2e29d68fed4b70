// Reading a workbook's cells in the browser, as bidproof/sheets/formats/xlsx.py and cells.py do.

import { decimal } from "./sheets/decimals.js";
import { LAST_COLUMN, LONGEST_CELL, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, TOO_LARGE, emptySheet, quoted, tidy } from "./sheets/grid.js";
import { refused } from "./sheets/remarks.js";
import { v } from "./sheets/vocabulary.js";
import { all, check, get, getWhole, parsed } from "./sheets/xml.js";

/**
 * @import { Cell, Row, Sheet } from "./sheets/grid.js"
 * @import { Element } from "./sheets/xml.js"
 * @import { Zip } from "./sheets/zip.js"
 * @typedef {{text: string, struck: boolean}} Text
 * @typedef {{shownAs: string, isDate: boolean, struck: boolean}} Style
 * @typedef {{id: string, kind: string, name: string}} Link
 */

/** @type {Record<string, string>} */
const ESCAPES = { "000D": "", "000A": "\n", "0009": "\t", "005F": "_" };
const NO_VALUE = { fault: "is a formula with no stored value: open the file in a spreadsheet and save it" };
const DATE = { fault: "has been turned into a date or a time: format the cell as a number or text" };
const MOST_CHARACTERS = 150e6;
const MOST_WARNINGS = 200;

/** @param {string} value */
const isYes = (value) => value === "1" || value === "true";
/** @param {Element} font */
const strikes = (font) => all(font, "strike").some((strike) => isYes(get(strike, "val") || "1"));
/** @param {string} text */
const unescaped = (text) => tidy(text.replace(/_x(000[DA9]|005F)_/g, (_, code) => ESCAPES[code]));
/** @type {(parent: Element, name: string) => Element | undefined} */
const child = (parent, name) => parent.children.find((one) => one.name === name);

/** A text without its phonetic guides, and whether any of it is struck out. @type {(element: Element) => Text} */
function richText(element) {
  let [text, struck] = ["", false];
  for (const run of element.children) {
    const piece = run.name === "t" ? run.text : run.name === "r" ? all(run, "t").map((one) => one.text).join("") : "";
    text += piece;
    struck ||= run.name === "r" && !!piece.trim() && strikes(run);
  }
  return { text: unescaped(text), struck };
}

/** A cell's row and column. @type {(reference: string) => [number, number]} */
function position(reference) {
  const found = /^([A-Za-z]{1,3})(\d{0,9})$/.exec(reference);
  check(found);
  let column = 0;
  for (const letter of found[1]) column = 26 * column + parseInt(letter, 36) - 9;
  return [Number(found[2]), column];
}

/** @type {(stored: string, style: Style) => Cell} */
function numberCell(stored, { shownAs, isDate }) {
  if (isDate) return DATE;
  const plain = /^(\d{1,39})$|^(?=.{3,16}$)(\d+)\.(\d+)$/.exec(stored);
  if (plain) return { number: decimal(plain[1] ?? plain[2], plain[3]), shownAs };
  check(/^\s*[-+]?[\d.][-+\d.eE]*\s*$/.test(stored) && !Number.isNaN(Number(stored)));
  // A spreadsheet keeps 15 digits, and what lies beyond is the binary float's own noise. An exact tie goes to the even digit.
  const tie = /^(-?\d)\.(\d{13}[02468])50*e(.+)$/.exec(Number(stored).toExponential(60));
  const found = tie ?? /^(-?\d)\.(\d+)e(.+)$/.exec(Number(stored).toExponential(14));
  return found ? { number: decimal(found[1], found[2], found[3]), shownAs } : { fault: "holds the error #NUM!" };
}

/** @type {(styles: Element | undefined) => Style[]} */
function stylesOf(styles) {
  const formats = new Map(v.built_in_formats);
  for (const format of all(all(styles, "numFmts")[0], "numFmt")) formats.set(`${getWhole(format, "numFmtId")}`, get(format, "formatCode"));
  const isDate = (/** @type {string} */ format) => /[dmhys]/i.test(format.replace(/"[^"]*"|[\\_*].|\[(?!hh?\]|mm?\]|ss?\])[^\]]*\]/g, "").split(";")[0]);
  check([...formats.values()].every((format) => format.length <= 1000));
  const [dates, fonts] = [new Set([...formats.values()].filter(isDate)), all(all(styles, "fonts")[0], "font").map(strikes)];
  const used = all(all(styles, "cellXfs")[0], "xf");
  return (used.length ? used : [undefined]).map((xf) => {
    const shownAs = formats.get(`${getWhole(xf, "numFmtId")}`) ?? "General";
    return { shownAs, isDate: dates.has(shownAs), struck: !!xf && !!fonts[getWhole(xf, "fontId")] };
  });
}

/** Each visible sheet, and warnings of what is not read. Damage throws. @param {Zip} zip */
export async function readWorkbook(zip) {
  const reader = new Reader(zip);
  const main = (await reader.linksOf("")).find(({ kind }) => kind === "officeDocument")?.name ?? "xl/workbook.xml";
  const [book, links] = [parsed(await zip.text(main)), await reader.linksOf(main)];
  const [styles] = await reader.linked(links, "styles");
  reader.styles = stylesOf(styles);
  reader.conditional = all(styles, "dxf").map((style) => strikes(style) || all(style, "numFmt").length > 0);
  reader.isStale = isYes(get(all(book, "calcPr")[0], "fullCalcOnLoad"));
  for (const { name } of links.filter(({ kind }) => kind === "sharedStrings")) {
    parsed(await zip.text(name), "si", (text) => check(reader.texts.push(richText(text)) <= MOST_CELLS));
  }
  const [sheets, byId] = [/** @type {Sheet[]} */ ([]), new Map(links.map((link) => [link.id, link]))];
  check(all(book, "sheet").length);
  for (const listed of all(book, "sheet")) {
    const [link, isHidden] = [byId.get(get(listed, "id")), (get(listed, "state") || "visible") !== "visible"];
    check(link && get(listed, "name"));
    if (link.kind !== "worksheet") continue;
    const sheet = await reader.sheet(get(listed, "name"), link.name, isHidden);
    if (!isHidden) sheets.push(sheet);
    else if (sheet.rows.size) reader.warn(sheet, "is hidden, and is not read");
  }
  return { sheets, warnings: reader.warnings };
}

/** What all of a workbook's sheets refer to. */
class Reader {
  /** @type {Text[]} */
  texts = [];
  /** @type {Style[]} */
  styles = [];
  /** Whether each conditional style strikes out, or has a number format. @type {boolean[]} */
  conditional = [];
  /** Whether formulas' stored values are placeholders, to be worked out on opening. */
  isStale = false;
  /** @type {string[]} */
  warnings = [];
  #cells = MOST_CELLS;
  #characters = MOST_CHARACTERS;

  /** @param {Zip} zip */
  constructor(zip) {
    this.zip = zip;
  }

  /** @type {(sheet: Sheet, what: string) => void} */
  warn(sheet, what) {
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(`Sheet ${quoted(sheet.name)} ${what}.`);
  }

  /** Count cells, blank or not, before the work of making them is done. @param {number} cells */
  #spend(cells) {
    if ((this.#cells -= cells) < 0) throw refused(TOO_LARGE);
  }

  /** The parts that one refers to and that are there. @type {(part: string) => Promise<Link[]>} */
  async linksOf(part) {
    const listing = part.replace(/[^/]*$/, "_rels/$&.rels");
    return all(this.zip.has(listing) ? parsed(await this.zip.text(listing)) : undefined, "Relationship").flatMap((link) => {
      const name = get(link, "TargetMode") === "External" ? "" : decodeURIComponent(new URL(get(link, "Target"), `file:///${part}`).pathname).slice(1);
      return this.zip.has(name) ? { id: get(link, "Id"), kind: get(link, "Type").split("/").at(-1) ?? "", name } : [];
    });
  }

  /** @type {(links: Link[], kind: string) => Promise<Element[]>} */
  linked(links, kind) {
    return Promise.all(links.filter((link) => link.kind === kind).map(async ({ name }) => parsed(await this.zip.text(name))));
  }

  /** Of a hidden sheet, its first row is enough. @type {(title: string, part: string, isHidden: boolean) => Promise<Sheet>} */
  async sheet(title, part, isHidden) {
    const sheet = emptySheet(title);
    let number = 0;
    const rest = parsed(await this.zip.text(part), "row", (element) => {
      number = Math.trunc(Number(get(element, "r", `${number + 1}`) || NaN));
      check(Number.isFinite(number));
      if (!(isHidden && sheet.rows.size)) this.#addRow(sheet, number, element);
    });
    if (isHidden) return sheet;
    for (const columns of all(rest, "col").filter((one) => isYes(get(one, "hidden")) || get(one, "width") === "0")) {
      const [first, last] = [Math.max(getWhole(columns, "min"), 1), Math.min(getWhole(columns, "max"), LAST_COLUMN)];
      for (let column = first; column <= last; column++, this.#spend(1)) sheet.hiddenColumns.add(column);
    }
    for (const merged of all(rest, "mergeCell")) this.#spread(sheet, get(merged, "ref").replaceAll("$", "").split(":"));
    sheet.rows = new Map([...sheet.rows].sort(([a], [b]) => a - b));
    sheet.struck = sheet.struck.filter(([row, column]) => sheet.rows.get(row)?.has(column));
    // One text can stand in any number of cells, and is then worked on in each.
    for (const row of sheet.rows.values()) for (const cell of row.values()) this.#characters -= typeof cell === "string" ? cell.length : 0;
    if (this.#characters < 0) throw refused(TOO_LARGE);
    if (all(rest, "cfRule").some((rule) => get(rule, "dxfId") && this.conditional[getWhole(rule, "dxfId")])) {
      this.warn(sheet, "has conditional formatting that can strike cells out or change how numbers are shown, and that is not read");
    }
    await this.#addWhatLiesOver(sheet, await this.linksOf(part));
    return sheet;
  }

  /** @type {(sheet: Sheet, links: Link[]) => Promise<void>} */
  async #addWhatLiesOver(sheet, links) {
    for (const box of (await this.linked(links, "drawing")).flatMap((drawing) => all(drawing, "txBody"))) {
      const text = all(box, "p").map((line) => all(line, "t").map((piece) => piece.text).join("")).join(" ").replace(/\s+/g, " ").trim();
      if (text) this.warn(sheet, `has a text box, which is not read: ${quoted(text)}`);
    }
    for (const comment of (await this.linked(links, "comments")).flatMap((comments) => all(comments, "comment"))) {
      const text = comment.children.map((one) => richText(one).text).join("");
      if (text) sheet.comments.push([...position(get(comment, "ref")), text]);
    }
  }

  /** The time that a large workbook takes is spent here. @type {(sheet: Sheet, number: number, element: Element) => void} */
  #addRow(sheet, number, element) {
    this.#spend(element.children.length);
    /** @type {Row} */
    const row = new Map();
    let column = 0;
    for (const cell of element.children) {
      const place = get(cell, "r");
      column = place ? position(place)[1] : column + 1;
      if (!cell.children.length || cell.name !== "c") continue;
      const style = this.styles[getWhole(cell, "s")];
      const [value, isPartlyStruck] = this.#valueOf(cell, style);
      if (typeof value === "string" && value.length > LONGEST_CELL) throw refused(TOO_LARGE);
      if (value) row.set(column, value);
      if (value && (style.struck || isPartlyStruck)) sheet.struck.push([number, column]);
    }
    if (!row.size) return;
    check(number >= 1 && number < 2 ** 31 && !sheet.rows.has(number));
    if (sheet.rows.set(number, row).size > MOST_ROWS) throw refused(TOO_LARGE);
    if (isYes(get(element, "hidden")) || get(element, "ht") === "0") sheet.hidden.add(number);
  }

  /** @type {(cell: Element, style: Style) => [Cell, boolean?]} */
  #valueOf(cell, style) {
    const [kind, stored] = [get(cell, "t") || "n", child(cell, "v")?.text ?? ""];
    const isUnworked = stored ? this.isStale && kind === "n" && Number(stored) === 0 : kind !== "str" && kind !== "inlineStr";
    check(style);
    if (isUnworked && child(cell, "f")) return [NO_VALUE];
    const inline = kind === "inlineStr" && child(cell, "is");
    if (inline || (stored && kind === "s")) {
      const { text, struck } = inline ? richText(inline) : this.texts[Number(stored)];
      return [text, struck];
    }
    if (!stored || kind === "n") return [stored && numberCell(stored, style)];
    return [kind === "b" ? (isYes(stored) ? "yes" : "no") : kind === "d" ? DATE : kind === "e" ? { fault: `holds the error ${stored.slice(0, 40)}` } : unescaped(stored)];
  }

  /** A cell merged downward stands in each of its rows. Sideways, it is in its first. @type {(sheet: Sheet, ends: string[]) => void} */
  #spread({ rows, merged }, [first, last = first]) {
    const [[top, left], [bottom, right]] = [position(first), position(last)];
    const [value, end] = [rows.get(top)?.get(left), Math.min(right, left + MOST_COLUMNS)];
    check(top >= 1 && top <= bottom && left <= right);
    this.#spend((bottom - top + 1) * (end - left + 1));
    merged.push([top, left, bottom, right]);
    for (let number = top; number <= bottom; number++) {
      const row = rows.get(number);
      if (!row) continue;
      this.#spend(row.size);
      const cells = [...row].filter(([column]) => column < left || column > end);
      if (value && (cells.length || number === top)) cells.push([left, value]);
      if (cells.length) rows.set(number, new Map(cells.sort(([a], [b]) => a - b)));
      else rows.delete(number);
    }
  }
}
