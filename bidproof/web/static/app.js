// The entry point: which page to show, and keeping it up to date.

import { auctionPage } from "./auction/page.js";
import { fill, h, tell } from "./dom.js";
import { Host } from "./host.js";
import { account, signIn } from "./start/account.js";
import { buyersLinkPage, colleaguesPage } from "./start/buyers.js";
import { homePage } from "./start/home.js";
import { joiningPage } from "./start/joining.js";
import { keyFor, onKeysChanged, whyNoSigning } from "./start/keyring.js";
import { cutOff, linkIn } from "./start/links.js";
import { onePoint } from "./start/welcome.js";

const [page, who, trouble] = ["page", "who", "trouble"].map((id) => document.getElementById(id));
let visit = 0;
let wake;
let signer;

// What follows a slash names a view of the same page, which keeps what is typed in its other views.
const pageOf = (url) => new URL(url).hash.split("/")[0];
const auctionIn = (hash) => /^#([0-9a-f]{64})([/.]|$)/.exec(hash)?.[1];

/** A page fills its element, and returns the function that refreshes it. */
function pageAt(hash, content, host) {
  const [link, auction] = [linkIn(hash), auctionIn(hash)];
  if (link && !link.secret) return (fill(content, cutOff()), () => {});
  if (link?.to === "buyer") return buyersLinkPage(content, host, link.secret);
  if (link) return joiningPage(content, host, link.to, link.secret);
  if (auction) return auctionPage(content, host, auction);
  if (hash === "#new") {
    const loaded = import("./draft/page.js").then(({ newTenderPage }) => newTenderPage(content, host)); // only a buyer needs it
    return async () => (await loaded)();
  }
  if (hash === "#colleagues") return colleaguesPage(content, host);
  return homePage(content, host);
}

async function show() {
  // The old page goes before anything is awaited: input made to it from now on would be lost.
  const [own, content, hash] = [++visit, h("div"), pageOf(location.href)];
  fill(page, content);
  fill(who);
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  document.title = "bidproof";
  let refresh;
  wake = async () => refresh?.()?.catch(() => {});
  while (own === visit) {
    try {
      if (!refresh) {
        const key = await keyFor(auctionIn(hash));
        if (own !== visit) return;
        signer = key?.public;
        if (!who.hasChildNodes()) fill(who, key ? h("button", { onclick: () => account(key) }, "Account") : h("button", { onclick: () => signIn() }, "Sign in"));
        const host = await Host.connect(key);
        if (own !== visit) return;
        refresh = pageAt(hash, content, host);
      }
      await refresh();
      if (own === visit) tell(trouble, "", "bad");
    } catch (error) {
      if (own === visit) tell(trouble, `${error.message} This page keeps trying.`, "bad");
    }
    await new Promise((resolve) => setTimeout(resolve, document.hidden ? 5000 : 1000));
  }
}

whyNoSigning().then((why) => {
  if (why) return fill(page, onePoint("This page cannot work here", h("p", {}, why)));
  addEventListener("hashchange", ({ oldURL, newURL }) => (pageOf(oldURL) === pageOf(newURL) ? wake?.() : show()));
  addEventListener("afresh", show);
  onKeysChanged(async () => signer === (await keyFor(auctionIn(location.hash)))?.public || show());
  show();
});
