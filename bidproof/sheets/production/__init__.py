"""The paper's market in spreadsheets: the supplier's bid sheet and the buyer's workbook.

Read `bid_rows` first, then `workbook_reading`.
"""
