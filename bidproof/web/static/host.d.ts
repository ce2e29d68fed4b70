// The types of host.js, for the scripts that use it.

import type { Key } from "./keys.js";

export type Body = { kind: string; [field: string]: unknown };
export type Stage = { auction: string | null; round: number; anchor: string | null };
export type Statement = Stage & { signer: string; body: Body };
export type Receipt = { header: { index: number; time: number; [field: string]: unknown }; signature: string; signed: { statement: Statement; signature: string } };

export class Refusal extends Error {
  constructor(code: string, message: string);
  code: string;
}

export class Host {
  static connect(key?: Key): Promise<Host>;
  key: Key | undefined;
  hostKey: string;
  /** The address that links to this host start with. The `#` follows it. */
  url: string;
  now(): number;
  /** A POST if it has a text, and else a GET. A failure is a Refusal. */
  ask(target: string, text?: string, underWay?: number, headers?: Record<string, string>): Promise<Response>;
  statement(stage: Stage, body: Body): Statement;
  /** `sender` signs the request in this key's place, as a link's key does for a join. */
  send(statement: Statement, more?: { certificate?: string; sender?: Host }): Promise<Receipt>;
}
