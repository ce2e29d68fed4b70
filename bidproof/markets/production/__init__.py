"""The paper's market as users meet it: its scenario, its tables and its warnings.

Read `presentation` first.
"""
