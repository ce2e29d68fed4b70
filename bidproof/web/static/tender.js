// A tender in its buyer's words. The page shows one, and its bids are made by command.

export const tender = (terms) => ({
  hasForms: false,
  value: "cost",
  valueToReach: "Cost to reach",
  unit: terms.currency,
  /** What dealing with a supplier costs, if the terms do not list it. */
  noCosts: { extra: {}, factor: "1", fixed_cost: "0", tags: [] },
  noCostsInWords: "no tag, and nothing added to its prices",
});
