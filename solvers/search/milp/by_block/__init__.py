"""Lemmas for small blocks of a program, such as one item, which join its LP as rows.

Read `lemmas` first. The blocks' small trees grow in `forest`.
"""
