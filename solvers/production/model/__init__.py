"""What is to be solved, in floating point: the market, its objectives, and smaller markets.

Read `problem` first.
"""
