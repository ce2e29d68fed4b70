// The private key. It is made or read here, kept in this browser by start/keyring.js, and never sent.

import { framed, hex, sha256, unhex, utf8 } from "./bytes.js";

const ED25519 = { name: "Ed25519" };
const PRFS = { "2a864886f70d0207": "SHA-1", "2a864886f70d0209": "SHA-256", "2a864886f70d020b": "SHA-512" };
const CIPHER_BITS = { "608648016503040102": 128, "60864801650304012a": 256 };

const base64 = (text) => Uint8Array.from(atob(text.replace(/\s/g, "")), (c) => c.charCodeAt(0));
const pemOf = (text) => /-----BEGIN ([A-Z ]+)-----([A-Za-z0-9+/=\s]+)-----END/.exec(text) ?? [];

export const needsPassphrase = (text) => pemOf(text)[1] === "ENCRYPTED PRIVATE KEY";
export const fingerprint = async (key) => (await sha256(unhex(key))).slice(0, 32).match(/.{4}/g).join("-");
export const sign = async (key, domain, value) => hex(await crypto.subtle.sign(ED25519, key.secret, framed(domain, value)));

export async function isSigned(publicKey, domain, value, signature) {
  const key = await crypto.subtle.importKey("raw", unhex(publicKey), ED25519, false, ["verify"]);
  return crypto.subtle.verify(ED25519, key, unhex(signature), framed(domain, value));
}

/** The text of a new PKCS#8 key file, as the command line writes it. */
export async function newKeyFile() {
  const pair = await crypto.subtle.generateKey(ED25519, true, ["sign"]);
  const der = new Uint8Array(await crypto.subtle.exportKey("pkcs8", pair.privateKey));
  return `-----BEGIN PRIVATE KEY-----\n${btoa(String.fromCharCode(...der))}\n-----END PRIVATE KEY-----\n`;
}

export async function readKeyFile(text, passphrase) {
  const [, kind, body] = pemOf(text);
  if (!kind?.endsWith("PRIVATE KEY")) throw new Error("That is not a sign-in file. Choose the one that ends in .key.");
  try {
    const der = needsPassphrase(text) ? await decrypted(base64(body), passphrase) : base64(body);
    const load = (exportable) => crypto.subtle.importKey("pkcs8", der, ED25519, exportable, ["sign"]);
    const { x } = await crypto.subtle.exportKey("jwk", await load(true));
    return { secret: await load(false), public: hex(base64(x.replaceAll("-", "+").replaceAll("_", "/"))) };
  } catch {
    throw new Error(needsPassphrase(text) ? "The passphrase is wrong." : "That is not an Ed25519 key.");
  }
}

/** A public key from its 64 digits, or from the text of a .pub file. */
export function readPublicKey(text) {
  const [, kind, body] = pemOf(text);
  const digits = kind === "PUBLIC KEY" ? hex(base64(body)).replace(/^302a300506032b6570032100/, "") : text.trim();
  if (!/^[0-9a-f]{64}$/i.test(digits)) throw new Error("A public key is 64 letters and digits, or the text of a .pub file.");
  return digits.toLowerCase();
}

/** The contents of each DER element in some bytes. */
function elements(bytes) {
  const found = [];
  for (let at = 0; at < bytes.length; ) {
    const extra = bytes[at + 1] > 127 ? bytes[at + 1] - 128 : 0;
    const start = at + 2 + extra;
    at = start + (extra ? parseInt(hex(bytes.slice(at + 2, start)), 16) : bytes[at + 1]);
    found.push(bytes.slice(start, at));
  }
  return found;
}

/** PBES2 with PBKDF2 and AES-CBC (RFC 8018), which is what OpenSSL and the command line write. */
async function decrypted(der, passphrase) {
  const [scheme, data] = elements(elements(der)[0]);
  const [derivation, cipher] = elements(elements(scheme)[1]).map(elements);
  const [salt, count, ...rest] = elements(derivation[1]);
  const prf = rest.find((element) => element.length > 2);
  const hash = prf ? PRFS[hex(elements(prf)[0])] : "SHA-1";
  const secret = await crypto.subtle.importKey("raw", utf8(passphrase), "PBKDF2", false, ["deriveKey"]);
  const how = { name: "PBKDF2", salt, iterations: parseInt(hex(count), 16), hash };
  const key = await crypto.subtle.deriveKey(how, secret, { name: "AES-CBC", length: CIPHER_BITS[hex(cipher[0])] }, false, ["decrypt"]);
  return crypto.subtle.decrypt({ name: "AES-CBC", iv: cipher[1] }, key, data);
}

export function stored(action) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("bidproof", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("keys");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("keys", "readwrite");
      const request = action(transaction.objectStore("keys"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    };
  });
}
