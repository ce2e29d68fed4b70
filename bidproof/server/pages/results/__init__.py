"""The views in which a buyer or an auditor reads the bids and takes the result away.

Read `routes` first. `bids`, `award`, `scenarios` and `downloads` each serve the view of that name.
"""
