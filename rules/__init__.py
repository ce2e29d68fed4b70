"""The auction's rules: pure functions over frozen data, with no I/O, clock, chance or solver.

Read `auction` for the mechanism, `markets` for the economics, and `termination` and `optimality`
for the proofs. Equation numbers are those of Abbaas and Ventura, Mathematics 2024, 12(14), 2228.
"""
