"""Bounds and plans for markets whose suppliers have many bids, taken one supplier at a time.

Read `decomposition` first. It values the items, and `lemmas` proves a bound at those values.
"""
