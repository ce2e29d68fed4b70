"""Solving the paper's market, for the buyer and for a supplier.

Read `certified` first. `guide` answers the search, `flow_model` is the model for Pyomo, and
`postsolve` turns the floating-point drafts of either into plans that the rules accept.
For suppliers with many bids, `decomposition` values the items and `lemmas` proves a bound.
"""
