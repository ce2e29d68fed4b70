"""Branch and bound over any program, ending in a certificate. It knows no market.

Read `guide` first, which is what a kind of market must answer, and then `tree`.
"""
