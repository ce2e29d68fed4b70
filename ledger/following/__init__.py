"""A party's side: its own verified copy of a live ledger, and the evidence that it keeps.

Read `follower` first. `share` is what it makes of a confidential auction for a supplier.
"""
