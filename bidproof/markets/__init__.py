"""What commands, pages and exports may ask of a kind of market. Each kind has a folder.

Read `presentation` first, then `analysis`. `scenario` and `quotes` hold what the kinds' files
share, and `kinds` lists the kinds.
"""
