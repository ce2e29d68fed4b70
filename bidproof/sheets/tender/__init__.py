"""A tender in spreadsheets: the supplier's sheet and the buyer's workbook.

Read `bid_rows` first, then `workbook_reading`.
"""
