"""Checking a ledger or a proof from its files alone.

Read `audit` first. What it says beside its verdict is in `remarks`, and by subject in `access`,
`removals`, `outcomes` and `oversight`. `supplier_audit` is for one supplier's share of a ledger,
and `own_statements` holds a notice to that share.
"""
