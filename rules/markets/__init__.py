"""What is bought, and what a plan is worth. Each kind of market has a folder.

Read `market` first: it is all that the rest of the rules may ask. `terms`, `offers` and `plans`
hold what the kinds share, and `kinds` lists them.
"""
