"""A tender: known volumes, whole units and business rules, for the least evaluated cost.

Read `terms` and `offers` for what is said, then `pricing` and `limits` for how a plan is judged.
`program` is the same as a mixed-integer program, and `amendments` the way out of a conflict.
`size` limits how large that program may be.
"""
