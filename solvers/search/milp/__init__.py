"""The search for mixed-integer linear programs, on arrays. It knows no market.

Read `search` first. `tree` and `lp` prove. `lemmas` adds rows for `blocks`, whose small trees grow
in `forest` on `tableaux`. `interior` stands in for the LP on programs of `stars`. `finders`,
`scout` and `rounding` find, `cores` runs work beside the tree, and `proofs` writes the certificate.
`large` and `sifting` open a very large program.
"""
