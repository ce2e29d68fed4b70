// One-time links. The secret after the dot is a private key, which signs requests and is itself never sent.

import { randomHex, unhex } from "../bytes.js";
import { h } from "../dom.js";
import { Host, Refusal } from "../host.js";
import { readKeyFile } from "../keys.js";
import { onePoint } from "./welcome.js";

/** What PKCS#8 puts before the 32 bytes of an Ed25519 key. */
const BEFORE_THE_SECRET = "302e020100300506032b657004220420";

/**
 * The link in an address. A mail program may have broken it into lines, or taken in the full stop after it.
 * @param {string} hash
 * @returns {{to: string, secret?: string} | null} `to` is an auction or "buyer". A link that is cut off has no secret.
 */
export function linkIn(hash) {
  const text = hash.replace(/%(20|0a|0d|09)/gi, "").toLowerCase();
  const [, to, secret] = /^#(buyer|[0-9a-f]{64})\.([0-9a-f]*)/.exec(text) ?? /^#([0-9a-f]{8,63})$/.exec(text) ?? [];
  return to ? { to, secret: secret?.length === 64 ? secret : undefined } : null;
}

/** @param {string} secret */
const keyOf = (secret) => readKeyFile(`-----BEGIN PRIVATE KEY-----\n${btoa(String.fromCharCode(...unhex(BEFORE_THE_SECRET + secret)))}\n-----END`);

/** The host, as a link's holder speaks to it. @param {string} secret */
export const asHolderOf = async (secret) => Host.connect(await keyOf(secret));

/** A new link, and the public key by which the host will know it. @param {Host} host @param {string} to an auction, or "buyer" */
export async function newLink(host, to) {
  const secret = randomHex(32);
  return { key: (await keyOf(secret)).public, link: `${host.url}#${to}.${secret}` };
}

/**
 * The JSON at a route or, if the key is turned away, `refused` with the code. Any other failure is thrown.
 * @param {Host} host
 * @param {string} target
 */
export async function answerTo(host, target) {
  try {
    return await (await host.ask(target)).json();
  } catch (error) {
    if (error instanceof Refusal && ["unknown-signer", "retired-key", "link-used"].includes(error.code)) return { refused: error.code };
    throw error;
  }
}

export const cutOff = () =>
  onePoint("This link is not complete", h("p", {}, "Part of it was lost on the way, as happens when a message breaks a long line. Copy all of it into the address bar, or ask for it again."));
