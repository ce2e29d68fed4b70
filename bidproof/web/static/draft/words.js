// What the steps call the workbook's columns and settings.

/** @type {Record<string, string>} */
export const LABELS = {
  item: "Item",
  description: "Description",
  volume: "Volume",
  unit: "Unit",
  baseline_price: "Last year's price",
  tags: "Groups",
  ceiling_price: "Ceiling price",
  reserve_price: "Reserve price",
  max_volume: "Most you will take",
  step: "In multiples of",
  load: "Load per unit",
  per: "Units that the price is for",
  supplier: "Supplier",
  quality: "Quality score",
  fixed_cost: "Cost of dealing",
  factor: "Price factor",
  extra: "Extra per unit",
  currency: "Currency",
  rate: "Rate",
  auditor: "Auditor",
  key: "Public key",
  required: "The end waits (yes or no)",
  wait_seconds: "Waits at most",
  title: "Title",
  buyer_name: "Your organisation",
  quality_weight: "Weight of quality",
  opening_seconds: "Time for opening bids",
  round_seconds: "Time for each round",
  valid_seconds: "Bids stay valid for",
  max_rounds: "Most rounds",
  gamma: "Minimum step",
  beta: "Minimum step",
  disclosure: "Who sees what",
  feedback: "After each round, a supplier is told",
  debrief: "After the end, a supplier is told",
  sealed: "Sealed bids",
  clerk: "Who runs it",
};

/** The figures that few items have. */
export const MORE_COLUMNS = ["ceiling_price", "reserve_price", "max_volume", "step", "load"];

/** @param {string} name */
export const labelOf = (name) => LABELS[name] ?? name.replaceAll("_", " ");

/** The setting that a remark is about, if any. @param {{column?: string}} remark */
export const settingOf = ({ column }) => /^value of (\w+)$/.exec(column ?? "")?.[1];

/** A currency's code in capitals. Any other name is left as it is. @param {string} text */
export const currencyCode = (text) => text.replace(/^[a-z]{3}$/i, (code) => code.toUpperCase());
