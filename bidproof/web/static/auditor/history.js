// Reading what is new in a ledger, and holding the host to all that this browser has seen before.

import { canonical, digest } from "../bytes.js";
import { isSigned } from "../keys.js";
import { Alarm, checkedEntry, linesOf, textOf } from "./entries.js";
import { withSeen } from "./memory.js";

/** @import { Host } from "../host.js" */
/** @import { Bytes, Entry } from "./entries.js" */
/** @import { Seen } from "./memory.js" */

/**
 * What one look found. With neither `alarm` nor `clocks`, the browser can vouch for all that it has `seen`.
 * @typedef {object} Look
 * @property {Seen} [seen]
 * @property {string} [alarm]
 * @property {string} [clocks] why the times could not be judged
 */

/** Milliseconds, as in bidproof/parties/auditor.py. */
export const CLOCKS_APART = 120_000;
const NO_ENTRY = "0".repeat(64);

/** @param {number} milliseconds */
const minutes = (milliseconds) => `${Math.floor(Math.abs(milliseconds) / 60_000).toLocaleString("en-GB")} minutes`;

/** The file that `bidproof verify` takes. @param {Seen} seen @param {{entry?: Entry, checkpoint?: unknown}} against */
function proofOf(seen, { entry, checkpoint }) {
  const entries = [seen.opening, seen.last.header, ...(entry ? [entry.header] : [])];
  return `{${checkpoint ? `"checkpoint":${canonical(checkpoint)},` : ""}"kind":"misbehaviour","version":1,"entries":[\n${entries.join(",\n")}\n]}\n`;
}

/** @param {Entry} entry */
const lastOf = ({ index, time, hash, signature, header }) => ({ index, time, hash, signature, header });

/** @param {Bytes} bytes @returns {any} */
function parsed(bytes) {
  try {
    return JSON.parse(textOf(bytes));
  } catch {
    throw new Alarm("The host sent something that cannot be read.");
  }
}

/** The first entry names the host, and its hash is the auction's id. @param {Bytes} line @param {string} auction @returns {Promise<Seen>} */
async function begin(line, auction) {
  const { host, terms } = parsed(line).signed?.statement?.body ?? {};
  if (!/^[0-9a-f]{64}$/.test(host)) throw new Alarm("The first entry does not open an auction.");
  const entry = await checkedEntry(line, auction, host);
  if (entry.index !== 1 || entry.previous !== NO_ENTRY) throw new Alarm("The ledger does not begin with its first entry.");
  const fixed = { opening: textOf(line), host, buyer: entry.signer, termsHash: terms?.terms_hash ?? null };
  return { ...fixed, last: lastOf(entry), firstFound: 0, lookedAt: 0, untimed: null };
}

/** @param {Seen} seen @param {Entry} entry */
async function extend(seen, entry) {
  const { last } = seen;
  if (entry.index !== last.index + 1) throw new Alarm(`The host sent entry ${entry.index} in the place of entry ${last.index + 1}.`);
  if (entry.previous !== last.hash) {
    throw new Alarm(`The host has signed two histories: its entry ${entry.index} does not follow the entry ${last.index} that it showed before.`, proofOf(seen, { entry }));
  }
  if (entry.time < last.time) throw new Alarm(`Entry ${entry.index} is stamped earlier than the entry before it.`);
  if (entry.index === 2 && seen.termsHash) {
    const { salt = null, terms = null } = parsed(entry.statement).body ?? {};
    const fixed = entry.signer === seen.buyer && (await digest("terms", { salt, terms })) === seen.termsHash;
    if (!fixed) throw new Alarm("The hidden terms are not the ones that the buyer's invitation fixed.");
  }
  seen.untimed ??= { index: entry.index, time: entry.time };
  seen.last = lastOf(entry);
}

