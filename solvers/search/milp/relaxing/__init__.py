"""Bounds from the linear relaxation, by the method that suits a program's size and shape.

Read `lp` first. `interior` stands in for it on programs of `stars`, and `sifting` on very large
ones. `tableaux` solves many small ones at once.
"""
