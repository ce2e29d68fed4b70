"""What the tree search asks of the paper's market: cuts, splits and plans.

Read `guide` first.
"""
