"""The buyer and the suppliers: each follows the ledger for itself, and signs with its own key.

Read `host` first, then `buyer` and `supplier`. `proposals`, `challenges` and `sealed_bids` work
out what a supplier signs, and `agents` play a party's whole part.
"""