/** The ledger's length, which the host signs after being shown the last entry seen. @param {Bytes} line @param {Host} host @param {string} auction @param {Seen} [seen] */
async function lengthIn(line, host, auction, seen) {
  const checkpoint = parsed(line);
  const { head, signature } = checkpoint ?? {};
  const answers = head?.auction === auction && head.seen === (seen?.last.signature ?? null) && /^[0-9a-f]{128}$/.test(signature);
  if (!answers || !(await isSigned(host.hostKey, "checkpoint", head, signature))) throw new Alarm("The host has not signed for the ledger's length.");
  if (seen && head.size < seen.last.index) {
    throw new Alarm(`The host has cut the history short: it signed entry ${seen.last.index}, and now says that there are only ${head.size}.`, proofOf(seen, { checkpoint }));
  }
  if (seen && head.size === seen.last.index && head.head !== seen.last.hash) {
    throw new Alarm(`The host has signed two histories: it has put another entry in the place of entry ${head.size}.`, proofOf(seen, { checkpoint }));
  }
  return Number(head.size);
}

/** Take in one page of entries, and say whether there are more. @param {Host} host @param {string} auction @param {{seen?: Seen}} held */
async function readPage(host, auction, held) {
  const before = held.seen?.last;
  const answer = await host.ask(`/v1/auctions/${auction}/entries?after=${before?.index ?? 0}`, undefined, undefined, before && { "Bidproof-Seen": before.header });
  const [first = new Uint8Array(), ...lines] = linesOf(new Uint8Array(await answer.arrayBuffer()));
  const size = await lengthIn(first, host, auction, held.seen);
  if (!lines.length && size !== before?.index) throw new Alarm("The host withholds entries that it must show.");
  const seen = (held.seen ??= await begin(lines.splice(0, 1)[0], auction));
  for (const checked of await Promise.allSettled(lines.map((line) => checkedEntry(line, auction, seen.host)))) {
    if (checked.status === "rejected") throw checked.reason;
    await extend(seen, checked.value);
  }
  return seen.last.index < size;
}

/** Each entry's time must lie between the last look that did not find it, and now. @param {Seen} seen @param {number} asked when this look began */
function judgeTimes(seen, asked) {
  const [ahead, early] = [seen.last.time - Date.now(), seen.untimed ? seen.lookedAt - seen.untimed.time : 0];
  if (ahead > CLOCKS_APART) seen.wrongTime ??= `By this computer's clock, entry ${seen.last.index} was stamped ${minutes(ahead)} ahead of its time.`;
  if (early > CLOCKS_APART) seen.wrongTime ??= `By this computer's clock, entry ${seen.untimed?.index} was stamped at least ${minutes(early)} too early.`;
  Object.assign(seen, { lookedAt: asked, untimed: null, firstFound: seen.firstFound || seen.last.index });
}

/**
 * Check all that is new. It fails only if the host cannot be asked, or nothing can be kept.
 * @param {Host} host
 * @param {string} auction
 * @param {(entries: number) => void} onProgress
 * @returns {Promise<Look>}
 */
export const lookAt = (host, auction, onProgress) =>
  withSeen(auction, async (held) => {
    const asked = Date.now();
    try {
      while (await readPage(host, auction, held)) onProgress(held.seen?.last.index ?? 0);
    } catch (error) {
      if (!(error instanceof Alarm)) throw error;
      if (held.seen && error.proof) held.seen.proof ??= { what: error.message, file: error.proof };
      return { seen: held.seen, alarm: error.message };
    }
    const [seen, apart] = [/** @type {Seen} */ (held.seen), host.now() - Date.now()];
    // A computer whose own clock is wrong must not hold that against the entries for ever.
    if (Math.abs(apart) > CLOCKS_APART) return { seen, alarm: seen.wrongTime, clocks: `The host's clock is ${minutes(apart)} ${apart > 0 ? "ahead of" : "behind"} this computer's.` };
    judgeTimes(seen, asked);
    return { seen, alarm: seen.wrongTime };
  });
