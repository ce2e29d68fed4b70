// The entry point: which page to show, and keeping it up to date.

import { auctionPage } from "./auction/page.js";
import { fill, h, tell } from "./dom.js";
import { homePage, keyPage } from "./home.js";
import { Host } from "./host.js";
import { fingerprint, forgetKey, recallKey } from "./keys.js";

const [page, who, trouble] = ["page", "who", "trouble"].map((id) => document.getElementById(id));
let visit = 0;
let wake;

async function forget() {
  if (!confirm("Remove the key from this browser? You will need its file to come back.")) return;
  await forgetKey();
  show();
}

/** A form that is already there stays, with what has been entered in it. */
function askForKey() {
  const file = document.getElementById("key-file");
  if (file) file.focus();
  else show(true);
}

/** A page fills its element, and returns the function that refreshes it. */
async function show(wantsKey = false) {
  // The old page goes before anything is awaited: input made to it from now on would be lost.
  const [own, content] = [++visit, h("div")];
  fill(page, content);
  fill(who);
  if (/^#[0-9a-f]{64}\.[0-9a-f]{64}$/.test(location.hash)) {
    return fill(content, h("h1", {}, "You are invited"), h("p", {}, "Make a key with ", h("code", {}, "bidproof keygen"), ", and give this page's whole address to ", h("code", {}, "bidproof join"), ". The link works once, so keep it to yourself."));
  }
  const auction = /^#([0-9a-f]{64})(\/|$)/.exec(location.hash)?.[1];
  const key = await recallKey();
  const short = key && (await fingerprint(key.public)).slice(0, 9);
  if (own !== visit) return;
  const signIn = auction && h("button", { onclick: askForKey }, "Use a key");
  fill(who, key ? [`Key ${short} `, h("button", { onclick: forget }, "Forget key")] : signIn);
  let refresh;
  wake = () => refresh?.().catch(() => {});
  while (own === visit) {
    try {
      if (!refresh) {
        const host = await Host.connect(key);
        const withoutKey = () => keyPage(content, host, () => show());
        refresh = auction && !wantsKey ? auctionPage(content, host, auction, withoutKey) : key ? homePage(content, host) : withoutKey();
      }
      await refresh();
      if (own === visit) tell(trouble, "", "bad");
    } catch (error) {
      if (own === visit) tell(trouble, `${error.message} This page keeps trying.`, "bad");
    }
    await new Promise((resolve) => setTimeout(resolve, document.hidden ? 5000 : 1000));
  }
}

if (crypto.subtle) {
  // What follows a slash names a view of the same page, which keeps what is typed in its other views.
  const pageOf = (url) => new URL(url).hash.split("/")[0];
  addEventListener("hashchange", ({ oldURL, newURL }) => (pageOf(oldURL) === pageOf(newURL) ? wake?.() : show()));
  show();
} else {
  tell(trouble, "A browser can sign only over HTTPS or on localhost. Ask the host for its https address.", "bad");
}
