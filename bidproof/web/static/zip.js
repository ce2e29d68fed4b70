// The XML files within a zipped workbook, within limits. Namespaces are not looked at.

const MOST_BYTES = 30e6;
const MOST_RATIO = 100;

/** @type {(parent: Element | Document | null | undefined, name: string) => Element[]} */
export const all = (parent, name) => (parent ? [...parent.getElementsByTagNameNS("*", name)] : []);

/** Programs differ in the letter case and the slashes of names. @param {string} name */
const key = (name) => name.replaceAll("\\", "/").replace(/^\/+/, "").toLowerCase();

/**
 * A function from the name of a zip's member to its XML document, or to null.
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @returns {(name: string) => Promise<Document | null>}
 */
export function xmlParts(bytes) {
  const data = new DataView(bytes.buffer);
  /** @type {((at: number) => number)[]} */
  const [short, long] = [(at) => data.getUint16(at, true), (at) => data.getUint32(at, true)];
  let end = bytes.length - 22;
  while (long(end) !== 0x06054b50) end--;
  /** @type {Map<string, {packed: boolean, body: Uint8Array<ArrayBuffer>}>} */
  const members = new Map();
  for (let at = long(end + 16), left = short(end + 10); left--; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    const start = long(at + 42) + 30 + short(long(at + 42) + 26) + short(long(at + 42) + 28);
    const name = key(new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28))));
    if (members.has(name)) throw new Error("two parts have one name");
    members.set(name, { packed: short(at + 10) === 8, body: bytes.subarray(start, start + long(at + 20)) });
  }
  let budget = Math.min(MOST_BYTES, 2 ** 21 + MOST_RATIO * bytes.length);
  const counted = () =>
    new TransformStream({
      transform: (chunk, out) => ((budget -= chunk.length) < 0 ? out.error(new Error("too large")) : out.enqueue(chunk)),
    });
  return async (name) => {
    const member = members.get(key(name));
    if (!member) return null;
    const stream = new Blob([member.body]).stream();
    const unpacked = member.packed ? stream.pipeThrough(new DecompressionStream("deflate-raw")) : stream;
    const text = await new Response(unpacked.pipeThrough(counted())).text();
    const parsed = text.includes("<!DOCTYPE") ? null : new DOMParser().parseFromString(text, "application/xml");
    if (!parsed || all(parsed, "parsererror").length) throw new Error("damaged");
    return parsed;
  };
}
