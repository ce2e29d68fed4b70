// The account dialog: the sign-in file, signing in and out, and the public key for those who are asked for it.

import { button, field, fill, h, notice, quiet, row, tell } from "../dom.js";
import { fingerprint, needsPassphrase, readKeyFile } from "../keys.js";
import { dropAllDrafts } from "../ui/drafts.js";
import { askFor, folded } from "../ui/elements.js";
import { saveFile } from "./backup.js";
import { allKeys, forgetKeys, isUnsaved, keepKey, madeKey } from "./keyring.js";

/** @import { Key } from "../keys.js" */

const LARGEST_FILE = 65_536;

/** app.js then draws the page afresh. */
export const startAfresh = () => dispatchEvent(new Event("afresh"));

/** @param {Key} key */
export function publicKeyOf(key) {
  const [known, copied] = [h("code"), notice()];
  fingerprint(key.public).then((text) => fill(known, text));
  const copy = () => navigator.clipboard.writeText(key.public).then(() => tell(copied, "Copied.", "good"));
  return [
    h("p", {}, "You need this only if you are asked for it. It is not a secret."),
    h("pre", { class: "public-key" }, key.public),
    quiet("Its fingerprint, to confirm by telephone: ", known),
    row(button("Copy", copied, copy)),
    copied,
  ];
}

/** Before keys are dropped: say so if any has no saved copy, and offer to save it. */
async function unsavedWarning() {
  const [unsaved, warning] = [(await allKeys()).filter(isUnsaved), notice()];
  if (!unsaved.length) return null;
  tell(warning, "You have not saved your sign-in file. Without it, you cannot come back to what you have joined or started here.", "bad");
  const save = async () => {
    for (const key of unsaved) await saveFile(key);
    tell(warning, "Saved to your downloads.", "good");
  };
  return [warning, row(button("Save my sign-in file", warning, save))];
}

/**
 * Ask for a sign-in file. It takes the place of whoever is signed in.
 * @param {string} [auction] use the file for this auction only, and stay signed in to the rest
 */
export async function signIn(auction) {
  const [kept, made] = [await allKeys(), notice()];
  const only = kept.length ? auction : undefined;
  const [file, passphrase] = [h("input", { type: "file" }), h("input", { type: "password", autocomplete: "off" })];
  const passphraseField = Object.assign(field("Passphrase", passphrase), { hidden: true });
  const read = async () => (await file.files?.[0]?.slice(0, LARGEST_FILE).text()) ?? "";
  file.addEventListener("change", async () => (passphraseField.hidden = !needsPassphrase(await read().catch(() => ""))));
  const use = async () => {
    if (!file.files?.length) throw new Error("Choose your sign-in file first. Its name ends in .key.");
    const text = await read();
    if (needsPassphrase(text) && !passphrase.value) throw new Error("This file needs its passphrase.");
    const key = await readKeyFile(text, passphrase.value);
    if (!only && kept.length && kept.every((one) => one.public !== key.public)) await dropAllDrafts();
    await keepKey(key, only);
  };
  const makeKey = async () => {
    const key = await madeKey();
    startAfresh();
    await account(key, true);
  };
  const content = [
    h("p", {}, "Choose the file that you saved when you first came here. It is read in this browser, and sent nowhere."),
    !only && (await unsavedWarning()),
    field("Sign-in file", file),
    passphraseField,
    !kept.length && folded("I have no such file", h("p", {}, "Open the link that you were sent, or ask the buyer for a new one."), row(button("I was asked for a public key", made, makeKey)), made),
  ];
  if (await askFor("Sign in", content, "Use this file", use)) startAfresh();
}

async function signOut() {
  const what = h("p", {}, "This browser will forget you, and anything that you have typed and not sent. You come back with your sign-in file.");
  if (await askFor("Sign out?", [what, await unsavedWarning()], "Sign out", () => dropAllDrafts().then(forgetKeys))) startAfresh();
}

/** @param {Key} key the one that signs for this page @param {boolean} [showsKey] */
export async function account(key, showsKey = false) {
  const [saveable, outcome] = [(await allKeys()).filter(({ file }) => file), notice()];
  const dialog = h("dialog", { class: "small", "aria-label": "Account" });
  dialog.addEventListener("close", () => dialog.remove());
  const then = (/** @type {() => unknown} */ next) => () => (dialog.close(), next());
  const save = async () => {
    for (const one of saveable) await saveFile(one);
    tell(outcome, "Saved to your downloads. Keep it private: whoever has it can act as you.", "good");
  };
  const unsaved = saveable.some(isUnsaved);
  fill(
    dialog,
    h("h2", {}, "Account"),
    h("p", {}, "This browser remembers you. Your sign-in file gets you back in from anywhere else. ", unsaved ? h("strong", {}, "You have not saved it yet.") : "You have a copy of it."),
    row(saveable.length > 0 && button("Save my sign-in file", outcome, save, unsaved), button("Use a saved file", outcome, then(signIn))),
    outcome,
    Object.assign(folded("Your public key", publicKeyOf(key)), { open: showsKey }),
    h("div", { class: "row ends" }, button("Close", outcome, () => dialog.close()), button("Sign out", outcome, then(signOut))),
  );
  document.body.append(dialog);
  dialog.showModal();
}
