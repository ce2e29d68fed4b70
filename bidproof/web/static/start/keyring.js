// The keys that this browser keeps. One signs everything, but an auction that has retired it gets another of its own.

import { newKeyFile, readKeyFile, stored } from "../keys.js";

/** @import { Key } from "../keys.js" */

/**
 * A key that was made here has the text of its `file`, until a day after that was saved. Then nothing can export it.
 * @typedef {Key & {file?: string, saved?: number}} Kept
 */

const OWN = "own";
/** A download can be cancelled or mislaid, and the page is not told. */
const SAVEABLE_FOR = 86_400_000;
const otherTabs = new BroadcastChannel("bidproof-keys");

/** @param {() => unknown} listener runs when another tab signs in or out */
export const onKeysChanged = (listener) => otherTabs.addEventListener("message", listener);

/** @param {Kept} key */
export const isUnsaved = (key) => Boolean(key.file) && !key.saved;

/** Change the keys in one transaction, so that none comes back after signing out. @param {(key: Kept) => Kept | false} change */
function changeKeys(change) {
  return stored((keys) => {
    const walk = keys.openCursor();
    walk.onsuccess = () => {
      const changed = walk.result && change(walk.result.value);
      if (changed) walk.result?.update(changed);
      walk.result?.continue();
    };
    return walk;
  });
}

/** @returns {Promise<Kept[]>} */
export const allKeys = () => stored((keys) => keys.getAll());

/** The key for an auction, or with none the browser's own. @param {string} [auction] @returns {Promise<Kept | undefined>} */
export async function keyFor(auction) {
  await changeKeys(({ file, ...key }) => Boolean(file) && Date.now() - (key.saved ?? Infinity) > SAVEABLE_FOR && key);
  return (auction && (await stored((keys) => keys.get(auction)))) || stored((keys) => keys.get(OWN));
}

/**
 * Make a key, unless one is there. Of two tabs that do so at once, both get the first that was kept.
 * @param {{auction: string, retired: string}} [instead] of a key that an auction has retired, for that auction alone
 * @returns {Promise<Kept>}
 */
export async function madeKey(instead) {
  const [place, file] = [instead?.auction ?? OWN, await newKeyFile()];
  const fresh = { ...(await readKeyFile(file)), file };
  /** @type {Kept} */
  let key = fresh;
  await stored((keys) => {
    const found = keys.get(place);
    found.onsuccess = () => {
      if (found.result && found.result.public !== instead?.retired) key = found.result;
      else keys.put(fresh, place);
    };
    return found;
  });
  if (key === fresh) otherTabs.postMessage(null);
  return key;
}

/** @param {string} publicKey */
export const markSaved = (publicKey) => changeKeys((key) => key.public === publicKey && isUnsaved(key) && { ...key, saved: Date.now() });

/** Keep a key from a file in the place of all others, or else for one auction beside them. @param {Key} key @param {string} [auction] */
export async function keepKey(key, auction) {
  await stored((keys) => {
    if (!auction) keys.clear();
    return keys.put(key, auction ?? OWN);
  });
  otherTabs.postMessage(null);
}

export async function forgetKeys() {
  await stored((keys) => keys.clear());
  otherTabs.postMessage(null);
}

/** What keeps this browser from signing, if anything does. */
export async function whyNoSigning() {
  if (!crypto.subtle) return "Its address starts with http, and browsers sign only over https. Ask whoever runs this server for its https address.";
  const fails = (/** @type {() => Promise<unknown>} */ step) => step().then(() => false, () => true);
  if (await fails(newKeyFile)) return "This browser is too old to sign bids. Update it, or use a recent Chrome, Edge, Firefox or Safari.";
  if (await fails(allKeys)) return "This browser does not let the page remember you. Allow this site to store data, and reload.";
  return null;
}
