// The kinds of market. Outside their own files, only this one names them.

import { production } from "./production.js";

/** The words and tables for whatever is under these terms. */
export const presentationOf = (terms) => production(terms);
