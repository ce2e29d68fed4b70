// One line of a ledger, checked on its bytes as ledger/chain/entries.py does. Nothing here knows the rules.

import { sha256, unhex, utf8 } from "../bytes.js";

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/**
 * @typedef {object} Entry
 * @property {number} index
 * @property {number} time
 * @property {string} hash
 * @property {string} previous
 * @property {string} signature the host's
 * @property {string} header its line without the statement, which is enough for a proof
 * @property {string} signer
 * @property {Bytes} statement
 */

const [HASH, SIGNATURE, NUMBER] = ['"([0-9a-f]{64})"', '"([0-9a-f]{128})"', "(0|[1-9][0-9]{0,14})"];
const HEADER = `\\{"auction":${HASH},"digest":${HASH},"index":${NUMBER},"previous":${HASH},"time":${NUMBER}\\}`;
const ENTRY = new RegExp(`^\\{"header":(${HEADER}),"signature":${SIGNATURE},"signed":`);
const SIGNED = new RegExp(`^(\\{"signature":${SIGNATURE},"statement":)\\{"anchor":(?:null|${HASH}),"auction":(?:null|${HASH}),`);
const SIGNER = new RegExp(`,"signer":${HASH}\\}\\}\\}$`);
const ENDS = 600;
const [LINE_FEED, BYTE_BY_BYTE] = [10, new TextDecoder("latin1")];

/** Something that the host should not have sent. `proof` is a file that shows it to anyone. */
export class Alarm extends Error {
  /** @param {string} message @param {string} [proof] */
  constructor(message, proof) {
    super(message);
    this.proof = proof;
  }
}

/** @param {Bytes} bytes */
export const textOf = (bytes) => new TextDecoder().decode(bytes);

/** @param {Bytes} bytes */
export function linesOf(bytes) {
  const lines = [];
  for (let start = 0, end; (end = bytes.indexOf(LINE_FEED, start)) >= 0; start = end + 1) lines.push(bytes.subarray(start, end));
  return lines;
}

/** The frame of bytes as they came. bytes.js frames values. @param {string} domain @param {Bytes} payload */
function framedBytes(domain, payload) {
  const kind = `bidproof/1/${domain}`;
  const start = utf8(`DSSEv1 ${kind.length} ${kind} ${payload.length} `);
  const whole = new Uint8Array(start.length + payload.length);
  whole.set(start);
  whole.set(payload, start.length);
  return whole;
}

/** @param {string} key @param {string} domain @param {Bytes} payload @param {string} signature */
async function signs(key, domain, payload, signature) {
  const imported = await crypto.subtle.importKey("raw", unhex(key), "Ed25519", false, ["verify"]).catch(() => null);
  return imported !== null && crypto.subtle.verify("Ed25519", imported, unhex(signature), framedBytes(domain, payload));
}

/**
 * A line that this host signed for this auction, holding a statement that its signer signed. Its place in the chain is not looked at.
 * @param {Bytes} line
 * @param {string} auction
 * @param {string} host
 * @returns {Promise<Entry>}
 */
export async function checkedEntry(line, auction, host) {
  const parts = ENTRY.exec(BYTE_BY_BYTE.decode(line.subarray(0, ENDS)));
  if (!parts) throw new Alarm("The host sent something that is not an entry.");
  const [start, header, ofAuction, digest, index, previous, time, signature] = parts;
  /** @param {unknown} holds @param {string} otherwise */
  const need = (holds, otherwise) => {
    if (!holds) throw new Alarm(`Entry ${index} ${otherwise}.`);
  };
  need(ofAuction === auction, "is from another auction");
  need(await signs(host, "entry", utf8(header), signature), "is not signed by the host");

  const signed = line.subarray(start.length, -1);
  const [front, back] = [SIGNED.exec(BYTE_BY_BYTE.decode(signed.subarray(0, ENDS))), SIGNER.exec(BYTE_BY_BYTE.decode(line.subarray(-ENDS)))];
  if (!front || !back) throw new Alarm(`Entry ${index} lacks its statement, which an auditor has a right to read.`);
  const [statement, signer] = [signed.subarray(front[1].length, -1), back[1]];
  need(digest === (await sha256(framedBytes("signed-statement", signed))), "holds another statement than the host signed for");
  need(await signs(signer, "statement", statement, front[2]), "holds a statement that its signer did not sign");
  const names = index === "1" ? await sha256(framedBytes("statement", statement)) : front[4];
  need(names === auction, "holds a statement of another auction");

  const hash = await sha256(framedBytes("entry", utf8(header)));
  return { index: Number(index), time: Number(time), hash, previous, signature, header: `${start}null}`, signer, statement };
}
