"""The paper's market: a manufacturer buys items to make products, for the most profit.

Read `profit` first, then `feasibility`. `relaxation`, `branching` and `program` are what its
certificates are about.
"""
