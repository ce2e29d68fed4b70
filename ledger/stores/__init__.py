"""The host's side: keeping ledgers in SQLite or PostgreSQL, and answering readers.

Read `store` first.
"""
