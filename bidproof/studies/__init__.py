"""Questions that are answered outside a live auction: simulations, what-if and advice.

Read `simulation` first, then `study`, which runs many.
"""
