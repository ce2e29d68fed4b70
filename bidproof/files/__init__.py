"""Users' scenarios, bids and plans, whether they come as JSON, CSV or a workbook.

Read `reading` first.
"""
