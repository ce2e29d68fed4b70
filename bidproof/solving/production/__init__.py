"""A supplier's update in the paper's market, worked out from its costs.

Read `ideal_updates` first, which is the paper's strategy. Real suppliers use `forecasting`.
"""
