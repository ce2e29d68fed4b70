"""The buyer, suppliers and auditors: each follows the ledger for itself, and signs with its key.

Read `host` first, then `buyer` and `supplier`. `proposals`, `challenges` and `sealed_bids` work
out what a supplier signs, and `duties` what is due from the buyer or a clerk. `agents` and the
two files named like it play a party's whole part.
"""
