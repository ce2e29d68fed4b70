"""The proof that an auction stopped when it had to, and within Lemma 2's bound.

Read `checker` first. It is a second reading of the rules, which does not use `transition`.
"""
