// Signing the statements that open an auction.

import { digest } from "../bytes.js";

/** @import { Body, Host } from "../host.js" */

/** A confidential auction's whole `terms` follow its invitation. Gives the auction's id. @param {Host} host @param {{open: Body, terms: Body | null}} bodies */
export async function sendOpening(host, { open, terms }) {
  const statement = host.statement({ auction: null, round: 0, anchor: null }, open);
  const [auction, receipt] = [await digest("statement", statement), await host.send(statement)];
  if (terms) await host.send(host.statement({ auction, round: 0, anchor: await digest("entry", receipt.header) }, terms));
  return auction;
}
