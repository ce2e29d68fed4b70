"""The parts of `table_reader`: all that a sheet holds is either understood or reported.

Read `layouts` first, which is how a table is declared. `header` finds its columns and `rows` its
lines; `amounts` reads numbers with their qualifiers, and `names` reads codes. `statements` checks
titles and notes, `surroundings` reports what is not read, and `doubts` what is seldom meant.
"""
