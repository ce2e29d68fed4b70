// The reader of each kind of market's rows. Among these scripts, only this one names them.

import { ProductionRows } from "./production.js";
import { TenderRows } from "./tender/rows.js";

/** By the names in bidproof/markets/kinds.py. */
export const ROW_READERS = { production: ProductionRows, tender: TenderRows };
