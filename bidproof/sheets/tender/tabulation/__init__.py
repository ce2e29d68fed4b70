"""A bid tabulation: quotes that a buyer has already put side by side, read as a tender.

Read `reading` first. `blocks` finds each header, with `headings` to take its cells apart, and
`columns` says whose prices are where. `lines` reads the rows, `amounts` their money, and `totals`
checks the sums.
"""
