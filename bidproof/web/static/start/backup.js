// Saving the sign-in file, which is the private key as the command line takes it.

import { download, h, quiet } from "../dom.js";
import { fingerprint } from "../keys.js";
import { askFor } from "../ui/elements.js";
import { allKeys, isUnsaved, markSaved } from "./keyring.js";

/** @import { Host } from "../host.js" */
/** @import { Kept } from "./keyring.js" */

/** @param {Kept} key one that still has its file */
export async function saveFile(key) {
  download(`bidproof-sign-in-${(await fingerprint(key.public)).slice(0, 4)}.key`, key.file ?? "");
  await markSaved(key.public);
  navigator.storage?.persist?.().catch(() => {}); // a request not to be cleared when the disk fills, which the browser may turn down
}

/**
 * Whether the key that signs for this page has a saved copy. If it has none, the reader is asked to save one now.
 * @param {Host} host
 * @param {boolean} [mayWait] whether the reader may put it off and go on, which also gives true
 * @returns {Promise<boolean>}
 */
export async function backedUp(host, mayWait = false) {
  const key = (await allKeys()).find((one) => one.public === host.key?.public);
  if (!key || !isUnsaved(key)) return true;
  const why = h("p", {}, "There is no password here. This browser remembers you, and this small file is how you get back in from another computer, or if the browser forgets.");
  const later = mayWait ? { back: false, others: [{ label: "Not now", act: () => {} }] } : {};
  return askFor("Save your sign-in file", [why, quiet("Keep it somewhere safe and private: whoever has it can act as you.")], "Save and continue", () => saveFile(key), later);
}
