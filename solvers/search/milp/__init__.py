"""The search for mixed-integer linear programs, on arrays. It knows no market.

Read `search` first, and then `tree`. `large` opens a very large program, `cores` runs work beside
the tree, and `proofs` writes the certificate.
"""
