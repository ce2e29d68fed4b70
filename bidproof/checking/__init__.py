"""What anyone can check for themselves: audits, proofs, and where an auction stands.

Read `audits` first. Nothing here needs a solver.
"""
