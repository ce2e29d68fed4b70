"""An audited award in the forms that other systems take: orders, and open contracting data.

Read `orders` first.
"""
