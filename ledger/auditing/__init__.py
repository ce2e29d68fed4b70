"""Checking a ledger or a proof from its files alone.

Read `audit` first. What it says beside its verdict is in `remarks`, and by subject in `access`,
`removals` and `outcomes`.
"""
