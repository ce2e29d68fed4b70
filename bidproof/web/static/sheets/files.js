// Telling what kind of file some bytes are, and reading it or saying why not, as in bidproof/sheets/formats/workbooks.py.

import { readWorkbook } from "../xlsx.js";
import { unicodeEncoding } from "./csv.js";
import { isRefusal, refused } from "./remarks.js";
import { fetchVocabulary } from "./vocabulary.js";
import { Zip } from "./zip.js";

const MOST_BYTES = 32 * 2 ** 20;
const SAVE = "Open it in your spreadsheet, save it as .xlsx, and choose that file.";
const COPY = "Copy its table into a spreadsheet, and save that as .xlsx.";
/** By how they begin. @type {[RegExp, string][]} */
const OTHER_TEXTS = [
  [/^%PDF-/, "This is a PDF. Choose the spreadsheet that it was made from."],
  [/^\{\\rtf/, `This is a text document. ${COPY}`],
  [/^\s*\{/, "This is a JSON file. Choose a spreadsheet, saved as .xlsx or CSV."],
  [/^MIME-Version:|^\s*<(!doctype html|html|.*<(tr[\s>]|(ss:)?Workbook\s|office:document\s))/is, `This is a web page or XML, whatever its name says. ${SAVE}`],
];
/** By a file that they hold. */
const OTHER_ZIPS = {
  "content.xml": `This is an OpenDocument file (.ods). ${SAVE}`,
  "xl/workbook.bin": `This is a binary workbook (.xlsb). ${SAVE}`,
  "index/document.iwa": "This is a file of Apple's Numbers. Export it to Excel, and choose that file.",
  "word/document.xml": `This is a Word document. ${COPY}`,
  "encrypted-package": "This file has a password. Save it as .xlsx without one.",
};

/** A workbook's sheets and warnings, or else the bytes of what is taken for CSV. @param {Blob} file */
export async function opened(file) {
  if (file.size > MOST_BYTES) throw refused("This file is too large: it may have 32 MB.");
  const unreadable = () => Promise.reject(refused("The browser could not read this file. If it has been changed or moved, choose it again."));
  const [bytes] = await Promise.all([file.arrayBuffer().then((buffer) => new Uint8Array(buffer), unreadable), fetchVocabulary()]);
  const mark = [...bytes.subarray(0, 4)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  if (mark === "504b0304") return workbookIn(bytes);
  if (/^(d0cf11e0|090[0248](0[4-9a-f]|1[0-4])00)$/.test(mark)) throw refused(`This is an old workbook (.xls), or it has a password. ${SAVE}`);
  const start = new TextDecoder(unicodeEncoding(bytes)).decode(bytes.subarray(0, 2 ** 16));
  for (const [pattern, why] of OTHER_TEXTS) if (pattern.test(start)) throw refused(why);
  return bytes;
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
async function workbookIn(bytes) {
  try {
    const zip = new Zip(bytes);
    for (const [name, why] of Object.entries(OTHER_ZIPS)) if (zip.has(name)) throw refused(why);
    if (!zip.has("_rels/.rels") && !zip.has("xl/workbook.xml")) throw refused("This is a zip file, and not a workbook. Unpack it first.");
    return await readWorkbook(zip);
  } catch (error) {
    // Damage can make anything throw.
    throw isRefusal(error) ? error : refused(`This workbook is damaged. ${SAVE}`);
  }
}
