"""Finding plans. Nothing here is trusted: the rules price every answer.

Read `interface` first; `kinds` picks the solver for a market. `search` and `modelling` know no
market, and each kind of market has a folder that builds its solvers from them.
"""
