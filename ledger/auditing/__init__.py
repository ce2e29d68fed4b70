"""Checking a ledger or a proof from its files alone.

Read `audit` first.
"""
