"""A party's side: its own verified copy of a live ledger, and the evidence that it keeps.

Read `follower` first. `host_word` catches a host that contradicts itself, and `share` is what a
supplier makes of a confidential auction.
"""
