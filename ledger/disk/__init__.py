"""Files and zips, read within limits and written whole or not at all.

Read `files` first.
"""
