// The types of home.js, for the scripts that use it.

import type { Key } from "./keys.js";

export function publicKeyCard(key: Key): HTMLElement;
