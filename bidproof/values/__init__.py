"""Small things that every other folder uses: figures as people read them, tables, JSON files.

Read `tables` first.
"""
