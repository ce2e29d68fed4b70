"""What the parties ask of a solver: awards, witnesses, the price to beat, and updates.

Read `awards` first. `strategies` is the one way into `production`, which is the paper's alone.
"""
