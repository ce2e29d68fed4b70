"""What is signed, and how entries are linked. It needs no database.

Read `entries` first, then `chain`.
"""
