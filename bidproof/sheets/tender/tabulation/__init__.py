"""A bid tabulation: quotes that a buyer has already put side by side, read as a tender.

Read `reading` first. `blocks` finds each header, with `headings` to take its cells apart, and
`columns` and `names` say whose prices are where. `lines` reads the rows and `figures` their money,
`totals` checks the sums, `items` joins the rows of one item, and `account` says what was done.
"""
