// The kinds of market. Outside their own files, only this one names them.

import { production } from "./production.js";
import { tender } from "./tender.js";

/** The words and tables for whatever is under these terms. */
export const presentationOf = (terms) => (terms.kind === "tender" ? tender : production)(terms);

/** Whether a round's updates are judged together. */
export const isPooled = (terms) => terms.mechanism.judging === "pooled";
