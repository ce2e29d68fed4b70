"""Finding whole points. None of it proves anything.

Read `finders` first. `scout` runs them on the second core, and `rounding` makes a point exact.
"""
