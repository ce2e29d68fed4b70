// Talking to the host: signed requests, signed statements, and checking their receipts.

import { canonical, digest, randomHex, sha256, utf8 } from "./bytes.js";
import { isSigned, sign } from "./keys.js";
import { keepRecord } from "./ui/drafts.js";

const BARRED = "a proxy or firewall on the way refuses the request, or wants a login";
const FROM_A_PROXY = { 401: BARRED, 403: BARRED, 413: "a proxy in front of the host refuses this request as too large; the host's operator can raise its limit" };

export class Refusal extends Error {
  constructor(code, message) {
    super(`${message[0].toUpperCase()}${message.slice(1)}.`);
    this.code = code;
  }
}

export class Host {
  static async connect(key) {
    const host = new Host();
    const about = await (await host.ask("/v1/host")).json();
    return Object.assign(host, { key, hostKey: about.key, url: about.url ? `${about.url}/` : location.origin + location.pathname, clockError: about.time - Date.now() });
  }

  /** The host's time, by which deadlines are judged. */
  now() {
    return Date.now() + this.clockError;
  }

  /** A request that arrives stale is signed once more, for when it can be expected to arrive. */
  async ask(target, text, underWay, more) {
    const started = performance.now();
    const method = text === undefined ? "GET" : "POST";
    const headers = { ...more };
    if (this.key) {
      const own = { body: await sha256(utf8(text ?? "")), nonce: randomHex(16), time: this.now() + (underWay ?? 0) };
      const signature = await sign(this.key, "request", { ...own, host: this.hostKey, method, target });
      headers.Authorization = `Bidproof ${[this.key.public, own.time, own.nonce, own.body, signature].join(".")}`;
    }
    const answer = await fetch(`.${target}`, { method, headers, body: text }).catch(() => null);
    if (answer?.ok) return answer;
    const fault = (await answer?.json().catch(() => null))?.error;
    if (fault?.code === "stale-request") {
      const took = Math.round(performance.now() - started);
      this.clockError = (await Host.connect()).clockError;
      if (underWay === undefined) return this.ask(target, text, took, more);
    }
    throw new Refusal(fault?.code ?? "unavailable", fault?.message ?? FROM_A_PROXY[answer?.status] ?? "the host does not answer just now, or your connection is down");
  }

  /** A statement for the stage that a view shows. It is refused in any other. */
  statement(view, body) {
    return { anchor: view.anchor, auction: view.auction, body, round: view.round, signer: this.key.public };
  }

  /** Sign and send. Sending the same statement again, as a retry does, makes no second entry. */
  async send(statement, { certificate, sender = this } = {}) {
    const signed = { signature: await sign(this.key, "statement", statement), statement };
    const target = statement.auction ? `/v1/auctions/${statement.auction}/entries` : "/v1/auctions";
    const text = await (await sender.ask(target, canonical(signed) + (certificate ? `\n${certificate}` : ""))).text();
    const receipt = JSON.parse(text);
    const sound =
      canonical(receipt.signed.statement) === canonical(statement) &&
      receipt.header.digest === (await digest("signed-statement", receipt.signed)) &&
      (await isSigned(this.hostKey, "entry", receipt.header, receipt.signature));
    if (!sound) throw new Refusal("bad-receipt", "the host's receipt is not valid");
    // If storage is full, the host's copy of the receipt can still be downloaded.
    await keepRecord(`${receipt.header.auction}/${receipt.header.index}`, text).catch(() => {});
    return receipt;
  }
}
