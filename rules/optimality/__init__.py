"""The proof that no plan beats a bound. It knows linear programs, and no kind of market.

Read `certificate` first, and `linear` for the weak duality on which each leaf rests.
"""
