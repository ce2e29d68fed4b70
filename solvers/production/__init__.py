"""Solving the paper's market, for the buyer and for a supplier.

Read `certified` first, and then `search`. `flow_model` is the model for Pyomo, and `postsolve`
turns the floating-point drafts of either into plans that the rules accept.
"""
