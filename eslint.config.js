// Every script of the page is linted, but for those without types that tsconfig.json leaves out.

import js from "@eslint/js";
import { readFileSync } from "node:fs";

const { exclude } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8"));

export default [
  { ignores: ["*", "!bidproof/", ...exclude] },
  js.configs.recommended,
  // The type check knows the browser's names, and finds any that is undefined.
  { rules: { "no-undef": "off", eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
];
