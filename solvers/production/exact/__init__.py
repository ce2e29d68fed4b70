"""From a floating-point draft to a plan that the rules accept, with no tolerance.

Read `rounding` first.
"""
