"""The solvers of a tender.

Read `certified` first, then `formulation` for how points and plans correspond. `conflicts` says
why no plan exists, and finds the least amendment. `reuse` is what one award leaves for the next.
"""
