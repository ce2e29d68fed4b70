"""The search for mixed-integer linear programs, on arrays. It knows no market.

Read `search` first. `tree`, `lp` and `lemmas` prove, `finders` and `rounding` find, and `proofs`
writes the certificate.
"""
