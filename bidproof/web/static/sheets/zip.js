// The files within a zipped workbook, within limits.

import { unicodeEncoding } from "./csv.js";
import { TOO_LARGE } from "./grid.js";
import { refused } from "./remarks.js";
import { check } from "./xml.js";

const MOST_BYTES = 150e6;
const MOST_RATIO = 100;
const MOST_PARTS = 2000;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => [...Array(8)].reduce((sum) => (sum >>> 1) ^ (sum & 1 && 0xedb88320), byte));

/** Programs differ in the letter case and the slashes of names. @param {string} name */
const key = (name) => name.replaceAll("\\", "/").replace(/^\/+/, "").toLowerCase();

/** @param {Uint8Array} bytes */
function checksum(bytes) {
  let sum = -1;
  for (let at = 0; at < bytes.length; at++) sum = CRC_TABLE[(sum ^ bytes[at]) & 255] ^ (sum >>> 8);
  return ~sum >>> 0;
}

/** It throws as soon as there is more than the size that was declared. @type {(packed: Uint8Array<ArrayBuffer>, size: number) => Promise<Uint8Array>} */
async function inflated(packed, size) {
  const [reader, bytes] = [new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader(), new Uint8Array(size)];
  for (let at = 0, piece; !(piece = await reader.read()).done; at += piece.value.length) bytes.set(piece.value, at);
  return bytes;
}

/** Whatever is damaged throws. */
export class Zip {
  /** @type {Map<string, {isPacked: boolean, sum: number, size: number, body: Uint8Array<ArrayBuffer>}>} */
  #members = new Map();
  /** @type {Set<string>} */
  #read = new Set();

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  constructor(bytes) {
    const data = new DataView(bytes.buffer);
    /** @type {((at: number) => number)[]} */
    const [short, long] = [(at) => data.getUint16(at, true), (at) => data.getUint32(at, true)];
    let [end, budget] = [bytes.length - 22, Math.min(MOST_BYTES, 2 ** 21 + MOST_RATIO * bytes.length)];
    while (long(end) !== 0x06054b50) end--;
    for (let at = long(end + 16), left = short(end + 10); left--; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
      // A field that is all ones stands in zip64's extra one, which some programs always write.
      let extra = at + 46 + short(at + 28) - 4;
      const [size, packed, head] = [24, 20, 42].map((field) => (long(at + field) === 0xffffffff ? long((extra += 8)) : long(at + field)));
      const [start, name] = [head + 30 + short(head + 26) + short(head + 28), key(new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28))))];
      check(long(at) === 0x02014b50 && long(head) === 0x04034b50 && !this.#members.has(name));
      this.#members.set(name, { isPacked: short(at + 10) === 8, sum: long(at + 16), size, body: bytes.subarray(start, start + packed) });
      if ((budget -= size) < 0 || this.#members.size > MOST_PARTS) throw refused(TOO_LARGE);
    }
  }

  /** @param {string} name */
  has(name) {
    return this.#members.has(key(name));
  }

  /** A member's text. Each is given once, or many sheets could share one large part. @param {string} name */
  async text(name) {
    const member = this.#members.get(key(name));
    check(member && !this.#read.has(key(name)));
    this.#read.add(key(name));
    const bytes = member.isPacked ? await inflated(member.body, member.size) : member.body;
    check(bytes.length === member.size && checksum(bytes) === member.sum);
    return new TextDecoder(unicodeEncoding(bytes), { fatal: true }).decode(bytes);
  }
}
