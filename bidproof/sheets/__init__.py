"""Spreadsheets: reading them as people save them, and writing ours.

Read `bid_sheet` first. `formats` and `delimited` turn bytes into a `grid`, and `table_reader`
finds columns in that. What the columns mean is in a folder for each kind of market, in `kinds`.
"""
