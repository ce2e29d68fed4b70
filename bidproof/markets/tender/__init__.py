"""A tender outside the rules: its file, how its award is shown, and made-up ones to try.

Read `scenario` first, then `presentation`.
"""
