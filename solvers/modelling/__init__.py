"""Running a Pyomo model on Bonmin, or on any solver that Pyomo knows. It knows no market.

Read `jobs` first. It is the caller's side; the other files are imported only by a worker.
"""
